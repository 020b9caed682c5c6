//! Turns a regular grid of values, such as a CT scan, into clay where they exceed a threshold.
//!
//! The grid is held once, in the file's own kind of number. Only bricks near the surface are sampled from it.

mod label_guess;
mod labels;
mod preview;
mod solid;
mod survey;
mod threshold;

use anyhow::{Result, ensure};
use glam::{DAffine3, DVec3, USizeVec3};

use super::limits::{check_longest_side, check_memory};
use super::{Number, Sampling};
use crate::clay::{Clay, Octant, Progress};
use crate::surface::Colour;
pub use label_guess::count_labels;
pub use labels::{LabelName, Segmentation};
pub use preview::{PREVIEW_SIDE, ScanPreview};
use solid::GridSolid;
use survey::Survey;
pub use threshold::Threshold;
use threshold::TypicalValues;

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
    /// A value is its stored number times the first, plus the second.
    pub rescale: [f64; 2],
    /// Whether its file says that the values are in Hounsfield units.
    pub is_hounsfield: bool,
}

impl Grid {
    /// With cells of a millimetre, and no values yet.
    pub fn new(sizes: USizeVec3, number: Number) -> Self {
        Self {
            sizes,
            number,
            bytes: Vec::new(),
            index_to_model: DAffine3::IDENTITY,
            rescale: [1.0, 0.0],
            is_hounsfield: false,
        }
    }

    /// The lowest and the highest corner of the box round it, in millimetres.
    pub fn bounds(&self) -> (DVec3, DVec3) {
        self.bounds_of(USizeVec3::ZERO, self.sizes - 1)
    }

    /// The same for the cells from `first` to `last`.
    fn bounds_of(&self, first: USizeVec3, last: USizeVec3) -> (DVec3, DVec3) {
        let corner = |octant: Octant| {
            let place = first + octant.offset().as_usizevec3() * (last + 1 - first);
            self.index_to_model.transform_point3(place.as_dvec3() - 0.5)
        };
        (Octant::ALL.map(corner).into_iter()).fold((DVec3::MAX, DVec3::MIN), |(low, high), at| {
            (low.min(at), high.max(at))
        })
    }

    fn check_cells(&self) -> Result<()> {
        ensure!(
            self.index_to_model.matrix3.determinant().is_normal()
                && self.index_to_model.is_finite(),
            "its cells have no volume; check its spacing and directions"
        );
        let (low, high) = self.bounds();
        check_longest_side((high - low).max_element())
    }

    /// How many cells would fit along the longest side of these bounds, if they were cubes.
    pub fn cells_across(&self, (low, high): (DVec3, DVec3)) -> f64 {
        (high - low).max_element() / self.index_to_model.matrix3.determinant().abs().cbrt()
    }

    fn note_detail(&self, bounds: (DVec3, DVec3), sampling: Sampling, progress: &Progress) {
        let cells_across = self.cells_across(bounds);
        if cells_across > 1.5 * f64::from(sampling.resolution) {
            progress.note(format!("it is about {cells_across:.0} cells across, so thin parts may be lost; raise --resolution to keep them"));
        }
    }

    #[inline(always)]
    pub fn at(&self, index: usize) -> f64 {
        self.number.read(&self.bytes[index * self.number.bytes()..]) * self.rescale[0]
            + self.rescale[1]
    }

    #[inline(always)]
    fn index(&self, cell: USizeVec3) -> usize {
        (cell.z * self.sizes.y + cell.y) * self.sizes.x + cell.x
    }
}

/// Without a `threshold`, one is taken that parts the values into two classes.
pub fn grid_to_clay(
    grid: &Grid,
    threshold: Option<Threshold>,
    sampling: Sampling,
    progress: &Progress,
) -> Result<Clay> {
    grid.check_cells()?;
    progress.announce("Surveying");
    let survey = Survey::of(grid, progress)?;
    let [least, most] = survey.checked_range()?;
    let level = if let Some(Threshold::Above(level)) = threshold {
        level
    } else {
        ensure!(
            least < most,
            "all of its values are {least}, so it shows nothing"
        );
        let typical = TypicalValues::of(grid, [least, most]);
        let level = typical.level(threshold);
        let [least, most, shown] = [least, most, level].map(|value| value as f32);
        progress.note(format!("its values run from {least} to {most}, and those above {shown} are clay; --threshold changes that"));
        if threshold.is_none()
            && let Some(note) = label_guess::describe_lost_values(grid, level)
        {
            progress.note(note);
        }
        if threshold.is_some() && !typical.is_hounsfield {
            progress.note("its values are not those of a medical CT scan, so skin and bone are only estimates".into());
        }
        level
    };
    ensure!(
        level < most,
        "no value is above the threshold of {level}; choose one from {} up to {}",
        least as f32,
        most as f32
    );
    grid.note_detail(grid.bounds(), sampling, progress);
    let clay = sample_grid(
        grid,
        Some(survey),
        level,
        None,
        (grid.bounds(), sampling),
        progress,
    )?;
    ensure!(
        !clay.is_empty(),
        "all that is above the threshold of {level} is thinner than a sample; lower it, or raise the resolution"
    );
    Ok(clay)
}

/// The lattice is that which the sampling gives to the bounds, and those hold all that is above the level.
fn sample_grid(
    grid: &Grid,
    survey: Option<Survey>,
    level: f64,
    colour: Option<Colour>,
    ((low, high), sampling): ((DVec3, DVec3), Sampling),
    progress: &Progress,
) -> Result<Clay> {
    let survey = survey.map_or_else(|| Survey::of(grid, progress), Ok)?;
    // However noisy the grid, each sample has at most three faces of surface.
    let area = survey::area_mm2(grid, level) / (high - low).max_element().powi(2);
    check_memory(
        area.min(3.0 * f64::from(sampling.resolution)),
        sampling.resolution,
    )?;

    progress.announce("Sampling");
    let (own, lattice) = sampling.lattices(low, high);
    let solid = GridSolid::new(grid, &survey, level, own, colour);
    let mut clay = Clay::build_with(lattice, sampling.resolution as f32 / 2.0, &solid, progress)?;
    progress.announce("Merging");
    clay.merge_since(
        &Clay::empty(lattice),
        MERGE_TOLERANCE * lattice.spacing_at_mm(0),
    );
    Ok(clay)
}
