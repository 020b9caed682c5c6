//! Moves the surface along its normal in small steps, keeping the band a true distance.
//!
//! A step moves every sample in the band, and then draws it toward the distance that its neighbours
//! on the way to the surface imply. Samples ahead of the surface thus come into the band, and bricks
//! appear for them. Only a sample beside the surface may change sides, so no crumb or bubble forms.

use std::sync::atomic::{AtomicU32, Ordering};

use barro_haptics::simd::{f32x8, vectorised};

use super::cover::Cover;
use super::footprint::Footprint;
use super::lanes::{
    ROWS, Rows, Vectors, clamp, freedom, load, load_paint, rows_in, splat, store_distances,
    store_paint,
};
use super::padded::{Padded, STRIDES, faces, is_approached, place};
use super::stencil::Stencil;
use super::touch::{Touch, in_the_way};
use crate::clay::leaves::filter_map;
use crate::clay::{
    BAND, BARE, Brick, Clay, MASK, Neighbourhood, Node, Paint, Region, SAMPLES, SIDE, Samples, UNIT,
};

/// The furthest that one step moves the surface, in samples.
pub const LONGEST_STEP: f32 = 0.4;
/// A dab that would need more steps falls short instead of taking longer.
const MOST_STEPS: f32 = 256.0;
/// One step of [`relax`] is for no more than this rate, up to which its series is accurate.
const LONGEST_RATE: f32 = 0.3;
/// The share of an error in the slope that one step mends. More would overshoot along a diagonal.
const MENDING: f32 = 0.35;
/// The least distance, in samples, of a sample that may not change sides.
const CLEARANCE: f32 = 0.05;

/// A row of samples, as one image of a brush sees it.
pub struct Front<'a> {
    pub stencil: &'a Stencil<'a>,
    pub image: usize,
    pub footprint: &'a Footprint,
    /// The place of that in [`Cover::near`], and the number of the row.
    pub place: usize,
    pub row: usize,
    /// From the footprint's centre.
    pub offsets: Vectors,
    /// That of all images together, from 0 at their edge to about 1 in the middle.
    pub weight: f32x8,
    pub sample_size: f32,
}

impl Front<'_> {
    /// How far the nearest point of the surface is above the footprint's centre, in samples. `facing` is the part of its
    /// normal that is along the footprint's direction.
    #[inline(always)]
    pub fn height(&self, facing: f32x8) -> f32x8 {
        self.offsets.along(self.footprint.direction) / self.sample_size
            - self.stencil.distance * facing
    }

    /// The part of the surface's normal that is along the footprint's direction; and the part of the way to the footprint's axis
    /// that is along that normal, in lattice units. Only that part of a pull changes the shape, so a plane stays as it is.
    #[inline(always)]
    pub fn facing_and_way_to_axis(&self) -> (f32x8, f32x8) {
        let (up, normal) = (self.footprint.direction, self.stencil.normal());
        let facing = normal.along(up);
        (
            facing,
            self.offsets.along(up) * facing - self.offsets.dot(normal),
        )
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
    let outward = |padded: &Padded, cover: &Cover| {
        Some(advances(
            padded,
            cover,
            #[inline(always)]
            |front| advance(front),
        ))
    };
    for _ in 0..steps as u32 {
        step(clay, touch, |touched| touched.moved(0.0, outward).0);
    }
}

/// One step that leaves alone the leaves which `advance` does not move. Returns the furthest that it asks the surface to go, in
/// samples, which should be no more than [`LONGEST_STEP`].
pub fn step_where_moved(
    clay: &mut Clay,
    touch: &Touch,
    advance: impl Fn(&Front) -> f32x8 + Sync,
) -> f32 {
    let mut furthest = 0.0;
    step(clay, touch, |touched| {
        let leaves;
        (leaves, furthest) = touched.moved(0.0, |padded, cover| {
            Some(advances(
                padded,
                cover,
                #[inline(always)]
                |front| advance(front),
            ))
            .filter(|rows| rows.iter().any(|row| row.abs().simd_gt(f32x8::ZERO).any()))
        });
        leaves
    });
    furthest
}

/// Closes the `gap` from the surface to where it belongs, which is in samples and positive outward. At full weight that leaves
/// e to the power of −`rate` of it. The steps are as long as the widest gap allows, so a surface that is nearly there takes one.
pub fn relax(clay: &mut Clay, touch: &Touch, rate: f32, gap: impl Fn(&Front) -> f32x8 + Sync) {
    let (mut left, mut stride) = (rate, LONGEST_RATE);
    for _ in 0..MOST_STEPS as u32 {
        stride = left / (left / stride.min(LONGEST_RATE)).ceil();
        step(clay, touch, |touched| {
            let (leaves, furthest) = touched.moved(0.0, |padded, cover| {
                Some(advances(
                    padded,
                    cover,
                    #[inline(always)]
                    |front: &Front| {
                        // The series of (1 − e^(−ws)) / w. The caller multiplies by the weight w.
                        let part = front.weight * stride;
                        gap(front) * ((1.0 - part * (0.5 - part * (1.0 / 6.0))) * stride)
                    },
                ))
            });
            let is_short_enough = furthest <= LONGEST_STEP;
            left -= if is_short_enough { stride } else { 0.0 };
            stride *= 0.9 * LONGEST_STEP / furthest.max(1e-3);
            if is_short_enough { leaves } else { Vec::new() }
        });
        if left < 1e-4 * rate {
            break;
        }
    }
}

/// Makes the band a true distance again after it was stretched, leaving the surface where it is.
pub fn mend(clay: &mut Clay, touch: &Touch, passes: u32) {
    for _ in 0..passes {
        let (mended, _) =
            Touched::new(clay, touch).moved(MENDING, |_, _| Some([f32x8::ZERO; ROWS]));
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
    pub fn map<T: Send>(&self, work: impl Fn(&Padded, &Cover) -> Option<T> + Sync) -> Vec<T> {
        filter_map(&self.leaves, |(region, around)| {
            if region.level > self.touch.level || !is_approached(around, faces()) {
                return None;
            }
            let cover = Cover::new(self.touch, *region);
            (cover.rows != 0)
                .then(|| Padded::with(*region, around, |padded| work(padded, &cover)))?
        })
    }

    /// Those that change when each sample goes `outward` by so many samples, and the furthest that this asks the surface to go.
    /// A leaf for which that is `None` stays as it is.
    /// Samples beside the surface are mended in proportion to their movement, so that a resting edge stays sharp, and by at
    /// least `least_mending`.
    pub fn moved(
        &self,
        least_mending: f32,
        outward: impl Fn(&Padded, &Cover) -> Option<Rows> + Sync,
    ) -> (Vec<(Region, Node)>, f32) {
        // The bits of numbers that are not negative are in the order of the numbers.
        let furthest_bits = AtomicU32::new(0);
        let leaves = self.map(|padded, cover| {
            let (leaf, furthest) = moved_leaf(
                padded,
                cover,
                outward(padded, cover).as_ref()?,
                least_mending,
            );
            if furthest.to_bits() > furthest_bits.load(Ordering::Relaxed) {
                furthest_bits.fetch_max(furthest.to_bits(), Ordering::Relaxed);
            }
            Some((padded.region, leaf?))
        });
        (leaves, f32::from_bits(furthest_bits.into_inner()))
    }
}

/// How far outward each sample of a leaf goes, if `advance` says so for each image at full weight.
#[inline(always)]
pub fn advances(padded: &Padded, cover: &Cover, advance: impl Fn(&Front) -> f32x8) -> Rows {
    let (mut outward, sample_size) = ([f32x8::ZERO; ROWS], padded.region.sample_size());
    vectorised(
        #[inline(always)]
        || {
            for row in rows_in(cover.rows & padded.near_rows) {
                let (stencil, weight) = (&Stencil::of_row(padded, row), cover.weights[row]);
                [outward[row]] = cover.mean(
                    row,
                    #[inline(always)]
                    |place, offsets| {
                        let (image, footprint) = cover.near[place];
                        let front = Front {
                            stencil,
                            image,
                            footprint,
                            place,
                            row,
                            offsets,
                            weight,
                            sample_size,
                        };
                        [footprint.patterned(offsets, advance(&front)) * weight]
                    },
                );
            }
        },
    );
    outward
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
#[inline(always)]
pub fn freedoms(leaf: &Node, row: usize) -> f32x8 {
    match leaf.paint().filter(|_| leaf.is_masked()) {
        Some(paint) => freedom(load_paint(&paint[row * SIDE..])[MASK]),
        None => f32x8::ONE,
    }
}

/// The leaf after a step, if that changes it, and the furthest that `outward` asks its surface to go.
fn moved_leaf(
    padded: &Padded,
    cover: &Cover,
    outward: &Rows,
    least_mending: f32,
) -> (Option<Node>, f32) {
    let old = padded.leaf.samples().expect("it is a leaf").unpacked();
    let (mut new, mut furthest) = (old, f32x8::ZERO);
    vectorised(
        #[inline(always)]
        || {
            for row in rows_in(cover.rows & padded.near_rows) {
                let (stencil, free) = (&Stencil::of_row(padded, row), freedoms(padded.leaf, row));
                furthest = (stencil.at_surface & (outward[row] * free).abs()).fast_max(furthest);
                let outward = clamp(outward[row], -LONGEST_STEP, LONGEST_STEP) * free;
                let weight = cover.weights[row] * free;
                store_distances(
                    &mut new,
                    row,
                    moved(stencil, weight, outward, least_mending),
                );
            }
        },
    );
    let leaf = (new != old).then(|| match padded.is_painted() {
        true => padded
            .leaf
            .brushed(&new, Some(&carried_paint(padded, &new))),
        false => padded.leaf.brushed(&new, None),
    });
    (
        leaf.filter(|leaf| !leaf.is(padded.leaf)),
        (-furthest).fast_reduce_min().abs(),
    )
}

/// A row's new distances.
#[inline(always)]
fn moved(stencil: &Stencil, weight: f32x8, outward: f32x8, least_mending: f32) -> f32x8 {
    let (old, approach) = (stencil.distance.abs(), outward * stencil.side);
    let is_in_band = old.simd_lt(splat(BAND));
    let (mut at_surface, mut away) = (old, old);
    // A row that runs along the surface needs only one of these two.
    if (is_in_band | stencil.at_surface).any() {
        let steepness = stencil.steepness();
        // Mending fades in at the footprint's edge, or the shading would show where it begins.
        let presence = clamp(weight * 16.0, 0.0, 1.0);

        // Scaling both ends of an edge alike keeps the point where the surface crosses it.
        let rate = clamp(outward.abs() * 2.0, least_mending, MENDING) * presence;
        at_surface = old * (1.0 + rate * (1.0 / steepness.fast_max(splat(0.5)) - 1.0)) - approach;

        let mended = (old + presence * MENDING * (1.0 - steepness))
            .fast_max(old.fast_min(stencil.nearest()));
        away = mended - approach;
    }
    if !is_in_band.all() {
        let implied = stencil.implied();
        let arriving = implied.simd_lt(splat(BAND)).select(implied - approach, old);
        away = is_in_band.select(away, arriving);
    }
    let away = away.fast_max(splat(CLEARANCE));

    let new = stencil.at_surface.select(at_surface, away) * stencil.side;
    weight.simd_gt(f32x8::ZERO).select(new, stencil.distance)
}

/// Gives each sample that the surface comes nearer to the colour of its neighbours on the way
/// there, so that paint rides on the surface. The mask stays where it is.
fn carried_paint(padded: &Padded, new: &Samples) -> Paint {
    let (around, mut paint) = (
        padded.paints(),
        padded.leaf.paint().copied().unwrap_or([BARE; SAMPLES]),
    );
    vectorised(
        #[inline(always)]
        || {
            for row in rows_in(padded.near_rows) {
                let stencil = Stencil::of_row(padded, row);
                let (here, place) = (
                    stencil.distance.abs(),
                    place(Brick::coordinates(row * SIDE)),
                );
                let takes_colour = (load(&new[row * SIDE..]).abs()).simd_lt(here * f32::from(UNIT))
                    & (!stencil.at_surface | here.simd_ge(splat(BAND)));
                if !takes_colour.any() {
                    continue;
                }
                let (mut sums, mut total) = ([f32x8::ZERO; 3], f32x8::ZERO);
                for stride in STRIDES {
                    let (before, after) = stencil.beside(stride);
                    let (from_before, from_after) = (
                        (here - before * stencil.side).fast_max(f32x8::ZERO),
                        (here - after * stencil.side).fast_max(f32x8::ZERO),
                    );
                    let (before, after) = (
                        load_paint(&around[place - stride..]),
                        load_paint(&around[place + stride..]),
                    );
                    for (part, sum) in sums.iter_mut().enumerate() {
                        *sum += before[part] * from_before + after[part] * from_after;
                    }
                    total += from_before + from_after;
                }
                let takes_colour = takes_colour & total.simd_gt(f32x8::ZERO);
                let mut channels = load_paint(&around[place..]);
                for (channel, sum) in channels.iter_mut().zip(sums) {
                    *channel = takes_colour.select(sum / total, *channel);
                }
                store_paint(&mut paint, row, channels);
            }
        },
    );
    paint
}
