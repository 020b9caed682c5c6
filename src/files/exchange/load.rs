//! Turns any stock into a document: a `.barro` file as it is, and all else as one new piece.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};

use crate::clay::{Clay, Progress};
use crate::document::{Document, Setup};
use crate::files::document::{is_document, open};
use crate::files::form::read_form;
use crate::files::grid::{is_grid, read_grid};
use crate::files::hints::Hints;
use crate::files::model::{Model, read_model};
use crate::files::stock::{Shape, Stock};
use crate::files::{about, has_extension};
use crate::shapes::limits::{DEFAULT_RESOLUTION, SIZES_MM, check_memory, check_resolution};
use crate::shapes::{Form, Sampling, grid_to_clay, mesh_to_clay, sheet_to_clay};

/// A model without units that is shorter than this was probably not made in millimetres.
const SUSPICIOUS_MM: f64 = 10.0;
/// glTF is in metres, but many programs write their millimetres into it as they are.
const HUGE_MM: f64 = 5000.0;
/// A solid that is fewer samples thick than this may fall between them.
const THINNEST_SAMPLES: f64 = 2.0;

/// What the user should know about a file goes into the notes of `progress`.
pub fn load(stock: &Stock, progress: &Progress) -> Result<(Document, Setup)> {
    let resolution = stock.resolution;
    check_resolution(resolution)?;
    let mut kept_form = None;
    let mut make = |form: Form, size_mm| -> Result<Clay> {
        let (form, clay) = form.into_piece(Sampling::new(resolution, size_mm), progress)?;
        kept_form = Some(Arc::new(form));
        Ok(clay)
    };
    let (name, clay) = match stock.shape {
        Shape::Form {
            name,
            ref form,
            size_mm,
        } => (name.into(), make(Form::clone(form), Some(size_mm))?),
        Shape::Primitive { kind, sides_mm } => {
            check_size(sides_mm.min_element()).and(check_size(sides_mm.max_element()))?;
            check_memory(kind.relative_area(sides_mm), resolution)?;
            let needed =
                (THINNEST_SAMPLES * sides_mm.max_element() / sides_mm.min_element()).ceil();
            ensure!(
                needed <= f64::from(resolution),
                "a side of {} mm is too thin for a resolution of {resolution}; make it thicker, or use {needed} or more",
                sides_mm.min_element()
            );
            (
                format!("{kind:?}"),
                Clay::primitive(kind, sides_mm, resolution),
            )
        }
        Shape::File {
            ref path,
            size_mm,
            hints,
        } if is_opened_as_document(path) => {
            let name = path.display();
            ensure!(
                size_mm.is_none() && hints == Hints::default(),
                "{name}: a document keeps its own size and clay; give no size or other option for reading it, or convert it to STL and scale that"
            );
            if resolution != DEFAULT_RESOLUTION {
                progress.note(format!(
                    "{name} keeps its own detail, so the resolution has no effect"
                ));
            }
            progress.announce("Reading");
            return open(path, progress);
        }
        Shape::File {
            ref path,
            mut size_mm,
            hints,
        } => {
            size_mm.map_or(Ok(()), check_size)?;
            let clay = match read_form(path, &hints, &mut size_mm, progress)? {
                Some(form) => make(form, size_mm).map_err(|error| about(path, error))?,
                None => sample(path, hints, Sampling::new(resolution, size_mm), progress)?,
            };
            progress
                .take_notes()
                .into_iter()
                .for_each(|note| progress.note(format!("{}: {note}", path.display())));
            let stem = path
                .file_stem()
                .unwrap_or("Scan".as_ref())
                .to_string_lossy();
            (
                stem.trim_end_matches(".blobs")
                    .trim_end_matches(".lathe")
                    .to_owned(),
                clay,
            )
        }
    };
    progress.advance(0)?;
    let mut document = Document::of(&name, clay);
    document.pieces[0].form = kept_form;
    Ok((document, Setup::default()))
}

/// The extension counts too, so that a document with a damaged start is not taken for a mesh.
pub fn is_opened_as_document(path: &Path) -> bool {
    has_extension(path, "barro") || is_document(path)
}

fn sample(path: &Path, hints: Hints, sampling: Sampling, progress: &Progress) -> Result<Clay> {
    let name = path.display();
    progress.announce("Reading");
    if is_grid(path, &hints) {
        ensure!(
            hints.thickness_mm.is_none(),
            "{name}: is a grid of values, and only a mesh can be given a thickness"
        );
        let grid = read_grid(path, &hints, progress)?;
        return grid_to_clay(&grid, hints.threshold, sampling, progress)
            .map_err(|error| about(path, error));
    }
    let Model {
        mesh,
        has_units,
        left_out,
    } = read_model(path)?;
    if left_out > 0 {
        progress.note(format!(
            "a slicer's modifiers, blockers and negative volumes are left out: {left_out} in all"
        ));
    }
    if hints
        != (Hints {
            thickness_mm: hints.thickness_mm,
            ..Hints::default()
        })
    {
        progress.note("it is a mesh, so the options for grids and pictures have no effect".into());
    }
    let longest = mesh
        .bounds()
        .map_or(0.0, |(low, high)| (high - low).max_element());
    let scaled = |unit_mm: f64| {
        format!("{:.3e}", longest * unit_mm)
            .parse()
            .unwrap_or(0.0_f64)
    };
    let [own, metres, inches, millimetres] = [1.0, 1000.0, 25.4, 0.001].map(scaled);
    if !has_units && sampling.size_mm.is_none() && longest < SUSPICIOUS_MM {
        progress.note(format!("it is only {own} mm long. If it is in metres, --size-mm {metres} gives its true size; if in inches, --size-mm {inches}"));
    } else if has_units && sampling.size_mm.is_none() && longest > HUGE_MM {
        progress.note(format!("it is {millimetres} metres long. If millimetres were meant, --size-mm {millimetres} gives its true size"));
    }
    progress.advance(0)?;
    match hints.thickness_mm {
        Some(thickness_mm) => sheet_to_clay(mesh, thickness_mm, sampling, progress),
        None => mesh_to_clay(mesh, sampling, progress),
    }
    .map_err(|error| about(path, error))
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
