// `pixel` counts from the image's corner, so the first one's centre is (0.5, 0.5).
fn bilinear(image: texture_2d<f32>, pixel: vec2f) -> vec4f {
    let last = vec2i(textureDimensions(image)) - 1;
    let low = clamp(vec2i(floor(pixel - 0.5)), vec2i(0), last);
    let high = clamp(vec2i(floor(pixel + 0.5)), vec2i(0), last);
    let share = fract(pixel - 0.5);
    let upper = mix(textureLoad(image, low, 0), textureLoad(image, vec2i(high.x, low.y), 0), share.x);
    let lower = mix(textureLoad(image, vec2i(low.x, high.y), 0), textureLoad(image, high, 0), share.x);
    return mix(upper, lower, share.y);
}
