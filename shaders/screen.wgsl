// For passes that cover one eye's picture and read what the geometry pass drew. Points and
// directions are in eye space, and colours are linear.

// `src/render/uniforms.rs` has the same layout.
struct Eye {
    // From a pixel's coordinates and its depth.
    pixel_to_eye: mat4x4f,
    // Turns directions of the lamps' frame: +X right, +Y up, +Z toward the sculptor.
    lamps_to_eye: mat3x3f,
    tool_centre: vec3f,
    // Zero when there is no tool.
    tool_radius: f32,
    tool_colour: vec3f,
    // Set when the target's format does not encode sRGB by itself.
    must_encode_srgb: u32,
    backdrop_centre: vec3f,
    width: f32,
    backdrop_edge: vec3f,
    height: f32,
}

@group(0) @binding(0) var<uniform> eye: Eye;
@group(0) @binding(1) var depths: texture_depth_multisampled_2d;
@group(0) @binding(2) var normals: texture_multisampled_2d<f32>;

// The depth where there is no clay.
const FAR = 0.0;

// One triangle that covers the picture.
@vertex
fn vertex(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index & 2u) * 2.0 - 1.0, 0.0, 1.0);
}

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

// The cavity pass keeps eight bits of darkness in place of the least bits of the depth.
fn pack_cavity(darkness: f32, depth: f32) -> u32 {
    return (bitcast<u32>(depth) & 0xffffff00u) | u32(saturate(darkness) * 255.0 + 0.5);
}

fn cavity_darkness(packed: u32) -> f32 {
    return f32(packed & 0xffu) / 255.0;
}

fn cavity_depth(packed: u32) -> f32 {
    return bitcast<f32>(packed & 0xffffff00u);
}
