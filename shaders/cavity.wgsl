// Estimates, at half resolution, how much of the sky and of the key lamp the clay around each point
// hides. The four cells of each 2 x 2 block take different taps, and the shading pass averages them.
//
// In a window the taps lie on a disc of the picture. In stereo they lie on the clay's tangent plane, at places that are
// fixed in the world, so that both eyes and every pose of the head find the same shade.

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
    // How far the taps reach, and the share of that at which they begin.
    reach: f32,
    least_share: f32,
    // From the unit disc to steps in pixels, and the step to the end of the reach toward the key lamp.
    disc: mat2x2f,
    key_step: vec2f,
}

// Taps crowd toward the middle, so that fine creases count as much as wide hollows.
fn tap_share(site: Site, along: f32) -> f32 {
    return mix(site.least_share, 1.0, along * along);
}

// In pixels.
fn step_to(site: Site, offset: vec3f) -> vec2f {
    let ahead = eye.eye_to_pixel * vec4f(site.point + offset, 1.0);
    return ahead.xy / ahead.w - vec2f(site.pixel);
}

fn on_picture(bare: Site) -> Site {
    var site = bare;
    site.reach = site.pixel_size * eye.cavity_reach_px;
    site.least_share = 2.0 / eye.cavity_reach_px;
    site.disc = mat2x2f(eye.cavity_reach_px, 0.0, 0.0, eye.cavity_reach_px);
    let heading = step_to(site, eye.key_direction * site.pixel_size * 20.0);
    site.key_step = heading * eye.cavity_reach_px / max(length(heading), 1e-3);
    return site;
}

fn on_clay(bare: Site) -> Site {
    var site = bare;
    site.reach = min(eye.cavity_reach_mm, site.pixel_size * eye.cavity_reach_px);
    site.least_share = 0.08;
    // The tangents spin only where the clay faces straight away from the sculptor.
    let normal = site.normal * eye.lamps_to_eye;
    let bend = -normal.xy / max(1.0 + normal.z, 1e-3);
    let across = eye.lamps_to_eye * vec3f(1.0 + normal.x * bend.x, normal.y * bend.x, -normal.x);
    let along = eye.lamps_to_eye * vec3f(normal.x * bend.y, 1.0 + normal.y * bend.y, -normal.y);
    site.disc = mat2x2f(step_to(site, across * site.reach), step_to(site, along * site.reach));
    site.key_step = step_to(site, (eye.key_direction - site.normal * dot(site.normal, eye.key_direction)) * site.reach);
    return site;
}

// From the site to the clay that is seen `step` pixels away.
fn offset_to(site: Site, step: vec2f) -> vec3f {
    let bounded = clamp(step, vec2f(-eye.cavity_reach_px), vec2f(eye.cavity_reach_px));
    let pixel = clamp(site.pixel + vec2i(round(bounded)), vec2i(0), last_pixel());
    return point_at(vec2f(pixel), textureLoad(depths, pixel, 0)) - site.point;
}

// Clay far in front hides nothing, or every silhouette would wear a dark halo.
fn nearness(site: Site, gap: f32, share: f32) -> f32 {
    return saturate(1.5 - gap / (site.reach * (4.0 * share + 0.5)));
}

fn hidden_sky(site: Site, first_direction: vec2f) -> f32 {
    var direction = first_direction;
    var hidden = 0.0;
    for (var tap = 0; tap < SKY_TAPS; tap++) {
        let share = tap_share(site, (f32(tap) + site.phase) / f32(SKY_TAPS));
        let offset = offset_to(site, site.disc * direction * share);
        let gap = max(length(offset), site.pixel_size);
        let rise = saturate((dot(offset, site.normal) / gap - LEAST_RISE) / (1.0 - LEAST_RISE));
        hidden += rise * nearness(site, gap, share);
        direction = NEXT_TAP * direction;
    }
    return 2.4 * hidden / f32(SKY_TAPS);
}

// Walks across the picture toward the lamp, looking for clay that stands higher than the lamp does.
fn hidden_key(site: Site) -> f32 {
    let key_rise = max(dot(eye.key_direction, site.normal), 0.2);
    var hidden = 0.0;
    for (var tap = 0; tap < KEY_TAPS; tap++) {
        let along = (f32(tap) + site.phase) / f32(KEY_TAPS);
        let share = tap_share(site, along);
        let offset = offset_to(site, site.key_step * share);
        let gap = max(length(offset), site.pixel_size);
        let rise = dot(offset, site.normal) / gap;
        let cover = smoothstep(0.55 * key_rise, 1.1 * key_rise + 0.1, rise);
        // The shadow fades before the end of the reach, where it would be cut off.
        hidden = max(hidden, cover * nearness(site, gap, share) * saturate(2.5 - 2.5 * along * along));
    }
    return hidden;
}

@fragment
fn fragment(@builtin(position) position: vec4f) -> @location(0) vec2u {
    begin_pixel(position);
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
    var site = Site(pixel, point, normal_at(pixel, 0), pixel_size, phase, 0.0, 0.0, mat2x2f(), vec2f());
    if per_pixel(eye.cavity_reach_mm > 0.0) {
        site = on_clay(site);
    } else {
        site = on_picture(site);
    }
    let quarter_turn = vec2f(1.0 - odd.x, odd.x) * (1.0 - 2.0 * odd.y);
    return pack_cavity(vec2f(hidden_sky(site, quarter_turn), hidden_key(site)), depth);
}
