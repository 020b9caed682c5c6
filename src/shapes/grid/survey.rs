//! What one look through a grid tells: its range, and where it is even.

use glam::USizeVec3;
use rayon::prelude::*;

use super::Grid;
use crate::clay::{Cancelled, Progress};

/// Cells along a block's side.
pub const BLOCK: usize = 8;

/// Statistics come from about this many of the values.
const PROBES: usize = 2_000_000;

pub struct Survey {
    /// The least and the greatest finite value.
    pub range: [f64; 2],
    counts: USizeVec3,
    /// The same for each block. A value that is not finite counts as lower than any.
    blocks: Vec<[f64; 2]>,
}

impl Survey {
    pub fn of(grid: &Grid, progress: &Progress) -> Result<Self, Cancelled> {
        let counts = grid.sizes.map(|size| size.div_ceil(BLOCK));
        let mut blocks = vec![[f64::INFINITY, f64::NEG_INFINITY]; counts.element_product()];
        progress.begin(counts.z as u64);
        let survey_layer = |(layer, blocks): (usize, &mut [[f64; 2]])| {
            let mut least = f64::INFINITY;
            for (z, y) in (layer * BLOCK..grid.sizes.z.min((layer + 1) * BLOCK))
                .flat_map(|z| (0..grid.sizes.y).map(move |y| (z, y)))
            {
                let (first, row) = (
                    grid.index(USizeVec3::new(0, y, z)),
                    &mut blocks[y / BLOCK * counts.x..],
                );
                for x in 0..grid.sizes.x {
                    let (value, [low, high]) = (grid.at(first + x), &mut row[x / BLOCK]);
                    if value.is_finite() {
                        (*low, *high, least) =
                            (value.min(*low), value.max(*high), value.min(least));
                    } else {
                        *low = f64::NEG_INFINITY;
                    }
                }
            }
            progress.advance(1).map(|()| least)
        };
        let least = blocks
            .par_chunks_mut(counts.x * counts.y)
            .enumerate()
            .map(survey_layer)
            .try_reduce(|| f64::INFINITY, |a, b| Ok(a.min(b)))?;
        let most = blocks
            .iter()
            .map(|[_, high]| *high)
            .fold(f64::NEG_INFINITY, f64::max);
        Ok(Self {
            range: [least, most],
            counts,
            blocks,
        })
    }

    /// The ranges of the blocks that hold the cells from `low` to `high`.
    pub fn ranges(&self, low: USizeVec3, high: USizeVec3) -> impl Iterator<Item = [f64; 2]> {
        cells(low / BLOCK, high / BLOCK)
            .map(|block| self.blocks[(block.z * self.counts.y + block.y) * self.counts.x + block.x])
    }

    pub fn checked_range(&self) -> anyhow::Result<[f64; 2]> {
        anyhow::ensure!(
            self.range[0] <= self.range[1],
            "none of its values is a number"
        );
        Ok(self.range)
    }
}

/// An estimate for the surface at `level`, as if it ran along the cells' faces.
pub fn area_mm2(grid: &Grid, level: f64) -> f64 {
    area_between_mm2(grid, |value| i64::from(value > level))
}

/// The same for the surfaces of all the solids that `solid_of` sorts the values into. Zero is air.
pub fn area_between_mm2(grid: &Grid, solid_of: impl Fn(f64) -> i64) -> f64 {
    let (count, [x, y, z]) = (
        grid.sizes.element_product(),
        [0, 1, 2].map(|axis| grid.index_to_model.matrix3.col(axis)),
    );
    let faces = [
        (1, y.cross(z)),
        (grid.sizes.x, z.cross(x)),
        (grid.sizes.x * grid.sizes.y, x.cross(y)),
    ]
    .map(|(step, face)| (step, face.length()));
    let solid_at = |index: usize| {
        if index < count {
            solid_of(grid.at(index))
        } else {
            0
        }
    };
    let area_at = |index: usize| {
        let surfaces = |step: usize| match [solid_at(index), solid_at(index + step)] {
            [own, next] if own == next => 0.0,
            [0, _] | [_, 0] => 1.0,
            _ => 2.0,
        };
        faces
            .iter()
            .map(|&(step, area)| area * surfaces(step))
            .sum::<f64>()
    };
    probes(grid).map(area_at).sum::<f64>() * count as f64 / probes(grid).count() as f64
}

/// Evenly spread, and jittered so that they do not follow the rows.
pub fn probes(grid: &Grid) -> impl Iterator<Item = usize> {
    let count = grid.sizes.element_product();
    let (step, mut jitter) = (count.div_ceil(PROBES), fastrand::Rng::with_seed(1));
    (0..count / step).map(move |probe| probe * step + jitter.usize(..step))
}

/// From `low` to `high`, both included.
pub fn cells(low: USizeVec3, high: USizeVec3) -> impl Iterator<Item = USizeVec3> {
    (low.z..=high.z).flat_map(move |z| {
        (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| USizeVec3::new(x, y, z)))
    })
}
