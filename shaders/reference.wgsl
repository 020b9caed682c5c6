// Lays a reference picture over the paints, as premultiplied ink.

// `src/render/references.rs` has the same layout.
struct Reference {
    // For each view, from the square that reaches 1 each way to clip space.
    left: mat3x4f,
    right: mat3x4f,
    opacity: f32,
}

var<immediate> reference: Reference;
// sRGB with straight opacity.
@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var filtering: sampler;

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn vertex(@builtin(view_index) view: u32, @builtin(vertex_index) index: u32) -> Corner {
    // The bits name the corners of two triangles.
    let uv = vec2f(f32((0x32u >> index) & 1u), f32((0x2Cu >> index) & 1u));
    let place = vec3f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 1.0);
    return Corner(select(reference.right * place, reference.left * place, view == 0u), uv);
}

fn ink(uv: vec2f) -> vec4f {
    let texel = textureSampleLevel(image, filtering, uv, 0.0);
    return vec4f(texel.rgb * texel.a, texel.a);
}

@fragment
fn fragment(corner: Corner) -> @location(0) vec4f {
    // Four looks within the pixel keep the lines of a large drawing whole.
    let across = 0.25 * dpdx(corner.uv);
    let down = 0.25 * dpdy(corner.uv);
    let sum = ink(corner.uv + across + down) + ink(corner.uv + across - down) + ink(corner.uv - across + down) + ink(corner.uv - across - down);
    return sum * 0.25 * reference.opacity;
}
