// Like `geometry.wgsl`, but each triangle has the normal of its own plane.

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) point: vec3f,
    @location(1) @interpolate(perspective, centroid) paint: vec3f,
    @location(2) @interpolate(flat) outward: vec3f,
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
    let point = projection.clay_to_eye * vec4f(position, 1.0);
    let normal = projection.clay_to_eye * vec4f(unfold(octahedral_normal), 0.0);
    return Corner(projection.eye_to_clip * point, point.xyz, masked_paint(colour), normalize(normal.xyz));
}

@fragment
fn fragment(corner: Corner) -> Texels {
    let across = cross(normalize(dpdx(corner.point)), normalize(dpdy(corner.point)));
    // Its sign depends on whether the view is mirrored. A sliver may give no direction at all.
    let facet = normalize(across * sign(dot(across, corner.outward)));
    let normal = select(corner.outward, facet, dot(facet, facet) > 0.5);
    return Texels(vec4f(normal * 0.5 + 0.5, 1.0), vec4f(corner.paint, 0.0));
}
