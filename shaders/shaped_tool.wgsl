// A tool that is not a ball, traced through a grid of its signed distances. Lengths are in the
// shape's own frame unless they say otherwise.

// `src/render/tool_field.rs` fills it, with X varying fastest.
@group(0) @binding(5) var<storage, read> tool_field: array<f32>;
const FIELD_NODES = 64;

// The shortest step along a ray. With it, the most steps cross the largest grid.
const LEAST_STEP = 0.025;
const MOST_STEPS = 160;

fn field_row(first: i32, share: f32) -> f32 {
    return mix(tool_field[first], tool_field[first + 1], share);
}

fn field_layer(first: i32, share: vec2f) -> f32 {
    return mix(field_row(first, share.x), field_row(first + FIELD_NODES, share.x), share.y);
}

fn shape_distance(point: vec3f) -> f32 {
    let held = clamp(point, -eye.tool_grid_corner, eye.tool_grid_corner);
    let nodes = (0.5 + 0.5 * held / eye.tool_grid_corner) * f32(FIELD_NODES - 1);
    let cell = clamp(vec3i(nodes), vec3i(0), vec3i(FIELD_NODES - 2));
    let share = nodes - vec3f(cell);
    let first = cell.x + FIELD_NODES * (cell.y + FIELD_NODES * cell.z);
    let within = mix(field_layer(first, share.xy), field_layer(first + FIELD_NODES * FIELD_NODES, share.xy), share.z);
    return sign(within) * length(vec4f(point - held, within));
}

// How far along a ray it enters and leaves the grid's box, grown by `margin`.
fn grid_span(start: vec3f, direction: vec3f, margin: f32) -> vec2f {
    let pace = 1.0 / select(direction, vec3f(1e-9), abs(direction) < vec3f(1e-9));
    let half = (eye.tool_grid_corner + margin) * abs(pace);
    let enter = -start * pace - half;
    let leave = -start * pace + half;
    return vec2f(max(max(enter.x, enter.y), enter.z), min(min(leave.x, leave.y), leave.z));
}

// Follows a ray over `span` until it is `enough` deep in the shape. Returns the least distance on
// the way, and how far along the ray first entered the shape, or else came nearest to it.
fn march(start: vec3f, direction: vec3f, span: vec2f, enough: f32, least_step: f32) -> vec2f {
    var least = 1e3;
    var front = span.x;
    var along = span.x;
    for (var count = 0; count < MOST_STEPS && along < span.y && least > -enough; count++) {
        let here = shape_distance(start + direction * along);
        if least > 0.0 && here < least {
            front = along + min(here, 0.0);
        }
        least = min(least, here);
        along += max(0.5 * here, least_step);
    }
    return vec2f(least, front);
}

// `through` is a point of the ray near the tool. It, the direction and the size are in eye space.
fn sight_shape(through: vec3f, direction: vec3f, pixel_size: f32) -> Sighting {
    let start = eye.eye_to_tool * (through - eye.tool_centre);
    let heading = normalize(eye.eye_to_tool * direction);
    let pixel = pixel_size / eye.tool_unit;
    let met = march(start, heading, grid_span(start, heading, 0.0), 2.0 * pixel, LEAST_STEP);
    let front = start + heading * met.y;
    let nudge = vec2f(0.015, -0.015);
    let slope = nudge.xyy * shape_distance(front + nudge.xyy) + nudge.yxy * shape_distance(front + nudge.yxy)
        + nudge.yyx * shape_distance(front + nudge.yyx) + nudge.xxx * shape_distance(front + nudge.xxx);
    let normal = normalize(slope * eye.eye_to_tool - direction * (1e-9 / eye.tool_unit));
    // Flat faces have no highlights to show them by, so this glass is cloudier than a ball's.
    return Sighting(through + direction * (met.y * eye.tool_unit), normal, -met.x / pixel, 0.4);
}

// The shares of the sky and of the key lamp that the tool leaves to `point`, which is in eye space.
fn shape_exposure(point: vec3f) -> vec2f {
    let start = eye.eye_to_tool * (point - eye.tool_centre);
    let near = saturate(1.0 - shape_distance(start) / 0.6);
    let within_reach = saturate(eye.tool_gloom_radii - distance(point, eye.tool_centre) / eye.tool_radius);

    let to_lamp = normalize(eye.eye_to_tool * eye.key_direction);
    let along = max(-dot(start, to_lamp), 0.0);
    // The edge blurs with distance, which tells the eye how high the tool hovers.
    let blur = 0.04 + 0.04 * along;
    let strength = 0.75 * (1.0 - smoothstep(0.3, 1.0, along * eye.tool_unit / (eye.tool_shadow_radii * eye.tool_radius)));
    let span = grid_span(start, to_lamp, blur);
    let end = select(0.0, span.y, strength > 0.0);
    let least = march(start, to_lamp, vec2f(max(span.x, 0.0), end), 0.5 * blur, 2.0 * LEAST_STEP).x;
    let covered = 1.0 - smoothstep(-0.5 * blur, blur, least);
    return vec2f(1.0 - 0.3 * near * near * within_reach, 1.0 - strength * covered);
}
