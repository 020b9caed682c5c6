// Draws the clay's triangles as eye-space normals, paints and depths. Most triangles are about a
// pixel in size, so lighting them here would light every pixel many times over.

@fragment
fn fragment(corner: Corner) -> Texels {
    return texels(corner.normal, corner.paint);
}
