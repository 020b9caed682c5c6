//! Distances to all that a shape passes through on a straight way.

use glam::Vec3;

use super::field::Field;
use super::sample::Sample;
use crate::collision::lanes::{TINY, Vec3x8, clamp_to_unit};
use crate::simd::{f32x8, vectorised};

/// A sweep is searched in stretches of this length, along which even a concave shape has about one
/// nearest pose.
const STRETCH: f32 = 0.0625;

/// For each of eight points, one moment of a sweep.
#[derive(Clone, Copy)]
struct Passing {
    /// Of the whole travel.
    share: f32x8,
    sample: Sample,
    /// How fast the distance grows with the share.
    slope: f32x8,
}

impl Passing {
    #[inline(always)]
    fn dips_before(&self, later: &Self) -> f32x8 {
        self.slope.simd_lt(f32x8::ZERO) & later.slope.simd_gt(f32x8::ZERO)
    }

    #[inline(always)]
    fn select(mask: f32x8, if_true: Self, if_false: Self) -> Self {
        Self {
            share: mask.select(if_true.share, if_false.share),
            sample: Sample::select(mask, if_true.sample, if_false.sample),
            slope: mask.select(if_true.slope, if_false.slope),
        }
    }
}

impl Field {
    /// For eight points, given as their X, Y and Z, the least distance while the shape
    /// moves straight from the origin to `travel`. The cost grows with the travel's length.
    pub fn swept_distances(&self, points: [[f32; 8]; 3], travel: Vec3) -> [f32; 8] {
        vectorised(
            #[inline(always)]
            || {
                let [x, y, z] = points;
                let points = Vec3x8 {
                    x: f32x8::from_array(x),
                    y: f32x8::from_array(y),
                    z: f32x8::from_array(z),
                };
                let (along, stretches) =
                    (Vec3x8::splat(travel), (travel.length() / STRETCH).ceil());
                let mut start = self.passing(points, along, f32x8::ZERO);
                let mut least = start.sample.distance;
                for stretch in 1..=stretches as u32 {
                    let end = self.passing(points, along, f32x8::splat(stretch as f32 / stretches));
                    least = least.fast_min(end.sample.distance);
                    if start.dips_before(&end).any() {
                        let mut ends = [start, end];
                        for _ in 0..3 {
                            least = least.fast_min(self.narrow(points, along, &mut ends));
                        }
                    }
                    start = end;
                }
                least.to_array()
            },
        )
    }

    /// Like [`Self::swept_distances`] for a short `travel`, with the directions in which the distances grow.
    #[inline(always)]
    pub fn swept(&self, points: Vec3x8, travel: Vec3) -> Sample {
        let along = Vec3x8::splat(travel);
        // Along a short way the distance has one least value.
        let (start, end) = (
            self.passing(points, along, f32x8::ZERO),
            self.passing(points, along, f32x8::ONE),
        );
        let at_end = Sample::select(
            start.sample.distance.simd_lt(end.sample.distance),
            start.sample,
            end.sample,
        );
        let (dips, mut ends) = (start.dips_before(&end), [start, end]);
        if !dips.any() {
            return at_end;
        }
        for _ in 0..2 {
            self.narrow(points, along, &mut ends);
        }
        // The wall of a sweep runs along it, so its normal is the blend of the two that is square to the travel.
        let share = ends[1].slope / (ends[1].slope - ends[0].slope).fast_max(TINY);
        let (falling, rising) = (ends[0].sample, ends[1].sample);
        let outward = falling.outward * share + rising.outward * (f32x8::ONE - share);
        let between = Sample {
            distance: falling.distance.fast_min(rising.distance),
            outward: outward * (f32x8::ONE / (outward.length() + TINY)),
        };
        Sample::select(dips, between, at_end)
    }

    #[inline(always)]
    fn passing(&self, points: Vec3x8, along: Vec3x8, share: f32x8) -> Passing {
        let sample = self.sample(points - along * share);
        Passing {
            share,
            sample,
            slope: -sample.outward.dot(along),
        }
    }

    /// Where the distance falls and then rises, its least is near where the tangents meet. Moves one of the two ends
    /// there, and returns its distance.
    #[inline(always)]
    fn narrow(&self, points: Vec3x8, along: Vec3x8, ends: &mut [Passing; 2]) -> f32x8 {
        let [falling, rising] = *ends;
        let span = rising.share - falling.share;
        let meeting = (falling.sample.distance - rising.sample.distance + rising.slope * span)
            / ((rising.slope - falling.slope) * span).fast_max(TINY);
        let middle = self.passing(points, along, falling.share + span * clamp_to_unit(meeting));
        let falls = middle.slope.simd_lt(f32x8::ZERO);
        *ends = [
            Passing::select(falls, middle, falling),
            Passing::select(falls, rising, middle),
        ];
        middle.sample.distance
    }
}
