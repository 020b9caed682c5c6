// Copies the finished picture to the target, enlarges a draft, and lays the panels over it. Picture
// and target agree on whether the shader encodes sRGB. Their colours are not multiplied by their opacity.

@group(0) @binding(1) var picture: texture_2d<f32>;

fn picture_at(position: vec2f) -> vec4f {
    if MAGNIFICATION == 1 {
        return textureLoad(picture, vec2i(position), 0);
    }
    return bilinear(picture, position / f32(MAGNIFICATION));
}

// A board that is seen smaller than its sheet is sampled four times, or its text would sparkle.
fn panel_at(position: vec2f) -> vec4f {
    if per_pixel(eye.board_kind == NO_BOARD) {
        return textureLoad(panels, vec2i(position), 0);
    }
    let step = 1.0 / f32(MAGNIFICATION);
    let pixel = position * step;
    let board = board_at(pixel);
    if !shows_board(board, pixel) {
        return vec4f(0.0);
    }
    let size = vec2f(textureDimensions(panels));
    let along_x = (board_at(pixel + vec2f(step, 0.0)).xy - board.xy) * size;
    let along_y = (board_at(pixel + vec2f(0.0, step)).xy - board.xy) * size;
    let count = select(4, 1, max(length(along_x), length(along_y)) < 1.2);
    let spread = select(0.25, 0.0, count == 1);
    var sum = vec4f(0.0);
    // A software rasteriser would run the body once more if the test came first.
    var tap = 0;
    loop {
        let corner = vec2f(vec2i(tap & 1, tap >> 1u)) * 2.0 - 1.0;
        sum += bilinear(panels, board.xy * size + spread * (corner.x * along_x + corner.y * along_y));
        continuing {
            tap++;
            break if tap >= count;
        }
    }
    return sum / f32(count);
}

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    begin_pixel(position);
    let behind = picture_at(position.xy);
    let panel = panel_at(position.xy);
    if all(panel == vec4f(0.0)) {
        return behind;
    }
    let is_encoded = eye.must_encode_srgb != 0u;
    let through = behind.a * (1.0 - panel.a);
    let opacity = panel.a + through;
    let colour = (panel.rgb + select(encode_srgb(behind.rgb), behind.rgb, is_encoded) * through) / max(opacity, 1e-3);
    // The display's own layer shows through this hole. The colour stays, for a spectator.
    return vec4f(select(decode_srgb(colour), colour, is_encoded), select(opacity, 0.0, per_pixel(eye.has_board_hole != 0u) && panel.a > 0.99));
}
