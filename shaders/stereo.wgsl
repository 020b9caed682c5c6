// Puts two eyes' pictures on one monitor.

// `src/render/stereo.rs` has the same layout.
struct StereoPattern {
    size: vec2f,
    // Of the target's corner, on the monitor.
    origin: vec2i,
    // The share of a picture's width and height that is shown, about its middle.
    crop: vec2f,
    pattern: u32,
    // The picture that has the first part of the pattern.
    first: u32,
    reads_linear: u32,
    writes_linear: u32,
}

const SIDE_BY_SIDE = 1u;
const TOP_BOTTOM = 2u;
const ROWS = 3u;
const COLUMNS = 4u;
const CHECKERBOARD = 5u;
const ANAGLYPH = 6u;

@group(0) @binding(0) var<uniform> stereo: StereoPattern;
@group(0) @binding(1) var left: texture_2d<f32>;
@group(0) @binding(2) var right: texture_2d<f32>;

fn picture(part: u32, place: vec2f) -> vec3f {
    let pixel = ((place - 0.5) * stereo.crop + 0.5) * vec2f(textureDimensions(left));
    if (part ^ stereo.first) == 0u {
        return bilinear(left, pixel).rgb;
    }
    return bilinear(right, pixel).rgb;
}

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    begin_pixel(position);
    var place = position.xy / stereo.size;
    let odd = vec2u((vec2i(position.xy) + stereo.origin) & vec2i(1));
    var part = 0u;
    switch stereo.pattern {
        case SIDE_BY_SIDE: {
            part = u32(place.x >= 0.5);
            place.x = place.x * 2.0 - f32(part);
        }
        case TOP_BOTTOM: {
            part = u32(place.y >= 0.5);
            place.y = place.y * 2.0 - f32(part);
        }
        case ROWS: { part = odd.y; }
        case COLUMNS: { part = odd.x; }
        case CHECKERBOARD: { part = odd.x ^ odd.y; }
        default: {}
    }
    var colour = picture(part, place);
    if per_pixel(stereo.pattern == ANAGLYPH) {
        // Red carries brightness, not redness: reddish clay would otherwise dazzle that eye alone.
        colour = vec3f(dot(colour, vec3f(0.299, 0.587, 0.114)), picture(1u, place).gb);
    }
    if per_pixel(stereo.reads_linear > stereo.writes_linear) {
        colour = encode_srgb(colour);
    } else if per_pixel(stereo.reads_linear < stereo.writes_linear) {
        colour = decode_srgb(colour);
    }
    return vec4f(colour, 1.0);
}
