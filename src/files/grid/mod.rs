//! Regular grids of values: NRRD, raw volumes, and stacks of pictures.

mod nrrd;
mod raw;
mod slices;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DVec3, USizeVec3};

use super::about;
use super::hints::Hints;
use crate::clay::Progress;
use crate::files::has_extension;
use crate::shapes::limits::{MAX_GRID_VALUES, check_bytes_fit};
use crate::shapes::{Grid, Number};

const CHUNK_BYTES: u64 = 1 << 24;

/// Whether the file or folder is to be read as a grid, and not as a mesh.
pub fn is_grid(path: &Path, hints: &Hints) -> bool {
    reader(path, hints).is_some()
}

type Reader = fn(&Path, &Hints, &Progress) -> Result<Grid>;

fn reader(path: &Path, hints: &Hints) -> Option<Reader> {
    let start = super::text::first_bytes(path, 32);
    if path.is_dir() || super::picture::is_tiff(&start) {
        Some(slices::read)
    } else if super::text::decode(&start).is_some_and(|text| text.starts_with("NRRD"))
        || start.starts_with(b"NRRD")
    {
        Some(nrrd::read)
    } else if path.is_file() && (hints.raw_size.is_some() || has_extension(path, "raw")) {
        Some(raw::read)
    } else {
        None
    }
}

pub fn read_grid(path: &Path, hints: &Hints, progress: &Progress) -> Result<Grid> {
    let read =
        reader(path, hints).with_context(|| format!("{}: is no grid of values", path.display()))?;
    let mut grid = read(path, hints, progress).map_err(|error| about(path, error))?;
    if let Some(spacing_mm) = hints.spacing_mm {
        let axes = &mut grid.index_to_model.matrix3;
        (0..3).for_each(|axis| {
            *axes.col_mut(axis) = axes.col(axis).normalize_or(DVec3::AXES[axis]) * spacing_mm[axis]
        });
    }
    Ok(grid)
}

/// A grid with cells of a millimetre and no values yet, and how many bytes those take. It is refused if they
/// would not fit.
fn empty_grid(sizes: [u64; 3], number: Number) -> Result<(Grid, u64)> {
    let count = sizes.into_iter().fold(1, u64::saturating_mul);
    let [x, y, z] = sizes;
    ensure!(
        (1..=MAX_GRID_VALUES).contains(&count),
        "it is {x} x {y} x {z}, and a grid may have from 1 to {MAX_GRID_VALUES} values; crop it, or halve it"
    );
    let grid = Grid {
        sizes: USizeVec3::from(sizes.map(|size| size as usize)),
        number,
        bytes: Vec::new(),
        index_to_model: DAffine3::IDENTITY,
    };
    Ok((grid, count * number.bytes() as u64))
}

/// For a format that does not say how far apart its values are.
fn note_usual_spacing(hints: &Hints, progress: &Progress) {
    if hints.spacing_mm.is_none() {
        progress.note("its values are taken to be 1 mm apart; --spacing-mm changes that".into());
    }
}

fn check_fits(bytes: u64) -> Result<()> {
    check_bytes_fit(bytes as f64).map_err(|error| anyhow::anyhow!("{error}; crop it, or halve it"))
}

/// Reads `length` bytes straight into the grid. Memory follows the bytes that really come.
fn fill(
    grid: &mut Grid,
    length: u64,
    is_big_endian: bool,
    mut input: impl Read,
    progress: &Progress,
) -> Result<()> {
    check_fits(length)?;
    progress.begin(length);
    while (grid.bytes.len() as u64) < length {
        let wanted = CHUNK_BYTES.min(length - grid.bytes.len() as u64);
        let got = input
            .by_ref()
            .take(wanted)
            .read_to_end(&mut grid.bytes)
            .context("its data is damaged; copy it again")?;
        ensure!(
            got > 0,
            "its data ends after {} of {length} bytes; copy it again",
            grid.bytes.len()
        );
        progress.advance(got as u64)?;
    }
    if is_big_endian {
        grid.bytes
            .chunks_mut(grid.number.bytes())
            .for_each(<[u8]>::reverse);
    }
    Ok(())
}
