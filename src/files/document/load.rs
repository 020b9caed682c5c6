//! Turns any stock into a document: a `.barro` file as it is, and all else as one new piece.

use std::f64::consts::PI;
use std::path::Path;

use anyhow::{Result, ensure};

use super::{about, has_extension, is_document, open};
use crate::clay::{Clay, Progress};
use crate::document::{Document, Setup};
use crate::files::model::read_mesh;
use crate::files::stock::{Shape, Stock};
use crate::shapes::limits::{DEFAULT_RESOLUTION, SIZES_MM, check_memory, check_resolution};
use crate::shapes::{Repairs, mesh_to_clay};

pub fn load(stock: &Stock, progress: &Progress) -> Result<(Document, Setup)> {
    let name = match &stock.shape {
        Shape::File { path, size_mm } if is_opened_as_document(path) => {
            let name = path.display();
            ensure!(
                size_mm.is_none(),
                "{name}: a document keeps its own size; give no size, or convert it to STL and scale that"
            );
            if stock.resolution != DEFAULT_RESOLUTION {
                tracing::warn!(
                    "note: {name} keeps its own detail, so the resolution has no effect"
                );
            }
            return open(path, progress);
        }
        Shape::File { path, .. } => path.file_stem().unwrap_or_default().to_string_lossy(),
        Shape::Cube { .. } => "Cube".into(),
        Shape::Sphere { .. } => "Sphere".into(),
    };
    let clay = sample(stock, progress)?;
    progress.advance(0)?;
    Ok((Document::of(&name, clay), Setup::default()))
}

/// The extension counts too, so that a document with a damaged start is not taken for a mesh.
pub fn is_opened_as_document(path: &Path) -> bool {
    has_extension(path) || is_document(path)
}

/// Makes the clay, and says on standard error what had to be repaired in a model.
fn sample(stock: &Stock, progress: &Progress) -> Result<Clay> {
    let resolution = stock.resolution;
    check_resolution(resolution)?;
    if let Shape::Cube { size_mm }
    | Shape::Sphere { size_mm }
    | Shape::File {
        size_mm: Some(size_mm),
        ..
    } = stock.shape
    {
        check_size(size_mm)?;
    }
    match stock.shape {
        Shape::Cube { size_mm } => {
            check_memory(6.0, resolution).map(|()| Clay::cube(size_mm, resolution))
        }
        Shape::Sphere { size_mm } => {
            check_memory(PI, resolution).map(|()| Clay::sphere(size_mm, resolution))
        }
        Shape::File { ref path, size_mm } => {
            let mesh = read_mesh(path)?;
            progress.advance(0)?;
            let (clay, repairs) = mesh_to_clay(mesh, resolution, size_mm, progress)
                .map_err(|error| about(path, error))?;
            if let Some(repairs) = describe(repairs) {
                tracing::warn!(
                    "note: {} is not a closed solid as it stands: {repairs}",
                    path.display()
                );
            }
            Ok(clay)
        }
    }
}

fn check_size(size_mm: f64) -> Result<()> {
    ensure!(
        SIZES_MM.contains(&size_mm),
        "a size of {size_mm:?} mm is out of range; use {:e} to {:e}",
        SIZES_MM.start(),
        SIZES_MM.end()
    );
    Ok(())
}

fn describe(repairs: Repairs) -> Option<String> {
    let phrases: Vec<String> = [
        ("removed", repairs.duplicate_triangles, "duplicate triangle"),
        ("turned over", repairs.flipped_triangles, "triangle"),
        ("closed", repairs.closed_holes, "hole"),
    ]
    .into_iter()
    .filter(|&(_, count, _)| count > 0)
    .map(|(verb, count, thing)| {
        format!(
            "{verb} {count} {thing}{}",
            if count == 1 { "" } else { "s" }
        )
    })
    .collect();
    (!phrases.is_empty()).then(|| phrases.join(", "))
}
