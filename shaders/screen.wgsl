// For passes that cover one eye's picture and read what the geometry pass drew. Points and
// directions are in eye space, and colours are linear.

@group(0) @binding(1) var depths: Depths;
@group(0) @binding(2) var normals: Colours;

// The depth where there is no clay.
const FAR = 0.0;

fn point_at(pixel: vec2f, depth: f32) -> vec3f {
    // The floor on depth keeps the backdrop at a finite distance.
    let point = eye.pixel_to_eye * vec4f(pixel, max(depth, 1e-9), 1.0);
    return point.xyz / point.w;
}

fn normal_at(pixel: vec2i, sample: i32) -> vec3f {
    return normalize(textureLoad(normals, pixel, sample).xyz * 2.0 - 1.0);
}

fn last_pixel() -> vec2i {
    return vec2i(vec2f(eye.width, eye.height)) - 1;
}

// The change of depth over a step as long as the way to the eye, or in an orthographic view to an
// eye that would see as much. Tolerances on depth are shares of it.
fn depth_scale(depth: f32) -> f32 {
    return depth * eye.depth_scale.x + eye.depth_scale.y;
}

// The cavity pass keeps the hidden shares of the sky and of the key lamp, and the depth.
fn pack_cavity(hidden: vec2f, depth: f32) -> vec2u {
    let levels = vec2u(saturate(hidden) * 255.0 + 0.5);
    return vec2u((levels.y << 8u) | levels.x, bitcast<u32>(depth));
}

fn cavity_hidden(packed: vec2u) -> vec2f {
    return vec2f(vec2u(packed.x & 255u, packed.x >> 8u)) / 255.0;
}

fn cavity_depth(packed: vec2u) -> f32 {
    return bitcast<f32>(packed.y);
}
