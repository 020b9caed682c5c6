// The panels as a rectangle in the world, for the passes that fill a target.

@group(0) @binding(3) var depths: Depths;

// The place on the board that a pixel of the picture sees, and the board's depth there.
fn board_at(pixel: vec2f) -> vec3f {
    let place = eye.pixel_to_board * vec3f(pixel, 1.0);
    return vec3f(place.xy / place.z, dot(eye.board_depth, place));
}

fn clay_depth(pixel: vec2f) -> f32 {
    return textureLoad(depths, vec2i(pixel), 0);
}

fn is_within(place: vec2f, corners: vec4f) -> bool {
    return all(place >= corners.xy) && all(place < corners.zw);
}

fn shows_board(board: vec3f, pixel: vec2f) -> bool {
    // Depth is negative behind the eye.
    let hidden_below = select(0.0, clay_depth(pixel), eye.board_kind == BOARD_AMONG_CLAY);
    return is_within(board.xy, eye.board_part) && !is_within(board.xy, eye.board_left_out) && board.z > hidden_below;
}

// sRGB-encoded and premultiplied.
@group(0) @binding(2) var panels: texture_2d<f32>;
