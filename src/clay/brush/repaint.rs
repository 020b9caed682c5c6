//! Changes the paint or the mask under a brush, and no distance.

use std::hash::BuildHasher;

use glam::Vec3;
use rustc_hash::FxBuildHasher;
use wide::f32x8;

use super::lanes::{ROWS, Vectors};
use super::touch::Touch;
use crate::clay::leaves::filter_map;
use crate::clay::{BARE, Clay, Node, SAMPLES, SATURATED, SIDE};

/// Weights are raised by this factor and cut off at 1, which gives the mark a solid middle.
const HARDNESS: f32 = 1.5;

/// Small dabs change a byte by less than one. Rounding up by a threshold that differs from dab to
/// dab lets them add up; as it is the same for all samples of a dab, it leaves no grain.
pub struct Rounding {
    threshold: f32,
    lifts_middle: bool,
}

impl Rounding {
    /// With `lifts_middle`, the solid middle always rounds up, so that it does arrive. Very many small dabs would overdo that.
    pub fn of(centre_mm: Vec3, amount: f32, lifts_middle: bool) -> Self {
        let bits = centre_mm.abs().extend(amount).to_array().map(f32::to_bits);
        Self {
            threshold: f32::from(FxBuildHasher.hash_one(bits) as u8) / 256.0,
            lifts_middle,
        }
    }

    pub fn toward(&self, from: u8, target: u8, change: f32, weight: f32) -> u8 {
        let change = if self.lifts_middle && weight >= 0.999 {
            // `ceil` is a call into the C library on a portable build.
            (change as u8).saturating_add(u8::from(f32::from(change as u8) < change))
        } else {
            (change + self.threshold) as u8
        };
        let change = change.min(from.abs_diff(target));
        if target > from {
            from + change
        } else {
            from - change
        }
    }
}

/// Gives `change` the paint of each sample under the brush, and the weight there. Samples beyond the band count only if it
/// `fills_volume`.
pub fn repaint(
    clay: &mut Clay,
    touch: &Touch,
    fills_volume: bool,
    change: impl Fn(&mut [u8; 4], f32) + Sync,
) {
    let changed = filter_map(&touch.leaves(clay), |&(region, leaf)| {
        if region.level > touch.level || !(fills_volume || matches!(leaf, Node::Brick(_))) {
            return None;
        }
        let (samples, near) = (leaf.samples()?, touch.near(region));
        let old = leaf.paint().unwrap_or(&[BARE; SAMPLES]);
        let mut paint = *old;
        for row in 0..ROWS {
            let points = Vectors::of_row(region, row);
            let greys =
                |image: usize, offsets, _| [touch.footprints[image].patterned(offsets, f32x8::ONE)];
            let Some((weights, [greys])) = touch.blend(&near, points, greys) else {
                continue;
            };
            let weights = (weights * HARDNESS).fast_min(f32x8::ONE) * greys;
            for (index, weight) in (row * SIDE..).zip(weights.to_array()) {
                if weight > 0.0 && (fills_volume || samples[index].abs() < SATURATED) {
                    change(&mut paint[index], weight);
                }
            }
        }
        (paint != *old).then(|| (region, leaf.brushed(samples, Some(&paint))))
    });
    clay.replace_all(changed);
}
