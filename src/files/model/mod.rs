//! Models in and out. Content decides the format of an input, the extension that of an output.
//!
//! A format is one file here, one arm of [`parse`] to read it and one of [`OutputFormat`] to write it.

mod fault;
mod obj;
mod stl;

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail};

use self::fault::Fault;
use super::text;
use crate::surface::TriangleMesh;

/// Room for 20 million triangles in the wordiest format, ASCII STL.
const MAX_FILE_BYTES: u64 = 8_000_000_000;

/// How files begin that are easily taken for a readable model.
const FOREIGN_SIGNATURES: [(&[u8], &str); 8] = [
    (b"ply\n", "a PLY file"),
    (b"ply\r", "a PLY file"),
    (b"glTF", "a glTF file"),
    (b"PK\x03\x04", "a ZIP archive or a 3MF file"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"NRRD", "an NRRD volume"),
    (b"\x89PNG", "a picture"),
    (b"\xFF\xD8\xFF", "a picture"),
];

/// Reads a mesh of at least one triangle, with finite coordinates and valid indices.
///
/// The triangles are as the file has them: not necessarily welded, closed or consistently wound.
pub fn read_mesh(path: &Path) -> Result<TriangleMesh> {
    let bytes = text::read_bytes(path, MAX_FILE_BYTES)?;
    parse(&bytes).map_err(|fault| fault.in_file(path))
}

fn parse(bytes: &[u8]) -> Result<TriangleMesh, Fault> {
    let foreign = |what: &str| Fault::new(format!("is {what}; export the model as OBJ or STL"));
    let signed_as = |(start, _): &&(&[u8], &str)| bytes.starts_with(start);
    // A binary STL's header may hold anything, so only its length marks it for certain.
    let mesh = if stl::has_exact_binary_length(bytes) {
        stl::parse_binary(bytes)?
    } else if let Some((_, what)) = FOREIGN_SIGNATURES.iter().find(signed_as) {
        return Err(foreign(what));
    } else {
        match text::decode(bytes) {
            None => stl::parse_binary(bytes)?,
            Some(text) if text.trim().is_empty() => return Err(foreign("empty")),
            Some(text) if stl::is_ascii_stl(&text) => stl::parse_ascii(&text)?,
            Some(text) if obj::is_obj(&text) => obj::parse(&text)?,
            Some(_) => return Err(foreign("text, but neither OBJ nor STL")),
        }
    };
    match (mesh.positions.len(), mesh.triangles.len()) {
        (0, _) => Err(Fault::new(
            "holds no triangles; export it again with the model selected",
        )),
        (_, 0) => Err(Fault::new(
            "has points but no faces; rebuild a surface from the points first, for example in MeshLab",
        )),
        _ => Ok(mesh),
    }
}

/// A format that models can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    Stl,
}

impl OutputFormat {
    /// The format that the path's extension names, in either case.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("stl") => Ok(Self::Stl),
            _ => bail!(
                "{}: the extension names no format that Barro writes; end the name with .stl",
                path.display()
            ),
        }
    }

    pub fn write(self, mesh: &TriangleMesh, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Stl => stl::write_binary(mesh, out),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OBJ: &str =
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2/1 3/1 4/1\nf -4 -1 -2\n";
    const ASCII_STL: &str = "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\n\
                             vertex 0 1 0\nendloop\nendfacet\nendsolid a\n";

    #[test]
    fn damaged_files_give_a_fault_or_a_valid_mesh() {
        let mut binary = Vec::new();
        stl::write_binary(&parse(OBJ.as_bytes()).unwrap(), &mut binary).unwrap();
        let mut random = fastrand::Rng::with_seed(7);
        let mut survivors = 0;
        for sample in [OBJ.as_bytes(), ASCII_STL.as_bytes(), &binary] {
            for _ in 0..3000 {
                let mut bytes = sample.to_vec();
                let at = random.usize(..bytes.len());
                match random.u8(..3) {
                    0 => bytes.truncate(at),
                    1 => bytes[at] = random.u8(..),
                    _ => bytes.insert(at, random.choice(*b"0-9e/\\\n #").unwrap()),
                }
                let Ok(mesh) = parse(&bytes) else { continue };
                survivors += 1;
                assert!(mesh.positions.iter().all(|position| position.is_finite()));
                let mut corners = mesh.triangles.iter().flatten();
                assert!(corners.all(|&corner| (corner as usize) < mesh.positions.len()));
            }
        }
        assert!(survivors > 0);
    }
}
