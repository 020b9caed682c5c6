//! Writes a document's visible pieces for other programs, from the clay as it is stored.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use super::{has_extension, save};
use crate::clay::{Cancelled, Progress};
use crate::document::{Document, Setup};
use crate::files::atomic;
use crate::files::model::OutputFormat;
use crate::surface::{Surface, TriangleMesh};

/// What an output file is to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Document,
    Mesh(OutputFormat),
}

impl Target {
    /// By the path's extension, in either case.
    pub fn of(path: &Path) -> Result<Self> {
        if has_extension(path) {
            return Ok(Self::Document);
        }
        OutputFormat::of(path)
            .map(Self::Mesh)
            .map_err(|error| anyhow!("{error} or .barro"))
    }
}

/// Writes the visible pieces in the format that the extension names.
pub fn export(path: &Path, document: &Document, progress: &Progress) -> Result<()> {
    let target = Target::of(path)?;
    atomic::check_writable(path)?;
    match target {
        Target::Mesh(format) => write_mesh(path, format, &mesh_with(document, progress)?),
        Target::Document => {
            check_any_clay(path, document.visible_pieces().next().is_some())?;
            let mut shown = document.clone();
            for hidden in document.pieces.iter().filter(|piece| !piece.visible) {
                shown.remove(hidden.id);
            }
            save(path, &shown, &Setup::default(), progress)
        }
    }
}

pub fn write_mesh(path: &Path, format: OutputFormat, mesh: &TriangleMesh) -> Result<()> {
    check_any_clay(path, !mesh.triangles.is_empty())?;
    atomic::write_file(path, |out| format.write(mesh, out))
}

/// The visible pieces in model coordinates, each a closed shell of its own.
pub fn mesh(document: &Document) -> TriangleMesh {
    mesh_with(document, &Progress::default()).expect("nobody else can cancel it")
}

fn mesh_with(document: &Document, progress: &Progress) -> Result<TriangleMesh, Cancelled> {
    progress.begin(2 * document.visible_pieces().count() as u64);
    let mut whole = TriangleMesh::default();
    for piece in document.visible_pieces() {
        let surface = Surface::new(&piece.clay);
        progress.advance(1)?;
        let part = surface.to_mesh();
        let first = whole.positions.len() as u32;
        if first == 0 {
            whole = part;
        } else {
            whole.positions.extend(part.positions);
            whole.triangles.extend(
                part.triangles
                    .iter()
                    .map(|corners| corners.map(|corner| first + corner)),
            );
        }
        progress.advance(1)?;
    }
    Ok(whole)
}

fn check_any_clay(path: &Path, is_any: bool) -> Result<()> {
    ensure!(
        is_any,
        "{}: is not written, as no clay is visible; show a piece that has some",
        path.display()
    );
    Ok(())
}
