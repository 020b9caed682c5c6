//! OBJ with an object for each part, and colours after the vertices' coordinates.

use std::io::{self, Write};

use crate::files::model::Part;
use crate::files::model::precision::{Coordinates, write_indices};
use crate::surface::UNPAINTED;

pub fn write(parts: &[Part], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "# Barro, millimetres")?;
    let has_colours = parts.iter().any(|part| !part.mesh.colours.is_empty());
    let levels: Vec<String> = (0..=255_u8)
        .map(|level| format!(" {:.4}", f32::from(level) / 255.0))
        .collect();
    let mut first = 1;
    for part @ Part { mesh, .. } in parts {
        // These would begin a comment, and continue the line.
        writeln!(
            out,
            "o {}",
            part.plain_name().replace(['#', '\\'], "_").trim()
        )?;
        let coordinates = Coordinates::of(mesh);
        for vertex in 0..mesh.positions.len() {
            coordinates.write_text(vertex, ["v ", " ", " "], out)?;
            for &level in mesh
                .colours
                .get(vertex)
                .unwrap_or(&UNPAINTED)
                .iter()
                .filter(|_| has_colours)
            {
                out.write_all(levels[usize::from(level)].as_bytes())?;
            }
            out.write_all(b"\n")?;
        }
        for triangle in &mesh.triangles {
            write_indices(
                triangle.map(|corner| first + corner as usize),
                ["f ", " ", " "],
                out,
            )?;
            out.write_all(b"\n")?;
        }
        first += mesh.positions.len();
    }
    Ok(())
}
