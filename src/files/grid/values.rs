//! Reads a stream of values straight into grids, so that a scan is held only once.

use std::io::{self, Read};
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use glam::USizeVec3;

use crate::clay::Progress;
use crate::shapes::limits::{MAX_GRID_VALUES, check_bytes_fit};
use crate::shapes::{Grid, Number};

const CHUNK_BYTES: u64 = 1 << 22;
pub const DAMAGED: &str = "its data is damaged; copy it again";
/// No gzip stream unpacks to more than this many times its length.
pub const MOST_INFLATION: u64 = 1032;

/// A grid with cells of a millimetre and no values yet, and how many bytes those take.
pub fn empty_grid(sizes: [u64; 3], number: Number) -> Result<(Grid, u64)> {
    let count = sizes.into_iter().fold(1, u64::saturating_mul);
    let [x, y, z] = sizes;
    ensure!(
        (1..=MAX_GRID_VALUES).contains(&count),
        "it is {x} x {y} x {z}, and a grid may have from 1 to {MAX_GRID_VALUES} values; crop it, or halve it"
    );
    let grid = Grid::new(USizeVec3::from(sizes.map(|size| size as usize)), number);
    Ok((grid, count * number.bytes() as u64))
}

pub fn check_fits(bytes: u64) -> Result<()> {
    check_bytes_fit(bytes as f64).map_err(|error| anyhow::anyhow!("{error}; crop it, or halve it"))
}

/// How a stream holds its values.
#[derive(Clone, Copy)]
pub struct Layout {
    pub sizes: [u64; 3],
    pub number: Number,
    pub is_big_endian: bool,
    /// They take turns.
    pub channels: u64,
    /// How many axes of space run faster than the channels do: 0 if each cell has all of its own together.
    pub faster_axes: usize,
}

impl Layout {
    pub fn single(sizes: [u64; 3], number: Number, is_big_endian: bool) -> Self {
        Self {
            sizes,
            number,
            is_big_endian,
            channels: 1,
            faster_axes: 3,
        }
    }

    /// Of all channels.
    pub fn bytes(&self) -> Result<u64> {
        Ok(empty_grid(self.sizes, self.number)?
            .1
            .saturating_mul(self.channels))
    }

    /// A grid for each wanted channel. Memory is touched only as the bytes really come.
    pub fn read(
        &self,
        wanted: Range<usize>,
        mut input: impl Read,
        progress: &Progress,
    ) -> Result<Vec<Grid>> {
        let (total, length) = (self.bytes()?, empty_grid(self.sizes, self.number)?.1);
        check_fits(length.saturating_mul(wanted.len() as u64))?;
        let mut grids = Vec::new();
        for _ in wanted.clone() {
            let (mut grid, _) = empty_grid(self.sizes, self.number)?;
            grid.bytes
                .try_reserve_exact(length as usize)
                .context("it does not fit in the memory; crop it, or halve it")?;
            grids.push(grid);
        }
        let turn =
            self.sizes[..self.faster_axes].iter().product::<u64>() * self.number.bytes() as u64;
        let (mut chunk, mut done, mut channel, mut left_in_turn) = (Vec::new(), 0, 0, turn);
        progress.begin(total);
        while done < total {
            chunk.clear();
            let got = input
                .by_ref()
                .take(CHUNK_BYTES.min(total - done))
                .read_to_end(&mut chunk)
                .context(DAMAGED)? as u64;
            ensure!(
                got > 0,
                "its data ends after {done} of {total} bytes; copy it again"
            );
            let mut rest = &chunk[..];
            while let Some(part) = rest
                .split_off(..rest.len().min(left_in_turn as usize))
                .filter(|part| !part.is_empty())
            {
                if wanted.contains(&channel) {
                    grids[channel - wanted.start].bytes.extend_from_slice(part);
                }
                left_in_turn -= part.len() as u64;
                if left_in_turn == 0 {
                    (channel, left_in_turn) = ((channel + 1) % self.channels as usize, turn);
                }
            }
            done += got;
            progress.advance(got)?;
        }
        for grid in grids.iter_mut().filter(|_| self.is_big_endian) {
            grid.bytes
                .chunks_mut(self.number.bytes())
                .for_each(<[u8]>::reverse);
        }
        Ok(grids)
    }
}

/// Reads on after `length` bytes of values, which reaches a checksum, and notes what more there is.
pub fn note_spare_data(input: impl Read, length: u64, progress: &Progress) -> Result<()> {
    /// A line ending, or some padding.
    const USUAL_SPARE_BYTES: u64 = 16;
    let mut input = input.take(length.max(USUAL_SPARE_BYTES + 1));
    let (allowed, outcome) = (input.limit(), io::copy(&mut input, &mut io::sink()));
    let spare = allowed - input.limit();
    // Other errors are of what follows the compressed stream.
    if let Err(error) = outcome
        && error.to_string().contains("checksum") | (error.kind() == io::ErrorKind::InvalidData)
    {
        return Err(error).context(DAMAGED);
    }
    if spare > USUAL_SPARE_BYTES.min(length - 1) {
        progress.note(format!("its header accounts for only {length} bytes of its data, and at least {spare} more are left out; check its type and sizes"));
    }
    Ok(())
}

fn fold(grids: Vec<Grid>, combine: impl Fn(&mut dyn Iterator<Item = f64>) -> f64) -> Grid {
    let mut grids = grids.into_iter();
    let (mut first, others) = (
        grids.next().expect("a reader gives a grid"),
        Vec::from_iter(grids),
    );
    let number = first.number;
    for at in (0..first.bytes.len())
        .step_by(number.bytes())
        .take_while(|_| !others.is_empty())
    {
        let value = combine(
            &mut [&first]
                .into_iter()
                .chain(&others)
                .map(|grid| number.read(&grid.bytes[at..])),
        );
        number.write(value, &mut first.bytes[at..]);
    }
    first
}

/// Colours become grey.
pub fn mean(grids: Vec<Grid>) -> Grid {
    let count = grids.len() as f64;
    fold(grids, |values| values.sum::<f64>() / count)
}

pub fn highest(grids: Vec<Grid>) -> Grid {
    fold(grids, |values| values.fold(f64::NEG_INFINITY, f64::max))
}

pub const COLOURS_NOTE: &str = "its colours are read as levels of grey";
