// What the passes that cover one eye's picture know of the scene.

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
    tool_opacity: f32,
    // Set when lines or wires were drawn into the paints.
    has_lines: u32,
    // Turns and scales offsets into the frame of the tool's shape.
    eye_to_tool: mat3x3f,
    // The highest node of the shape's grid, in that frame; the lowest is opposite.
    tool_grid_corner: vec3f,
    // The length of that frame's unit; zero for a ball, which has no grid.
    tool_unit: f32,
    // A factor and a term: see `depth_scale`.
    depth_scale: vec2f,
    mirror_count: u32,
    // Set when the display lays the board under the picture.
    has_board_hole: u32,
    // From a pixel to a place on the board, divided by its distance.
    pixel_to_board: mat3x3f,
    // The low and the high corner of the places that this eye is not shown.
    board_left_out: vec4f,
    // Its product with the result of `pixel_to_board` is the depth.
    board_depth: vec3f,
    board_kind: u32,
    // The planes of symmetry, each with a unit normal.
    mirrors: array<vec4f, 3>,
    // The low and the high corner of the places that are shown.
    board_part: vec4f,
    eye_to_room: mat4x4f,
    stand_height: f32,
    stand_radius: f32,
    surroundings: u32,
    // In the eye's space. Zero if the cavity pass's reach goes by the picture alone.
    cavity_reach_mm: f32,
}

// The other surroundings are a backdrop on the picture.
const IN_ROOM = 1u;
const SEEN_THROUGH = 2u;

// The panels are laid over the picture, pixel for pixel.
const NO_BOARD = 0u;
// Clay hides the board where it is nearer. Any other kind is drawn in front.
const BOARD_AMONG_CLAY = 2u;

@group(0) @binding(0) var<uniform> eye: Eye;
