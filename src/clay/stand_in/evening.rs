//! Evens out the ways to the detail over a few samples.
//!
//! A surface that moves loses the bumps which are only a few of its samples wide. The ways then differ from sample to sample by
//! just what was lost, and would take it from the fine clay too.
//!
//! A neighbour's way counts with one plus the cosine between the two normals, so the faces of a thin wall do not mix.
//!
//! Where the ways fan out, as on the steep flank of a swelling, the detail would come back torn. It is faded out there.

use glam::{IVec3, Mat4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::origins::{Origins, summable};
use crate::clay::grid::Grid;
use crate::clay::{Brick, Direction, Region, SAMPLES, SIDE};

/// A cell is two samples wide.
const CELLS: i32 = SIDE as i32 / 2;
/// In cells: two for the blur, and one for the interpolation.
const MARGIN: i32 = 3;
/// In samples. A way that differs from the mean by up to the first is evened out. From the second on it is taken to be right, as
/// on the two sides of a deep crease.
const DIFFERENCES: (f32, f32) = (1.2, 2.4);
/// A mean way that is shorter than this many samples fades out, so that it ends where the brush does.
const FAINT: f32 = 0.05;

/// In samples. The ways of two neighbours agree if they differ by up to the first, and not at all from the second on.
const FANNING: (f32, f32) = (0.8, 1.4);
/// The detail stays whole where up to the first share of the samples around are torn, and is gone from the second on.
const TORN_SHARES: (f32, f32) = (0.03, 0.25);

/// For each cell of a leaf. The first parts are a matrix: the sum of the ways that its samples have and their number, in four
/// columns that are weighted with the parts of the samples' normals and with 1.
type Sums = [[f32; PARTS]; SAMPLES / 8];
/// The matrix's last part, which is the number of samples with a way; and after it the number of those that are torn.
const WITH_WAY: usize = 15;
const TORN: usize = 16;
const PARTS: usize = TORN + 1;

pub fn even_out(origins: &mut FxHashMap<Region, Origins>) {
    let sums: FxHashMap<Region, Sums> = (origins.par_iter())
        .map(|(&region, origins)| (region, sums_of(origins)))
        .collect();
    origins.par_iter_mut().for_each(|(&region, origins)| {
        let means = blurred(region, &sums).map(|grid| grid.interpolated(region));
        for (index, origin) in origins.iter_mut().enumerate() {
            let Some(own) = &mut origin.way else { continue };
            let parts = (means.each_ref()).map(|rows| rows[index / SIDE].as_array()[index % SIDE]);
            let sum = Mat4::from_cols_slice(&parts) * origin.normal.extend(1.0);
            let mean = sum.truncate() / sum.w.max(1e-6);
            let mean = mean * (mean.length() / FAINT).min(1.0).powi(2);
            let share = 1.0 - ramp(own.distance(mean), DIFFERENCES);
            *own = summable(own.lerp(mean, share * origin.freedom));
            let whole =
                1.0 - ramp(parts[TORN] / parts[WITH_WAY].max(1e-6), TORN_SHARES) * origin.freedom;
            origin.kept = summable(origin.kept * whole);
        }
    });
}

fn sums_of(origins: &Origins) -> Sums {
    let mut sums = [[0.0; PARTS]; _];
    for (index, origin) in origins.iter().enumerate() {
        if let Some(way) = origin.way {
            let weights = origin.normal.extend(1.0).to_array();
            let [x, y, z, w] = weights.map(|weight| summable(way * weight).extend(weight));
            let torn = summable(ramp(fanning(origins, index), FANNING));
            let parts = Mat4::from_cols(x, y, z, w)
                .to_cols_array()
                .into_iter()
                .chain([torn]);
            for (sum, part) in sums[cell_index(Brick::coordinates(index) >> 1)]
                .iter_mut()
                .zip(parts)
            {
                *sum += part;
            }
        }
    }
    sums
}

/// The most by which a sample's way differs from that of a neighbour in its leaf, on a surface that faces the same way.
fn fanning(origins: &Origins, index: usize) -> f32 {
    let (own, at) = (origins[index], Brick::coordinates(index));
    let beside = IVec3::AXES
        .into_iter()
        .flat_map(|axis| [at - axis, at + axis]);
    beside
        .filter(|&at| at >> 3_i32 == IVec3::ZERO)
        .map(|at| origins[Brick::index(at)])
        .filter(|other| other.normal.dot(own.normal) > 0.0)
        .filter_map(|other| Some(other.way?.distance(own.way?)))
        .fold(0.0, f32::max)
}

/// From 0 at `low` to 1 at `high`.
fn ramp(value: f32, (low, high): (f32, f32)) -> f32 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

fn cell_index(cell: IVec3) -> usize {
    (cell & (CELLS - 1)).dot(IVec3::new(1, CELLS, CELLS * CELLS)) as usize
}

/// The parts of the sums in and around `region`.
fn blurred(region: Region, sums: &FxHashMap<Region, Sums>) -> [Grid<f32>; PARTS] {
    let first = region.first_sample() / 2;
    let size = IVec3::splat(CELLS + 2 * MARGIN);
    let mut grids = [(); PARTS].map(|()| Grid::filled(region.level + 1, first - MARGIN, size, 0.0));
    for beside in Direction::all().map(|to| region.shifted(to.step())) {
        let (Some(sums), start) = (sums.get(&beside), beside.first_sample() / 2) else {
            continue;
        };
        for (part, grid) in grids.iter_mut().enumerate() {
            grid.for_rows(start, start + CELLS, |first, cells| {
                for (cell, sum) in cells.iter_mut().zip(&sums[cell_index(first)..]) {
                    *cell = sum[part];
                }
            });
        }
    }
    for grid in &mut grids {
        grid.blur();
        grid.blur();
    }
    grids
}
