//! Carries points along a pull, forward or back.
//!
//! The velocity is that of regularised Kelvinlets (de Goes and James, 2017) for a grab, a twist and a scale, centred on
//! the grip as it travels. It is given a rigid core, so that what is gripped goes the whole way, and is faded to nothing at
//! twice the radius, so that a tug stays local. A flow cannot fold, however far it goes.

use glam::{Vec3, Vec3A};
use multiversion::multiversion;

use super::Pull;
use crate::clay::{Bounds, Capsule, Sampler};

// Lengths in these constants are radii.
/// All within this moves as one. The Kelvinlets then take over gradually, or the core would show as a disc, so a fifth of the
/// radius still goes over 99% of the way.
const CORE: f32 = 0.12;
/// The Kelvinlets' radius of regularisation.
const SOFTNESS: f32 = 0.75;
/// Nothing beyond this moves.
const REACH: f32 = 2.0;
/// The grab's terms in 1/r and in r rᵀ/r³, for a Poisson's ratio of a quarter. Clay that kept its volume wholly would
/// draw in to a thin neck behind the grip.
const FAR_TERM: f32 = 4.0 / 7.0;
const BULGE_TERM: f32 = 2.0 / 7.0;
/// The longest way of one step of the midpoint rule, and twice its largest turn in radians.
const LONGEST_STEP: f32 = 0.52;
/// The slopes of the shares are taken over this.
const SLOPE_STEP: f32 = 0.01;
const LONGEST_PULL: f32 = 16.0;
const SCALES: (f32, f32) = (0.2, 5.0);
/// A shorter pull is none, so that a click, or a hand that has come back, does not soften the clay.
const LEAST_PULL: f32 = 0.005;

pub const LANES: usize = 32;

/// Points, as their X, Y and Z.
#[derive(Clone, Copy)]
pub struct Batch(pub [[f32; LANES]; 3]);

impl Batch {
    pub const ZERO: Self = Self([[0.0; LANES]; 3]);

    #[inline(always)]
    pub fn from_fn(mut point: impl FnMut(usize) -> Vec3) -> Self {
        let mut batch = Self::ZERO;
        for lane in 0..LANES {
            batch.set(lane, point(lane));
        }
        batch
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Vec3 {
        Vec3::new(self.0[0][lane], self.0[1][lane], self.0[2][lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, point: Vec3) {
        [self.0[0][lane], self.0[1][lane], self.0[2][lane]] = point.to_array();
    }

    #[inline(always)]
    fn bounds(&self) -> Bounds {
        let span = |values: &[f32; LANES]| {
            let rows: &[wide::f32x4; LANES / 4] = &bytemuck::cast(*values);
            let (low, high) = rows.iter().fold((rows[0], rows[0]), |(low, high), &row| {
                (low.fast_min(row), high.fast_max(row))
            });
            (
                low.to_array().into_iter().fold(f32::INFINITY, f32::min),
                high.to_array()
                    .into_iter()
                    .fold(f32::NEG_INFINITY, f32::max),
            )
        };
        let [x, y, z] = [span(&self.0[0]), span(&self.0[1]), span(&self.0[2])];
        Bounds::new(Vec3::new(x.0, y.0, z.0), Vec3::new(x.1, y.1, z.1))
    }
}

/// One image of the pull.
struct Grip {
    start: Vec3,
    travel: Vec3,
    twist: Vec3,
}

/// A pull, ready for use. Time runs from 0 to 1.
pub struct Flow {
    grips: Vec<Grip>,
    radius: f32,
    /// The logarithm of the scale.
    growth: f32,
    steps: usize,
    /// At each half step: the radius, which grows with the grip, and the strength of all images together at one grip.
    moments: Vec<(f32, f32)>,
}

#[inline(always)]
fn beyond_core(distance: f32) -> f32 {
    let beyond = if distance > CORE {
        distance - CORE
    } else {
        0.0
    };
    beyond * beyond / (beyond + CORE)
}

/// The shares of the grip's motion at `distance` radii from it: of its travel, of that times the offset twice
/// over, and of its twist and growth.
#[inline(always)]
fn shares(distance: f32) -> [f32; 3] {
    let outside = beyond_core(distance);
    let squared = outside * outside * (1.0 / (SOFTNESS * SOFTNESS));
    let inverse = 1.0 / (1.0 + squared).sqrt();
    let inward = 1.0 - outside * outside * (1.0 / (beyond_core(REACH) * beyond_core(REACH)));
    let fade = if inward > 0.0 { inward * inward } else { 0.0 };
    let cubed = inverse * inverse * inverse * fade;
    [
        FAR_TERM * inverse * fade + (1.0 - FAR_TERM) * cubed,
        BULGE_TERM * cubed * squared / (distance * distance + 1e-12),
        cubed * (0.4 + 0.6 * inverse * inverse),
    ]
}

impl Flow {
    /// In lengths of `unit_mm`. `None` if it moves nothing, or makes no sense.
    pub fn new(pull: &Pull, unit_mm: f32) -> Option<Self> {
        let radius = pull.radius_mm / unit_mm;
        let travel = (pull.displacement_mm / unit_mm).clamp_length_max(LONGEST_PULL * radius);
        let growth = pull.scale.clamp(SCALES.0, SCALES.1).ln();
        let effort = travel.length() / (radius * growth.exp().min(1.0))
            + 2.0 * (pull.twist.length() + growth.abs());
        if !(effort > LEAST_PULL && effort.is_finite() && radius > 0.0 && pull.grip_mm.is_finite())
        {
            return None;
        }
        let grips = Vec::from_iter(pull.symmetry.images().map(|image| Grip {
            start: image.point_mm(pull.grip_mm) / unit_mm,
            travel: image.axes * travel,
            twist: image.turn(pull.twist),
        }));
        let steps = (effort / LONGEST_STEP).ceil() as usize;
        let moment = |half_step: usize| {
            let time = half_step as f32 / (2 * steps) as f32;
            let (radius, centre) = (radius * (growth * time).exp(), |grip: &Grip| {
                grip.start + grip.travel * time
            });
            (
                radius,
                grips
                    .iter()
                    .map(|grip| shares(centre(grip).distance(centre(&grips[0])) / radius)[0])
                    .sum(),
            )
        };
        Some(Self {
            moments: (0..=2 * steps).map(moment).collect(),
            grips,
            radius,
            growth,
            steps,
        })
    }

    fn reach(&self) -> f32 {
        REACH * self.radius * self.growth.exp().max(1.0)
    }

    /// True for every box that holds a point that moves, and for some that are near.
    pub fn reaches(&self, bounds: &Bounds) -> bool {
        let (middle, reach) = (
            bounds.low.midpoint(bounds.high),
            self.reach() + bounds.low.distance(bounds.high) / 2.0,
        );
        self.grips.iter().any(|grip| {
            Capsule::new(grip.start, grip.start + grip.travel, reach).distance(middle.into()) < 0.0
        })
    }

    /// The largest coordinate of a point that moves, ignoring sign.
    pub(super) fn extent(&self) -> f32 {
        let ends = self.grips.iter().map(|grip| {
            grip.start
                .abs()
                .max((grip.start + grip.travel).abs())
                .max_element()
        });
        ends.fold(0.0, f32::max) + self.reach()
    }

    /// Takes points of the surface to where they end, and tilts their normals. Those do not keep their length.
    pub fn carry(&self, points: &mut Batch, normals: &mut Batch) {
        for step in 0..self.steps {
            let (span, mut halfway) = ((self.steps as f32).recip(), *points);
            advance::<false>(self, &mut halfway, points, normals, 2 * step, span / 2.0);
            advance::<true>(self, points, &halfway, normals, 2 * step + 1, span);
        }
    }

    /// Takes points to where they end, or else back to where they came from. A mask slows what passes through it.
    pub(super) fn carry_under(
        &self,
        points: &mut Batch,
        is_backward: bool,
        mut mask: Option<&mut Mask>,
    ) {
        let unused = &mut Batch::ZERO.clone();
        for step in 0..self.steps {
            let (first, middle, span) = match is_backward {
                false => (2 * step, 2 * step + 1, 1.0),
                true => (2 * (self.steps - step), 2 * (self.steps - step) - 1, -1.0),
            };
            let (span, starts, mut halfway) = (span / self.steps as f32, *points, *points);
            advance::<false>(self, &mut halfway, &starts, unused, first, span / 2.0);
            advance::<false>(self, points, &halfway, unused, middle, span);
            if let Some(mask) = mask
                .as_mut()
                .filter(|mask| mask.bounds.touches(&starts.bounds().union(points.bounds())))
            {
                *points = Batch::from_fn(|lane| mask.slowed(starts.get(lane), points.get(lane)));
            }
        }
    }
}

/// Moves `points` for a `span` of time, at the velocity that `probes` have at one half step. If it `TILTS`, `normals` follow.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512vbmi2", "x86_64+avx2"))]
fn advance<const TILTS: bool>(
    flow: &Flow,
    points: &mut Batch,
    probes: &Batch,
    normals: &mut Batch,
    half_step: usize,
    span: f32,
) {
    let ((radius, overlap), time) = (
        flow.moments[half_step],
        half_step as f32 / (2 * flow.steps) as f32,
    );
    // Finding the box costs more than it saves for one short pull.
    let bounds = (flow.grips.len() * flow.steps > 4).then(|| probes.bounds());
    let (mut moves, mut tilts, per_length) = (Batch::ZERO, Batch::ZERO, radius.recip());
    for grip in &flow.grips {
        let centre = grip.start + grip.travel * time;
        if bounds.is_some_and(|bounds| {
            Vec3A::from(centre)
                .clamp(bounds.low, bounds.high)
                .distance(centre.into())
                > 1.01 * REACH * radius
        }) {
            continue;
        }
        // In radii for this span. Images that overlap share the work, so a tug on a mirror counts once.
        let (travel, twist, growth) = (
            grip.travel * (per_length * span / overlap),
            grip.twist * (span / overlap),
            flow.growth * span / overlap,
        );
        for lane in 0..LANES {
            let offset = (probes.get(lane) - centre) * per_length;
            let (distance, ahead, around) = (
                offset.length(),
                offset.dot(travel),
                twist.cross(offset) + offset * growth,
            );
            let [along, bulge, about] = shares(distance);
            let part = travel * along + offset * (bulge * ahead) + around * about;
            // Rounded to multiples of 2⁻²⁰, whose sums do not depend on the order of the images, which a mirror changes.
            moves.set(lane, moves.get(lane) + ((part + 12.0) - 12.0));
            if TILTS {
                // A normal tilts against the gradient of the velocity's part along it.
                let (normal, [next_along, next_bulge, next_about]) =
                    (normals.get(lane), shares(distance + SLOPE_STEP));
                let above = offset.dot(normal);
                let outward = (next_along - along) * normal.dot(travel)
                    + (next_bulge - bulge) * ahead * above
                    + (next_about - about) * normal.dot(around);
                let tilt = offset * (outward / (SLOPE_STEP * distance + 1e-12))
                    + (travel * above + normal * ahead) * bulge
                    + (normal.cross(twist) + normal * growth) * about;
                tilts.set(lane, tilts.get(lane) + tilt);
            }
        }
    }
    for lane in 0..LANES {
        points.set(lane, points.get(lane) + moves.get(lane) * radius);
        if TILTS {
            normals.set(lane, normals.get(lane) - tilts.get(lane));
        }
    }
}

/// The clay's mask, which stays where it is.
pub(super) struct Mask<'a> {
    pub sampler: Sampler<'a>,
    /// Around all of it that the flow reaches.
    pub bounds: Bounds,
}

impl Mask<'_> {
    /// How far a point gets that would go from `start` to `end`. It goes a sample at a time, so that it cannot jump a mask.
    fn slowed(&mut self, start: Vec3, end: Vec3) -> Vec3 {
        let (way, mut point, mut left) = (end - start, start, 1.0_f32);
        if way == Vec3::ZERO
            || !self
                .bounds
                .touches(&Bounds::new(start.min(end), start.max(end)))
        {
            return end;
        }
        while left > 0.0 {
            let freedom = 1.0 - self.sampler.at(point).mask() / 255.0;
            if freedom < 0.002 {
                break;
            }
            let time = left
                .min(self.sampler.sample_size().min(2.0) / way.length())
                .max(left.min(1.0 / 64.0));
            (point, left) = (point + way * (time * freedom), left - time);
        }
        point
    }
}
