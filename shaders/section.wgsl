// Like `geometry.wgsl`, but leaves out what a section plane hides. Where the inside of a piece then shows, it is inked in one
// flat colour, so that it looks like the face of a cut.

const CUT_FACE = vec3f(0.93, 0.78, 0.58);

@fragment
fn fragment(corner: Corner, @builtin(view_index) view: u32, @builtin(front_facing) is_front: bool) -> Texels {
    let projection = projection_of(view);
    if dot(projection.section, vec4f(corner.point, 1.0)) > 0.0 {
        discard;
    }
    if is_front == ((projection.is_mirrored != 0u) == (piece.is_flipped != 0u)) {
        return texels(corner.normal, corner.paint);
    }
    return Texels(vec4f(normalize(projection.section.xyz) * 0.5 + 0.5, 1.0), vec4f(CUT_FACE, 1.0));
}
