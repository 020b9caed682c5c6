// Makes one eye's finished picture: backdrop, lit clay, tool, and sRGB encoding.

@group(0) @binding(3) var cavities: texture_2d<u32>;
// sRGB, and how much of it is the ink of a line. Where there is no clay, it is premultiplied.
@group(0) @binding(4) var paints: Colours;

const MIRROR_INK = vec3f(0.2, 0.7, 1.0);

fn direction_at(pixel: vec2f) -> vec3f {
    return normalize(point_at(pixel, 0.01) - point_at(pixel, 1.0));
}

fn backdrop(pixel: vec2f, direction: vec3f) -> vec3f {
    if per_pixel(eye.surroundings == IN_ROOM) {
        let across = direction_at(pixel + vec2f(1.0, 0.0)) - direction;
        return room_colour(direction, across, direction_at(pixel + vec2f(0.0, 1.0)) - direction);
    }
    let offset = pixel / vec2f(eye.width, eye.height) - 0.5;
    let glow = saturate(1.0 - 2.0 * dot(offset, offset));
    return mix(eye.backdrop_edge, eye.backdrop_centre, glow * glow);
}

// The shares of the sky and of the key lamp that reach `pixel`: an average of the cavity pass's
// cells around it, without those on another surface. Along each axis, odd and even cells get equal
// weight, which cancels that pass's pattern.
fn exposure_at(pixel: vec2i, depth: f32) -> vec2f {
    let odd = vec2f(pixel & vec2i(1));
    let before = 0.5 - 0.5 * odd;
    let after = 0.5 + 0.5 * odd;
    let cell = pixel / 2;
    let sum = cavity_row(cell - vec2i(0, 1), depth, before.x, after.x) * before.y
        + cavity_row(cell, depth, before.x, after.x)
        + cavity_row(cell + vec2i(0, 1), depth, before.x, after.x) * after.y;
    return 1.0 - vec2f(0.85, 0.8) * sum.xy / max(sum.z, 1e-6);
}

fn cavity_row(cell: vec2i, depth: f32, before: f32, after: f32) -> vec3f {
    return cavity_cell(cell - vec2i(1, 0), depth) * before
        + cavity_cell(cell, depth)
        + cavity_cell(cell + vec2i(1, 0), depth) * after;
}

// The weighted hidden shares, and the weight.
fn cavity_cell(cell: vec2i, depth: f32) -> vec3f {
    let packed = textureLoad(cavities, clamp(cell, vec2i(0), last_pixel() / 2), 0).xy;
    let weight = saturate(1.5 - abs(cavity_depth(packed) - depth) * (100.0 / depth_scale(depth)));
    return vec3f(cavity_hidden(packed), 1.0) * weight;
}

fn lit_clay(pixel: vec2f, depth: f32, normal: vec3f, paint: vec4f, to_eye: vec3f) -> vec3f {
    var exposure = exposure_at(vec2i(pixel), depth);
    if per_pixel(eye.tool_unit > 0.0) {
        exposure *= mix(vec2f(1.0), shape_exposure(point_at(pixel, depth)), eye.tool_opacity);
    } else if per_pixel(eye.tool_radius > 0.0) {
        let point = point_at(pixel, depth);
        exposure *= mix(vec2f(1.0), vec2f(tool_openness(point, normal), tool_shadow(point)), eye.tool_opacity);
    }
    let colour = roughly_decode_srgb(paint.rgb);
    // Ink is not lit, so that a line keeps its colour in a shadow.
    return mix(clay_colour(colour, normal, to_eye, exposure.x, exposure.y), colour, paint.a);
}

fn inked(behind: vec3f, ink: vec4f) -> vec3f {
    return mix(behind, roughly_decode_srgb(ink.rgb / max(ink.a, 1e-3)), ink.a);
}

// How much of a pixel is on a line where a plane of symmetry meets the clay.
fn on_mirror(pixel: vec2f, depth: f32, normal: vec3f) -> f32 {
    let point = point_at(pixel, depth);
    let pixel_mm = distance(point, point_at(pixel + vec2f(1.0, 0.0), depth));
    var nearest = 1e30;
    for (var at = 0u; per_pixel(at < eye.mirror_count); at++) {
        // The way along the surface, so that a face which lies in the plane is not all line.
        let steepness = length(cross(eye.mirrors[at].xyz, normal));
        nearest = min(nearest, (abs(dot(eye.mirrors[at], vec4f(point, 1.0))) + 0.05 * pixel_mm) / max(steepness, 1e-3));
    }
    return saturate(1.1 - nearest / pixel_mm);
}

// Paint hardly varies within a pixel, unless a line crosses it.
fn mean_paint(pixel: vec2i) -> vec4f {
    let first = textureLoad(paints, pixel, 0);
    if per_pixel(eye.has_lines == 0u) {
        return first;
    }
    return 0.25 * (first + textureLoad(paints, pixel, 1 % SAMPLES)
        + textureLoad(paints, pixel, 2 % SAMPLES) + textureLoad(paints, pixel, 3 % SAMPLES));
}

// Adds about half a step of the 8-bit output, either way, to hide the bands in dark gradients.
// Black stays black.
fn dither(linear: vec3f, pixel: vec2f) -> vec3f {
    // The steps are the inverse powers of the plastic number, whose multiples spread most evenly.
    let noise = fract(dot(pixel, vec2f(0.7548777, 0.5698403))) - 0.5;
    return saturate(linear + sqrt(linear) * noise * (1.8 / 255.0));
}

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) vec4f {
    begin_pixel(position);
    let pixel = vec2i(position.xy);
    let origin = point_at(position.xy, 1.0);
    let direction = direction_at(position.xy);
    let depth = vec4f(
        textureLoad(depths, pixel, 0),
        textureLoad(depths, pixel, 1 % SAMPLES),
        textureLoad(depths, pixel, 2 % SAMPLES),
        textureLoad(depths, pixel, 3 % SAMPLES),
    );
    let nearest = max(max(depth.x, depth.y), max(depth.z, depth.w));
    let farthest = min(min(depth.x, depth.y), min(depth.z, depth.w));

    var behind = vec3f(0.0);
    if farthest == FAR && per_pixel(eye.surroundings != SEEN_THROUGH) {
        behind = backdrop(position.xy, direction);
    }
    let mean = mean_paint(pixel);
    var colour = inked(behind, mean);
    if nearest != FAR {
        // A pixel that lies on one smooth surface is lit once, and a pixel on an edge for each sample.
        let is_smooth = nearest - farthest < 0.003 * depth_scale(nearest)
            && dot(normal_at(pixel, 0), normal_at(pixel, SAMPLES - 1)) > 0.98;
        let count = select(SAMPLES, 1, is_smooth);
        var sum = vec3f(0.0);
        // A software rasteriser would run the body once more if the test came first.
        var sample = 0;
        loop {
            let paint = select(textureLoad(paints, pixel, sample), mean, is_smooth);
            let clay = lit_clay(position.xy, depth[sample], normal_at(pixel, sample), paint, -direction);
            sum += select(clay, inked(behind, paint), depth[sample] == FAR);
            continuing {
                sample++;
                break if sample >= count;
            }
        }
        colour = sum / f32(count);
        if per_pixel(eye.mirror_count != 0u) && farthest != FAR {
            colour = mix(colour, MIRROR_INK, 0.6 * on_mirror(position.xy, nearest, normal_at(pixel, 0)));
        }
    }
    // The share of the real room that is seen.
    var through = 0.0;
    if per_pixel(eye.surroundings == SEEN_THROUGH) {
        through = dot(select(vec4f(0.0), vec4f(0.25), depth == vec4f(FAR)), vec4f(1.0 - mean.a));
    }
    if per_pixel(eye.tool_radius > 0.0) {
        let glass = tool_glass(position.xy, origin, direction, point_at(position.xy, nearest));
        colour = glass.rgb + colour * (1.0 - glass.a);
        through *= 1.0 - glass.a;
    }
    colour /= max(1.0 - through, 1e-3);

    colour = dither(colour, position.xy);
    if per_pixel(eye.must_encode_srgb != 0u) {
        colour = encode_srgb(colour);
    }
    return vec4f(colour, 1.0 - through);
}
