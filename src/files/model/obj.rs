//! Wavefront OBJ. Only `v` and `f` shape the model; normals, textures, materials and groups are skipped.

use std::borrow::Cow;
use std::io::{self, Write};

use super::Part;
use super::fault::{Fault, next_index, parse_position};
use super::precision::{Coordinates, write_indices};
use crate::files::text::quoted;
use crate::shapes::triangulate;
use crate::surface::{Colour, TriangleMesh, UNPAINTED};

pub fn is_obj(text: &str) -> bool {
    let keyword_of = |line| str::split_whitespace(line).next();
    let mut keywords = text.lines().filter_map(keyword_of);
    keywords.any(|keyword| matches!(keyword, "v" | "V" | "f" | "F"))
}

pub fn parse(text: &str) -> Result<TriangleMesh, Fault> {
    let (mut positions, mut tints) = (Vec::new(), Vec::new());
    // Faces may name vertices that come later, so they are split into triangles at the end.
    let mut corners = Vec::new();
    let mut faces = Vec::new();
    for (line, statement) in statements(text) {
        let mut words = statement.split_whitespace();
        let here = |fault: Fault| fault.on_line(line);
        match words.next() {
            Some("v" | "V") => {
                let position = parse_position(&mut words).map_err(here)?;
                tints.extend(parse_tint(words).map(|tint| (positions.len(), tint)));
                positions.push(position);
            }
            Some("f" | "F" | "fo") => {
                let start = corners.len();
                let vertices_so_far = next_index(&positions)?;
                for word in words {
                    corners.push(parse_corner(word, vertices_so_far).map_err(here)?);
                }
                if corners.len() - start < 3 {
                    return Err(here(Fault::new(
                        "a face needs three corners; if the file was cut short, copy or export it again",
                    )));
                }
                faces.push((line, start..corners.len()));
            }
            Some("surf") => {
                return Err(here(Fault::new(
                    "has a free-form surface; export the model as a polygon mesh",
                )));
            }
            _ => {}
        }
    }

    let vertex_count = next_index(&positions)?;
    let mut triangles = Vec::with_capacity(faces.len());
    for (line, range) in faces {
        let face = &corners[range];
        if let Some(&missing) = face.iter().find(|&&corner| corner >= vertex_count) {
            let message = format!(
                "the face uses vertex {}, but the file has {vertex_count} vertices; copy or export it again",
                u64::from(missing) + 1
            );
            return Err(Fault::new(message).on_line(line));
        }
        triangulate(&positions, face, &mut triangles);
    }
    Ok(TriangleMesh {
        colours: colours(text, &tints, positions.len()),
        positions,
        triangles,
    })
}

/// What follows a vertex's coordinates, if that is a colour. A single number there is a weight.
fn parse_tint<'a>(words: impl Iterator<Item = &'a str>) -> Option<[f32; 3]> {
    let mut numbers = words.map(|word| fast_float2::parse(word).ok());
    Some([numbers.next()??, numbers.next()??, numbers.next()??])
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

/// Each statement with the number of its first line: comments cut, lines ending in `\` joined.
fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let uncommented = text
        .lines()
        .map(|line| line.split_once('#').map_or(line, |(code, _)| code).trim());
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
    use glam::DVec3;

    use super::*;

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
            ("v 0 nan 0", "`nan` is not a finite number"),
            ("v 0 1e999 0", "`1e999` is not a finite number"),
            ("v 0 1,5 0", "decimal point"),
            ("v 0 1", "three coordinates"),
            ("f 1 2", "three corners"),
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
