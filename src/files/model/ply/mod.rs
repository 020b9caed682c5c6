//! Stanford's PLY, as text or in either byte order: polygons or strips, with colours or textures.

mod body;
mod header;
mod write;

use std::ops::Range;

use glam::{DVec3, Vec2};

use super::assembly::{check_indices, strip};
use super::context::Context;
use super::fault::Fault;
use super::polygons::{add_polygon, cover};
use crate::files::text::quoted;
use crate::shapes::limits::{GrowthCheck, check_triangles};
use crate::shapes::{Lookup, PaintedMesh};
use crate::surface::{Colour, TriangleMesh, UNPAINTED};
use body::Body;
use header::{Element, Encoding, Header};
pub use write::write;

/// Ends a strip.
const RESTART: u32 = u32::MAX;

pub fn is_ply(bytes: &[u8]) -> bool {
    bytes.split_first_chunk::<3>().is_some_and(|(word, rest)| {
        word.eq_ignore_ascii_case(b"ply") && rest.first().is_some_and(u8::is_ascii_whitespace)
    })
}

struct Face {
    corners: Range<usize>,
    /// Within [`Records::corner_places`].
    places: Range<usize>,
    texture: u16,
    is_strip: bool,
    colour: Option<Colour>,
}

/// Faces may come before their vertices, so they are split into triangles at the end.
#[derive(Default)]
struct Records {
    mesh: TriangleMesh,
    vertex_places: Vec<Vec2>,
    corners: Vec<u32>,
    /// Two numbers for each corner.
    corner_places: Vec<f32>,
    faces: Vec<Face>,
    colourless: usize,
    spare_values: usize,
}

pub fn parse(bytes: &[u8], context: &mut Context) -> Result<PaintedMesh, Fault> {
    let (header, rest) = header::parse(bytes)?;
    let read = |by_line| Records::read(&header, Body::new(rest, &header, by_line));
    // A record of text is a line, but some programs break their lines anywhere. Then every value must find a use.
    let records = match read(header.encoding == Encoding::Text) {
        Err(fault)
            if header.encoding == Encoding::Text && !has_a_line_for_each_record(&header, rest) =>
        {
            read(false)
                .ok()
                .filter(|records| records.spare_values == 0)
                .ok_or(fault)?
        }
        records => records?,
    };
    context.omissions.count(
        "values that its header does not declare",
        records.spare_values,
    );
    context
        .omissions
        .count("colours that are not numbers", records.colourless);
    for Element { name, count, .. } in &header.elements {
        if !["vertex", "face", "tristrips"].contains(&name.as_str()) {
            context.omissions.count(
                &format!("elements of the kind {}", quoted(name)),
                *count as usize,
            );
        }
    }
    // The header counts faces, and one face or strip may have any number of triangles.
    check_triangles(
        records
            .corners
            .len()
            .saturating_sub(2 * records.faces.len()) as u64,
    )?;
    records.into_mesh(&header, context)
}

fn has_a_line_for_each_record(header: &Header, body: &[u8]) -> bool {
    let lines = body
        .split(|byte| b"\r\n".contains(byte))
        .filter(|line| !line.trim_ascii().is_empty());
    lines.count() as u64
        == header
            .elements
            .iter()
            .map(|element| element.count)
            .fold(0, u64::saturating_add)
}

impl Records {
    fn read(header: &Header, mut body: Body) -> Result<Self, Fault> {
        let mut records = Self::default();
        for element in header
            .elements
            .iter()
            .filter(|element| !element.properties.is_empty())
        {
            body.check_room(element)?;
            records
                .add(element, !header.textures.is_empty(), &mut body)
                .map_err(|fault| body.locate(fault))?;
        }
        records.spare_values = body.spare_values();
        Ok(records)
    }

    fn add(&mut self, element: &Element, has_textures: bool, body: &mut Body) -> Result<(), Fault> {
        let channels = element.scalars([
            ["red", "green", "blue"],
            ["diffuse_red", "diffuse_green", "diffuse_blue"],
            ["r", "g", "b"],
        ]);
        let axes = element.scalars([["x", "y", "z"]]);
        let place = element.scalars([
            ["s", "t"],
            ["u", "v"],
            ["texture_u", "texture_v"],
            ["texture_s", "texture_t"],
        ]);
        let texture = element.scalars([["texnumber"]]);
        let (is_vertex, is_strip) = (element.name == "vertex", element.name == "tristrips");
        let list = |start: &str| {
            element
                .list(start)
                .filter(|_| is_strip || element.name == "face")
        };
        let (outline, places) = (
            list("vertex_ind").or_else(|| list("")),
            list("texcoord").filter(|_| has_textures),
        );
        let mut values = vec![0.0; element.properties.len()];
        let mut growth = GrowthCheck::default();
        for _ in 0..element.count {
            body.begin_record();
            let starts = (self.corners.len(), self.corner_places.len());
            for (at, property) in element.properties.iter().enumerate() {
                let is_needed =
                    property.length.is_some() || axes.is_some_and(|axes| axes.contains(&at));
                values[at] = body.next(property.length.unwrap_or(property.number), is_needed)?;
                for _ in 0..property.length.map_or(0, |_| values[at] as u64) {
                    let item = body.next(property.number, outline == Some(at))?;
                    if outline == Some(at) {
                        self.corners
                            .push(if item >= 0.0 { item as u32 } else { RESTART });
                    } else if places == Some(at) {
                        self.corner_places.push(item as f32);
                    }
                    growth.check((self.corners.len() / 3).max(self.corner_places.len() / 6))?;
                }
            }
            let colour = channels.and_then(|channels| {
                let colour = colour(
                    channels.map(|at| values[at]),
                    element.properties[channels[0]].number.white(),
                );
                self.colourless += usize::from(colour.is_none());
                colour
            });
            if is_vertex {
                let axes = axes.ok_or_else(|| {
                    Fault::new("its vertices have no x, y and z; export the model again")
                })?;
                if let Some(colour) = colour {
                    self.mesh
                        .colours
                        .resize(self.mesh.positions.len(), UNPAINTED);
                    self.mesh.colours.push(colour);
                }
                self.mesh
                    .positions
                    .push(DVec3::from(axes.map(|at| values[at])));
                let place = place.filter(|_| has_textures);
                self.vertex_places
                    .extend(place.map(|place| Vec2::from(place.map(|at| values[at] as f32))));
            } else if outline.is_some() {
                self.faces.push(Face {
                    corners: starts.0..self.corners.len(),
                    places: starts.1..self.corner_places.len(),
                    texture: texture.map_or(0, |[at]| values[at] as i32 as u16),
                    is_strip,
                    colour,
                });
            }
        }
        Ok(())
    }

    fn into_mesh(mut self, header: &Header, context: &mut Context) -> Result<PaintedMesh, Fault> {
        let (vertex_count, has_vertex_colours) =
            (self.mesh.positions.len(), !self.mesh.colours.is_empty());
        if has_vertex_colours {
            self.mesh.colours.resize(vertex_count, UNPAINTED);
        }
        let folder = context.folder();
        let textures = Vec::from_iter(
            header
                .textures
                .iter()
                .map(|name| context.texture_file(folder, name)),
        );
        let mut painted = PaintedMesh::from(self.mesh);
        for face in self.faces {
            let (first, texture) = (
                painted.mesh.triangles.len(),
                textures
                    .get(usize::from(face.texture))
                    .and_then(Option::as_ref),
            );
            let own_places = self.corner_places[face.places].as_chunks::<2>().0;
            let mut is_textured = false;
            let mut add = |corners: &[u32]| {
                check_indices(corners, vertex_count)?;
                let places: Option<Vec<Vec2>> =
                    texture.and_then(|_| match own_places.len() == corners.len() {
                        true => Some(own_places.iter().map(|&place| place.into()).collect()),
                        false => corners
                            .iter()
                            .map(|&at| self.vertex_places.get(at as usize).copied())
                            .collect(),
                    });
                is_textured = places.is_some();
                context.omissions.count(
                    "the textures of faces without places in them",
                    (texture.is_some() && !is_textured).into(),
                );
                let texture = texture
                    .zip(places.as_deref())
                    .map(|(texture, places)| (texture, Lookup::default(), places));
                add_polygon(&mut painted, corners, texture, context);
                Ok::<_, Fault>(())
            };
            let corners = &self.corners[face.corners];
            if face.is_strip {
                let strips = corners.split(|&corner| corner == RESTART);
                strips
                    .flat_map(strip)
                    .try_for_each(|triangle| add(&triangle))?;
            } else {
                add(corners)?;
            }
            if let Some(colour) = face.colour.filter(|_| !has_vertex_colours && !is_textured) {
                cover(&mut painted, first, colour);
            }
        }
        Ok(painted)
    }
}

/// `None` unless the levels are numbers. `white` is that of their type.
fn colour(levels: [f64; 3], white: f64) -> Option<Colour> {
    // Some programs write 0 to 255 where a fraction belongs.
    let white = if levels.iter().any(|&level| level >= 2.0 * white) {
        255.0
    } else {
        white
    };
    (levels.iter().all(|level| level.is_finite()))
        .then(|| levels.map(|level| (level * 255.0 / white).round() as u8))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shapes::Tint;

    fn parse(bytes: &[u8]) -> Result<TriangleMesh, Fault> {
        super::parse(bytes, &mut Context::new("".as_ref())).map(|painted| painted.mesh)
    }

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
            let painted = super::parse(text.as_bytes(), &mut Context::new("".as_ref())).unwrap();
            assert_eq!(
                painted.layers[0].tint,
                Tint::Colours([[255, 51, 0, 255]; 3])
            );
        }
    }
}
