// The tool as glass, and a ball's shadow. Both are traced, so they need no triangles.

// The share of the key lamp's light that passes the tool on its way to `point`.
fn tool_shadow(point: vec3f) -> f32 {
    let to_tool = eye.tool_centre - point;
    let along = dot(to_tool, eye.key_direction);
    let miss = length(to_tool - along * eye.key_direction);
    // The edge blurs with distance, which tells the eye how high the tool hovers.
    let blur = 0.15 * eye.tool_radius + 0.1 * abs(along);
    let covered = 1.0 - smoothstep(eye.tool_radius - blur, eye.tool_radius + blur, miss);
    let strength = 0.75 * (1.0 - smoothstep(0.3, 1.0, along / (eye.tool_shadow_radii * eye.tool_radius)));
    return 1.0 - strength * covered * saturate(along / eye.tool_radius + 0.5);
}

// The share of the sky that the tool leaves to `point`. It marks the nearest clay even where the
// key lamp does not reach.
fn tool_openness(point: vec3f, normal: vec3f) -> f32 {
    let to_tool = eye.tool_centre - point;
    let gap = max(length(to_tool), eye.tool_radius);
    let size = eye.tool_radius / gap;
    let fade = saturate(2.0 - 2.0 / (size * eye.tool_gloom_radii));
    return 1.0 - 0.4 * saturate(dot(normal, to_tool) / gap) * size * size * fade;
}

// The tool as tinted glass, premultiplied. `clay` is the nearest clay on the ray.
fn tool_glass(pixel: vec2f, origin: vec3f, direction: vec3f, clay: vec3f) -> vec4f {
    let along = dot(eye.tool_centre - origin, direction);
    let closest = origin + direction * along;
    let miss = distance(closest, eye.tool_centre);
    let next_origin = point_at(pixel + vec2f(0.0, 1.0), 1.0);
    let next_direction = normalize(point_at(pixel + vec2f(0.0, 1.0), 0.01) - next_origin);
    let pixel_size = distance(closest, next_origin + next_direction * along);
    // A tool too small to see is drawn as a dot.
    let radius = max(eye.tool_radius, 2.0 * pixel_size);
    let inside_px = (radius - miss) / pixel_size;
    if along <= 0.0 || inside_px < -0.5 {
        return vec4f(0.0);
    }

    let half_chord = sqrt(max(radius * radius - miss * miss, 0.0));
    let front = closest - direction * half_chord;
    var seen = Sighting(front, normalize(front - eye.tool_centre), inside_px, 0.2);
    if eye.tool_unit > 2.0 * pixel_size {
        seen = sight_shape(closest, direction, pixel_size);
    }
    return glass_of(seen, direction, clay, pixel_size);
}

// Where a ray meets the tool.
struct Sighting {
    front: vec3f,
    normal: vec3f,
    // How far the ray is inside the outline.
    inside_px: f32,
    // Of a face that is seen squarely.
    opacity: f32,
}

fn glass_of(seen: Sighting, direction: vec3f, clay: vec3f, pixel_size: f32) -> vec4f {
    let normal = seen.normal;
    let grazing = 1.0 - saturate(-dot(normal, direction));
    let outline = saturate(2.0 - seen.inside_px);
    let lit = eye.tool_colour * (0.45 + 0.75 * soft_lambert(dot(normal, eye.key_direction), 0.6));
    let glint = 0.8 * highlight(dot(normal, normalize(eye.key_direction - direction)), 120.0);

    // Where clay hides the tool, a ghost of it remains, so that the sculptor never loses the tool.
    let exposed = saturate(dot(clay - seen.front, direction) / pixel_size + 0.5);
    let glass = max(eye.tool_opacity * mix(seen.opacity, 0.8, grazing * grazing), 0.8 * outline);
    let opacity = mix(0.04 * eye.tool_opacity + 0.25 * outline, glass, exposed);
    return vec4f(lit * opacity + glint * exposed * eye.tool_opacity, opacity) * saturate(seen.inside_px + 0.5);
}
