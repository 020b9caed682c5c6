//! Press: the tool cuts its way, and the clay that it takes rises again in a rim around it.
//!
//! The volume is booked as a debt. Each payment is measured, so the errors of one are made good by the next.

use barro_haptics::Shape;
use glam::{Mat3, Quat, Vec3};
use wide::f32x8;

use super::flow::{self, freedoms};
use super::footprint::Footprint;
use super::lanes::{ROWS, Vectors, clamp, splat};
use super::touch::Touch;
use crate::clay::brick::dequantise;
use crate::clay::leaves::filter_map;
use crate::clay::{Capsule, Clay, Fill, Node, SIDE, Sculpt, Sweep, Symmetry};

// Lengths here are the tool's radii.
/// The longest way that the tool goes between two payments.
const LONGEST_SWEEP: f32 = 0.25;
/// How far back the furrow is kept clear. No clay is put further back than this.
const WAKE: f32 = 2.0;
/// The most corners that stand for that stretch of the path.
const WAKE_CORNERS: usize = 5;
/// What is this near to the wake stays as it is, as the wake only approximates the path.
const CLEAR: f32 = 0.04;
/// The width of the rim beside a ball, and beside a blade.
const RIM_WIDTHS: (f32, f32) = (1.0, 0.4);
/// The most that one payment raises the rim. A tool deep in the clay has little surface near it, and would raise a spike.
const HIGHEST_RISE: f32 = 0.25;
/// A debt waits until it would raise the rim by this many samples.
const LEAST_RISE: f32 = 0.2;
/// The payments with which a stroke ends.
const LAST_PAYMENTS: u32 = 3;
/// Sums are whole numbers of this many parts, so that their order cannot matter.
const PARTS: f32 = 65_536.0;

/// One stroke of the tool.
pub struct Press {
    /// The last sweep, with its detail and symmetry.
    last: (Sweep, f32, Symmetry),
    /// The corners of the path that the tool has just come, newest first.
    wake_mm: Vec<Vec3>,
    /// What has been cut and not yet raised, in cubic lattice units.
    owed: f32,
    /// What a rise of one lattice unit came to at the last payment.
    rim_area: f32,
}

impl Press {
    pub fn new(first: Sweep, detail_mm: f32, symmetry: Symmetry) -> Self {
        Self {
            last: (first, detail_mm, symmetry),
            wake_mm: vec![first.path_mm[0]],
            owed: 0.0,
            rim_area: 0.0,
        }
    }

    pub fn advance(&mut self, clay: &mut Clay, sweep: Sweep, detail_mm: f32, symmetry: Symmetry) {
        let [from, to] = sweep.path_mm;
        let parts = (from.distance(to) / (LONGEST_SWEEP * sweep.radius_mm))
            .ceil()
            .max(1.0);
        for part in 0..parts as u32 {
            let path_mm = [part, part + 1].map(|at| from.lerp(to, at as f32 / parts));
            let (sweep, before) = (Sweep { path_mm, ..sweep }, clay.clone());
            clay.sculpt(&Sculpt::Sweep(sweep, Fill::Air), detail_mm, symmetry);
            self.owed -= clay.volume_gained_since(&before);
            extend_wake(&mut self.wake_mm, path_mm[1], sweep.radius_mm);
            self.last = (sweep, detail_mm, symmetry);
            let sample = detail_mm / clay.lattice().spacing_at_mm(0);
            if self.owed > LEAST_RISE * sample * self.rim_area {
                self.pay(clay);
            }
        }
    }

    pub fn finish(mut self, clay: &mut Clay) {
        for _ in 0..LAST_PAYMENTS {
            if self.owed > 0.0 {
                self.pay(clay);
            }
        }
    }

    fn pay(&mut self, clay: &mut Clay) {
        let (sweep, detail_mm, symmetry) = self.last;
        let unit_mm = clay.lattice().spacing_at_mm(0);
        let (centre, radius) = (sweep.path_mm[1] / unit_mm, sweep.radius_mm / unit_mm);
        let wake = Vec::from_iter(
            self.wake_mm
                .iter()
                .map(|corner| (corner - sweep.path_mm[1]) / unit_mm),
        );
        let rims = Vec::from_iter(
            symmetry
                .placements()
                .map(|(_, turn)| Rim::new(sweep, turn, &wake, radius)),
        );
        let reach = rims[0].reach();
        let footprints = (symmetry.placements()).map(|placement| {
            Footprint::new(
                placement,
                centre,
                Vec3::ZERO,
                reach,
                Shape::BALL,
                Quat::IDENTITY,
            )
        });
        let touch = Touch::new(clay, footprints.collect(), detail_mm);
        touch.prepare(clay, false);
        self.rim_area = rim_area(clay, &touch, &rims);
        if self.rim_area <= 0.0 {
            return;
        }
        let (rise, before) = (
            (self.owed / self.rim_area).min(HIGHEST_RISE * radius),
            clay.clone(),
        );
        let steps = flow::steps_for(clay, &touch, rise * Rim::PEAK);
        flow::run(clay, &touch, steps, |front| {
            rims[front.image].shares(front.offsets) * (rise / steps / front.sample_size)
        });
        self.owed -= clay.volume_gained_since(&before);
    }
}

/// Adds the tool's newest place, cuts the path down to its length, and drops the corner that matters least.
fn extend_wake(corners: &mut Vec<Vec3>, newest: Vec3, radius_mm: f32) {
    corners.insert(0, newest);
    let mut left_mm = WAKE * radius_mm;
    for at in 1..corners.len() {
        let leg_mm = corners[at - 1].distance(corners[at]);
        if leg_mm >= left_mm {
            corners[at] = corners[at - 1].move_towards(corners[at], left_mm);
            corners.truncate(at + 1);
            break;
        }
        left_mm -= leg_mm;
    }
    if corners.len() > WAKE_CORNERS {
        let error = |&at: &usize| {
            Capsule::new(corners[at - 1], corners[at + 1], 0.0)
                .distance(corners[at])
                .to_bits()
        };
        corners.remove((1..WAKE_CORNERS).min_by_key(error).unwrap_or(1));
    }
}

/// A straight part of the wake, in lattice units from the tool's centre.
struct Leg {
    start: Vec3,
    /// The unit direction away from the tool.
    back: Vec3,
    length: f32,
}

/// Where one image of the tool raises the clay. Lengths are lattice units.
struct Rim {
    shape: Shape,
    radius: f32,
    /// From offsets to the shape's frame and radii.
    to_shape: Mat3,
    wake: Vec<Leg>,
    /// In radii.
    width: f32,
}

impl Rim {
    /// A bound on the share times the footprint's own weight, which has fallen by the time that the rim is reached.
    const PEAK: f32 = 0.75;

    fn new(sweep: Sweep, turn: Quat, wake: &[Vec3], radius: f32) -> Self {
        let leg = |ends: &[Vec3]| {
            let (back, length) = (turn * (ends[1] - ends[0])).normalize_and_length();
            Leg {
                start: turn * ends[0],
                back,
                length,
            }
        };
        let thickness = (-sweep.shape.distance(Vec3::ZERO)).clamp(0.0, 1.0);
        Self {
            shape: sweep.shape,
            radius,
            to_shape: Mat3::from_quat((turn * sweep.orientation).inverse()) / radius,
            wake: wake.windows(2).map(leg).collect(),
            width: RIM_WIDTHS.1 + (RIM_WIDTHS.0 - RIM_WIDTHS.1) * thickness,
        }
    }

    fn reach(&self) -> f32 {
        let corner = if self.shape == Shape::BALL {
            1.0
        } else {
            self.shape.half_extent().length()
        };
        (corner + self.width).max(WAKE) * self.radius
    }

    /// From 0 at the tool and in its furrow, steeply up to 1, and down again to 0 at the rim's foot.
    #[inline]
    fn shares(&self, offsets: Vectors) -> f32x8 {
        // From the nearest place of the wake, and how far back along it that is.
        let (mut beside, mut behind, mut passed) = (offsets, f32x8::ZERO, 0.0);
        for leg in &self.wake {
            let offsets = offsets.minus(leg.start);
            let along = clamp(offsets.along(leg.back), 0.0, leg.length);
            let from_leg = Vectors([0, 1, 2].map(|axis| offsets.0[axis] - along * leg.back[axis]));
            let is_nearer = from_leg.dot(from_leg).simd_lt(beside.dot(beside));
            beside =
                Vectors([0, 1, 2].map(|axis| is_nearer.select(from_leg.0[axis], beside.0[axis])));
            behind = is_nearer.select(along + passed, behind);
            passed += leg.length;
        }
        let points = [0, 1, 2].map(|axis| beside.along(self.to_shape.row(axis)).to_array());
        let outward = f32x8::from(self.shape.swept_distances(points, Vec3::ZERO)) / self.width;
        let step = |share: f32x8| {
            let share = clamp(share, 0.0, 1.0);
            share * share * (3.0 - share * 2.0)
        };
        // The furrow goes on beyond the wake, and must not be filled there.
        let ahead = step((splat(WAKE) - behind / self.radius) / (0.75 * WAKE));
        step((outward - CLEAR) * 6.0) * step((1.0 - outward) * 1.2) * ahead
    }
}

/// The area of the surface under the rims, each part counted by how fast it rises.
fn rim_area(clay: &Clay, touch: &Touch, rims: &[Rim]) -> f32 {
    let overlap = splat(touch.overlap());
    let of_leaves = filter_map(&touch.leaves(clay), |&(region, leaf)| {
        let Node::Brick(brick) = leaf else {
            return None;
        };
        let (near, mut sum) = (touch.near(region), 0_i64);
        for (row, samples) in (0..ROWS).zip(brick.samples().as_chunks::<SIDE>().0) {
            let area = clamp(1.0 - f32x8::from(samples.map(dequantise)).abs(), 0.0, 1.0);
            if !area.simd_gt(f32x8::ZERO).any() {
                continue;
            }
            let (points, mut weight, mut rise) =
                (Vectors::of_row(region, row), f32x8::ZERO, f32x8::ZERO);
            for &(image, footprint) in &near {
                let offsets = footprint.offsets(points);
                let weights = footprint.weights(offsets);
                weight += weights;
                rise += weights * rims[image].shares(offsets);
            }
            let parts = area * freedoms(leaf, row) * rise / weight.fast_max(overlap) * PARTS;
            sum += i64::from(parts.round_int().to_array().iter().sum::<i32>());
        }
        Some(sum as f64 * f64::from(region.sample_size().powi(2) / PARTS))
    });
    of_leaves.into_iter().sum::<f64>() as f32
}
