// Darkens the paint along the edges of the triangles. It is lit like any other paint.

struct End {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) paint: vec4f,
    // Positive where a section hides it.
    @location(1) height: f32,
}

@vertex
fn vertex(@builtin(view_index) view: u32, @location(0) position: vec3f, @location(1) colour: vec4f) -> End {
    let projection = projection_of(view);
    let point = piece.to_world * vec4f(position, 1.0);
    let height = dot(projection.section, projection.world_to_eye * point);
    return End(lifted(projection, point.xyz), vec4f(0.6 * masked_paint(colour), 0.0), height);
}

@fragment
fn fragment(end: End) -> @location(0) vec4f {
    if is_outside_area(end.clip.xy) || end.height > 0.0 {
        discard;
    }
    return end.paint;
}
