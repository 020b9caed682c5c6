//! Long changes to whole pieces.

use anyhow::Result;
use glam::DVec3;

use crate::clay::{Clay, Lattice, Progress};
use crate::document::{Document, Piece};
use crate::surface::Surface;

/// With its samples half or twice as far apart. A form is sampled anew, and so stays exact.
pub fn resampled(
    Piece { clay, form, .. }: &Piece,
    factor: f64,
    progress: &Progress,
) -> Result<Clay> {
    let spacing_mm = clay.lattice().spacing_mm * factor;
    Ok(match form {
        Some(form) => form.build(
            Lattice {
                spacing_mm,
                ..clay.lattice()
            },
            progress,
        )?,
        None if factor < 1.0 => clay.refined(progress)?,
        None => clay.coarsened(progress)?,
    })
}

/// How far to move new stock so that it shows, half sunk into the right side of the work.
pub fn beside(work: &Document, stock: &Clay) -> DVec3 {
    let active = &work.active_piece().clay;
    let right_mm = Surface::new(active)
        .bounds()
        .map_or(0.0, |bounds| bounds.high.x);
    active.lattice().origin_mm + DVec3::X * f64::from(right_mm) - stock.lattice().origin_mm
}
