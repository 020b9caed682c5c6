//! What a file would give, for the sculptor to see before any clay is made.

use std::path::Path;

use anyhow::Result;
use glam::DVec3;

use super::source::Source;
use crate::clay::{Axis, Progress};
use crate::files::about;
use crate::files::form::read_form;
use crate::files::grid::{Choices, Values};
use crate::files::hints::Hints;
use crate::shapes::ScanPreview;

pub struct Overview {
    /// The sides of its box, as the hints place it. `None` for a form, which has its own ways to be sized.
    pub sides_mm: Option<DVec3>,
    pub has_units: bool,
    /// By the custom of its format.
    pub up: Axis,
    pub scan: Option<ScanOverview>,
}

pub struct ScanOverview {
    pub preview: ScanPreview,
    /// Empty unless it is read as a segmentation.
    pub labels: Vec<String>,
    pub cells_across: f64,
    pub has_spacing: bool,
    pub choices: Choices,
}

impl Overview {
    /// It leaves no notes, since reading the file in earnest gives the same ones.
    pub fn of(path: &Path, hints: Hints, progress: &Progress) -> Result<Self> {
        let overview = Self::read(path, hints, progress);
        progress.take_notes();
        overview
    }

    fn read(path: &Path, hints: Hints, progress: &Progress) -> Result<Self> {
        if read_form(path, &hints, &mut None, progress)?.is_some() {
            return Ok(Self {
                sides_mm: None,
                has_units: true,
                up: Axis::Y,
                scan: None,
            });
        }
        let source = Source::read(path, hints, progress)?;
        let up = source.up();
        let (bounds, has_units, scan) = match source {
            Source::Model(model) => (model.shape.bounds(), model.has_units, None),
            Source::Scan(scan) => {
                let (grid, labels) = match scan.values {
                    Values::Amounts(grid) => (grid, Vec::new()),
                    Values::Labels(labels) => {
                        (labels.united()?, labels.names().map(Into::into).collect())
                    }
                };
                let overview = ScanOverview {
                    preview: ScanPreview::of(&grid, progress)
                        .map_err(|error| about(path, error))?,
                    labels,
                    cells_across: grid.cells_across(grid.bounds()),
                    has_spacing: scan.has_spacing,
                    choices: scan.choices,
                };
                (Some(grid.bounds()), scan.has_units, Some(overview))
            }
        };
        Ok(Self {
            sides_mm: bounds.map(|(low, high)| high - low),
            has_units,
            up,
            scan,
        })
    }
}
