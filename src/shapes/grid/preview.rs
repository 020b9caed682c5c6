//! A scan made small enough to show at once what any threshold would give.

use std::ops::RangeInclusive;

use glam::{DVec3, USizeVec3, Vec3};
use rayon::prelude::*;

use super::Grid;
use super::survey::Survey;
use super::threshold::{Threshold, TypicalValues};
use crate::clay::{Octant, Progress, trilinear};

/// Of each view, in pixels and in steps of depth.
pub const PREVIEW_SIDE: usize = 160;
const BINS: usize = 128;

pub struct ScanPreview {
    /// Of the typical values, which leave out padding and outliers.
    pub range: RangeInclusive<f64>,
    /// How many of those lie in each equal part of that range.
    pub histogram: Vec<u32>,
    pub usual: f64,
    pub skin: f64,
    pub bone: f64,
    /// From the front and from the right. For each pixel, in rows from the top: the highest value so far at each step away from the eye.
    views: [Vec<f32>; 2],
}

impl ScanPreview {
    pub fn of(grid: &Grid, progress: &Progress) -> anyhow::Result<Self> {
        grid.check_cells()?;
        let whole_range = Survey::of(grid, progress)?.checked_range()?;
        let typical = TypicalValues::of(grid, whole_range);
        let typical_range = (typical.values().iter())
            .fold([f64::MAX, f64::MIN], |[least, most], value| {
                [value.min(least), value.max(most)]
            });
        let [least, most] = if typical_range[0] < typical_range[1] {
            typical_range
        } else {
            whole_range
        };
        let mut histogram = vec![0; BINS];
        for value in typical.values() {
            histogram[(((value - least) / (most - least) * BINS as f64) as usize).min(BINS - 1)] +=
                1;
        }
        Ok(Self {
            range: least..=most,
            histogram,
            usual: typical.level(None),
            skin: typical.level(Some(Threshold::Skin)),
            bone: typical.level(Some(Threshold::Bone)),
            views: [[DVec3::X, DVec3::NEG_Z], [DVec3::NEG_Z, DVec3::NEG_X]]
                .map(|[right, away]| running_highs(grid, right, away, least as f32)),
        })
    }

    pub fn level(&self, threshold: Option<Threshold>) -> f64 {
        match threshold {
            Some(Threshold::Above(level)) => level,
            Some(Threshold::Skin) => self.skin,
            Some(Threshold::Bone) => self.bone,
            None => self.usual,
        }
    }

    /// For each view, how brightly each pixel is lit, from 0 to 1. `None` where there is no clay.
    pub fn shades(&self, level: f64) -> [Vec<Option<f32>>; 2] {
        let level = level as f32;
        self.views.each_ref().map(|highs| {
            let depth = |ray: &[f32]| {
                let first = ray.partition_point(|&high| high <= level);
                let (before, after) = (ray[first.saturating_sub(1)], *ray.get(first)?);
                Some(
                    first as f32
                        - if first > 0 {
                            (after - level) / (after - before)
                        } else {
                            0.0
                        },
                )
            };
            let depths = Vec::from_iter(highs.chunks(PREVIEW_SIDE).map(depth));
            let shade = |at: usize| {
                let own = depths[at]?;
                let beside =
                    |other: usize| depths.get(other).copied().flatten().unwrap_or(own + 3.0);
                let [along, down] = [1, PREVIEW_SIDE]
                    .map(|step| (beside(at + step) - beside(at.wrapping_sub(step))) / 2.0);
                let light = Vec3::new(along, -down, 1.0)
                    .normalize_or_zero()
                    .dot(Vec3::new(-0.35, 0.45, 0.82));
                Some((0.25 + 0.75 * light.max(0.0)) * (1.0 - 0.35 * own / PREVIEW_SIDE as f32))
            };
            (0..depths.len()).map(shade).collect()
        })
    }
}

fn running_highs(grid: &Grid, right: DVec3, away: DVec3, least: f32) -> Vec<f32> {
    let (low, high) = grid.bounds();
    let (to_index, step) = (
        grid.index_to_model.inverse(),
        (high - low).max_element() / PREVIEW_SIDE as f64,
    );
    let value = |point: DVec3| {
        let place = to_index.transform_point3(point);
        if place.min_element() < -0.5 || (place + 0.5).cmpgt(grid.sizes.as_dvec3()).any() {
            return f32::NAN;
        }
        let cell = |offset: USizeVec3| {
            grid.at(grid.index((place.as_usizevec3() + offset).min(grid.sizes - 1))) as f32
        };
        trilinear(
            Octant::ALL.map(|octant| cell(octant.offset().as_usizevec3())),
            place.max(DVec3::ZERO).fract().as_vec3(),
        )
    };
    let from_middle = |steps: usize| (steps as f64 + 0.5 - PREVIEW_SIDE as f64 / 2.0) * step;
    let mut highs = vec![0.0; PREVIEW_SIDE.pow(3)];
    highs
        .par_chunks_mut(PREVIEW_SIDE)
        .enumerate()
        .for_each(|(pixel, ray)| {
            let middle = low.midpoint(high) + right * from_middle(pixel % PREVIEW_SIDE)
                - DVec3::Y * from_middle(pixel / PREVIEW_SIDE);
            let mut so_far = least;
            for (depth, high) in ray.iter_mut().enumerate() {
                so_far = so_far.max(value(middle + away * from_middle(depth)));
                *high = so_far;
            }
        });
    highs
}
