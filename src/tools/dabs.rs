//! How a brush's stroke becomes dabs: small touches on the surface, a few hundred a second.

use barro_haptics::Shape;
use glam::{Quat, Vec3};

use super::stroke::{Motion, PieceSurface, Target, ToolWork};
use crate::clay::brush::{Footprint, Touch};
use crate::clay::{Clay, Symmetry};

/// The force at which a brush has the strength that it is set to.
const USUAL_PRESSURE_N: f32 = 1.0;
/// A brush at rest, at full strength, has its whole effect in this time.
const DWELL_S: f32 = 0.7;
/// Dabs are saved up until they amount to this, or are this many radii apart.
const LEAST_AMOUNT: f32 = 0.06;
const LONGEST_GAP: f32 = 0.12;
/// While motions are waiting, dabs are this many times fewer, so that a slow brush catches up.
const HURRY: f32 = 3.0;

#[derive(Clone, Copy)]
pub struct Brush {
    pub centre: Centre,
    pub apply: fn(&mut Clay, &Dab),
}

/// Where a brush's dabs are centred, and which normal they have.
#[derive(Clone, Copy)]
pub enum Centre {
    Contact,
    MeanPlane,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dab {
    /// On the surface, or nearly.
    pub centre_mm: Vec3,
    /// The surface's outward unit normal there.
    pub normal: Vec3,
    /// The footprint, which is centred on `centre_mm` and fades toward its edge.
    pub shape: Shape,
    pub orientation: Quat,
    pub radius_mm: f32,
    /// Dabs whose amounts add up to 1 give the brush's full effect in the middle.
    pub amount: f32,
    pub inverted: bool,
    /// sRGB.
    pub colour: [u8; 3],
    pub detail_mm: f32,
    pub symmetry: Symmetry,
}

impl Brush {
    pub fn dab(self, clay: &mut Clay, dab: &Dab) {
        let is_finite = dab.centre_mm.is_finite() && (dab.amount * dab.radius_mm).is_finite();
        if is_finite && dab.amount > 0.0 && dab.radius_mm > 0.0 {
            (self.apply)(clay, dab);
        }
    }
}

impl Dab {
    /// The amount, negative if inverted.
    pub fn signed_amount(&self) -> f32 {
        if self.inverted {
            -self.amount
        } else {
            self.amount
        }
    }

    /// Its footprints, with the surface under them split to its detail.
    pub fn touch(&self, clay: &mut Clay) -> Touch {
        let touch = self.footprints(clay);
        touch.prepare(clay, false);
        touch
    }

    pub fn footprints(&self, clay: &Clay) -> Touch {
        let unit_mm = clay.lattice().spacing_at_mm(0);
        let (centre, radius) = (self.centre_mm / unit_mm, self.radius_mm / unit_mm);
        let normal = self.normal.normalize_or_zero();
        let footprints = (self.symmetry.placements()).map(|placement| {
            Footprint::new(
                placement,
                centre,
                normal,
                radius,
                self.shape,
                self.orientation,
            )
        });
        Touch::new(clay, footprints.collect(), self.detail_mm)
    }
}

/// One stroke of a brush.
pub struct Dabs {
    brush: Brush,
    saved_up: f32,
    last_dab_mm: Option<Vec3>,
}

impl Dabs {
    pub fn new(brush: Brush) -> Self {
        Self {
            brush,
            saved_up: 0.0,
            last_dab_mm: None,
        }
    }

    /// The dab that is due after a short motion, if one is.
    fn next_dab(&mut self, motion: &Motion, surface: PieceSurface) -> Option<Dab> {
        let ([from_mm, to_mm], held) = (motion.path_mm, motion.held);
        let pressure = (0.3 + 0.7 * motion.pressure_n / USUAL_PRESSURE_N).min(2.0);
        let travel = from_mm.distance(to_mm) / held.radius_mm;
        self.saved_up +=
            held.strength * pressure * (motion.duration.as_secs_f32() / DWELL_S + travel);
        let thrift = if motion.is_behind { HURRY } else { 1.0 };
        let is_near = |last: Vec3| last.distance(to_mm) < thrift * LONGEST_GAP * held.radius_mm;
        if self.saved_up < thrift * LEAST_AMOUNT && self.last_dab_mm.is_some_and(is_near) {
            return None;
        }
        self.last_dab_mm = Some(to_mm);
        let amount = std::mem::take(&mut self.saved_up).min(1.0);
        let contact = surface.touched(to_mm, motion.tip_mm)?;
        let (centre_mm, normal) = match self.brush.centre {
            Centre::Contact => (contact.position_mm, contact.normal),
            Centre::MeanPlane => surface.mean_plane(contact, held.radius_mm),
        };
        Some(Dab {
            centre_mm,
            normal,
            shape: held.shape,
            orientation: motion.orientation,
            radius_mm: held.radius_mm,
            amount,
            inverted: held.inverted,
            colour: held.colour,
            detail_mm: motion.detail_mm,
            symmetry: held.symmetry,
        })
    }
}

impl ToolWork for Dabs {
    fn follow(&mut self, motion: &Motion, target: Target) {
        for part in short_parts(motion) {
            if let Some(dab) = self.next_dab(&part, target.surface) {
                self.brush.dab(target.clay, &dab);
            }
        }
    }
}

/// A motion in parts that are too short to leave a gap between dabs.
fn short_parts(motion: &Motion) -> impl Iterator<Item = Motion> {
    let [from_mm, to_mm] = motion.path_mm;
    let gaps = from_mm.distance(to_mm) / (LONGEST_GAP * motion.held.radius_mm);
    let count = if gaps > 1.0 {
        (2.0 * gaps).ceil() as u32
    } else {
        1
    };
    (0..count).map(move |at| match count {
        1 => *motion,
        _ => Motion {
            path_mm: [at, at + 1].map(|at| from_mm.lerp(to_mm, at as f32 / count as f32)),
            duration: motion.duration / count,
            ..*motion
        },
    })
}
