// Estimates, at half resolution, how much of the sky and of the key lamp the clay around each point
// hides. The four cells of each 2 x 2 block take different taps, and the shading pass averages them.

const SKY_TAPS = 12;
const KEY_TAPS = 6;
// The sine of the least elevation that counts, so that facets under smooth normals stay clean.
const LEAST_RISE = 0.1;
// A turn by the golden angle, which spreads any number of taps evenly round a spiral.
const NEXT_TAP = mat2x2f(-0.7373689, 0.6754903, -0.6754903, -0.7373689);

// A point of the clay and its pixel.
struct Site {
    pixel: vec2i,
    point: vec3f,
    normal: vec3f,
    // The height of a pixel, at the point's distance.
    pixel_size: f32,
    // From 0 to 1, by the place in the block.
    phase: f32,
}

// Taps crowd toward the middle, so that fine creases count as much as wide hollows.
fn tap_radius(along: f32) -> f32 {
    return mix(2.0, eye.cavity_reach_px, along * along);
}

// From the site to the clay that is seen `step` pixels away.
fn offset_to(site: Site, step: vec2f) -> vec3f {
    let pixel = clamp(site.pixel + vec2i(round(step)), vec2i(0), last_pixel());
    return point_at(vec2f(pixel), textureLoad(depths, pixel, 0)) - site.point;
}

// Clay far in front hides nothing, or every silhouette would wear a dark halo.
fn nearness(site: Site, gap: f32, radius: f32) -> f32 {
    return saturate(1.5 - gap / (site.pixel_size * (4.0 * radius + 0.5 * eye.cavity_reach_px)));
}

fn hidden_sky(site: Site, first_direction: vec2f) -> f32 {
    var direction = first_direction;
    var hidden = 0.0;
    for (var tap = 0; tap < SKY_TAPS; tap++) {
        let radius = tap_radius((f32(tap) + site.phase) / f32(SKY_TAPS));
        let offset = offset_to(site, direction * radius);
        let gap = max(length(offset), site.pixel_size);
        let rise = saturate((dot(offset, site.normal) / gap - LEAST_RISE) / (1.0 - LEAST_RISE));
        hidden += rise * nearness(site, gap, radius);
        direction = NEXT_TAP * direction;
    }
    return 2.4 * hidden / f32(SKY_TAPS);
}

// Walks across the picture toward the lamp, looking for clay that stands higher than the lamp does.
fn hidden_key(site: Site) -> f32 {
    let ahead = eye.eye_to_pixel * vec4f(site.point + eye.key_direction * site.pixel_size * 20.0, 1.0);
    let heading = ahead.xy / ahead.w - vec2f(site.pixel);
    let direction = heading / max(length(heading), 1e-3);
    let key_rise = max(dot(eye.key_direction, site.normal), 0.2);
    var hidden = 0.0;
    for (var tap = 0; tap < KEY_TAPS; tap++) {
        let along = (f32(tap) + site.phase) / f32(KEY_TAPS);
        let radius = tap_radius(along);
        let offset = offset_to(site, direction * radius);
        let gap = max(length(offset), site.pixel_size);
        let rise = dot(offset, site.normal) / gap;
        let cover = smoothstep(0.55 * key_rise, 1.1 * key_rise + 0.1, rise);
        // The shadow fades before the end of the reach, where it would be cut off.
        hidden = max(hidden, cover * nearness(site, gap, radius) * saturate(2.5 - 2.5 * along * along));
    }
    return hidden;
}

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) vec2u {
    let cell = vec2i(position.xy);
    let pixel = min(cell * 2, last_pixel());
    let depth = textureLoad(depths, pixel, 0);
    if depth == FAR {
        return pack_cavity(vec2f(0.0), FAR);
    }
    let point = point_at(vec2f(pixel), depth);
    let pixel_size = distance(point, point_at(vec2f(pixel) + vec2f(0.0, 1.0), depth));
    let odd = vec2f(cell & vec2i(1));
    let phase = (2.0 * abs(odd.x - odd.y) + odd.y + 0.5) / 4.0;
    let site = Site(pixel, point, normal_at(pixel, 0), pixel_size, phase);
    let quarter_turn = vec2f(1.0 - odd.x, odd.x) * (1.0 - 2.0 * odd.y);
    return pack_cavity(vec2f(hidden_sky(site, quarter_turn), hidden_key(site)), depth);
}
