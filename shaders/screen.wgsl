// For passes that cover one eye's picture and read what the geometry pass drew. Points and
// directions are in eye space, and colours are linear.

// `src/render/uniforms.rs` has the same layout.
struct Eye {
    // From a pixel's coordinates and its depth.
    pixel_to_eye: mat4x4f,
    eye_to_pixel: mat4x4f,
    // Turns directions of the lamps' frame: +X right, +Y up, +Z toward the sculptor.
    lamps_to_eye: mat3x3f,
    tool_centre: vec3f,
    // Of the ball around the tool; zero when there is no tool.
    tool_radius: f32,
    tool_colour: vec3f,
    // Set when the target's format does not encode sRGB by itself.
    must_encode_srgb: u32,
    backdrop_centre: vec3f,
    width: f32,
    backdrop_edge: vec3f,
    height: f32,
    // Toward the key lamp.
    key_direction: vec3f,
    // Nothing may reach farther than these three say, or a partial redraw would miss it.
    cavity_reach_px: f32,
    tool_gloom_radii: f32,
    tool_shadow_radii: f32,
    // Turns and scales offsets into the frame of the tool's shape.
    eye_to_tool: mat3x3f,
    // The highest node of the shape's grid, in that frame; the lowest is opposite.
    tool_grid_corner: vec3f,
    // The length of that frame's unit; zero for a ball, which has no grid.
    tool_unit: f32,
}

@group(0) @binding(0) var<uniform> eye: Eye;
@group(0) @binding(1) var depths: Depths;
@group(0) @binding(2) var normals: Normals;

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

// The cavity pass keeps the hidden shares of the sky and of the key lamp, six bits each, in place
// of the least bits of the depth.
fn pack_cavity(hidden: vec2f, depth: f32) -> u32 {
    let levels = vec2u(saturate(hidden) * 63.0 + 0.5);
    return (bitcast<u32>(depth) & 0xfffff000u) | (levels.y << 6u) | levels.x;
}

fn cavity_hidden(packed: u32) -> vec2f {
    return vec2f(vec2u(packed, packed >> 6u) & vec2u(63u)) / 63.0;
}

fn cavity_depth(packed: u32) -> f32 {
    return bitcast<f32>(packed & 0xfffff000u);
}
