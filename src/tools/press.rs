//! Press: the tool cuts its way, and the clay that it takes rises again in a rim around it.
//!
//! The volume is booked as a debt. Each payment is measured, so the errors of one are made good by the next.

use barro_haptics::simd::f32x8;
use barro_haptics::{Action, Shape};
use glam::{Mat3, Vec3};

use super::row::{Edit, Setting, Tool};
use super::stroke::{Motion, Target, ToolWork};
use crate::clay::brush::lanes::{Vectors, clamp, smoothstep, splat};
use crate::clay::brush::{Footprint, Touch, flow};
use crate::clay::{Capsule, Clay, Fill, Sampler, Sweep, Symmetry};

pub static PRESS: Tool = Tool {
    name: "press",
    label: "Press",
    icon: egui_phosphor::regular::FINGERPRINT,
    key: Some("D"),
    help: "Dents the clay, which rises around the tool.",
    actions: [Action::Press; 2],
    settings: Setting::OF_BODY,
    edit: Edit::Stroke(|| Box::<Pressing>::default()),
    ..Tool::BRUSH
};

// Lengths here are the tool's radii.
/// The longest way that the tool goes between two payments.
const LONGEST_SWEEP: f32 = 0.25;
/// How far back the furrow is kept clear. No clay is put further back than this.
const WAKE: f32 = 2.5;
/// The most corners that stand for that stretch of the path.
const WAKE_CORNERS: usize = 5;
/// What is this near to the wake stays as it is, as the wake only approximates the path.
const CLEAR: f32 = 0.04;
/// The width of the rim beside a ball, and beside a blade.
const RIM_WIDTHS: (f32, f32) = (2.0, 0.8);
/// A tool that has less than this share of its surface in the clay has a narrower rim, but at least so much of the whole width.
const DEEP_SHARE: f32 = 0.3;
const NARROWEST_RIM: f32 = 0.3;
/// How fast the clay rises before a ploughing tool, against beside it. More would pile up until the tool tunnels under it.
const BOW_WAVE: f32 = 0.15;
/// The most that one payment raises the rim. A tool deep in the clay has little surface near it, and would raise a spike.
const HIGHEST_RISE: f32 = 0.25;
/// A debt waits until it comes to a rise of this many samples, which one step of the flow can always do. If the rim's shares are so
/// low that a step can do more, it waits for up to the second, which is too little to leave ripples on a bank.
const STEP_RISE: (f32, f32) = (0.49, 0.05);
/// Less than this share of a step is lost in the rounding of the samples.
const LEAST_RISE: f32 = 0.02;
/// More than the area of any rim, in square radii.
const FIRST_AREA: f32 = 10.0;
/// The payments with which a stroke ends.
const LAST_PAYMENTS: u32 = 3;

#[derive(Default)]
struct Pressing {
    /// The last sweep, with its detail and symmetry.
    last: Option<(Sweep, f32, Symmetry)>,
    /// The clay as the stroke found it.
    before: Option<Clay>,
    /// The corners of the path that the tool has just come, newest first.
    wake_mm: Vec<Vec3>,
    /// What has been cut and not yet raised, in cubic lattice units.
    owed: f32,
    /// What a rise of one lattice unit came to at the last payment.
    rim_area: Option<f32>,
    /// How far it took the rim's crest then, in the samples there.
    crest_samples: Option<f32>,
}

impl ToolWork for Pressing {
    fn follow(&mut self, motion: &Motion, Target { clay, before, .. }: Target) {
        let (sweep, detail_mm, symmetry) = (motion.sweep(), motion.detail_mm, motion.held.symmetry);
        if self.wake_mm.is_empty() {
            self.wake_mm.push(sweep.path_mm[0]);
            self.before = Some(before.clone());
        }
        let [from, to] = sweep.path_mm;
        let parts = (from.distance(to) / (LONGEST_SWEEP * sweep.radius_mm))
            .ceil()
            .max(1.0);
        for part in 0..parts as u32 {
            let path_mm = [part, part + 1].map(|at| from.lerp(to, at as f32 / parts));
            let (sweep, before) = (Sweep { path_mm, ..sweep }, clay.clone());
            clay.sweep(sweep, Fill::Air, detail_mm, symmetry);
            self.owed -= clay.volume_gained_since(&before);
            extend_wake(&mut self.wake_mm, path_mm[1], sweep.radius_mm);
            self.last = Some((sweep, detail_mm, symmetry));
            self.pay(clay, false);
        }
    }

    fn finish(&mut self, clay: &mut Clay) {
        for _ in 0..LAST_PAYMENTS {
            self.pay(clay, true);
        }
    }
}

impl Pressing {
    /// Raises the rim by whole steps, or by all that is owed if the stroke `is_over`.
    fn pay(&mut self, clay: &mut Clay, is_over: bool) {
        let Some((sweep, detail_mm, symmetry)) = self.last else {
            return;
        };
        let unit_mm = clay.lattice().spacing_at_mm(0);
        let (centre, radius) = (sweep.path_mm[1] / unit_mm, sweep.radius_mm / unit_mm);
        let lattice = clay.lattice();
        let sample = lattice.spacing_at_mm(lattice.level_for(detail_mm)) / unit_mm;
        let most = self
            .crest_samples
            .map_or(0.0, |crest| 0.95 * flow::LONGEST_STEP / crest);
        let step = most.min(STEP_RISE.1 * radius).max(STEP_RISE.0 * sample);
        // The first payment only measures the rim, so it comes early and is small.
        let rise = match self.rim_area {
            None => (self.owed / (FIRST_AREA * radius * radius)).min(step),
            Some(area) if is_over => self.owed / area,
            Some(area) => (self.owed / area / step).floor() * step,
        };
        let rise = rise.min(HIGHEST_RISE * radius);
        if rise < LEAST_RISE * step {
            return;
        }
        let wake = Vec::from_iter(
            self.wake_mm
                .iter()
                .map(|corner| (corner - sweep.path_mm[1]) / unit_mm),
        );
        let (up, _) = air_around(clay, centre, WAKE * radius);
        let (_, air_share) = air_around(self.before.as_ref().unwrap_or(clay), centre, radius);
        let spread = ((1.0 - air_share) / DEEP_SHARE).clamp(NARROWEST_RIM, 1.0);
        let rims = Vec::from_iter(
            symmetry
                .images()
                .map(|image| Rim::new(sweep, image.axes, &wake, up, radius, spread)),
        );
        let touch = Touch::new(
            clay,
            &Footprint::ball(centre, Vec3::ZERO, rims[0].reach()),
            symmetry,
            detail_mm,
        );
        touch.prepare(clay, false);
        let before = clay.clone();
        let steps = match self.crest_samples {
            Some(crest) => (rise * crest / flow::LONGEST_STEP)
                .ceil()
                .min(flow::steps_for(clay, &touch, rise * Rim::PEAK)),
            None => flow::steps_for(clay, &touch, rise * Rim::PEAK),
        };
        for _ in 0..steps as u32 {
            let furthest = flow::step_where_moved(
                clay,
                &touch,
                #[inline(always)]
                |front| {
                    rims[front.image].shares(front.offsets) * (rise / steps / front.sample_size)
                },
            );
            self.crest_samples = (furthest > 0.0).then_some(furthest * steps / rise);
        }
        let gained = clay.volume_gained_since(&before);
        self.owed -= gained;
        // Where no surface is near, it is not worth trying again at every step.
        self.rim_area = Some((gained / rise).max(0.2 * radius * radius));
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
    let errors = (1..corners.len() - 1).map(|at| {
        (
            Capsule::new(corners[at - 1], corners[at + 1], 0.0).distance(corners[at]),
            at,
        )
    });
    if let Some((error_mm, at)) = errors.min_by(|a, b| a.0.total_cmp(&b.0))
        && (corners.len() > WAKE_CORNERS || error_mm < 0.1 * CLEAR * radius_mm)
    {
        corners.remove(at);
    }
}

/// The mean direction of the air on a sphere around `centre`, which is zero if that is all air or all clay; and the air's share.
fn air_around(clay: &Clay, centre: Vec3, radius: f32) -> (Vec3, f32) {
    const POINTS: u32 = 400;
    let (mut sampler, golden_rad) = (
        Sampler::new(clay),
        std::f32::consts::PI * (3.0 - 5.0_f32.sqrt()),
    );
    let directions = (0..POINTS / 2).map(|at| {
        let (height, (sin, cos)) = (
            (at as f32 + 0.5) / (POINTS / 2) as f32,
            (golden_rad * at as f32).sin_cos(),
        );
        Vec3::new(cos, 0.0, sin) * (1.0 - height * height).sqrt() + Vec3::Y * height
    });
    let mut side = |offset: Vec3| {
        sampler
            .at(centre + offset * radius)
            .distance()
            .clamp(-1.0, 1.0)
    };
    let (mut toward, mut sides) = (Vec3::ZERO, 0.0);
    for direction in directions {
        let (ahead, behind) = (side(direction), side(-direction));
        (toward, sides) = (
            toward + direction * (ahead - behind),
            sides + ahead + behind,
        );
    }
    (
        toward.normalize_or_zero(),
        0.5 + 0.5 * sides / POINTS as f32,
    )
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
    /// The unit direction toward the open air.
    up: Vec3,
    /// The part of the unit direction of travel that runs along the surface.
    ploughing: Vec3,
    /// In radii.
    width: f32,
}

impl Rim {
    /// A bound on the share times the footprint's own weight, which has fallen by the time that the rim is reached.
    const PEAK: f32 = 0.8;

    /// `spread` is the share of its full width that it has.
    fn new(sweep: Sweep, turn: Mat3, wake: &[Vec3], up: Vec3, radius: f32, spread: f32) -> Self {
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
            to_shape: (turn * sweep.orientation).transpose() / radius,
            wake: wake.windows(2).map(leg).collect(),
            up: turn * up,
            ploughing: turn
                * wake.get(1).map_or(Vec3::ZERO, |last| {
                    -last.normalize_or_zero().reject_from_normalized(up)
                }),
            width: RIM_WIDTHS.1 + (RIM_WIDTHS.0 * spread - RIM_WIDTHS.1) * thickness,
        }
    }

    fn reach(&self) -> f32 {
        let corner = if self.shape == Shape::BALL {
            1.0
        } else {
            self.shape.half_extent().length()
        };
        (corner + self.width) * self.radius
    }

    /// From 0 at the tool and in its furrow, steeply up to 1, and down again to 0 at the rim's foot.
    #[inline(always)]
    fn shares(&self, offsets: Vectors) -> f32x8 {
        // From the nearest place of the wake, and how far back along it that is.
        let (mut beside, mut behind, mut passed) = (offsets, f32x8::ZERO, 0.0);
        let mut nearest = offsets.dot(offsets);
        for leg in &self.wake {
            let offsets = offsets.minus(leg.start);
            let along = clamp(offsets.along(leg.back), 0.0, leg.length);
            let from_leg = offsets.plus(leg.back, -along);
            let squared = from_leg.dot(from_leg);
            let is_nearer = squared.simd_lt(nearest);
            (beside, nearest) = (
                Vectors::select(is_nearer, from_leg, beside),
                nearest.fast_min(squared),
            );
            behind = is_nearer.select(along + passed, behind);
            passed += leg.length;
        }
        // Nothing may grow over the tool, or the banks would close above the furrow.
        let beside = beside.plus(self.up, -beside.along(self.up).fast_max(f32x8::ZERO));
        let apart = beside.dot(beside).sqrt();
        let in_front = beside.along(self.ploughing) / apart.fast_max(splat(1e-6));
        let outward = if self.shape == Shape::BALL {
            apart * self.radius.recip() - 1.0
        } else {
            let points = beside.turned(&self.to_shape);
            f32x8::from(self.shape.swept_distances(points, Vec3::ZERO))
        };
        // The furrow goes on beyond the wake, and must not be filled there.
        let ahead = smoothstep((1.0 - behind * (WAKE * self.radius).recip()) * (4.0 / 3.0));
        smoothstep((outward - CLEAR) * (5.0 / self.width))
            * smoothstep((1.0 - outward * self.width.recip()) * 2.0)
            * ahead
            * (1.0 - smoothstep(in_front * 1.2) * (1.0 - BOW_WAVE))
    }
}
