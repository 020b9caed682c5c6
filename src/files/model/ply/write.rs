//! Binary PLY, with a colour for each vertex of a painted mesh.

use std::io::{self, Write};

use crate::files::model::precision::Coordinates;
use crate::surface::TriangleMesh;

pub fn write(mesh: &TriangleMesh, out: &mut impl Write) -> io::Result<()> {
    let coordinates = Coordinates::of(mesh);
    let kind = if matches!(coordinates, Coordinates::Single(_)) {
        "float"
    } else {
        "double"
    };
    writeln!(
        out,
        "ply\nformat binary_little_endian 1.0\ncomment Barro, millimetres\nelement vertex {}",
        mesh.positions.len()
    )?;
    writeln!(
        out,
        "property {kind} x\nproperty {kind} y\nproperty {kind} z"
    )?;
    if !mesh.colours.is_empty() {
        writeln!(
            out,
            "property uchar red\nproperty uchar green\nproperty uchar blue"
        )?;
    }
    writeln!(
        out,
        "element face {}\nproperty list uchar int vertex_indices\nend_header",
        mesh.triangles.len()
    )?;
    // Some readers skip a line feed that follows the header, so no file's data may begin with one.
    let mut is_first = true;
    for vertex in 0..mesh.positions.len() {
        let (mut single, mut double);
        let bytes = match &coordinates {
            Coordinates::Single(all) => {
                single = all.at(vertex).to_array().map(f32::to_le_bytes);
                single.as_flattened_mut()
            }
            Coordinates::Double(all) => {
                double = all[vertex].to_array().map(f64::to_le_bytes);
                double.as_flattened_mut()
            }
        };
        if std::mem::take(&mut is_first) && bytes[0] == b'\n' {
            bytes[0] += 1;
        }
        out.write_all(bytes)?;
        out.write_all(mesh.colours.get(vertex).map_or(&[], |colour| colour))?;
    }
    for triangle in &mesh.triangles {
        out.write_all(&[3])?;
        out.write_all(triangle.map(u32::to_le_bytes).as_flattened())?;
    }
    Ok(())
}
