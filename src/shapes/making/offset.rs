//! Moves a piece's whole surface outward or inward.

use anyhow::{Context, Result};

use super::Unplaced;
use crate::clay::{BAND, Clay, Progress};
use crate::shapes::limits::check_area_fits;
use crate::shapes::mesh::{Offset, Skin};

/// Detail that would take more square samples than this, if all the piece had it, is sampled more coarsely.
const MOST_SQUARE_SAMPLES: f64 = 4e6;
/// In samples: how far merging may move the new surface.
const TOLERANCE: f32 = 0.01;

pub fn moved(piece: &Unplaced, outward_mm: f32, progress: &Progress) -> Result<Clay> {
    let area_mm2 = piece.surface.own_area_mm2();
    let level = piece
        .finest_level_within(MOST_SQUARE_SAMPLES, |spacing_mm| {
            area_mm2 / spacing_mm.powi(2)
        })
        .min(0);
    if level > piece.clay.finest_level() {
        progress.note(format!(
            "detail finer than {:.3} mm is lost",
            piece.clay.lattice().spacing_at_mm(level)
        ));
    }
    let mut moved = sampled(piece, outward_mm, level, progress)?;
    moved.merge_since(
        &Clay::empty(moved.lattice()),
        TOLERANCE * moved.lattice().spacing_at_mm(0),
    );
    Ok(moved.rebased(-level))
}

/// All that is inside the moved surface, on a lattice whose level 0 is the piece's `level`.
pub fn sampled(piece: &Unplaced, outward_mm: f32, level: i32, progress: &Progress) -> Result<Clay> {
    let (lattice, mesh) = (
        piece.clay.lattice().at_level(level),
        piece.surface.to_mesh(),
    );
    let (Some(bounds), Some(tree)) = (piece.surface.own_bounds(), piece.surface.companion()) else {
        return Ok(Clay::empty(lattice));
    };
    let (unit_mm, grown_mm) = (lattice.spacing_at_mm(0), outward_mm.max(0.0));
    let growth = f64::from(1.0 + 2.0 * grown_mm / (bounds.high - bounds.low).max_element());
    check_area_fits(mesh.area_mm2() * (growth / lattice.spacing_mm).powi(2))
        .context("that needs too many samples")?;
    let solid = Offset::within(Skin::new(mesh, lattice), -outward_mm / unit_mm);
    let mut clay = Clay::build_with(
        lattice,
        (bounds.extent() + grown_mm) / unit_mm + BAND,
        &solid,
        progress,
    )?;
    clay.find_edges(|point| {
        let nearest = tree.nearest(point * unit_mm, outward_mm.abs() + BAND * unit_mm)?;
        let (away, distance_mm) = (point * unit_mm - nearest.position_mm).normalize_and_length();
        Some(if distance_mm < 0.1 * unit_mm {
            nearest.normal
        } else {
            away * away.dot(nearest.normal).signum()
        })
    });
    Ok(clay)
}
