//! Changes the paint or the mask under a brush, and no distance.

use std::hash::BuildHasher;

use barro_haptics::simd::{f32x8, vectorised};
use glam::Vec3;
use rustc_hash::FxBuildHasher;

use super::cover::Cover;
use super::lanes::{Channels, load, load_paint, rows_in, splat, store_paint};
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

    /// Whole numbers that have gone by `change`, which is not negative, toward `target` and no further.
    #[inline(always)]
    pub fn toward(&self, from: f32x8, target: f32, change: f32x8, weight: f32x8) -> f32x8 {
        let mut whole = (change + self.threshold).floor();
        if self.lifts_middle {
            whole = weight
                .simd_ge(splat(0.999))
                .select(-(-change).floor(), whole);
        }
        from + (target - from).fast_min(whole).fast_max(-whole)
    }
}

/// Gives `change` the paint of each row under the brush, and the weights there. Samples beyond the band have a weight only if
/// it `fills_volume`.
pub fn repaint(
    clay: &mut Clay,
    touch: &Touch,
    fills_volume: bool,
    change: impl Fn(&mut Channels, f32x8) + Sync,
) {
    let changed = filter_map(&Vec::from_iter(touch.leaves(clay)), |&(region, leaf)| {
        if region.level > touch.level || !(fills_volume || matches!(leaf, Node::Brick(_))) {
            return None;
        }
        let (samples, cover) = (leaf.samples()?, Cover::new(touch, region));
        let old = leaf.paint().unwrap_or(&[BARE; SAMPLES]);
        let mut paint = (cover.rows != 0).then_some(*old)?;
        vectorised(
            #[inline(always)]
            || {
                for row in rows_in(cover.rows) {
                    let mut weights = (cover.weights[row] * HARDNESS).fast_min(f32x8::ONE);
                    if touch.footprints[0].pattern.is_some() {
                        let [greys] = cover.mean(row, |place, offsets| {
                            [cover.near[place].1.patterned(offsets, f32x8::ONE)]
                        });
                        weights = weights * greys;
                    }
                    if !fills_volume {
                        weights = weights
                            & load(samples.row(row))
                                .abs()
                                .simd_lt(splat(SATURATED.into()));
                    }
                    let mut channels = load_paint(&paint[row * SIDE..]);
                    change(&mut channels, weights);
                    store_paint(&mut paint, row, channels);
                }
            },
        );
        (paint != *old).then(|| (region, leaf.repainted(&paint)))
    });
    clay.replace_all(changed);
}
