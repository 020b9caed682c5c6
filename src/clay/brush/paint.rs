//! Paint and mask: the brushes that change no distance.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use wide::f32x8;

use super::lanes::{ROWS, Vectors};
use super::touch::Touch;
use crate::clay::brick::MASK;
use crate::clay::leaves::filter_map;
use crate::clay::mask::freedom;
use crate::clay::{BARE, Clay, Dab, Node, SAMPLES, SATURATED, SIDE};

/// Weights are raised by this factor and cut off at 1, which gives the mark a solid middle.
const HARDNESS: f32 = 1.5;
/// A full amount leaves e⁻⁶·⁵ of the old colour: less than half a step of 255.
const COVERING: f32 = 6.5;

/// Colours the samples in the band: a skin, under which the clay stays bare.
pub fn colour(clay: &mut Clay, touch: &Touch, dab: &Dab, colour: [u8; 3]) {
    let target = if dab.inverted {
        &BARE[..3]
    } else {
        &colour[..]
    };
    let rounding = Rounding::of(dab);
    repaint(clay, touch, false, |paint, weight| {
        let weight = weight * freedom(*paint);
        let share = 1.0 - (-COVERING * dab.amount * weight).exp();
        for (part, &target) in paint.iter_mut().zip(target) {
            *part = rounding.toward(
                *part,
                target,
                f32::from(part.abs_diff(target)) * share,
                weight,
            );
        }
    });
}

/// Masks all samples under the footprint, however far from the surface.
pub fn mask(clay: &mut Clay, touch: &Touch, dab: &Dab) {
    let target = if dab.inverted { 0 } else { u8::MAX };
    let rounding = Rounding::of(dab);
    repaint(clay, touch, true, |paint, weight| {
        paint[MASK] = rounding.toward(paint[MASK], target, 255.0 * dab.amount * weight, weight);
    });
}

/// Small dabs change a byte by less than one. Rounding up by a threshold that differs from dab to
/// dab lets them add up; as it is the same for all samples of a dab, it leaves no grain.
struct Rounding(f32);

impl Rounding {
    fn of(dab: &Dab) -> Self {
        let bits = dab
            .centre_mm
            .abs()
            .extend(dab.amount)
            .to_array()
            .map(f32::to_bits);
        Self(f32::from(FxBuildHasher.hash_one(bits) as u8) / 256.0)
    }

    /// The solid middle always rounds up, so that it does arrive.
    fn toward(&self, from: u8, target: u8, change: f32, weight: f32) -> u8 {
        let change = if weight >= 1.0 {
            // `ceil` is a call into the C library on a portable build.
            (change as u8).saturating_add(u8::from(f32::from(change as u8) < change))
        } else {
            (change + self.0) as u8
        };
        let change = change.min(from.abs_diff(target));
        if target > from {
            from + change
        } else {
            from - change
        }
    }
}

fn repaint(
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
            let weights = near
                .iter()
                .map(|(_, footprint)| footprint.weights(footprint.offsets(points)));
            let weights = weights.fold(f32x8::ZERO, f32x8::fast_max);
            for (index, weight) in (row * SIDE..).zip(weights.to_array()) {
                if weight > 0.0 && (fills_volume || samples[index].abs() < SATURATED) {
                    change(&mut paint[index], (HARDNESS * weight).min(1.0));
                }
            }
        }
        (paint != *old).then(|| (region, Node::painted_leaf(samples, Some(&paint))))
    });
    clay.replace_all(changed);
}
