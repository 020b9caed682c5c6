// Lays lines over the paints, as premultiplied ink.

struct End {
    @builtin(position) clip: vec4f,
    @location(0) @interpolate(flat) paint: vec4f,
}

@vertex
fn vertex(@builtin(view_index) view: u32, @location(0) position: vec3f, @location(1) colour: vec4f) -> End {
    return End(lifted(projection_of(view), position), vec4f(colour.rgb * colour.a, colour.a));
}

@fragment
fn fragment(end: End) -> @location(0) vec4f {
    if is_outside_area(end.clip.xy) {
        discard;
    }
    return end.paint;
}
