// The room around a headset: a sky, a floor and a stand. They are traced, so that a point of them has one colour from
// wherever it is seen. The room's origin is on the floor under the stand, +Y is up, and lengths are real millimetres.

const ZENITH = vec3f(0.045, 0.062, 0.098);
const HORIZON = vec3f(0.150, 0.175, 0.215);
const FLOOR = vec3f(0.058, 0.063, 0.074);
const STAND = vec3f(0.150, 0.158, 0.175);
const TILE_MM = 500.0;
const TABLE_THICKNESS_MM = 12.0;
const COLUMN_RADIUS_MM = 18.0;
const NOTHING = 1e30;

struct Ray {
    origin: vec3f,
    direction: vec3f,
}

// The way along the ray, and the normal.
fn meet_cylinder(ray: Ray, radius: f32, low: f32, high: f32) -> vec4f {
    let level = max(dot(ray.direction.xz, ray.direction.xz), 1e-12);
    let middle = -dot(ray.origin.xz, ray.direction.xz) / level;
    let miss = ray.origin.xz + middle * ray.direction.xz;
    let half_chord_squared = (radius * radius - dot(miss, miss)) / level;
    let half_chord = sqrt(max(half_chord_squared, 0.0));
    let rise = select(ray.direction.y, 1e-9, ray.direction.y == 0.0);
    let caps = (vec2f(low, high) - ray.origin.y) / rise;
    let cap = min(caps.x, caps.y);
    let entry = max(middle - half_chord, cap);
    if half_chord_squared < 0.0 || entry <= 0.0 || entry > min(middle + half_chord, max(caps.x, caps.y)) {
        return vec4f(0.0, 0.0, 0.0, NOTHING);
    }
    let side = (ray.origin + entry * ray.direction) * vec3f(1.0, 0.0, 1.0) / radius;
    return vec4f(select(side, vec3f(0.0, -sign(rise), 0.0), entry == cap), entry);
}

fn meet_stand(ray: Ray) -> vec4f {
    let underside = eye.stand_height - TABLE_THICKNESS_MM;
    let table = meet_cylinder(ray, eye.stand_radius, underside, eye.stand_height);
    let column = meet_cylinder(ray, COLUMN_RADIUS_MM, 0.0, underside);
    return select(column, table, table.w < column.w);
}

fn meet_floor(ray: Ray) -> f32 {
    return select(NOTHING, -ray.origin.y / ray.direction.y, ray.direction.y < -1e-6 && ray.origin.y > 0.0);
}

// `direction` is a unit vector in the eye's space.
fn room_ray(direction: vec3f) -> Ray {
    return Ray(eye.eye_to_room[3].xyz, (eye.eye_to_room * vec4f(direction, 0.0)).xyz);
}

// `spread` is the angle of a pixel.
fn sky_or_floor(ray: Ray, spread: f32) -> vec3f {
    let sky = mix(HORIZON, ZENITH, sqrt(saturate(ray.direction.y)));
    let way = min(meet_floor(ray), 1e6);
    let place = (ray.origin + way * ray.direction).xz;
    // Lines fade where a pixel covers more of the floor than they do, or they would sparkle.
    let pixel_mm = spread * way / max(-ray.direction.y, 1e-3);
    let to_lines = abs(fract(place / TILE_MM) - 0.5) * TILE_MM;
    let line = saturate((5.0 - min(to_lines.x, to_lines.y)) / pixel_mm + 0.5) * saturate(1.5 - pixel_mm / 25.0);
    let from_stand = length(place);
    let shadow = 0.55 + 0.45 * smoothstep(0.0, 3.0 * eye.stand_radius, from_stand);
    let ground = mix(FLOOR * shadow * (1.0 + 0.45 * line), 0.72 * HORIZON, from_stand / (from_stand + 9000.0));
    return mix(sky, ground, saturate(0.5 - ray.direction.y / spread));
}

fn stand_colour(point: vec3f, normal: vec3f) -> vec3f {
    let under_work = mix(1.0, 0.55 + 0.45 * smoothstep(0.0, 0.7 * eye.stand_radius, length(point.xz)), saturate(normal.y));
    return STAND * under_work * (0.5 + 0.5 * dot(normal, vec3f(-0.48, 0.82, 0.3)));
}

// `across` and `down` are the changes of `direction` over one pixel.
fn room_colour(direction: vec3f, across: vec3f, down: vec3f) -> vec3f {
    let ray = room_ray(direction);
    let behind = sky_or_floor(ray, length(down));
    let sideways = abs(ray.origin.x * ray.direction.z - ray.origin.z * ray.direction.x);
    if sideways > (eye.stand_radius + 10.0) * length(ray.direction.xz) {
        return behind;
    }
    // Four rays on a turned grid smooth the stand's outline.
    var sum = vec3f(0.0);
    var offset = vec2f(0.125, 0.375);
    for (var sample = 0; sample < SAMPLES; sample++) {
        let part = room_ray(direction + offset.x * across + offset.y * down);
        let met = meet_stand(part);
        sum += select(stand_colour(part.origin + min(met.w, 1e6) * part.direction, met.xyz), behind, met.w == NOTHING);
        offset = vec2f(-offset.y, offset.x);
    }
    return sum / f32(SAMPLES);
}

// Zero for the sky.
fn room_depth(pixel: vec2f) -> f32 {
    let near = eye.pixel_to_eye * vec4f(pixel, 1.0, 1.0);
    let direction = normalize(near.xyz / near.w);
    let ray = room_ray(direction);
    let way = min(meet_stand(ray).w, meet_floor(ray));
    let seen = eye.eye_to_pixel * vec4f(direction * min(way, 1e6), 1.0);
    return select(saturate(seen.z / seen.w), 0.0, way == NOTHING);
}
