//! STL, binary and ASCII. Stored normals are ignored on reading: the order of corners decides.

use std::io::{self, Write};

use glam::{DVec3, Vec3};

use super::context::Context;
use super::fault::{Fault, next_index, parse_position};
use super::polygons::{DEGENERATE_FACES, NOWHERE_FACES};
use super::precision::Rounded;

use crate::shapes::limits::{GrowthCheck, check_triangles};
use crate::shapes::triangulate;
use crate::surface::TriangleMesh;

/// Free text, followed by the number of facets in four bytes.
const TITLE_BYTES: usize = 80;
/// A normal and three corners in `f32`, and two spare bytes.
const FACET_BYTES: usize = 50;
/// Text that does not begin as STL does is still that, if a facet starts within this many words.
const SNIFFED_WORDS: usize = 1000;

/// The number of facets that a binary file declares, and the bytes that should hold them.
fn split_header(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let (count, body) = bytes.get(TITLE_BYTES..)?.split_first_chunk()?;
    Some((u32::from_le_bytes(*count).into(), body))
}

pub fn has_exact_binary_length(bytes: &[u8]) -> bool {
    split_header(bytes).is_some_and(|(count, body)| count * FACET_BYTES as u64 == body.len() as u64)
}

/// Whether bytes that the header does not vouch for hold a triangle.
fn is_plausible(facet: &[u8; FACET_BYTES]) -> bool {
    let mut coordinates = facet.as_chunks::<4>().0[3..]
        .iter()
        .map(|&bytes| f32::from_le_bytes(bytes));
    !is_padding(facet)
        && coordinates.all(|number| number == 0.0 || (1e-30..1e9).contains(&number.abs()))
}

fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == bytes[0])
}

pub fn parse_binary(bytes: &[u8], context: &mut Context) -> Result<TriangleMesh, Fault> {
    const WAY_OUT: &str = "copy or export it again. A raw volume needs --raw-size";
    let Some((declared, body)) = split_header(bytes) else {
        return Err(Fault::new(format!("is too short to be a model; {WAY_OUT}")));
    };
    let (facets, leftover) = body.as_chunks::<FACET_BYTES>();
    // Programs that write to a pipe cannot go back to fill in the count, and others get it wrong.
    let trusted = Some(declared as usize)
        .filter(|&count| count <= facets.len())
        .unwrap_or(0);
    let count = trusted
        + facets[trusted..]
            .iter()
            .take_while(|facet| is_plausible(facet))
            .count();
    let spare = &body[count * FACET_BYTES..];
    let is_whole = count == facets.len() && matches!(leftover, b"" | b"\n" | b"\r\n" | b"\x1A")
        || (declared == 0 && count > 0 && is_padding(spare));
    // With a count that is right or too low, the file is not cut short. What follows must then be the lesser part.
    let has_sound_end = trusted > 0 && (is_padding(spare) || spare.len() < count * FACET_BYTES);
    if !is_whole && !has_sound_end {
        return Err(Fault::new(format!(
            "is cut short, damaged or not a model: as a binary STL it declares {declared} triangles but holds {}; {WAY_OUT}",
            facets.len()
        )));
    }
    if count as u64 != declared {
        context.omissions.note(format!(
            "it declares {declared} triangles but holds {count}, which are all read"
        ));
    }
    if !is_padding(spare) {
        context.omissions.note(format!(
            "{} bytes after its last triangle are left out",
            spare.len()
        ));
    }
    let facets = &facets[..count];
    // Some programs fill the spare bytes with spaces. Materialise's put the whole model's colour in the title.
    if facets
        .iter()
        .any(|facet| !matches!(facet[48..], [0, 0] | [b' ', b' ']))
        || bytes[..TITLE_BYTES]
            .windows(6)
            .any(|word| word == b"COLOR=")
    {
        context.omissions.note("its triangles carry colours or other marks, which are left out; export it as PLY or 3MF to keep colours");
    }

    check_triangles(facets.len() as u64)?;
    let mut positions = Vec::with_capacity(3 * facets.len());
    let mut triangles = Vec::with_capacity(facets.len());
    for (number, facet) in (1_u64..).zip(facets) {
        let numbers = facet.as_chunks::<4>().0;
        let corners =
            [1, 2, 3].map(|at| Vec3::from(numbers.as_chunks::<3>().0[at].map(f32::from_le_bytes)));
        if !corners.iter().any(|corner| corner.is_finite()) {
            context.omissions.count(NOWHERE_FACES, 1);
            continue;
        }
        let mut triangle = [0; 3];
        for (index, position) in triangle.iter_mut().zip(corners) {
            if !position.is_finite() {
                return Err(Fault::new(format!(
                    "triangle {number} has a corner at {position}, which is not a finite number; remove the triangle or export the model again"
                )));
            }
            *index = next_index(&positions)?;
            positions.push(position.as_dvec3());
        }
        triangles.push(triangle);
    }
    Ok(TriangleMesh::new(positions, triangles))
}

fn is_comment(word: &str) -> bool {
    word.starts_with(['#', ';']) || word.starts_with("//")
}

pub fn is_ascii_stl(text: &str) -> bool {
    let lines = text.lines().filter(|line| !is_comment(line.trim_start()));
    let words = Vec::from_iter(lines.flat_map(str::split_whitespace).take(SNIFFED_WORDS));
    words
        .first()
        .is_some_and(|word| is(word, "solid") || is(word, "facet"))
        || words.array_windows().any(|&[first, second]| {
            starts_facet((first, second)) || (is(first, "outer") && is(second, "loop"))
        })
}

/// For a keyword that a name may follow without a space.
fn begins_with(word: &str, keyword: &str) -> bool {
    word.get(..keyword.len())
        .is_some_and(|start| is(start, keyword))
}

fn is(word: &str, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword)
}

pub fn parse_ascii(text: &str, context: &mut Context) -> Result<TriangleMesh, Fault> {
    let mut reader = AsciiReader::default();
    let mut last_line = 0;
    for (number, line) in (1..).zip(text.lines()) {
        reader
            .read_line(line, number)
            .map_err(|fault| fault.on_line(number))?;
        last_line = number;
    }
    if reader.in_facet {
        let message = "the file ends within a facet, so it is cut short; copy or export it again";
        return Err(Fault::new(message).on_line(last_line));
    }
    if reader.in_solid {
        context
            .omissions
            .note("it has no `endsolid`, so it may be cut short");
    }
    context
        .omissions
        .count(DEGENERATE_FACES, reader.degenerate_facets);
    context
        .omissions
        .count(NOWHERE_FACES, reader.nowhere_facets);
    context
        .omissions
        .count("lines that are no part of STL", reader.unknown_lines);
    Ok(TriangleMesh::new(reader.positions, reader.triangles))
}

#[derive(Default)]
struct AsciiReader {
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    corners: Vec<u32>,
    in_solid: bool,
    in_facet: bool,
    degenerate_facets: usize,
    unknown_lines: usize,
    /// What is wrong with the first of this facet's corners that is not a number.
    corner_fault: Option<Fault>,
    nowhere_facets: usize,
    growth: GrowthCheck,
}

impl AsciiReader {
    /// Programs differ on which keywords are one word, and on which may be left out. Only the vertices matter.
    fn read_line(&mut self, line: &str, number: usize) -> Result<(), Fault> {
        let (mut words, mut is_first) = (line.split_whitespace(), true);
        while let Some(word) = words.next() {
            let second = || words.clone().next().unwrap_or_default();
            let ends = |what: &str| {
                word.split_at_checked(3).is_some_and(|(end, rest)| {
                    is(end, "end")
                        && is(
                            if rest.is_empty() {
                                second()
                            } else {
                                rest.trim_start_matches('_')
                            },
                            what,
                        )
                })
            };
            if is(word, "vertex") {
                self.in_facet = true;
                let position = parse_position(&mut words.clone());
                let has_comma =
                    position.is_err() && words.clone().take(3).any(|word| word.contains(','));
                match (position, words.nth(2)) {
                    (Ok(position), _) => {
                        self.corners.push(next_index(&self.positions)?);
                        self.positions.push(position);
                        self.growth.check(self.positions.len())?;
                    }
                    (Err(fault), Some(_)) if !has_comma => {
                        self.corner_fault.get_or_insert(fault.on_line(number));
                    }
                    (Err(fault), _) => return Err(fault),
                }
            } else if is(word, "facet") || is(word, "facetnormal") {
                self.end_facet()?;
                self.in_facet = true;
            } else if is(word, "normal") {
                words.nth(2);
            } else if ends("facet") || ends("loop") {
                self.end_facet()?;
                if is(word, "end") {
                    words.next();
                }
            } else if begins_with(word, "solid") || begins_with(word, "endsolid") || ends("solid") {
                self.end_facet()?;
                self.in_solid = begins_with(word, "solid");
                // The rest is a name, unless the whole file is on one line.
                let Some(name_words) = words
                    .clone()
                    .zip(words.clone().skip(1))
                    .position(starts_facet)
                else {
                    break;
                };
                words.by_ref().take(name_words).for_each(drop);
            } else if is_comment(word) {
                break;
            } else if !["outer", "loop", "outerloop"]
                .iter()
                .any(|known| is(word, known))
            {
                // After a keyword, it is a remark or a normal.
                self.unknown_lines += usize::from(is_first);
                if is_first || !self.in_facet {
                    break;
                }
            }
            is_first = false;
        }
        Ok(())
    }

    fn end_facet(&mut self) -> Result<(), Fault> {
        match self.corner_fault.take() {
            Some(_) if self.corners.is_empty() => self.nowhere_facets += 1,
            Some(fault) => return Err(fault),
            None => self.degenerate_facets += usize::from(self.in_facet && self.corners.len() < 3),
        }
        triangulate(&self.positions, &self.corners, &mut self.triangles);
        self.corners.clear();
        self.in_facet = false;
        Ok(())
    }
}

fn starts_facet((first, second): (&str, &str)) -> bool {
    is(first, "facet") && is(second, "normal")
}

pub fn write_binary(mesh: &TriangleMesh, out: &mut impl Write) -> io::Result<()> {
    let count = u32::try_from(mesh.triangles.len())
        .map_err(|_| io::Error::other("STL holds at most four billion triangles"))?;
    let positions = Rounded::new(&mesh.positions, DVec3::ZERO).ok_or_else(|| {
        io::Error::other(
            "the model is too far from the origin for STL's 7 digits to hold its detail; centre it (--size-mm, or size_mm in a script) or choose another format",
        )
    })?;
    // Some readers take any file that begins with `solid` for text, so the title must not.
    let title = b"Barro binary STL, millimetres";
    out.write_all(title)?;
    out.write_all(&[0; TITLE_BYTES][title.len()..])?;
    out.write_all(&count.to_le_bytes())?;
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|corner| positions.at(corner as usize));
        // From the rounded corners, so that a reader who recomputes the normal agrees.
        let cross = (b - a).as_dvec3().cross((c - a).as_dvec3());
        let vectors = [cross.normalize_or_zero().as_vec3(), a, b, c].map(<[f32; 3]>::from);
        let mut facet = [0; FACET_BYTES];
        for (slot, number) in facet
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(vectors.as_flattened())
        {
            *slot = number.to_le_bytes();
        }
        out.write_all(&facet)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const FACET: &str = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\nvertex 0 3 0\nendloop\nendfacet\n";
    const CORNERS: [DVec3; 3] = [
        DVec3::ZERO,
        DVec3::new(2.0, 0.0, 0.0),
        DVec3::new(0.0, 3.0, 0.0),
    ];

    /// The mesh, and its notes.
    fn read<T: ?Sized>(
        parse: fn(&T, &mut Context) -> Result<TriangleMesh, Fault>,
        file: &T,
    ) -> Result<(TriangleMesh, String), Fault> {
        let mut context = Context::new("".as_ref());
        Ok((
            parse(file, &mut context)?,
            context.omissions.notes().collect(),
        ))
    }

    fn binary_triangles(count: usize) -> Vec<u8> {
        let mesh = TriangleMesh::new(CORNERS.to_vec(), vec![[0, 1, 2]; count]);
        let mut bytes = Vec::new();
        write_binary(&mesh, &mut bytes).unwrap();
        bytes
    }

    #[test]
    fn written_bytes_follow_the_format() {
        let numbers = [0_f32, 0., 1., 0., 0., 0., 2., 0., 0., 0., 3., 0.];
        let mut expected = vec![1, 0, 0, 0];
        expected.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
        expected.extend([0, 0]);
        assert_eq!(binary_triangles(1)[80..], expected);
    }

    #[test]
    fn ascii_takes_bare_integers_any_case_any_name_and_one_line() {
        let text = format!("solid my vertex facet\n{FACET}endsolid my vertex facet\n");
        for text in [text.to_uppercase(), text.replace('\n', " "), text] {
            assert_eq!(read(parse_ascii, &text).unwrap().0.positions, CORNERS);
        }
    }

    #[test]
    fn ascii_takes_keywords_in_any_spelling_and_remarks_after_them() {
        let text = format!("solid a\n{FACET}{FACET}endsolid a\n");
        for (from, to) in [
            ("end", "end "),
            ("end", "End_"),
            ("outer loop", "outerloop"),
            ("facet normal", "facetnormal"),
            (" normal 0 0 1", ""),
            ("endloop\n", ""),
            ("endfacet\n", ""),
            ("endfacet", "endfacet part vertex 1"),
            ("0 3 0", "0 3 0 1 1 1"),
            ("0 0 1", "-1.#IND nan 0"),
        ] {
            let (mesh, notes) = read(parse_ascii, &text.replace(from, to)).unwrap();
            assert_eq!(
                (mesh.triangles.len(), mesh.area_mm2(), &notes[..]),
                (2, 6.0, ""),
                "{to}"
            );
        }
        let (mesh, notes) =
            read(parse_ascii, &text.replacen("vertex 2 0 0", "colour 1", 1)).unwrap();
        assert!(
            mesh.triangles.len() == 1
                && notes.contains("three corners")
                && notes.contains("no part of STL")
        );
    }

    #[test]
    fn ascii_cut_anywhere_before_its_end_is_refused_or_noted() {
        let text = format!("solid\n{FACET}{FACET}endsolid");
        for length in "solid".len()..text.len() {
            let message = read(parse_ascii, &text[..length])
                .map_or_else(|fault| fault.message, |read| read.1);
            assert!(message.contains("cut short"), "{}", &text[..length]);
        }
    }

    #[test]
    fn binary_takes_padding_and_notes_a_wrong_count_or_a_trailer() {
        let bytes = binary_triangles(4);
        for (trailer, note) in [
            (&[0; 128][..], ""),
            (
                &[b"made by a program ".repeat(4)][0],
                "72 bytes after its last triangle are left out",
            ),
        ] {
            let (mesh, notes) = read(parse_binary, &[&bytes, trailer].concat()).unwrap();
            assert_eq!((mesh.triangles.len(), &notes[..]), (4, note));
        }
        for count in [0, 1, 5, u32::MAX] {
            let mut bytes = bytes.clone();
            bytes[80..84].copy_from_slice(&count.to_le_bytes());
            let (mesh, notes) = read(parse_binary, &bytes).unwrap();
            assert!(
                mesh.triangles.len() == 4
                    && notes.contains(&format!("declares {count} triangles but holds 4"))
            );
        }
        let cut = read(parse_binary, &bytes[..bytes.len() - 7]).unwrap_err();
        assert!(cut.message.contains("declares 4 triangles but holds 3"));
    }
}
