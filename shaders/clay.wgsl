// Damp clay under three soft lamps. Directions point toward the lamp, in the lamps' frame.

// Of white paint.
const REFLECTANCE = 0.95;

const KEY_COLOUR = vec3f(1.12, 1.06, 0.98);
const FILL_DIRECTION = vec3f(0.80, -0.08, 0.595);
const FILL_COLOUR = vec3f(0.14, 0.17, 0.21);
const RIM_DIRECTION = vec3f(0.68, 0.36, -0.639);
const RIM_COLOUR = vec3f(0.62, 0.56, 0.50);
const SKY_COLOUR = vec3f(0.17, 0.19, 0.23);
const TABLE_COLOUR = vec3f(0.11, 0.075, 0.06);

// Lambert's law for a broad lamp, whose light reaches `width` past the terminator.
fn soft_lambert(cosine: f32, width: f32) -> f32 {
    let blend = saturate((cosine + width) / (2.0 * width));
    return max(cosine, width * blend * blend);
}

// Close to `pow(cosine, power)` for a high power, and much cheaper on a processor.
fn highlight(cosine: f32, power: f32) -> f32 {
    let falloff = saturate(1.0 - (1.0 - cosine) * power / 4.0);
    return falloff * falloff * falloff * falloff;
}

// `openness` is the share of the sky that the point sees, and `key_share` that of the key lamp.
fn clay_colour(paint: vec3f, normal: vec3f, to_eye: vec3f, openness: f32, key_share: f32) -> vec3f {
    let albedo = REFLECTANCE * paint;
    // Light that leaves a hollow has bounced off more clay, so hollows deepen in colour, not to grey.
    let ambient_share = mix(vec3f(openness * openness), vec3f(openness), saturate(1.65 * albedo));
    let key = KEY_COLOUR * key_share * mix(vec3f(1.0), ambient_share, 0.75);
    let key_cosine = dot(normal, eye.key_direction);

    let up = dot(normal, eye.lamps_to_eye[1]) * 0.5 + 0.5;
    let fill = FILL_COLOUR * soft_lambert(dot(normal, eye.lamps_to_eye * FILL_DIRECTION), 0.5);
    let ambient = (mix(TABLE_COLOUR, SKY_COLOUR, up) + fill) * ambient_share;
    let diffuse = albedo * (key * soft_lambert(key_cosine, 0.35) + ambient);

    let halfway_cosine = dot(normal, normalize(eye.key_direction + to_eye));
    let gloss = 0.045 * highlight(halfway_cosine, 9.0) + 0.05 * highlight(halfway_cosine, 48.0);
    let sheen = key * gloss * saturate(key_cosine * 3.0);

    let grazing = 1.0 - saturate(dot(normal, to_eye));
    let rim_cosine = soft_lambert(dot(normal, eye.lamps_to_eye * RIM_DIRECTION), 0.3);
    let rim = RIM_COLOUR * rim_cosine * (albedo * 0.6 + 0.6 * grazing * grazing * grazing);
    // The rim lamp stands behind the model, so it cannot reach into even a shallow hollow.
    return diffuse + sheen + rim * smoothstep(0.75, 1.0, openness);
}
