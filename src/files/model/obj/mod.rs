//! Wavefront OBJ: polygons, with colours from their vertices or from the materials beside the file.

mod materials;
mod write;

use std::borrow::Cow;
use std::ops::Range;

use glam::{DVec3, Vec2};
use indexmap::IndexSet;

use super::context::Context;
use super::fault::{Fault, next_index, parse_position};
use super::polygons::{NOWHERE_FACES, add_polygon, cover};
use crate::files::text::quoted;
use crate::shapes::PaintedMesh;
use crate::shapes::limits::{GrowthCheck, check_triangles};
use crate::surface::{Colour, TriangleMesh, UNPAINTED};
pub use write::write;

/// A corner's place in the texture, if it names none.
const NO_PLACE: u32 = u32::MAX;

struct Face {
    line: usize,
    corners: Range<usize>,
    /// It counts [`Statements::materials`].
    material: Option<u32>,
}

/// Faces may name vertices that come later, so they are split into triangles at the end.
#[derive(Default)]
struct Statements {
    positions: Vec<DVec3>,
    tints: Vec<(usize, [f32; 3])>,
    /// Each vertex that is not a number, with its fault. That matters only if a face uses it.
    unusable: Vec<(u32, Fault)>,
    places: Vec<Vec2>,
    /// For each corner of each face: its vertex, and its place in the texture.
    corners: Vec<u32>,
    corner_places: Vec<u32>,
    faces: Vec<Face>,
    libraries: IndexSet<String>,
    materials: IndexSet<String>,
    material: Option<u32>,
    first_free_form: Option<usize>,
    growth: GrowthCheck,
}

pub fn is_obj(text: &str) -> bool {
    let keyword_of = |line| str::split_whitespace(line).next();
    let mut keywords = text.lines().filter_map(keyword_of);
    keywords.any(|keyword| matches!(keyword, "v" | "V" | "f" | "F"))
}

pub fn parse(text: &str, context: &mut Context) -> Result<PaintedMesh, Fault> {
    let mut read = Statements::default();
    for (line, statement) in statements(text) {
        read.add(&statement, line, context)
            .map_err(|fault| fault.on_line(line))?;
        read.check_growth()?;
    }
    check_triangles(read.corners.len().saturating_sub(2 * read.faces.len()) as u64)?;
    if let Some(line) = read.first_free_form.filter(|_| read.faces.is_empty()) {
        return Err(
            Fault::new("has a free-form surface; export the model as a polygon mesh").on_line(line),
        );
    }
    let colours = colours(text, &read.tints, read.positions.len());
    read.into_mesh(colours, context)
}

impl Statements {
    fn check_growth(&mut self) -> Result<(), Fault> {
        let counts = [
            self.positions.len(),
            self.faces.len(),
            self.corners.len() / 3,
            self.places.len() / 3,
            self.materials.len() + self.libraries.len(),
        ];
        Ok(self.growth.check(counts.into_iter().fold(0, usize::max))?)
    }

    fn add(&mut self, statement: &str, line: usize, context: &mut Context) -> Result<(), Fault> {
        let mut words = statement.split_whitespace();
        let keyword = words.next().unwrap_or_default();
        let rest = || statement[keyword.len()..].trim().to_owned();
        match keyword {
            "v" | "V" => {
                let (index, is_whole) =
                    (next_index(&self.positions)?, words.clone().nth(2).is_some());
                match parse_position(&mut words) {
                    Ok(position) => self.positions.push(position),
                    Err(fault) if !is_whole || statement.contains(',') => return Err(fault),
                    Err(fault) => {
                        self.unusable.push((index, fault.on_line(line)));
                        self.positions.push(DVec3::ZERO);
                    }
                }
                match parse_tint(words) {
                    Some(tint) if tint.iter().all(|level| level.is_finite()) => {
                        self.tints.push((index as usize, tint))
                    }
                    Some(_) => context.omissions.count("colours that are not numbers", 1),
                    None => {}
                }
            }
            "vt" => {
                let mut next = || words.next().and_then(|word| fast_float2::parse(word).ok());
                self.places
                    .push(Vec2::new(next().unwrap_or(0.0), next().unwrap_or(0.0)));
            }
            "f" | "F" | "fo" => {
                let (start, vertices_so_far) = (self.corners.len(), next_index(&self.positions)?);
                for word in words {
                    self.corners.push(parse_corner(word, vertices_so_far)?);
                    let place = word.split('/').nth(1).filter(|number| !number.is_empty());
                    let place = place
                        .and_then(|number| parse_corner(number, self.places.len() as u32).ok());
                    self.corner_places.push(place.unwrap_or(NO_PLACE));
                    self.growth.check(self.corners.len() / 3)?;
                }
                self.faces.push(Face {
                    line,
                    corners: start..self.corners.len(),
                    material: self.material,
                });
            }
            "mtllib" => _ = self.libraries.insert(rest()),
            "usemtl" => self.material = Some(self.materials.insert_full(rest()).0 as u32),
            "surf" => {
                self.first_free_form.get_or_insert(line);
                context.omissions.count("free-form surfaces", 1);
            }
            "l" | "p" | "curv" => context.omissions.count("points and lines", 1),
            _ => {}
        }
        Ok(())
    }

    fn into_mesh(
        mut self,
        colours: Vec<Colour>,
        context: &mut Context,
    ) -> Result<PaintedMesh, Fault> {
        let library = materials::read(&Vec::from_iter(self.libraries), context);
        let used = Vec::from_iter(self.materials.iter().map(|name| library.get(name)));
        let is_unknown = |(name, material): &(&String, &Option<_>)| {
            material.is_none() && !["", "(null)", "None", "default"].contains(&name.as_str())
        };
        context.omissions.count(
            "materials that no library describes",
            self.materials.iter().zip(&used).filter(is_unknown).count(),
        );
        let unused = library
            .iter()
            .filter(|(name, _)| !self.materials.contains(*name));
        context.omissions.count(
            "the textures of materials that no `usemtl` names",
            unused
                .filter(|(_, material)| material.map.is_some() || material.has_ambient_map)
                .count(),
        );
        // Programs give a model that was never painted one grey material.
        let mut plain_colours = used.iter().flatten().filter_map(|material| material.colour);
        let has_colours = colours.is_empty()
            && plain_colours.next().is_some_and(|first| {
                first != [first[0]; 3] || plain_colours.any(|other| other != first)
            });
        let mut textures = Vec::new();
        for material in &used {
            let map = material.and_then(|material| material.map.as_ref());
            textures.push(
                map.and_then(|map| Some((context.texture_file(&map.folder, &map.name)?, map))),
            );
            let has_other_maps = material.is_some_and(|material| material.has_other_maps);
            context.omissions.count(
                "materials' maps for bumps, gloss and the like",
                has_other_maps.into(),
            );
            let is_only_ambient =
                map.is_none() && material.is_some_and(|material| material.has_ambient_map);
            context.omissions.count(
                "textures that are given as `map_Ka` and not as `map_Kd`",
                is_only_ambient.into(),
            );
        }

        let vertex_count = next_index(&self.positions)?;
        let mut painted = PaintedMesh::from(TriangleMesh {
            positions: self.positions,
            triangles: Vec::with_capacity(self.faces.len()),
            colours,
        });
        for Face {
            line,
            corners,
            material,
        } in self.faces
        {
            let face = &self.corners[corners.clone()];
            if let Some(&missing) = face.iter().find(|&&corner| corner >= vertex_count) {
                let message = format!(
                    "the face uses vertex {}, but the file has {vertex_count} vertices; copy or export it again",
                    u64::from(missing) + 1
                );
                return Err(Fault::new(message).on_line(line));
            }
            let unusable = |corner| {
                self.unusable
                    .binary_search_by_key(corner, |(vertex, _)| *vertex)
                    .ok()
            };
            if let Some(at) = face.iter().find_map(unusable) {
                if face.iter().all(|corner| unusable(corner).is_some()) {
                    context.omissions.count(NOWHERE_FACES, 1);
                    continue;
                }
                return Err(self.unusable.swap_remove(at).1);
            }
            let material = material.map(|at| at as usize);
            let texture = material.and_then(|at| textures[at].as_ref());
            let places = texture.and_then(|(_, map)| {
                let place =
                    |&at: &u32| Some(self.places.get(at as usize)? * map.scale + map.offset);
                self.corner_places[corners]
                    .iter()
                    .map(place)
                    .collect::<Option<Vec<_>>>()
            });
            let first = painted.mesh.triangles.len();
            add_polygon(
                &mut painted,
                face,
                texture
                    .zip(places.as_deref())
                    .map(|((texture, map), places)| (texture, map.lookup, places)),
                context,
            );
            if places.is_none() {
                context.omissions.count(
                    "the textures of faces without places in them",
                    texture.is_some().into(),
                );
                if let Some(colour) = material
                    .and_then(|at| used[at]?.colour)
                    .filter(|_| has_colours)
                {
                    cover(&mut painted, first, colour);
                }
            }
        }
        context
            .omissions
            .count("unused vertices that are not numbers", self.unusable.len());
        Ok(painted)
    }
}

/// What follows a vertex's coordinates, if that is a colour. A single number there is a weight.
fn parse_tint<'a>(words: impl Iterator<Item = &'a str>) -> Option<[f32; 3]> {
    let mut numbers = words.map(|word| fast_float2::parse(word).unwrap_or(f32::NAN));
    Some([numbers.next()?, numbers.next()?, numbers.next()?])
}

/// Tints run to 1, or in some files to 255. ZBrush instead lists its paint in comments.
fn colours(text: &str, tints: &[(usize, [f32; 3])], vertex_count: usize) -> Vec<Colour> {
    let mut colours = Vec::new();
    if tints.is_empty() && text.contains("#MRGB ") {
        let lists = text.lines().filter_map(|line| line.strip_prefix("#MRGB "));
        for digits in lists.flat_map(|list| list.trim().as_bytes().chunks_exact(8)) {
            let number = str::from_utf8(digits)
                .ok()
                .and_then(|digits| u32::from_str_radix(digits, 16).ok());
            colours.push(
                number
                    .map(u32::to_be_bytes)
                    .map_or(UNPAINTED, |[_mask, colour @ ..]| colour),
            );
        }
    }
    if !colours.is_empty() || !tints.is_empty() {
        colours.resize(vertex_count, UNPAINTED);
    }
    let scale = if tints
        .iter()
        .any(|(_, tint)| tint.iter().any(|&level| level >= 2.0))
    {
        1.0
    } else {
        255.0
    };
    for &(vertex, tint) in tints {
        colours[vertex] = tint.map(|level| (level * scale).round() as u8);
    }
    colours
}

/// Each statement with the number of its first line: comments cut, lines ending in `\` joined.
fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let uncommented = text.lines().map(|line| {
        // Old programs for Windows write `1.#IND` for what is not a number.
        let comment = line
            .match_indices('#')
            .find(|&(at, _)| !line[..at].ends_with("1."));
        comment.map_or(line, |(at, _)| &line[..at]).trim()
    });
    let mut lines = (1..).zip(uncommented);
    std::iter::from_fn(move || {
        let (number, line) = lines.next()?;
        let mut statement = Cow::Borrowed(line);
        // A name may end in a Windows folder separator, and must not swallow the next line.
        let names_something = ["o ", "g ", "mtllib ", "usemtl "];
        while statement.ends_with('\\') && !names_something.iter().any(|s| line.starts_with(s)) {
            let joined = statement.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(lines.next().map_or("", |(_, line)| line));
        }
        Some((number, statement))
    })
}

/// The vertex, counted from 0, of a corner such as `7`, `7/2/5` or `-1//3`.
fn parse_corner(word: &str, vertices_so_far: u32) -> Result<u32, Fault> {
    let fault = |problem: &str| Fault::new(format!("the corner {} {problem}", quoted(word)));
    let vertex = word.split_once('/').map_or(word, |(vertex, _)| vertex);
    match vertex.parse::<i64>() {
        Ok(0) => Err(fault(
            "is not allowed, as OBJ counts vertices from 1; export the model again",
        )),
        Ok(back @ ..0) => u32::try_from(i64::from(vertices_so_far) + back)
            .map_err(|_| fault("counts back past the first vertex; export the model again")),
        Ok(number) => u32::try_from(number - 1)
            .map_err(|_| fault("is beyond any vertex; export the model again")),
        Err(_) => Err(fault(
            "is not a vertex number; correct it or export the model again",
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<TriangleMesh, Fault> {
        super::parse(text, &mut Context::new("".as_ref())).map(|painted| painted.mesh)
    }

    #[test]
    fn negative_indices_count_back_from_the_face() {
        let text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf -3 -2 -1\nv 0 0 1\nf -4/1 -1//2 -3/1/2\n";
        assert_eq!(parse(text).unwrap().triangles, [[0, 1, 2], [0, 3, 1]]);
    }

    #[test]
    fn colours_on_some_vertices_do_not_shift_the_others() {
        let mesh = parse("v 1 2 3 0.5 0.5 0.5\nv 4 5 6\nv 7 8 9.5 1 0 0\nf 1 2 3").unwrap();
        let expected = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.5]];
        assert_eq!(mesh.positions, expected.map(DVec3::from));
        assert_eq!(mesh.colours, [[128; 3], UNPAINTED, [255, 0, 0]]);
    }

    #[test]
    fn colours_up_to_255_and_zbrush_s_paint_are_read() {
        assert_eq!(
            parse("v 0 0 0 255 1 0\nv 0 0 1 1.0").unwrap().colours,
            [[255, 1, 0], UNPAINTED]
        );
        assert_eq!(
            parse("v 0 0 0\nv 0 0 1\n#MRGB ff102030ffa0b0c0")
                .unwrap()
                .colours,
            [[16, 32, 48], [160, 176, 192]]
        );
    }

    #[test]
    fn continued_lines_comments_and_faces_before_vertices_are_read() {
        let text = "f 1 \\\n 2 3 # lid\no C:\\parts\\\nv 0 0 0\n# C:\\\nv 1 0 0\nv 0 \\\n1 0\n";
        let mesh = parse(text).unwrap();
        assert_eq!(mesh.positions, [DVec3::ZERO, DVec3::X, DVec3::Y]);
        assert_eq!(mesh.triangles, [[0, 1, 2]]);
    }

    #[test]
    fn faults_name_their_line_and_cause() {
        for (statement, cause) in [
            ("v 0 nan 0\nf 1 2 4", "`nan` is not a finite number"),
            ("v 0 1e999 0\nf 1 2 4", "`1e999` is not a finite number"),
            ("v 0 1,5 0", "decimal point"),
            ("v 0 1", "three coordinates"),
            ("f 0 1 2", "counts vertices from 1"),
            ("f 1 2 -4", "past the first vertex"),
            ("f 1 2 9", "vertex 9, but the file has 3"),
            ("f 1 2 x", "not a vertex number"),
        ] {
            let fault = parse(&format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{statement}\n")).unwrap_err();
            assert_eq!(fault.line, Some(4), "{statement}");
            assert!(fault.message.contains(cause), "{}", fault.message);
        }
    }
}
