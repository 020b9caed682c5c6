//! Matches the worked surface of a stand-in with the unworked one. Lengths are the stand-in's samples, unless they are points.
//!
//! A sample goes with the point of the surface that is nearest to it, so the detail is carried without being squeezed. Where no
//! match is found, the detail is given up and the worked surface stays as it is.

use std::ops::{Add, Sub};

use glam::Vec3;

use super::Wear;
use crate::clay::brush::lanes::Vectors;
use crate::clay::brush::{Footprint, form_normals};
use crate::clay::{BAND, Brick, Clay, Region, SAMPLES, SIDE, Sampler};

/// Nearer to the surface than this, a distance can be trusted.
const TRUSTED: f32 = 2.0;
/// Between these moves, the way back turns from the surface's own normal to that of the large form. A short move goes along the
/// first. A long one is better followed along the second, which bumps do not turn.
const SHORT_AND_LONG: (f32, f32) = (0.5, 2.0);
/// A foot that is further from the surface was found along a normal that means nothing, as at the rim of the band.
const FOOT_ASTRAY: f32 = 1.0;
/// Where a sample has no way, and its distance has changed by less than this, what the stand-in is too coarse to hold stays in place.
const AS_BEFORE: f32 = 0.5;
const MOST_STEPS: u32 = 96;
/// A match is as good as it gets at the first of these misses, wholly trusted up to the second, and of no use from the third.
const MISSES: [f32; 3] = [1.0 / 512.0, 0.2, 0.8];

/// Where one sample's detail comes from.
#[derive(Clone, Copy, PartialEq)]
pub struct Origin {
    /// The way there. `None` if the sample has no nearest point on the surface, or that has no match.
    pub way: Option<Vec3>,
    /// The outward unit normal of the worked surface where it is nearest.
    pub normal: Vec3,
    /// The share of the detail's height that is left, from 0 to 1.
    pub kept: f32,
    /// The share of a brush's effect that the mask lets through.
    pub freedom: f32,
}

pub type Origins = Box<[Origin; SAMPLES]>;

impl Origin {
    pub const UNCHANGED: Self = Self {
        way: Some(Vec3::ZERO),
        normal: Vec3::ZERO,
        kept: 1.0,
        freedom: 1.0,
    };
}

/// Those of the samples of `region`.
pub fn of_region([unworked, worked]: [&Clay; 2], region: Region, wears: &[Wear]) -> Origins {
    let size = region.sample_size();
    let near = |wear: &&Wear| wear.touch.comes_within(BAND * size + wear.drag, region);
    // What is dragged may have come from under any earlier part of the stroke.
    let wears = Vec::from_iter(wears.iter().filter(|wear| wear.drag > 0.0 || near(wear)));
    let radius = wears.first().map_or(0.0, |wear| wear.touch.radius());
    let (mut before, mut after, mut forms) = (Sampler::new(unworked), Sampler::new(worked), None);
    Box::new(std::array::from_fn(|index| {
        let point = region.sample_centre(Brick::coordinates(index));
        let cell = after.at(point);
        let distance = cell.distance();
        let mut without_way = || {
            let [was, is] =
                [before.at(point).distance(), distance].map(|at| (at / size).clamp(-BAND, BAND));
            Origin {
                way: None,
                kept: f32::from((was - is).abs() < AS_BEFORE),
                ..Origin::UNCHANGED
            }
        };
        let Some(normal) = cell.normal().filter(|_| distance.abs() < BAND * size) else {
            return without_way();
        };
        let foot = point - normal * distance;
        let cell = after.at(foot);
        let (goal, normal) = (cell.distance(), cell.normal().unwrap_or(normal));
        if goal.abs() > FOOT_ASTRAY * size {
            return without_way();
        }
        let freedom = 1.0 - cell.mask() / 255.0;
        let (start, erased) = undragged(foot, normal, freedom, &wears);
        let mut miss = |point: Vec3| {
            let [found, goal] =
                [before.at(point).distance(), goal].map(|at| (at / size).clamp(-TRUSTED, TRUSTED));
            found - goal
        };
        let (short, long) = SHORT_AND_LONG;
        let turn = ((miss(start).abs() - short) / (long - short)).clamp(0.0, 1.0);
        let mut direction = normal;
        if turn > 0.0 {
            let forms = forms.get_or_insert_with(|| form_normals(worked, region, radius));
            let form = Vec3::from(
                forms
                    .each_ref()
                    .map(|rows| rows[index / SIDE].as_array()[index % SIDE]),
            );
            direction =
                (normal * (1.0 - turn) + form.normalize_or(normal) * turn).normalize_or(normal);
        }
        let (along, missed) = nearest_zero(|along| miss(start + direction * (along * size)));
        let trust = (MISSES[2] - missed) / (MISSES[2] - MISSES[1]);
        Origin {
            way: (trust > 0.0).then(|| summable((start - foot) / size + direction * along)),
            normal: summable(normal),
            kept: summable((-erased).exp() * trust.clamp(0.0, 1.0)),
            freedom,
        }
    }))
}

/// Where a point of the surface was before the `wears` dragged it, and how much they have erased there.
fn undragged(mut point: Vec3, normal: Vec3, freedom: f32, wears: &[&Wear]) -> (Vec3, f32) {
    let mut erased = 0.0;
    for wear in wears
        .iter()
        .rev()
        .filter(|wear| wear.drag > 0.0 || wear.erasing > 0.0)
    {
        let (mut total, mut facing, mut heading) = (0.0, 0.0_f32, Vec3::ZERO);
        let is_near = |footprint: &&Footprint| footprint.centre.distance(point) < footprint.reach();
        for footprint in wear.touch.footprints.iter().filter(is_near) {
            let weight = footprint
                .weights(footprint.offsets(Vectors::splat(point)))
                .as_array()[0];
            total += weight;
            facing += summable(weight * normal.dot(footprint.direction).max(0.0));
            heading += summable(footprint.heading * weight);
        }
        // Images that coincide count once.
        let share = freedom / f32::max(total, 1.0);
        erased += wear.erasing * share * if wear.is_one_sided { facing } else { total };
        point -= heading * (wear.drag * share);
    }
    (point, erased)
}

/// The first place from 0 where `miss`, which grows no faster than its argument, is zero; and how far from zero it is there.
fn nearest_zero(mut miss: impl FnMut(f32) -> f32) -> (f32, f32) {
    let mut here = (0.0, miss(0.0));
    // The last place on the other side of zero.
    let mut across: Option<(f32, f32)> = None;
    let mut best = here;
    for _ in 0..MOST_STEPS {
        if here.1.abs() <= MISSES[0] {
            break;
        }
        let along = match across {
            Some(other) => (here.0 * other.1 - other.0 * here.1) / (other.1 - here.1),
            // A little too far, so that the zero comes to lie between two places.
            None => here.0 - (here.1 * 1.25).clamp(-TRUSTED, TRUSTED),
        };
        let next = (along, miss(along));
        if next.1 * here.1 < 0.0 {
            across = Some(here);
        }
        here = next;
        best = if here.1.abs() < best.1.abs() {
            here
        } else {
            best
        };
    }
    (best.0, best.1.abs())
}

/// Rounds values below 512 to multiples of 2⁻¹⁰. Sums of those are exact, and so do not depend on their order, which a mirror
/// changes. A way may be many samples long, so this is coarser than the rounding of a brush's weights.
pub fn summable<T: Add<f32, Output = T> + Sub<f32, Output = T>>(values: T) -> T {
    (values + 12_288.0) - 12_288.0
}
