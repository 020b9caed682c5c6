//! STL, binary and ASCII. Stored normals are ignored on reading: the order of corners decides.

use std::io::{self, Write};

use glam::{DVec3, Vec3};

use super::fault::{Fault, next_index, parse_position};
use super::precision::round_apart;
use crate::files::text::quoted;
use crate::shapes::limits::check_triangles;
use crate::shapes::triangulate;
use crate::surface::TriangleMesh;

/// Free text, followed by the number of facets in four bytes.
const TITLE_BYTES: usize = 80;
/// A normal and three corners in `f32`, and two spare bytes.
const FACET_BYTES: usize = 50;

/// The number of facets that a binary file declares, and the bytes that should hold them.
fn split_header(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let (count, body) = bytes.get(TITLE_BYTES..)?.split_first_chunk()?;
    Some((u32::from_le_bytes(*count).into(), body))
}

pub fn has_exact_binary_length(bytes: &[u8]) -> bool {
    split_header(bytes).is_some_and(|(count, body)| count * FACET_BYTES as u64 == body.len() as u64)
}

pub fn parse_binary(bytes: &[u8]) -> Result<TriangleMesh, Fault> {
    const WAY_OUT: &str = "copy or export it again. A raw volume needs --raw-size";
    let Some((declared, body)) = split_header(bytes) else {
        return Err(Fault::new(format!("is too short to be a model; {WAY_OUT}")));
    };
    let (facets, leftover) = body.as_chunks::<FACET_BYTES>();
    // Programs that write to a pipe cannot go back to fill in the count, and leave it at zero.
    let count_is_unset = declared == 0 && leftover.is_empty();
    let is_padding = |facet: &[u8; FACET_BYTES]| facet.iter().all(|&byte| byte == facet[0]);
    let facets = match facets.split_at_checked(declared as usize) {
        _ if count_is_unset => facets,
        Some((facets, beyond)) if beyond.iter().all(is_padding) => facets,
        _ => {
            return Err(Fault::new(format!(
                "is cut short, damaged or not a model: as a binary STL it declares {declared} triangles but holds {}; {WAY_OUT}",
                facets.len()
            )));
        }
    };

    check_triangles(facets.len() as u64)?;
    let mut positions = Vec::with_capacity(3 * facets.len());
    let mut triangles = Vec::with_capacity(facets.len());
    for (number, facet) in (1_u64..).zip(facets) {
        let numbers = facet.as_chunks::<4>().0;
        let mut triangle = [0; 3];
        for (index, corner) in triangle.iter_mut().zip(&numbers.as_chunks::<3>().0[1..]) {
            let position = Vec3::from(corner.map(f32::from_le_bytes));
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
    let mut keywords = text
        .lines()
        .filter_map(|line| line.split_whitespace().next());
    keywords
        .find(|word| !is_comment(word))
        .is_some_and(|word| is(word, "solid") || is(word, "facet"))
}

fn is(word: &str, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword)
}

pub fn parse_ascii(text: &str) -> Result<TriangleMesh, Fault> {
    let mut reader = AsciiReader::default();
    let mut last_line = 0;
    for (number, line) in (1..).zip(text.lines()) {
        reader
            .read_line(line)
            .map_err(|fault| fault.on_line(number))?;
        last_line = number;
    }
    if reader.in_solid || reader.in_facet {
        let message =
            "the file ends before `endsolid`, so it is cut short; copy or export it again";
        return Err(Fault::new(message).on_line(last_line));
    }
    Ok(TriangleMesh::new(reader.positions, reader.triangles))
}

#[derive(Default)]
struct AsciiReader {
    positions: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
    corners: Vec<u32>,
    in_solid: bool,
    in_facet: bool,
}

impl AsciiReader {
    fn read_line(&mut self, line: &str) -> Result<(), Fault> {
        let mut words = line.split_whitespace();
        while let Some(word) = words.next() {
            if is(word, "vertex") && self.in_facet {
                self.corners.push(next_index(&self.positions)?);
                self.positions.push(parse_position(&mut words)?);
            } else if is(word, "facet") && !self.in_facet {
                self.in_facet = true;
            } else if is(word, "normal") && self.in_facet {
                words.nth(2);
            } else if is(word, "endfacet") && self.in_facet {
                self.end_facet()?;
            } else if (is(word, "solid") || is(word, "endsolid")) && !self.in_facet {
                self.in_solid = is(word, "solid");
                // The rest is a name, unless the whole file is on one line.
                let Some(name_words) = words
                    .clone()
                    .zip(words.clone().skip(1))
                    .position(starts_facet)
                else {
                    break;
                };
                words.by_ref().take(name_words).for_each(drop);
            } else if is_comment(word) || is(word, "color") {
                break;
            } else if !["outer", "loop", "endloop"]
                .iter()
                .any(|known| is(word, known))
            {
                return Err(Fault::new(format!(
                    "{} does not belong here; if the file is damaged or cut short, copy or export it again",
                    quoted(word)
                )));
            }
        }
        Ok(())
    }

    fn end_facet(&mut self) -> Result<(), Fault> {
        if self.corners.len() < 3 {
            return Err(Fault::new(
                "a facet needs three vertices; export the model again",
            ));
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
    let positions = round_apart(mesh.positions.iter().copied()).ok_or_else(|| {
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
        let [a, b, c] = triangle.map(|corner| positions[corner as usize]);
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
            assert_eq!(parse_ascii(&text).unwrap().positions, CORNERS);
        }
    }

    #[test]
    fn ascii_cut_anywhere_before_its_end_is_refused() {
        let text = format!("solid\n{FACET}{FACET}endsolid");
        for length in "solid".len()..text.len() {
            assert!(parse_ascii(&text[..length]).is_err(), "{}", &text[..length]);
        }
    }

    #[test]
    fn binary_takes_padding_and_an_unset_count() {
        let mut bytes = binary_triangles(2);
        let padded = [bytes.as_slice(), &[0; 128]].concat();
        assert_eq!(parse_binary(&padded).unwrap().triangles.len(), 2);
        bytes[80] = 0;
        assert_eq!(parse_binary(&bytes).unwrap().triangles.len(), 2);
    }

    #[test]
    fn binary_with_a_wrong_count_is_refused() {
        for count in [1, 3, u32::MAX] {
            let mut bytes = binary_triangles(2);
            bytes[80..84].copy_from_slice(&count.to_le_bytes());
            let message = parse_binary(&bytes).unwrap_err().message;
            assert!(message.contains(&format!("declares {count} triangles but holds 2")));
        }
    }
}
