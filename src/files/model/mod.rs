//! Meshes in and out. Content decides the format of an input, the extension that of an output.

mod assembly;
mod fault;
mod gltf;
mod obj;
mod ply;
mod precision;
mod stl;
#[cfg(test)]
mod tests;
mod three_mf;

use std::borrow::Cow;
use std::io::{self, Seek, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
use glam::DAffine3;

use self::fault::Fault;
use super::text;
use crate::files::has_extension;
use crate::shapes::limits::check_triangles;
use crate::surface::TriangleMesh;

/// Room for 20 million triangles in the wordiest format, ASCII STL. It also limits what a 3MF file unpacks to.
const MAX_FILE_BYTES: u64 = 8_000_000_000;
const READABLE: &str = "export the model as OBJ, STL, PLY, glTF or 3MF";

/// How files begin that are easily taken for a readable model, and what to do with them.
const FOREIGN_SIGNATURES: [(&[u8], &str, &str); 6] = [
    (b"\x1F\x8B", "a gzip archive", "unpack it"),
    (b"NRRD", "an NRRD volume", "convert it to a mesh first"),
    (b"\x89PNG", "a picture", READABLE),
    (b"\xFF\xD8\xFF", "a picture", READABLE),
    (b"Kaydara FBX", "an FBX file", READABLE),
    (b"BLENDER", "a Blender file", READABLE),
];

/// At least one triangle, with finite coordinates and valid indices. The triangles are as the file has them:
/// not necessarily welded, closed or consistently wound.
pub struct Model {
    pub mesh: TriangleMesh,
    /// Otherwise one unit was taken for a millimetre.
    pub has_units: bool,
    /// How many shapes only told a slicer what to do.
    pub left_out: usize,
}

pub fn read_model(path: &Path) -> Result<Model> {
    let bytes = text::read_bytes(path, MAX_FILE_BYTES)?;
    parse(&bytes, path.parent().unwrap_or(Path::new(""))).map_err(|fault| fault.in_file(path))
}

/// Files that the model names are in `folder`.
fn parse(bytes: &[u8], folder: &Path) -> Result<Model, Fault> {
    let foreign = |what: &str| Fault::new(format!("is {what}; {READABLE}"));
    let mut left_out = 0;
    // A binary STL's header may hold anything, so only its length marks it for certain.
    let (mesh, has_units) = if stl::has_exact_binary_length(bytes) {
        (stl::parse_binary(bytes)?, false)
    } else if ply::is_ply(bytes) {
        (ply::parse(bytes)?, false)
    } else if bytes.starts_with(b"glTF") {
        (gltf::parse_binary(bytes, folder)?, true)
    } else if bytes.starts_with(b"PK\x03\x04") {
        let mesh;
        (mesh, left_out) = three_mf::parse(bytes)?;
        (mesh, true)
    } else if let Some((_, what, way_out)) = FOREIGN_SIGNATURES
        .iter()
        .find(|(start, ..)| bytes.starts_with(start))
    {
        return Err(Fault::new(format!("is {what}; {way_out}")));
    } else {
        match text::decode(bytes) {
            None => (stl::parse_binary(bytes)?, false),
            Some(text) if text.trim().is_empty() => return Err(foreign("empty")),
            Some(text) if ply::is_ply(text.trim_start().as_bytes()) => {
                (ply::parse(text.trim_start().as_bytes())?, false)
            }
            Some(text) if text.trim_start().starts_with('{') => {
                (gltf::parse(&text, None, folder)?, true)
            }
            Some(text) if stl::is_ascii_stl(&text) => (stl::parse_ascii(&text)?, false),
            Some(text) if obj::is_obj(&text) => (obj::parse(&text)?, false),
            Some(_) => return Err(foreign("text, but no model that Barro reads")),
        }
    };
    check_triangles(mesh.triangles.len() as u64)?;
    match (mesh.positions.len(), mesh.triangles.len()) {
        (0, _) => Err(Fault::new(
            "holds no triangles; export it again with the model selected",
        )),
        (_, 0) => Err(Fault::new(
            "has points but no faces; rebuild a surface from the points first, for example in MeshLab",
        )),
        _ if !mesh.positions.iter().all(|position| position.is_finite()) => Err(Fault::new(
            "has a coordinate that is not a finite number; remove the vertex or export the model again",
        )),
        _ => Ok(Model {
            mesh,
            has_units,
            left_out,
        }),
    }
}

/// One piece of a document, as it is exported.
pub struct Part {
    pub name: String,
    pub mesh: TriangleMesh,
}

impl Part {
    /// The name on one line, without what no XML can hold.
    pub(super) fn plain_name(&self) -> String {
        self.name.replace(
            |c: char| {
                c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{FFFE}' | '\u{FFFF}')
            },
            " ",
        )
    }
}

/// The parts as one mesh, each still a closed shell of its own.
pub fn joined(parts: &[Part]) -> Cow<'_, TriangleMesh> {
    if let [only] = parts {
        return Cow::Borrowed(&only.mesh);
    }
    let mut whole = TriangleMesh::default();
    parts
        .iter()
        .for_each(|part| whole.append(&part.mesh, DAffine3::IDENTITY));
    Cow::Owned(whole)
}

/// A format that models can be written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    Stl,
    Obj,
    Ply,
    Glb,
    ThreeMf,
}

impl OutputFormat {
    /// With their extensions.
    pub const ALL: [(&str, Self); 5] = [
        ("stl", Self::Stl),
        ("obj", Self::Obj),
        ("ply", Self::Ply),
        ("glb", Self::Glb),
        ("3mf", Self::ThreeMf),
    ];

    /// The format that the path's extension names, in either case.
    pub fn of(path: &Path) -> Result<Self> {
        let named = Self::ALL
            .into_iter()
            .find(|(extension, _)| has_extension(path, extension));
        named.map(|(_, format)| format).ok_or_else(|| {
            let extensions = Self::ALL.map(|(extension, _)| format!(".{extension}")).join(", ");
            anyhow!("{}: the extension names no format that Barro writes; end the name with {extensions}", path.display())
        })
    }

    pub fn write(self, parts: &[Part], out: &mut (impl Write + Seek)) -> io::Result<()> {
        match self {
            Self::Stl => stl::write_binary(&joined(parts), out),
            Self::Obj => obj::write(parts, out),
            Self::Ply => ply::write(&joined(parts), out),
            Self::Glb => gltf::write(parts, out),
            Self::ThreeMf => three_mf::write(parts, out),
        }
    }
}
