//! Moves the surface along its normal in small steps, keeping the band a true distance.
//!
//! A step moves every sample in the band, and then draws it toward the distance that its neighbours
//! on the way to the surface imply. Samples ahead of the surface thus come into the band, and bricks
//! appear for them. Only a sample beside the surface may change sides, so no crumb or bubble forms.

use glam::{IVec3, Vec3, Vec4};
use wide::f32x8;

use super::footprint::Footprint;
use super::lanes::{ROWS, Vectors, clamp, splat};
use super::padded::{Padded, STRIDES, place};
use super::stencil::Stencil;
use super::touch::{Touch, in_the_way};
use crate::clay::brick::quantise;
use crate::clay::leaves::filter_map;
use crate::clay::mask::freedom;
use crate::clay::{
    BAND, BARE, Brick, Clay, Neighbourhood, Node, Paint, Region, SAMPLES, SATURATED, SIDE, Samples,
};

/// The furthest that one step moves the surface, in samples.
const LONGEST_STEP: f32 = 0.4;
/// A dab that would need more steps falls short instead of taking longer.
const MOST_STEPS: f32 = 256.0;
/// The share of an error in the slope that one step mends. More would overshoot along a diagonal.
const MENDING: f32 = 0.35;
/// The least distance, in samples, of a sample that may not change sides.
const CLEARANCE: f32 = 0.05;

/// A row of samples, as one image of a brush sees it.
pub struct Front<'a> {
    pub stencil: &'a Stencil<'a>,
    pub image: usize,
    pub footprint: &'a Footprint,
    /// From the footprint's centre.
    pub offsets: Vectors,
    /// That of all images together, from 0 at their edge to about 1 in the middle.
    pub weight: f32x8,
    pub sample_size: f32,
}

impl Front<'_> {
    /// How far the nearest point of the surface is above the footprint's centre, in samples. `facing` is the part of its
    /// normal that is along the footprint's direction.
    #[inline]
    pub fn height(&self, facing: f32x8) -> f32x8 {
        self.offsets.along(self.footprint.direction) / self.sample_size
            - self.stencil.distance * facing
    }
}

/// The number of steps in which the surface under `touch` can move by `distance`.
pub fn steps_for(clay: &Clay, touch: &Touch, distance: f32) -> f32 {
    (distance.abs() / (LONGEST_STEP * touch.finest_sample(clay)))
        .ceil()
        .clamp(1.0, MOST_STEPS)
}

/// Takes `steps` steps. `advance` says how far outward each goes at full weight, in samples.
pub fn run(clay: &mut Clay, touch: &Touch, steps: f32, advance: impl Fn(&Front) -> f32x8 + Sync) {
    for _ in 0..steps as u32 {
        step(clay, touch, |touched| touched.advanced(&advance));
    }
}

/// Makes the band a true distance again after it was stretched, leaving the surface where it is.
pub fn mend(clay: &mut Clay, touch: &Touch, passes: u32) {
    for _ in 0..passes {
        let mended = moved_leaves(&Touched::new(clay, touch), MENDING, |_| f32x8::ZERO);
        clay.replace_all(mended);
    }
}

/// The leaves under a brush, found in one walk.
pub struct Touched<'a> {
    pub touch: &'a Touch,
    leaves: Vec<(Region, Neighbourhood<'a>)>,
}

impl<'a> Touched<'a> {
    fn new(clay: &'a Clay, touch: &'a Touch) -> Self {
        Self {
            touch,
            leaves: touch.neighbourhoods(clay),
        }
    }

    /// What `work` gives for those that a step may change.
    pub fn map<T: Send>(&self, work: impl Fn(&Padded) -> Option<T> + Sync) -> Vec<T> {
        filter_map(&self.leaves, |(region, around)| {
            (region.level <= self.touch.level).then(|| Padded::with(*region, around, &work))?
        })
    }

    /// Those that change when the surface goes outward by `advance`, in samples at full weight.
    pub fn advanced(&self, advance: impl Fn(&Front) -> f32x8 + Sync) -> Vec<(Region, Node)> {
        moved_leaves(self, 0.0, advance)
    }
}

/// Puts in the leaves that `work` makes. Coarser ones in the surface's way are split first, so that it keeps its detail.
pub fn step(clay: &mut Clay, touch: &Touch, work: impl FnOnce(&Touched) -> Vec<(Region, Node)>) {
    let mut touched = Touched::new(clay, touch);
    let coarse = in_the_way(clay.root_region(), &touched.leaves);
    if !coarse.is_empty() {
        clay.split(coarse);
        touched = Touched::new(clay, touch);
    }
    let moved = work(&touched);
    clay.replace_all(moved);
}

/// The share of a brush's effect that the mask lets through to each sample of a row.
#[inline]
pub fn freedoms(leaf: &Node, row: usize) -> f32x8 {
    match leaf.paint().filter(|_| leaf.is_masked()) {
        Some(paint) => std::array::from_fn::<_, SIDE, _>(|x| freedom(paint[row * SIDE + x])).into(),
        None => f32x8::ONE,
    }
}

/// The leaves that one step changes. Samples beside the surface are mended in proportion to their
/// movement, so that a resting edge stays sharp, and by at least `least_mending`.
fn moved_leaves(
    touched: &Touched,
    least_mending: f32,
    advance: impl Fn(&Front) -> f32x8 + Sync,
) -> Vec<(Region, Node)> {
    let touch = touched.touch;

    touched.map(|padded| {
        let (region, old) = (padded.region, padded.leaf.samples()?);
        let (near, sample_size) = (touch.near(region), region.sample_size());
        let mut new = *old;
        for row in 0..ROWS {
            let Some(stencil) = &Stencil::of_row(padded, row) else {
                continue;
            };
            let advance = |image: usize, offsets, weight| {
                let footprint = &touch.footprints[image];
                let front = Front {
                    stencil,
                    image,
                    footprint,
                    offsets,
                    weight,
                    sample_size,
                };
                [footprint.patterned(offsets, advance(&front)) * weight]
            };
            let free = freedoms(padded.leaf, row);
            if let Some((weight, [outward])) =
                touch.blend(&near, Vectors::of_row(region, row), advance)
            {
                let outward = clamp(outward, -LONGEST_STEP, LONGEST_STEP) * free;
                let moved = moved(stencil, weight * free, outward, least_mending);
                new[row * SIDE..][..SIDE].copy_from_slice(&moved.to_array().map(quantise));
            }
        }
        if new == *old {
            return None;
        }
        let paint = padded
            .is_painted()
            .then(|| carried_paint(padded, old, &new));
        let leaf = padded.leaf.brushed(&new, paint.as_ref());
        (!leaf.is(padded.leaf)).then_some((region, leaf))
    })
}

/// A row's new distances.
#[inline]
fn moved(stencil: &Stencil, weight: f32x8, outward: f32x8, least_mending: f32) -> f32x8 {
    let (old, steepness) = (stencil.distance.abs(), stencil.steepness());
    let approach = outward * stencil.side;
    // Mending fades in at the footprint's edge, or the shading would show where it begins.
    let presence = clamp(weight * 16.0, 0.0, 1.0);

    // Scaling both ends of an edge alike keeps the point where the surface crosses it.
    let rate = clamp(outward.abs() * 2.0, least_mending, MENDING) * presence;
    let at_surface = old * (1.0 + rate * (1.0 / steepness.fast_max(splat(0.5)) - 1.0)) - approach;

    let mended =
        (old + presence * MENDING * (1.0 - steepness)).fast_max(old.fast_min(stencil.nearest()));
    let in_band = mended - approach;
    let implied = stencil.implied();
    let arriving = implied.simd_lt(splat(BAND)).select(implied - approach, old);
    let away = old
        .simd_lt(splat(BAND))
        .select(in_band, arriving)
        .fast_max(splat(CLEARANCE));

    let new = stencil.at_surface.select(at_surface, away) * stencil.side;
    weight.simd_gt(f32x8::ZERO).select(new, stencil.distance)
}

/// Gives each sample that the surface comes nearer to the colour of its neighbours on the way
/// there, so that paint rides on the surface. The mask stays where it is.
fn carried_paint(padded: &Padded, old: &Samples, new: &Samples) -> Paint {
    let mut paint = padded.leaf.paint().copied().unwrap_or([BARE; SAMPLES]);
    for index in (0..SAMPLES).filter(|&index| new[index].abs() < old[index].abs()) {
        let at = Brick::coordinates(index);
        let (place, side) = (place(at), f32::from(old[index].signum()));
        let here = padded.distance(place).abs();
        let beside = |stride| [place - stride, place + stride].map(|at| padded.distance(at) * side);
        let distances = STRIDES.map(beside);
        if distances
            .as_flattened()
            .iter()
            .any(|&distance| distance <= 0.0)
            && old[index].abs() < SATURATED
        {
            continue;
        }
        let from = |step: IVec3, distance: f32| {
            let weight = here - distance;
            if weight > 0.0 {
                let [red, green, blue, _] = padded.paint(at + step).map(f32::from);
                Vec3::new(red, green, blue).extend(1.0) * weight
            } else {
                Vec4::ZERO
            }
        };
        let sum: Vec4 = (IVec3::AXES.into_iter().zip(distances))
            .map(|(axis, [before, after])| from(-axis, before) + from(axis, after))
            .sum();
        if sum.w > 0.0 {
            let colour = (sum.truncate() / sum.w + 0.5)
                .to_array()
                .map(|part| part as u8);
            paint[index][..3].copy_from_slice(&colour);
        }
    }
    paint
}
