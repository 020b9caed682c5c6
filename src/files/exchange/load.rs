//! Turns any stock into a document: a `.barro` file as it is, and all else as new pieces.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use glam::{DAffine3, DQuat};

use super::source::Source;
use crate::clay::{Axis, Clay, Placement, Progress};
use crate::document::{Document, Piece, Setup};
use crate::files::document::{is_document, open};
use crate::files::form::read_form;
use crate::files::hints::Hints;
use crate::files::stock::{Shape, Stock};
use crate::files::{about, has_extension, upright};
use crate::shapes::limits::{DEFAULT_RESOLUTION, SIZES_MM, check_memory, check_resolution};
use crate::shapes::{Form, Sampling};

/// A solid that is fewer samples thick than this may fall between them.
const THINNEST_SAMPLES: f64 = 2.0;

/// What the user should know about a file goes into the notes of `progress`.
pub fn load(stock: &Stock, progress: &Progress) -> Result<(Document, Setup)> {
    load_with_up_axis(stock, progress).map(|(document, setup, _)| (document, setup))
}

/// Also returns the axis that is up in the stock's format.
pub fn load_with_up_axis(stock: &Stock, progress: &Progress) -> Result<(Document, Setup, Axis)> {
    let resolution = stock.resolution;
    check_resolution(resolution)?;
    let (document, up) = match stock.shape {
        Shape::Form {
            name,
            ref form,
            size_mm,
        } => (
            of_form(
                name,
                Form::clone(form),
                Sampling::new(resolution, Some(size_mm)),
                progress,
            )?,
            Axis::Y,
        ),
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
                Document::of(
                    &format!("{kind:?}"),
                    Clay::primitive(kind, sides_mm, resolution),
                ),
                Axis::Y,
            )
        }
        Shape::File {
            ref path,
            size_mm,
            hints,
        } if is_opened_as_document(path) => {
            let name = path.display();
            ensure!(
                size_mm.is_none() && hints == hints.general(),
                "{name}: a document keeps its own size and clay; give no size or other option for reading it, or convert it to STL and scale that"
            );
            if resolution != DEFAULT_RESOLUTION {
                progress.note(format!(
                    "{name} keeps its own detail, so the resolution has no effect"
                ));
            }
            progress.announce("Reading");
            let (document, setup) = open(path, progress)?;
            return Ok((turned(document, hints), setup, Axis::Y));
        }
        Shape::File {
            ref path,
            size_mm,
            hints,
        } => {
            size_mm.map_or(Ok(()), check_size)?;
            let loaded = of_file(path, hints, Sampling::new(resolution, size_mm), progress)?;
            for note in progress.take_notes() {
                progress.note(format!("{}: {note}", path.display()));
            }
            loaded
        }
    };
    progress.advance(0)?;
    Ok((document, Setup::default(), up))
}

fn of_form(name: &str, form: Form, sampling: Sampling, progress: &Progress) -> Result<Document> {
    let (form, clay) = form.into_piece(sampling, progress)?;
    let mut document = Document::of(name, clay);
    document.pieces[0].form = Some(Arc::new(form));
    Ok(document)
}

fn of_file(
    path: &Path,
    hints: Hints,
    mut sampling: Sampling,
    progress: &Progress,
) -> Result<(Document, Axis)> {
    let stem = path
        .file_stem()
        .unwrap_or("Scan".as_ref())
        .to_string_lossy();
    let name = [".blobs", ".lathe", ".seg", ".ome"]
        .iter()
        .fold(&*stem, |stem, ending| stem.trim_end_matches(ending));
    if let Some(form) = read_form(path, &hints, &mut sampling.size_mm, progress)? {
        let document =
            of_form(name, form, sampling, progress).map_err(|error| about(path, error))?;
        return Ok((turned(document, hints), Axis::Y));
    }
    let source = Source::read(path, hints, progress)?;
    let up = source.up();
    let pieces = source
        .into_pieces(hints, sampling, progress)
        .map_err(|error| about(path, error))?;
    let mut pieces = pieces
        .into_iter()
        .map(|(own, clay)| Piece::new(own.as_deref().unwrap_or(name), clay));
    let first = pieces.next().expect("a source gives a piece, or an error");
    let mut document = Document::of(&first.name, first.clay);
    pieces.for_each(|piece| document.add(piece));
    document.active = document.pieces[0].id;
    Ok((document, up))
}

/// Documents and forms have Y up. If they are said to have another axis, their placements turn them.
fn turned(mut document: Document, hints: Hints) -> Document {
    let turn = upright::to_studio(hints.up_axis(Axis::Y));
    if turn == DAffine3::IDENTITY {
        return document;
    }
    let place = |placement: Placement| Placement {
        position_mm: turn.transform_point3(placement.position_mm),
        ..placement.turned(DQuat::from_mat3(&turn.matrix3))
    };
    for piece in &mut document.pieces {
        piece.clay = piece.clay.placed(place(piece.clay.placement()));
    }
    for reference in &mut document.aids.references {
        reference.placement = place(reference.placement);
    }
    let ends = (document.aids.measurements.iter_mut()).flat_map(|measured| &mut measured.ends);
    for end in ends.filter(|end| end.piece.is_none()) {
        end.point_mm = turn.transform_point3(end.point_mm);
    }
    document.origin_mm = turn.transform_point3(document.origin_mm);
    document
}

/// The extension counts too, so that a document with a damaged start is not taken for a mesh.
pub fn is_opened_as_document(path: &Path) -> bool {
    has_extension(path, "barro") || is_document(path)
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

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::clay::Clay;
    use crate::document::{Anchor, Measurement};

    #[test]
    fn a_measurement_keeps_its_length_when_its_document_is_turned_upright() {
        let mut document = Document::of("block", Clay::cube(10.0, 16));
        let ends = [
            (Some(document.active), DVec3::Y * 5.0),
            (None, DVec3::Y * 12.0),
        ]
        .map(|(piece, point_mm)| Anchor::new(&document, piece, point_mm));
        document.aids.measurements.push(Measurement { ends });
        let hints = Hints {
            up: Some(Axis::Z),
            ..Hints::default()
        };
        let document = turned(document, hints);
        assert!((document.aids.measurements[0].length_mm(&document) - 7.0).abs() < 1e-9);
    }
}
