//! Turns a regular grid of values, such as a CT scan, into clay where they exceed a threshold.
//!
//! The grid is held once, in the file's own kind of number. Only bricks near the surface are sampled from it.

mod solid;
mod survey;

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3, USizeVec3};

use super::limits::{check_longest_side, check_memory};
use super::{Number, Sampling};
use crate::clay::{Clay, Octant, Progress};
use solid::GridSolid;
use survey::Survey;

/// How far merging may move the surface, in samples.
const MERGE_TOLERANCE: f32 = 0.02;

pub struct Grid {
    /// At least one along each axis.
    pub sizes: USizeVec3,
    pub number: Number,
    /// Every value, little-endian, with X running fastest.
    pub bytes: Vec<u8>,
    /// From a value's indices to the middle of its cell, in millimetres.
    pub index_to_model: DAffine3,
}

impl Grid {
    #[inline(always)]
    fn at(&self, index: usize) -> f64 {
        self.number.read(&self.bytes[index * self.number.bytes()..])
    }

    #[inline(always)]
    fn index(&self, cell: USizeVec3) -> usize {
        (cell.z * self.sizes.y + cell.y) * self.sizes.x + cell.x
    }
}

/// Without a `threshold`, one is taken that parts the values into two classes.
pub fn grid_to_clay(
    grid: &Grid,
    threshold: Option<f64>,
    sampling: Sampling,
    progress: &Progress,
) -> Result<Clay> {
    let volume = grid.index_to_model.matrix3.determinant();
    ensure!(
        volume.is_normal() && grid.index_to_model.is_finite(),
        "its cells have no volume; check its spacing and directions"
    );
    let corner = |octant: Octant| {
        grid.index_to_model
            .transform_point3(octant.offset().as_dvec3() * grid.sizes.as_dvec3() - 0.5)
    };
    let (low, high) = Octant::ALL
        .map(corner)
        .into_iter()
        .fold((DVec3::MAX, DVec3::MIN), |(low, high), at| {
            (low.min(at), high.max(at))
        });
    let longest = (high - low).max_element();
    check_longest_side(longest)?;

    progress.announce("Surveying");
    let survey = Survey::of(grid, progress)?;
    let [least, most] = survey.range;
    ensure!(least <= most, "none of its values is a number");
    ensure!(
        threshold.is_some() || least < most,
        "all of its values are {least}, so it shows nothing"
    );
    let level = threshold.unwrap_or_else(|| survey.threshold(grid));
    ensure!(
        level < most,
        "no value is above the threshold of {level}; choose one from {least} up to {most}"
    );
    if threshold.is_none() {
        let level = level as f32;
        progress.note(format!("its values run from {least} to {most}, and those above {level} are clay; --threshold changes that"));
    }
    let cells_across = longest / volume.abs().cbrt();
    if cells_across > 1.5 * f64::from(sampling.resolution) {
        progress.note(format!(
            "it is about {cells_across:.0} cells across, so a higher --resolution shows more"
        ));
    }
    // However noisy the grid, each sample has at most three faces of surface.
    let area = survey::area_mm2(grid, level) / (longest * longest);
    check_memory(
        area.min(3.0 * f64::from(sampling.resolution)),
        sampling.resolution,
    )?;

    progress.announce("Sampling");
    let (own, lattice) = sampling.lattices(low, high);
    let solid = GridSolid::new(grid, &survey, level, own);
    let mut clay = Clay::build_with(lattice, sampling.resolution as f32 / 2.0, &solid, progress)?;
    ensure!(
        !clay.is_empty(),
        "all that is above the threshold of {level} is thinner than a sample; lower it, or raise the resolution"
    );
    progress.announce("Merging");
    clay.merge_since(
        &Clay::empty(lattice),
        MERGE_TOLERANCE * lattice.spacing_at_mm(0),
    );
    Ok(clay)
}
