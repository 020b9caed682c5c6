//! What one look through a grid tells: its range, where it is even, and how to part its values.

use glam::USizeVec3;
use rayon::prelude::*;

use super::Grid;
use crate::clay::{Cancelled, Progress};

/// Cells along a block's side.
pub const BLOCK: usize = 8;
const BINS: usize = 256;
/// Statistics come from about this many of the values.
const PROBES: usize = 2_000_000;

/// In Hounsfield units, in which nothing real is much below air.
const HIGHEST_PADDING: f64 = -1500.0;
const AIR: std::ops::Range<f64> = -1200.0..-900.0;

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

    /// Midway between the commonest values of Otsu's two classes. A blurred edge lies there, while Otsu's own
    /// threshold leans toward the larger class.
    pub fn threshold(&self, grid: &Grid) -> f64 {
        let values = typical_values(grid);
        let (least, most) = values
            .iter()
            .fold((f64::MAX, f64::MIN), |(least, most), value| {
                (value.min(least), value.max(most))
            });
        if least >= most {
            return self.range[0].midpoint(self.range[1]);
        }
        let mut bins = vec![(0.0, 0.0); BINS];
        for value in values {
            let (count, sum) = &mut bins
                [(((value - least) / (most - least) * BINS as f64) as usize).min(BINS - 1)];
            (*count, *sum) = (*count + 1.0, *sum + value);
        }
        let (count, sum) = bins
            .iter()
            .fold((0.0, 0.0), |total, bin| (total.0 + bin.0, total.1 + bin.1));
        let (mut below, mut best) = ((0.0, 0.0), (0.0, 1));
        for (bright_from, bin) in (1..BINS).zip(&bins) {
            below = (below.0 + bin.0, below.1 + bin.1);
            let (dark, bright) = (below.1 / below.0, (sum - below.1) / (count - below.0));
            let parting = below.0 * (count - below.0) * (bright - dark) * (bright - dark);
            if parting > best.0 {
                best = (parting, bright_from);
            }
        }
        let commonest = |class: &[(f64, f64)]| {
            class
                .iter()
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map_or(least, |(count, sum)| sum / count)
        };
        commonest(&bins[..best.1]).midpoint(commonest(&bins[best.1..]))
    }
}

/// Some of the values, without lone outliers, and without what a CT scanner writes outside its field of view.
fn typical_values(grid: &Grid) -> Vec<f64> {
    let last = grid.sizes.element_product() - 1;
    let median = |index: usize| {
        let [a, b, c] =
            [index.saturating_sub(1), index, last.min(index + 1)].map(|index| grid.at(index));
        a.min(b).max(a.max(b).min(c))
    };
    let mut values = Vec::from_iter(probes(grid).map(median).filter(|value| value.is_finite()));
    let least_above = |floor: f64| {
        values
            .iter()
            .copied()
            .filter(|&value| value > floor)
            .fold(f64::MAX, f64::min)
    };
    let padding = least_above(f64::NEG_INFINITY);
    if padding <= HIGHEST_PADDING && AIR.contains(&least_above(padding)) {
        values.retain(|&value| value > padding);
    }
    values
}

/// An estimate for the surface at `level`, as if it ran along the cells' faces.
pub fn area_mm2(grid: &Grid, level: f64) -> f64 {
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
    let is_clay = |index: usize| index < count && grid.at(index) > level;
    let area_at = |index: usize| {
        faces
            .iter()
            .filter(|(step, _)| is_clay(index) != is_clay(index + step))
            .map(|(_, area)| area)
            .sum::<f64>()
    };
    probes(grid).map(area_at).sum::<f64>() * count as f64 / probes(grid).count() as f64
}

/// Evenly spread, and jittered so that they do not follow the rows.
fn probes(grid: &Grid) -> impl Iterator<Item = usize> {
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
