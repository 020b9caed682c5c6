//! Meshes in and out. Content decides the format of an input, the extension that of an output.

mod assembly;
mod context;
mod fault;
mod gltf;
mod obj;
mod omissions;
mod ply;
mod polygons;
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

use self::context::Context;
use self::fault::Fault;
use super::text;
use crate::clay::{Axis, Progress};
use crate::files::{has_extension, upright};
use crate::shapes::limits::{check_bytes_fit, check_triangles};
use crate::shapes::{Compound, PaintedMesh, Sampling, drop_far_vertices};
use crate::surface::{Surface, TriangleMesh};

/// Room for 20 million triangles in the wordiest format, ASCII STL. It also limits what a 3MF file unpacks to.
const MAX_FILE_BYTES: u64 = 8_000_000_000;
/// Booleans have no triangles until they are sampled.
const COMBINED_MESH_RESOLUTION: u32 = 64;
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
    pub shape: Compound,
    /// Otherwise one unit was taken for a millimetre.
    pub has_units: bool,
    /// By the custom of its format.
    pub up: Axis,
}

/// What it leaves out goes into the notes of `progress`.
pub fn read_model(path: &Path, progress: &Progress) -> Result<Model> {
    let (bytes, mut context) = (text::read_bytes(path, MAX_FILE_BYTES)?, Context::new(path));
    let model = parse(&bytes, &mut context).map_err(|fault| fault.in_file(path))?;
    context.omissions.report(progress);
    Ok(model)
}

/// The shape alone, for a use that needs neither notes nor paint.
pub fn read_mesh(path: &Path) -> Result<TriangleMesh> {
    let progress = Progress::default();
    Ok(match read_model(path, &progress)?.shape {
        Compound::Mesh(painted) => painted.mesh,
        combined => {
            let clay = combined.into_clay(Sampling::new(COMBINED_MESH_RESOLUTION, None), &progress);
            Surface::new(&clay.map_err(|error| super::about(path, error))?).to_mesh()
        }
    })
}

fn parse(bytes: &[u8], context: &mut Context) -> Result<Model, Fault> {
    use OutputFormat::{Glb, Obj, Ply, Stl, ThreeMf};
    let foreign = |what: &str| Fault::new(format!("is {what}; {READABLE}"));
    let plain = |mesh: TriangleMesh| Compound::Mesh(mesh.into());
    // A binary STL's header may hold anything, so only its length marks it for certain.
    let (format, mut shape) = if stl::has_exact_binary_length(bytes) {
        (Stl, plain(stl::parse_binary(bytes, context)?))
    } else if ply::is_ply(bytes) {
        (Ply, Compound::Mesh(ply::parse(bytes, context)?))
    } else if bytes.starts_with(b"glTF") {
        (Glb, Compound::Mesh(gltf::parse_binary(bytes, context)?))
    } else if bytes.starts_with(b"PK\x03\x04") {
        (ThreeMf, three_mf::parse(bytes, context)?)
    } else if let Some((_, what, way_out)) = FOREIGN_SIGNATURES
        .iter()
        .find(|(start, ..)| bytes.starts_with(start))
    {
        return Err(Fault::new(format!("is {what}; {way_out}")));
    } else {
        check_bytes_fit(text::bytes_to_decode(bytes) as f64)
            .map_err(|error| Fault::new(format!("{error}; simplify it first")))?;
        match text::decode(bytes) {
            None => (Stl, plain(stl::parse_binary(bytes, context)?)),
            Some(text) if text.trim().is_empty() => return Err(foreign("empty")),
            Some(text) if ply::is_ply(text.trim_start().as_bytes()) => (
                Ply,
                Compound::Mesh(ply::parse(text.trim_start().as_bytes(), context)?),
            ),
            Some(text) if text.trim_start().starts_with('{') => {
                (Glb, Compound::Mesh(gltf::parse(&text, None, context)?))
            }
            Some(text) if stl::is_ascii_stl(&text) => {
                (Stl, plain(stl::parse_ascii(&text, context)?))
            }
            Some(text) if obj::is_obj(&text) => (Obj, Compound::Mesh(obj::parse(&text, context)?)),
            Some(_) => return Err(foreign("text, but no model that Barro reads")),
        }
    };
    if let Compound::Mesh(painted) = &mut shape {
        check_triangles(painted.size())?;
        drop_strays(painted, context)?;
    }
    let mut positions = shape
        .meshes()
        .into_iter()
        .flat_map(|painted| &painted.mesh.positions);
    if !positions.all(|position| position.is_finite()) {
        return Err(Fault::new(
            "has a coordinate that is not a finite number; remove the vertex or export the model again",
        ));
    }
    Ok(Model {
        shape,
        has_units: matches!(format, Glb | ThreeMf),
        up: format.up(),
    })
}

/// Leaves out the vertices that are no part of the model, and refuses a mesh that has nothing else.
fn drop_strays(painted: &mut PaintedMesh, context: &mut Context) -> Result<(), Fault> {
    if painted.mesh.triangles.is_empty() {
        return Err(Fault::new(match painted.mesh.positions.len() {
            0 => "holds no triangles; export it again with the model selected",
            _ => {
                "has points but no faces; rebuild a surface from the points first, for example in MeshLab"
            }
        }));
    }
    let not_finite =
        |mesh: &TriangleMesh| mesh.positions.iter().filter(|at| !at.is_finite()).count();
    if let count @ 1.. = not_finite(&painted.mesh) {
        painted.retain(|_| true);
        context
            .omissions
            .count("unused vertices that are not numbers", count);
    }
    if not_finite(&painted.mesh) == 0 {
        context.omissions.count(
            "vertices far from all the rest, and their faces,",
            drop_far_vertices(painted),
        );
    }
    Ok(())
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

    /// The axis that other programs take for up in it.
    pub fn up(self) -> Axis {
        match self {
            Self::Stl | Self::ThreeMf => Axis::Z,
            Self::Obj | Self::Ply | Self::Glb => Axis::Y,
        }
    }

    /// Turns parts that stand upright in the studio so that they do in this format.
    pub fn turn_upright(self, parts: &mut [Part]) {
        for Part { mesh, .. } in parts {
            *mesh = std::mem::take(mesh).mapped(upright::from_studio(self.up()));
        }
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
