// Darkens the paint along the edges of the triangles. It is lit like any other paint.

struct End {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) paint: vec4f,
}

@vertex
fn vertex(@builtin(view_index) view: u32, @location(0) position: vec3f, @location(1) colour: vec4f) -> End {
    return End(lifted(projection_of(view), position), vec4f(0.6 * masked_paint(colour), 0.0));
}

@fragment
fn fragment(end: End) -> @location(0) vec4f {
    if is_outside_area(end.clip.xy) {
        discard;
    }
    return end.paint;
}
