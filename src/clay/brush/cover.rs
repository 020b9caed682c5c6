//! How a brush's images lie over one leaf.
//!
//! Overlapping images act as one footprint around them all. Adding their weights would bend the surface twice as sharply between
//! them, and taking the greatest would leave a crease. Images that coincide count once.

use barro_haptics::simd::{f32x8, vectorised};

use super::footprint::Footprint;
use super::lanes::{Points, ROWS, Rows, Vectors, clamp, splat, summable};
use super::touch::{BLENDING_REACH, Touch, presence};
use crate::clay::Region;

pub struct Cover<'a> {
    /// The footprints that touch the leaf, with their numbers.
    pub near: Vec<(usize, &'a Footprint)>,
    pub points: Points,
    /// That of all images together, from 0 at their edge to about 1 in the middle.
    pub weights: Rows,
    /// A bit for each row that has any weight.
    pub rows: u64,
    overlap: Option<f32>,
}

impl<'a> Cover<'a> {
    #[inline(always)]
    pub fn new(touch: &'a Touch, region: Region) -> Self {
        let footprints = touch.footprints.iter().enumerate();
        let mut cover = Self {
            near: Vec::from_iter(footprints.filter(|(_, footprint)| footprint.touches(region))),
            points: Points::of(region),
            weights: [f32x8::ZERO; ROWS],
            rows: 0,
            overlap: touch.overlap,
        };
        cover.weigh(touch.footprints[0].pattern.is_some());
        cover
    }

    fn weigh(&mut self, has_pattern: bool) {
        vectorised(
            #[inline(always)]
            || {
                for &(_, footprint) in &self.near {
                    let mut shares = footprint.outward_squared_at(&self.points);
                    for share in &mut shares {
                        *share = share_at(self.overlap, *share);
                    }
                    for (total, share) in self.weights.iter_mut().zip(&shares) {
                        *total += *share;
                    }
                }
                if let Some(overlap) = self.overlap {
                    for weight in &mut self.weights {
                        let outward =
                            (1.0 - (*weight / overlap).sqrt().sqrt()) * BLENDING_REACH.powi(2);
                        let inward = (1.0 - outward).fast_max(f32x8::ZERO);
                        *weight = inward * inward;
                    }
                }
                if has_pattern {
                    // A picture is to be seen nearly to the brush's edge.
                    for weight in &mut self.weights {
                        *weight = 1.0 - (1.0 - *weight) * (1.0 - *weight) * (1.0 - *weight);
                    }
                }
                for (row, weight) in self.weights.iter().enumerate() {
                    self.rows |= u64::from(weight.simd_gt(f32x8::ZERO).any()) << row;
                }
            },
        );
    }

    /// The mean over the images of the `values` that each has at a row, given its place in [`Self::near`] and the offsets from it.
    #[inline(always)]
    pub fn mean<const N: usize>(
        &self,
        row: usize,
        values: impl Fn(usize, Vectors) -> [f32x8; N],
    ) -> [f32x8; N] {
        let points = self.points.row(row);
        if let [(_, footprint)] = *self.near {
            return values(0, footprint.offsets(points));
        }
        let mut total = f32x8::ZERO;
        for (_, footprint) in &self.near {
            total += share_at(
                self.overlap,
                footprint.outward_squared(footprint.offsets(points)),
            );
        }
        let mut means = [f32x8::ZERO; N];
        for (at, (_, footprint)) in self.near.iter().enumerate() {
            let offsets = footprint.offsets(points);
            let share = share_at(self.overlap, footprint.outward_squared(offsets))
                / total.fast_max(splat(1e-9));
            if share.simd_gt(f32x8::ZERO).any() {
                for (mean, value) in means.iter_mut().zip(values(at, offsets)) {
                    *mean += summable(clamp(value, -8.0, 8.0) * share);
                }
            }
        }
        means
    }
}

#[inline(always)]
fn share_at(overlap: Option<f32>, outward_squared: f32x8) -> f32x8 {
    match overlap {
        Some(_) => presence(outward_squared),
        None => Footprint::weight_at(outward_squared),
    }
}
