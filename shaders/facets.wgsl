// Like `geometry.wgsl`, but each triangle has the normal of its own plane.

@fragment
fn fragment(corner: Corner) -> Texels {
    let across = cross(normalize(dpdx(corner.point)), normalize(dpdy(corner.point)));
    // Its sign depends on whether the view is mirrored. A sliver may give no direction at all.
    let facet = normalize(across * sign(dot(across, corner.normal)));
    return texels(select(corner.normal, facet, dot(facet, facet) > 0.5), corner.paint);
}
