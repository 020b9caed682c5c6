//! Writes a document's visible pieces for other programs, from the clay as it is stored.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};

use super::{about, has_extension, save};
use crate::clay::Progress;
use crate::document::{Document, Setup};
use crate::files::atomic;
use crate::files::model::{OutputFormat, Part};
use crate::shapes::hollow;
use crate::surface::Surface;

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

/// What is done to the meshes on their way out. The clay stays as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Finish {
    /// The thickness of the wall that is left.
    pub hollow_mm: Option<f64>,
    /// Of all pieces together.
    pub max_triangles: Option<u32>,
    /// Decimates as far as this allows.
    pub max_error_mm: Option<f64>,
}

/// Writes the visible pieces in the format that the extension names.
pub fn export(path: &Path, document: &Document, finish: Finish, progress: &Progress) -> Result<()> {
    let target = Target::of(path)?;
    atomic::check_writable(path)?;
    match target {
        Target::Mesh(format) => write_parts(
            path,
            format,
            &parts(document, finish, progress).map_err(|error| about(path, error))?,
            progress,
        ),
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

pub fn write_parts(
    path: &Path,
    format: OutputFormat,
    parts: &[Part],
    progress: &Progress,
) -> Result<()> {
    check_any_clay(path, !parts.is_empty())?;
    progress.announce("Writing");
    atomic::write_file(path, |out| format.write(parts, out))
}

/// The visible pieces that have any clay, in model coordinates.
pub fn parts(document: &Document, finish: Finish, progress: &Progress) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for piece in document
        .visible_pieces()
        .filter(|piece| !piece.clay.is_empty())
    {
        progress.announce("Meshing");
        let mut mesh = Surface::new(&piece.clay).to_mesh();
        progress.advance(0)?;
        if let Some(wall_mm) = finish.hollow_mm {
            progress.announce("Hollowing");
            if !hollow(&mut mesh, wall_mm, progress)? {
                progress.note(format!(
                    "{} is nowhere two walls thick, so it stays solid",
                    piece.name
                ));
            }
        }
        parts.push(Part {
            name: piece.name.clone(),
            mesh,
        });
    }
    progress.announce("Decimating");
    decimate(&mut parts, finish, progress).map(|()| parts)
}

/// The pieces share the triangles as they do now. What a small one cannot give up, the larger ones do.
fn decimate(
    parts: &mut [Part],
    Finish {
        max_triangles,
        max_error_mm,
        hollow_mm,
    }: Finish,
    progress: &Progress,
) -> Result<()> {
    let mut meshes = Vec::from_iter(parts.iter_mut().map(|part| &mut part.mesh));
    meshes.sort_by_key(|mesh| mesh.triangles.len());
    // Both faces of a wall move, and must not meet.
    let wall_error_mm = hollow_mm
        .map(|wall_mm| wall_mm / 3.0)
        .filter(|&mm| max_error_mm.is_none_or(|asked| mm < asked));
    let most = max_triangles.unwrap_or(u32::MAX) as usize;
    let (mut waiting, mut kept) = (
        meshes
            .iter()
            .map(|mesh| mesh.triangles.len())
            .sum::<usize>(),
        0,
    );
    for mesh in meshes
        .into_iter()
        .filter(|_| max_triangles.is_some() || max_error_mm.is_some())
    {
        let share = most.saturating_sub(kept) * mesh.triangles.len() / waiting;
        waiting -= mesh.triangles.len();
        mesh.decimate(
            if max_error_mm.is_some() { 0 } else { share },
            wall_error_mm.or(max_error_mm),
            progress,
        )?;
        kept += mesh.triangles.len();
    }
    let cause = match (wall_error_mm, max_error_mm) {
        (Some(_), _) => "to keep its wall".into(),
        (None, Some(mm)) => format!("to stay within {mm} mm"),
        (None, None) => "to keep its parts and holes".into(),
    };
    ensure!(
        kept <= most,
        "the model needs {kept} triangles {cause}; allow that many"
    );
    Ok(())
}

fn check_any_clay(path: &Path, is_any: bool) -> Result<()> {
    ensure!(
        is_any,
        "{}: is not written, as no clay is visible; show a piece that has some",
        path.display()
    );
    Ok(())
}
