// The vertex stage that `geometry.wgsl`, `facets.wgsl` and `section.wgsl` share. Everything is in the eye's space.

// Without `centroid`, a sliver's values would be extrapolated far outside it and sparkle.
struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(perspective, centroid) normal: vec3f,
    @location(1) @interpolate(perspective, centroid) paint: vec3f,
    @location(2) point: vec3f,
}

struct Texels {
    @location(0) normal: vec4f,
    @location(1) paint: vec4f,
}

@vertex
fn vertex(
    @builtin(view_index) view: u32,
    @location(0) position: vec3f,
    @location(1) colour: vec4f,
    @location(2) octahedral_normal: vec2f,
) -> Corner {
    let projection = projection_of(view);
    let point = projection.world_to_eye * (piece.to_world * vec4f(position, 1.0));
    let normal = projection.world_to_eye * (piece.to_world * vec4f(unfold(octahedral_normal), 0.0));
    return Corner(projection.eye_to_clip * point, normalize(normal.xyz), masked_paint(colour), point.xyz);
}

fn texels(normal: vec3f, paint: vec3f) -> Texels {
    return Texels(vec4f(normal * 0.5 + 0.5, 1.0), vec4f(paint, 0.0));
}
