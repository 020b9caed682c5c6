// Gives a headset's runtime the depth of what each pixel shows, so that it can reproject late frames.

@fragment
fn fragment(@builtin(position) position: vec4f) -> @builtin(frag_depth) f32 {
    begin_pixel(position);
    let pixel = position.xy / f32(MAGNIFICATION);
    let board = board_at(pixel);
    if per_pixel(eye.board_kind != NO_BOARD) && shows_board(board, pixel)
        && textureLoad(panels, vec2i(board.xy * vec2f(textureDimensions(panels))), 0).a > 0.5 {
        return min(board.z, 1.0);
    }
    let depth = clay_depth(pixel);
    if depth == 0.0 && per_pixel(eye.surroundings == IN_ROOM) {
        return room_depth(pixel);
    }
    return depth;
}
