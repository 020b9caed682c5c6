// Copies the finished picture to the target, enlarges a draft, and lays the panels over it. Picture
// and target agree on whether the format encodes sRGB.

@group(0) @binding(1) var picture: texture_2d<f32>;
// sRGB-encoded and premultiplied.
@group(0) @binding(2) var panels: texture_2d<f32>;

fn load(pixel: vec2i) -> vec4f {
    return textureLoad(picture, clamp(pixel, vec2i(0), vec2i(textureDimensions(picture)) - 1), 0);
}

fn picture_at(position: vec4f) -> vec4f {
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

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let behind = picture_at(position).rgb;
    let panel = textureLoad(panels, vec2i(position.xy), 0);
    if eye.must_encode_srgb != 0u {
        return vec4f(panel.rgb + behind * (1.0 - panel.a), 1.0);
    }
    if all(panel == vec4f(0.0)) {
        return vec4f(behind, 1.0);
    }
    return vec4f(decode_srgb(panel.rgb + encode_srgb(behind) * (1.0 - panel.a)), 1.0);
}
