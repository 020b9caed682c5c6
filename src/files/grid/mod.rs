//! Scans, which are regular grids of values: DICOM, NIfTI, NRRD, raw volumes, and stacks of pictures.

mod dicom;
mod nifti;
mod nrrd;
mod raw;
mod slices;
mod stack;
mod values;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DVec3};

use super::hints::Hints;
use super::{about, has_extension, picture, text};
use crate::clay::{Axis, Progress};
use crate::shapes::{Grid, LabelName, Segmentation, count_labels};

pub struct Scan {
    pub values: Values,
    /// For its piece, where the file's own name may be a patient's.
    pub name: Option<&'static str>,
    pub has_spacing: bool,
    pub has_units: bool,
    pub choices: Choices,
}

pub enum Values {
    Amounts(Grid),
    Labels(Segmentation),
}

impl Values {
    /// See [`Grid::bounds`].
    pub fn bounds(&self) -> (DVec3, DVec3) {
        match self {
            Self::Amounts(grid) => grid.bounds(),
            Self::Labels(labels) => labels.bounds(),
        }
    }
}

/// What else could have been read.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// A description of each, and the place among those of the one that was read.
    pub series: Vec<String>,
    pub chosen_series: usize,
    pub channels: usize,
}

/// What a reader finds.
#[derive(Default)]
struct Found {
    /// One, unless it is a segmentation whose labels overlap.
    layers: Vec<Grid>,
    /// If the file says that it is a segmentation: what it says of its labels.
    labels: Option<Vec<LabelName>>,
    name: Option<&'static str>,
    has_spacing: bool,
    has_units: bool,
    /// Whether X runs to the patient's right and Y to the front. In DICOM they run to the left and the back.
    is_ras: bool,
    choices: Choices,
}

impl Found {
    /// With cells of no stated size.
    fn bare(grid: Grid) -> Self {
        Self {
            layers: vec![grid],
            ..Self::default()
        }
    }
}

/// Whether the file or folder is to be read as a grid, and not as a mesh.
pub fn is_grid(path: &Path, hints: &Hints) -> bool {
    path.is_dir() || reader(path, hints).is_some()
}

type Reader = fn(&Path, &Hints, &Progress) -> Result<Found>;

fn reader(path: &Path, hints: &Hints) -> Option<Reader> {
    let start = text::first_bytes(path, 256);
    let first_words = text::decode(&start[..start.len().min(32)]);
    if path.is_dir() {
        Some(read_folder)
    } else if first_words.is_some_and(|text| text.starts_with("NRRD")) || start.starts_with(b"NRRD")
    {
        Some(nrrd::read)
    } else if hints.raw_size.is_none() && dicom::is_dicom(&start) && !has_extension(path, "raw") {
        // Before TIFF, as one file may be both.
        Some(dicom::read)
    } else if picture::is_tiff(&start) {
        Some(stack::read)
    } else if path.is_file() && (hints.raw_size.is_some() || has_extension(path, "raw")) {
        Some(raw::read)
    } else {
        nifti::header_of(path).map(|_| nifti::read as Reader)
    }
}

/// A disc of DICOM files has a few pictures too, and a folder of pictures may have a DICOM file.
fn read_folder(folder: &Path, hints: &Hints, progress: &Progress) -> Result<Found> {
    let (pictures, listing) = (
        slices::pictures_in(folder)?,
        dicom::Listing::of_tree(folder, progress)?,
    );
    if pictures.len().min(listing.files.len()) > 0 {
        let fewer = if pictures.len() < listing.files.len() {
            "pictures"
        } else {
            "DICOM files"
        };
        progress.note(format!("the {fewer} in it are left out"));
    }
    if pictures.len() < listing.files.len() {
        dicom::read_files(&listing, None, hints, progress)
    } else {
        slices::read(pictures, hints, progress)
    }
}

/// `place` is told whether the scan has a unit, and says how to move it.
pub fn read_scan(
    path: &Path,
    hints: &Hints,
    place: impl FnOnce(bool) -> DAffine3,
    progress: &Progress,
) -> Result<Scan> {
    let read =
        reader(path, hints).with_context(|| format!("{}: is no grid of values", path.display()))?;
    let scan =
        read(path, hints, progress).and_then(|found| interpret(found, hints, place, progress));
    scan.map_err(|error| about(path, error))
}

fn interpret(
    mut found: Found,
    hints: &Hints,
    place: impl FnOnce(bool) -> DAffine3,
    progress: &Progress,
) -> Result<Scan> {
    ensure!(
        hints
            .series
            .is_none_or(|series| series as usize <= found.choices.series.len().max(1)),
        "it has only one series; give no --series"
    );
    chosen_channel(hints, found.choices.channels)?;
    if found.choices.channels > 1 && hints.channel.is_none() {
        progress.note(format!(
            "it has {} channels or moments, and the first is read; --channel changes that",
            found.choices.channels
        ));
    }
    if !found.has_spacing && hints.spacing_mm.is_none() {
        let mm = hints.unit.map_or(1.0, |unit| unit.mm());
        progress.note(format!(
            "its values are taken to be {mm} mm apart; --spacing-mm changes that"
        ));
    }
    let has_units = found.has_units || hints.spacing_mm.is_some();
    let mut place = place(has_units);
    if found.is_ras && hints.up_axis(Axis::Z) == Axis::Z {
        // A half turn, so that a patient stands in one place and faces the sculptor, whatever the format.
        place *= DAffine3::from_scale(DVec3::new(-1.0, -1.0, 1.0));
    }
    for Grid { index_to_model, .. } in &mut found.layers {
        if let Some(spacing_mm) = hints.spacing_mm {
            let axes = &mut index_to_model.matrix3;
            (0..3).for_each(|axis| {
                *axes.col_mut(axis) =
                    axes.col(axis).normalize_or(DVec3::AXES[axis]) * spacing_mm[axis]
            });
        }
        *index_to_model = place * *index_to_model;
    }
    let seems_labelled = || count_labels(&found.layers[0]).is_some_and(|count| count > 1);
    let values = if hints.threshold.is_none() && (found.labels.is_some() || seems_labelled()) {
        let labels = Segmentation::new(found.layers, &found.labels.unwrap_or_default(), progress)?;
        if let count @ 2.. = labels.names().len() {
            let apart = if hints.pieces {
                ""
            } else {
                ", and --pieces keeps them apart"
            };
            progress.note(format!("it is read as a segmentation, and all its {count} labels are clay; --threshold reads it as a scan{apart}"));
        }
        Values::Labels(labels)
    } else {
        Values::Amounts(values::highest(found.layers))
    };
    Ok(Scan {
        values,
        name: found.name,
        has_spacing: found.has_spacing,
        has_units,
        choices: found.choices,
    })
}

/// Counted from 0.
fn chosen_channel(hints: &Hints, count: usize) -> Result<usize> {
    let (chosen, count) = (hints.channel.unwrap_or(1) as usize, count.max(1));
    ensure!(
        (1..=count).contains(&chosen),
        "it has no channel {chosen}, but only {count}; choose one of those with --channel"
    );
    Ok(chosen - 1)
}
