// Copies the finished picture to the target, and enlarges a draft. The two agree on whether the
// format encodes sRGB, so nothing is converted here.

@group(0) @binding(1) var picture: texture_2d<f32>;

fn load(pixel: vec2i) -> vec4f {
    return textureLoad(picture, clamp(pixel, vec2i(0), vec2i(textureDimensions(picture)) - 1), 0);
}

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    if MAGNIFICATION == 1 {
        return textureLoad(picture, vec2i(position.xy), 0);
    }
    let place = position.xy / f32(MAGNIFICATION) - 0.5;
    let pixel = vec2i(floor(place));
    let share = fract(place);
    let upper = mix(load(pixel), load(pixel + vec2i(1, 0)), share.x);
    let lower = mix(load(pixel + vec2i(0, 1)), load(pixel + vec2i(1, 1)), share.x);
    return mix(upper, lower, share.y);
}
