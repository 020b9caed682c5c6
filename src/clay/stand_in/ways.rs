//! The ways to the detail for all samples in and around one leaf of a stand-in, ready to be interpolated.

use barro_haptics::simd::f32x8;
use glam::{IVec3, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::origins::{Origin, Origins};
use crate::clay::brush::lanes::{ROWS, Rows, Vectors, clamp, splat};
use crate::clay::grid::Grid;
use crate::clay::{Brick, Direction, Region};

/// In samples. Between two ways that differ by more, a straight line leads to places that neither meant, and would fetch clay
/// from there into the air.
const MOST_DIFFERENCE: f32 = 2.0;

/// The grids hold the leaf's samples, with one more all round.
pub struct Ways {
    /// Along each axis, in lattice units.
    pub steps: [Grid<f32>; 3],
    /// The share of the detail's height that is left.
    pub kept: Grid<f32>,
}

impl Ways {
    pub fn new(region: Region, origins: &FxHashMap<Region, Origins>) -> Self {
        let completed = completed(region, origins);
        let empty = Grid::around(region, 1, 0.0);
        let ([mut x, mut y, mut z], mut kept) = ([(); 3].map(|()| empty.clone()), empty.clone());
        for (place, sample) in empty.samples().enumerate() {
            let own = completed.values[completed.place(sample)];
            let is_like = |to: Direction| {
                let other = completed.values[completed.place(sample + to.step())];
                (other - own).truncate().length_squared() <= MOST_DIFFERENCE.powi(2)
            };
            [x.values[place], y.values[place], z.values[place]] =
                (own.truncate() * region.sample_size()).into();
            if own.w > 0.0 && Direction::all().all(is_like) {
                kept.values[place] = own.w;
            }
        }
        Self {
            steps: [x, y, z],
            kept,
        }
    }

    /// For the samples of a finer leaf, in those samples. Where nothing is `kept` a step does not matter, and is held within the
    /// range of the others, so that no more of the fine clay is read for its sake.
    #[inline(always)]
    pub fn steps_of(&self, region: Region, kept: &Rows) -> [Vectors; ROWS] {
        let mut steps = [Vectors::splat(Vec3::ZERO); ROWS];
        for (axis, grid) in self.steps.iter().enumerate() {
            let parts = grid.interpolated(region);
            let (mut low, mut negated_high) = (splat(f32::MAX), splat(f32::MAX));
            for (&part, kept) in parts.iter().zip(kept) {
                let counts = kept.simd_gt(f32x8::ZERO);
                low = counts.select(part.fast_min(low), low);
                negated_high = counts.select((-part).fast_min(negated_high), negated_high);
            }
            let (low, high) = (low.fast_reduce_min(), -negated_high.fast_reduce_min());
            if low <= high {
                for (steps, &part) in steps.iter_mut().zip(&parts) {
                    steps.0[axis] = clamp(part, low, high) * (1.0 / region.sample_size());
                }
            }
        }
        steps
    }
}

/// For each sample, and two more all round: its way, and then the share that is kept.
fn completed(region: Region, origins: &FxHashMap<Region, Origins>) -> Grid<Vec4> {
    let around = Vec::from_iter(Direction::all().map(|to| origins.get(&region.shifted(to.step()))));
    let origin = |at: IVec3| {
        let leaf = Direction::from_step(at >> 3_i32);
        around[leaf.index()].map(|origins| &origins[Brick::index(at)])
    };
    let with_kept = |origin: &Origin| Some(origin.way?.extend(origin.kept));
    let mut grid = Grid::around(region, 2, Vec4::ZERO);
    for (place, sample) in grid.samples().enumerate() {
        let at = sample - region.first_sample();
        let own = origin(at).unwrap_or(&Origin::UNCHANGED);
        // A cell that the surface is in may have a corner without a way of its own.
        let beside = Direction::all().filter_map(|to| origin(at + to.step()));
        grid.values[place] = with_kept(own)
            .or_else(|| mean(beside.filter_map(with_kept)))
            .unwrap_or(Vec4::W * own.kept);
    }
    grid
}

fn mean(values: impl Iterator<Item = Vec4>) -> Option<Vec4> {
    let (sum, count) = values.fold((Vec4::ZERO, 0.0), |(sum, count), one| {
        (sum + one, count + 1.0)
    });
    (count > 0.0).then(|| sum / count)
}
