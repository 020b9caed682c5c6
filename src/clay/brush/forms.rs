//! The curvature and the normals of the large forms under a brush, which are the same whatever detail those carry.
//!
//! They are those of the surfaces of equal fullness, once the clay has been blurred. The mean of the real surface's curvature would
//! not do: pores with sharp rims have a mean that is far from that of the form which they lie on.

use barro_haptics::simd::{f32x8, vectorised};

use super::footprint::Footprint;
use super::lanes::{Rows, Vectors, load};
use crate::clay::grid::Grid;
use crate::clay::{Bounds, Clay, Region, SIDE};

/// At least this many cells lie along the brush's radius, and fewer than twice as many.
const CELLS_IN_RADIUS: f32 = 8.0;
/// In cells: two for the blur of the clay, and one each for the differences, their blur and the interpolation.
const MARGIN: f32 = 5.0;
/// The slope of the blurred fullness, for each cell, is 0.38 at a plain surface. Far below this it is that of a wall too thin to
/// count as a form, which gets no curvature.
const FAINT_SLOPE: f32 = 0.1;

/// The sum of the principal curvatures in inverse lattice units, positive where the clay is convex.
pub struct FormCurvature(Grid<f32>);

impl FormCurvature {
    /// It may be asked about samples that are of `level` or finer.
    pub fn under(clay: &Clay, footprint: &Footprint, level: i32) -> Self {
        let level = cell_level(footprint.radius).max(level);
        let size = Region::root(level).sample_size();
        let bounds = Bounds::new(footprint.centre, footprint.centre)
            .grown(footprint.reach() + MARGIN * size);
        let mut grid = clay.fullness(level, bounds);
        grid.blur();
        grid.blur();
        let [mut bends, mut slopes] = vectorised(
            #[inline(always)]
            || bends_and_slopes(&grid),
        );
        rayon::join(|| bends.blur(), || slopes.blur());
        for ((value, bend), slope) in grid.values.iter_mut().zip(bends.values).zip(slopes.values) {
            *value = bend / ((slope + 1e-3) * size);
        }
        Self(grid)
    }

    /// At the samples of a leaf. Beyond the footprint it means nothing.
    pub fn at(&self, region: Region) -> Rows {
        self.0.interpolated(region)
    }
}

/// At the samples of a leaf: the X, Y and Z of the way out of the forms that a brush of this radius sees. It is not of unit length,
/// and is zero far from any.
pub fn form_normals(clay: &Clay, region: Region, radius: f32) -> [Rows; 3] {
    let level = cell_level(radius).max(region.level);
    // One cell each for the blur, the differences and the interpolation.
    let mut grid = clay.fullness(
        level,
        region
            .bounds()
            .grown(3.0 * Region::root(level).sample_size()),
    );
    grid.blur();
    grid.strides().map(|stride| {
        let mut falls = grid.clone();
        let around = grid.values.iter().zip(&grid.values[2 * stride..]);
        for (fall, (before, after)) in falls.values[stride..].iter_mut().zip(around) {
            *fall = before - after;
        }
        falls.interpolated(region)
    })
}

fn cell_level(radius: f32) -> i32 {
    (radius / CELLS_IN_RADIUS).log2().floor() as i32
}

/// For each cell: the curvature times the slope, and the slope. The outermost cells come out wrong.
#[inline(always)]
fn bends_and_slopes(grid: &Grid<f32>) -> [Grid<f32>; 2] {
    let (fullness, strides) = (&grid.values, grid.strides());
    let (mut bends, mut slopes) = (vec![0.0; fullness.len()], vec![0.0; fullness.len()]);
    let margin = strides[1] + strides[2];
    for place in (margin..fullness.len() - margin - SIDE).step_by(SIDE) {
        let (mut rises, mut seconds) = ([f32x8::ZERO; 3], [f32x8::ZERO; 3]);
        for (axis, stride) in strides.into_iter().enumerate() {
            let (before, after) = (
                load(&fullness[place - stride..]),
                load(&fullness[place + stride..]),
            );
            rises[axis] = (after - before) * 0.5;
            seconds[axis] = (before + after) - load(&fullness[place..]) * 2.0;
        }
        let squared = Vectors(rises).dot(Vectors(rises));
        if !squared.simd_gt(f32x8::ZERO).any() {
            continue;
        }
        let mut bend = f32x8::ZERO;
        for [a, b] in [[0, 1], [0, 2], [1, 2]] {
            let (rising, falling) = (strides[b] + strides[a], strides[b] - strides[a]);
            let mixed = (load(&fullness[place + rising..]) + load(&fullness[place - rising..]))
                - (load(&fullness[place + falling..]) + load(&fullness[place - falling..]));
            bend += rises[a] * rises[b] * mixed * 0.5
                - (rises[a] * rises[a] * seconds[b] + rises[b] * rises[b] * seconds[a]);
        }
        // Both fade alike where the slope is faint, so that their ratio stays the curvature until neither is left.
        let kept = squared / (squared * squared + FAINT_SLOPE.powi(4));
        bends[place..][..SIDE].copy_from_slice((bend * kept).as_array());
        slopes[place..][..SIDE].copy_from_slice((squared.sqrt() * squared * kept).as_array());
    }
    [bends, slopes].map(|values| Grid { values, ..*grid })
}
