//! Stanford's PLY, as text or in either byte order: polygons or strips, with colours on vertices or faces.

mod header;

use std::io::{self, Write};

use glam::DVec3;

use super::assembly::{check_indices, strip};
use super::fault::Fault;
use super::precision::Coordinates;
use crate::files::text::quoted;
use crate::shapes::limits::check_triangles;
use crate::shapes::{Number, triangulate};
use crate::surface::{Colour, TriangleMesh};
use header::{Element, Encoding};

/// Ends a strip.
const RESTART: u32 = u32::MAX;

pub fn is_ply(bytes: &[u8]) -> bool {
    bytes.split_first_chunk::<3>().is_some_and(|(word, rest)| {
        word.eq_ignore_ascii_case(b"ply") && rest.first().is_some_and(u8::is_ascii_whitespace)
    })
}

pub fn parse(bytes: &[u8]) -> Result<TriangleMesh, Fault> {
    let (encoding, elements, rest) = header::parse(bytes)?;
    let (mut body, mut mesh) = (Body { rest, encoding }, TriangleMesh::default());
    // Faces may come before their vertices, so they are split into triangles at the end.
    let (mut corners, mut faces) = (Vec::new(), Vec::new());
    for element in elements
        .iter()
        .filter(|element| !element.properties.is_empty())
    {
        body.check_room(element)?;
        let find = |names: [&str; 3]| {
            let places = names.map(|name| {
                element
                    .properties
                    .iter()
                    .position(|property| property.name == name && property.length.is_none())
            });
            Some([places[0]?, places[1]?, places[2]?])
        };
        let channels = [
            ["red", "green", "blue"],
            ["diffuse_red", "diffuse_green", "diffuse_blue"],
            ["r", "g", "b"],
        ]
        .into_iter()
        .find_map(find);
        let is_vertex = element.name == "vertex";
        let axes = find(["x", "y", "z"]);
        let is_face = matches!(element.name.as_str(), "face" | "tristrips");
        let list = |start: &str| {
            element.properties.iter().position(|property| {
                is_face && property.length.is_some() && property.name.starts_with(start)
            })
        };
        let outline = list("vertex_ind").or_else(|| list(""));
        let mut values = vec![0.0; element.properties.len()];
        for _ in 0..element.count {
            let start = corners.len();
            for (at, property) in element.properties.iter().enumerate() {
                values[at] = body.next(property.length.unwrap_or(property.number))?;
                for _ in 0..property.length.map_or(0, |_| values[at] as u64) {
                    let item = body.next(property.number)?;
                    corners.extend((outline == Some(at)).then_some(if item >= 0.0 {
                        item as u32
                    } else {
                        RESTART
                    }));
                }
            }
            let colour: Option<Colour> = channels.map(|places| {
                // Some programs write 0 to 255 where a fraction belongs.
                let white = element.properties[places[0]].number.white();
                let white = if places.iter().any(|&at| values[at] >= 2.0 * white) {
                    255.0
                } else {
                    white
                };
                places.map(|at| (values[at] * 255.0 / white).round() as u8)
            });
            if is_vertex {
                let axes = axes.ok_or_else(|| {
                    Fault::new("its vertices have no x, y and z; export the model again")
                })?;
                mesh.positions.push(DVec3::from(axes.map(|at| values[at])));
                mesh.colours.extend(colour);
            } else if outline.is_some() {
                faces.push((start..corners.len(), element.name == "tristrips", colour));
            }
        }
    }
    mesh.colours = if mesh.colours.len() == mesh.positions.len() {
        mesh.colours
    } else {
        Vec::new()
    };
    let mut face_colours = Vec::new();
    for (range, is_strip, colour) in faces {
        let face = &corners[range];
        if is_strip {
            mesh.triangles
                .extend(face.split(|&corner| corner == RESTART).flat_map(strip));
        } else {
            check_indices(face, mesh.positions.len())?;
            triangulate(&mesh.positions, face, &mut mesh.triangles);
        }
        if let Some(colour) = colour.filter(|_| mesh.colours.is_empty()) {
            face_colours.resize(mesh.triangles.len(), [colour; 3]);
        }
    }
    check_indices(mesh.triangles.as_flattened(), mesh.positions.len())?;
    if !face_colours.is_empty() && face_colours.len() == mesh.triangles.len() {
        mesh.colour_corners(face_colours);
    }
    Ok(mesh)
}

struct Body<'a> {
    rest: &'a [u8],
    encoding: Encoding,
}

impl Body<'_> {
    fn check_room(&self, element: &Element) -> Result<(), Fault> {
        let least_bytes = |property: &header::Property| match self.encoding {
            Encoding::Text => 1,
            _ => property.length.unwrap_or(property.number).bytes() as u64,
        };
        if element
            .count
            .saturating_mul(element.properties.iter().map(least_bytes).sum())
            > self.rest.len() as u64
        {
            return Err(Fault::damaged(format!(
                "it declares {} of {}, but has {} bytes left",
                element.count,
                quoted(&element.name),
                self.rest.len()
            )));
        }
        Ok(check_triangles(element.count)?)
    }

    #[inline]
    fn next(&mut self, number: Number) -> Result<f64, Fault> {
        let ended = || Fault::damaged("it ends before its last element");
        if self.encoding == Encoding::Text {
            let text = self.rest.trim_ascii_start();
            let word;
            (word, self.rest) = text.split_at(
                text.iter()
                    .position(u8::is_ascii_whitespace)
                    .unwrap_or(text.len()),
            );
            return fast_float2::parse(word).map_err(|_| match word {
                [] => ended(),
                _ => Fault::new(format!("{} is not a number; write numbers with a decimal point, or export the model again", quoted(&String::from_utf8_lossy(word)))),
            });
        }
        let (bytes, mut turned) = (
            self.rest.split_off(..number.bytes()).ok_or_else(ended)?,
            [0; 8],
        );
        if self.encoding == Encoding::Little {
            return Ok(number.read(bytes));
        }
        turned
            .iter_mut()
            .zip(bytes.iter().rev())
            .for_each(|(to, from)| *to = *from);
        Ok(number.read(&turned))
    }
}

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
                single = all[vertex].to_array().map(f32::to_le_bytes);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_line_endings_extra_properties_and_byte_order_change_nothing() {
        let header = "ply\ncomment first\nformat FORMAT 1.0\nelement face 1\ncomment end_header is below\nproperty short flags\n\
                      property list uchar ushort vertex_index\nproperty list uchar short texcoord\nobj_info año\nelement vertex 4\n\
                      property short y\nproperty short x\nproperty short quality\nproperty short z\nelement edge 0\nend_header\n";
        // Ten comes first, which in one byte order looks like a line feed.
        let numbers = [
            10, -4, 0, 1, 2, 3, -1, 9, 0, 0, 7, 1, 0, 2, 7, 1, 3, 2, 7, 1, 3, 0, 7, 1,
        ];
        let binary = |order: fn(i16) -> [u8; 2]| -> Vec<u8> {
            numbers
                .iter()
                .flat_map(|&number: &i16| {
                    if number < 0 {
                        vec![-number as u8]
                    } else {
                        order(number).into()
                    }
                })
                .collect()
        };
        let text = numbers
            .map(|number| number.abs().to_string())
            .join(" ")
            .into_bytes();
        for (format, body) in [
            ("ascii", text),
            ("binary_little_endian", binary(i16::to_le_bytes)),
            ("binary_big_endian", binary(i16::to_be_bytes)),
        ] {
            for ending in ["\n", "\r\n", "\r"] {
                let mesh = parse(
                    &[
                        header
                            .replace("FORMAT", format)
                            .replace('\n', ending)
                            .as_bytes(),
                        &body,
                    ]
                    .concat(),
                )
                .unwrap();
                assert_eq!(
                    (mesh.positions[2], mesh.triangles.len(), mesh.area_mm2()),
                    (DVec3::new(2.0, 3.0, 1.0), 2, 6.0),
                    "{format}"
                );
            }
        }
    }

    #[test]
    fn strips_restart_and_faces_may_have_the_colours() {
        let vertices = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n";
        let square = "end_header\n0 0 0 1 0 0 0 1 0 1 1 0\n";
        let strips = format!(
            "{vertices}element tristrips 1\nproperty list int int vertex_indices\n{square}8 0 1 2 3 -1 3 2 1"
        );
        assert_eq!(
            parse(strips.as_bytes()).unwrap().triangles,
            [[0, 1, 2], [2, 1, 3], [3, 2, 1]]
        );
        let colours = "property float red\nproperty float green\nproperty float blue\n";
        let faces = format!(
            "{vertices}element face 1\nproperty list int int vertex_indices\n{colours}{square}3 0 1 2 1 0.2 0"
        );
        for text in [
            &faces,
            &faces
                .replace("1 0.2", "255 51")
                .replace("vertex_indices", "corners"),
        ] {
            assert_eq!(parse(text.as_bytes()).unwrap().colours, [[255, 51, 0]; 3]);
        }
    }
}
