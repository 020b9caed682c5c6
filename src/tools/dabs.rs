//! How a brush's stroke becomes dabs: small touches on the surface, a few hundred a second.

use barro_haptics::{Shape, SphereTree};
use glam::{Mat3, Vec3};

use super::over_detail::{OnDetail, OverDetail};
use super::stamp::Tip;
use super::stroke::{Motion, PieceSurface, Sequel, Target, ToolWork};
use crate::clay::brush::{Footprint, Pattern, Rounding, Touch};
use crate::clay::{Clay, Symmetry};

/// The force at which a brush has the strength that it is set to.
const USUAL_PRESSURE_N: f32 = 1.0;
/// A brush at rest, at full strength, has its whole effect in this time.
const DWELL_S: f32 = 0.7;
/// Dabs are saved up until they amount to this, or are this many radii apart.
const LEAST_AMOUNT: f32 = 0.06;
pub const LONGEST_GAP: f32 = 0.12;
/// What has been saved up is applied early for a picture, unless it is less than this, which rounding would swallow. The lightest
/// touch at the usual strength gives just more in the 4 ms of one edit.
const LEAST_EARLY_AMOUNT: f32 = 0.0008;
/// A hand that goes along the surface slower than this is at rest, and gets no early dabs. A script's hand waits for its tool
/// to stand still, which it never would.
const RESTING_MM_S: f32 = 2.0;
/// While motions are waiting, dabs are this many times fewer, so that a slow brush catches up.
const HURRY: f32 = 3.0;
/// A picture that is repeated is pressed in at every so many radii, with this many times the strength as its amount.
const REPEAT_GAP: f32 = 1.6;
const REPEAT_AMOUNT: f32 = 1.5;
/// A tool's way counts for no more than this many times the hand's. A swelling pushes the tool about, and would else feed on that.
const MOST_TRAVEL: f32 = 2.0;
/// A way of fewer radii than this says little of where the brush is going.
const LEAST_TRAVEL: f32 = 0.02;

#[derive(Clone, Copy)]
pub struct Brush {
    pub centre: Centre,
    pub apply: fn(&mut Clay, &Dab),
    pub on_detail: OnDetail,
}

/// Where a brush's dabs are centred, and which normal they have.
#[derive(Clone, Copy)]
pub enum Centre {
    Contact,
    MeanPlane,
    /// Straight under the hand, on the median plane of the surface as the stroke found it. So the brush neither climbs nor tilts
    /// on its own work, and does not jump from wall to wall of a groove as the contact would.
    OverFirstSurface,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dab {
    /// On the surface, or nearly.
    pub centre_mm: Vec3,
    /// The surface's outward unit normal there.
    pub normal: Vec3,
    /// The footprint, which is centred on `centre_mm` and fades toward its edge.
    pub shape: Shape,
    pub orientation: Mat3,
    pub radius_mm: f32,
    /// Dabs whose amounts add up to 1 give the brush's full effect in the middle.
    pub amount: f32,
    /// The brush's setting, from 0 to 1.
    pub strength: f32,
    /// The way from the last dab, and the length of the stroke so far.
    pub travel_mm: Vec3,
    pub travelled_mm: f32,
    /// For a dab that comes before it is due, or follows such a one: a longer stretch of the way, which shows the brush's heading better.
    pub early_way_mm: Option<Vec3>,
    pub tip: Option<Tip>,
    pub inverted: bool,
    /// sRGB.
    pub colour: [u8; 3],
    pub detail_mm: f32,
    pub symmetry: Symmetry,
}

impl Brush {
    pub fn dab(self, clay: &mut Clay, dab: &Dab) {
        if dab.does_anything() {
            (self.apply)(clay, dab);
        }
    }
}

impl Dab {
    fn does_anything(&self) -> bool {
        let is_finite = self.centre_mm.is_finite() && (self.amount * self.radius_mm).is_finite();
        is_finite && self.amount > 0.0 && self.radius_mm > 0.0
    }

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
        Touch::new(clay, &self.footprint(clay), self.symmetry, self.detail_mm)
    }

    fn way_mm(&self) -> Vec3 {
        self.early_way_mm.unwrap_or(self.travel_mm)
    }

    pub fn rounding(&self) -> Rounding {
        Rounding::of(self.centre_mm, self.amount, self.early_way_mm.is_none())
    }

    pub fn has_heading(&self) -> bool {
        self.way_mm().reject_from_normalized(self.normal).length() > LEAST_TRAVEL * self.radius_mm
    }

    /// The original's.
    pub fn footprint(&self, clay: &Clay) -> Footprint {
        let unit_mm = clay.lattice().spacing_at_mm(0);
        let (centre, radius) = (self.centre_mm / unit_mm, self.radius_mm / unit_mm);
        let mut footprint = Footprint::new(
            centre,
            self.normal.normalize_or_zero(),
            radius,
            self.shape,
            self.orientation,
        )
        .heading_along(self.way_mm());
        // In a flipped piece the right hand is the left.
        footprint.aside *= self.orientation.determinant().signum();
        footprint.pattern = self.tip.map(|tip| Pattern {
            heights: tip.stamp.heights(),
            rolled: tip.is_rolled.then_some(self.travelled_mm / unit_mm),
        });
        footprint
    }
}

/// One stroke of a brush.
pub struct Dabs {
    brush: Brush,
    /// The amount since the last dab that was due, and how much of that early dabs have had.
    saved_up: f32,
    given_early: f32,
    /// Whether the last motion added to an amount that is still to be given.
    is_saving_up: bool,
    /// Where the tool was at the last dab that was due, where that dab was, and the way to it from the one before.
    last_dab_mm: Option<Vec3>,
    last_centre_mm: Option<Vec3>,
    last_way_mm: Vec3,
    travelled_mm: f32,
    /// The way from that dab to the last early one.
    early_travel_mm: Vec3,
    first_surface: Option<SphereTree>,
    /// Where the last motion ended, and the way from there to the hand.
    last_end_mm: Option<(Vec3, Vec3)>,
    last_normal: Vec3,
    /// Once the brush has come to clay that is too fine for it to keep up with.
    over_detail: Option<OverDetail>,
}

impl Dabs {
    pub fn new(brush: Brush) -> Self {
        Self {
            brush,
            saved_up: 0.0,
            given_early: 0.0,
            is_saving_up: false,
            last_way_mm: Vec3::ZERO,
            early_travel_mm: Vec3::ZERO,
            last_dab_mm: None,
            last_centre_mm: None,
            travelled_mm: 0.0,
            first_surface: None,
            last_end_mm: None,
            last_normal: Vec3::ZERO,
            over_detail: None,
        }
    }

    fn dab(&mut self, clay: &mut Clay, dab: &Dab) {
        if !dab.does_anything() {
            return;
        }
        if self
            .over_detail
            .as_ref()
            .is_some_and(|over| !over.suits(dab))
        {
            self.finish(clay);
        }
        self.over_detail =
            (self.over_detail.take()).or_else(|| OverDetail::if_needed(self.brush, clay, dab));
        match &mut self.over_detail {
            Some(over_detail) => over_detail.dab(dab),
            None => self.brush.dab(clay, dab),
        }
    }

    /// A picture is pressed in square to the form, not to its own bumps.
    fn centre_for(&self, motion: &Motion) -> Centre {
        motion
            .held
            .tip
            .map_or(self.brush.centre, |_| Centre::OverFirstSurface)
    }

    /// The dab that is due after a short motion, if one is. The dabs follow `lead_mm`, which is the tool's way or the hand's.
    /// The hand has gone `hand_way_mm` meanwhile, and `is_moving` says whether it goes along the surface.
    fn next_dab(
        &mut self,
        motion: &Motion,
        lead_mm: [Vec3; 2],
        hand_way_mm: f32,
        is_moving: bool,
        surface: PieceSurface,
    ) -> Option<Dab> {
        let ([from_mm, to_mm], held) = (lead_mm, motion.held);
        // Pressing harder is no travel.
        let inward = match self.centre_for(motion) {
            Centre::OverFirstSurface => self.last_normal,
            _ => Vec3::ZERO,
        };
        let radii_from = |start_mm: Vec3| {
            let way_mm = to_mm - start_mm;
            (way_mm - inward * way_mm.dot(inward)).length() / held.radius_mm
        };
        let pressure = (0.3 + 0.7 * motion.pressure_n / USUAL_PRESSURE_N).min(2.0);
        let travel = radii_from(from_mm).min(MOST_TRAVEL * hand_way_mm / held.radius_mm);
        self.saved_up +=
            held.strength * pressure * (motion.duration.as_secs_f32() / DWELL_S + travel);
        let thrift = if motion.sequel == Sequel::MoreMotions {
            HURRY
        } else {
            1.0
        };
        let moved = self.last_dab_mm.map(radii_from);
        let is_due = match (held.tip, moved) {
            (_, None) => true,
            (
                Some(Tip {
                    is_rolled: false, ..
                }),
                Some(moved),
            ) => moved >= REPEAT_GAP,
            // A roller at rest has no heading.
            (Some(_), Some(moved)) => moved >= thrift * LONGEST_GAP,
            (None, Some(moved)) => {
                moved >= thrift * LONGEST_GAP || self.saved_up >= thrift * LEAST_AMOUNT
            }
        };
        let owed = self.saved_up.min(1.0) - self.given_early;
        let can_be_early =
            is_moving && self.last_centre_mm.is_some() && held.tip.is_none_or(|tip| tip.is_rolled);
        let is_early = !is_due
            && can_be_early
            && motion.sequel == Sequel::Picture
            && owed >= LEAST_EARLY_AMOUNT;
        self.is_saving_up = !is_due && !is_early && can_be_early && owed > 0.0;
        if !is_due && !is_early {
            return None;
        }
        let amount = match held.tip {
            Some(Tip {
                is_rolled: false, ..
            }) => (REPEAT_AMOUNT * held.strength * pressure.max(1.0)).min(1.0),
            _ => owed,
        };
        let (last_centre_mm, early_travel_mm) = (self.last_centre_mm, self.early_travel_mm);
        self.given_early += owed;
        if is_due {
            (self.last_dab_mm, self.last_centre_mm) = (Some(to_mm), None);
            (self.saved_up, self.given_early, self.early_travel_mm) = (0.0, 0.0, Vec3::ZERO);
        }
        let (centre_mm, normal) = self.centre(motion, to_mm, surface)?;
        // The surface rises and sinks under a brush, so only the way along it counts.
        let way_mm = last_centre_mm.map_or(Vec3::ZERO, |last| {
            (centre_mm - last).reject_from_normalized(normal)
        });
        let (travelled_mm, early_way_mm) = (
            self.travelled_mm + way_mm.length(),
            self.last_way_mm + way_mm,
        );
        if is_due {
            (self.last_normal, self.last_centre_mm) = (normal, Some(centre_mm));
            (self.travelled_mm, self.last_way_mm) = (travelled_mm, way_mm);
        } else {
            self.early_travel_mm = way_mm;
        }
        Some(Dab {
            centre_mm,
            normal,
            shape: held.shape,
            orientation: motion.orientation,
            radius_mm: held.radius_mm,
            amount,
            strength: held.strength,
            travel_mm: way_mm - early_travel_mm,
            travelled_mm,
            early_way_mm: (is_early || early_travel_mm != Vec3::ZERO).then_some(early_way_mm),
            tip: held.tip,
            inverted: held.inverted,
            colour: held.colour,
            detail_mm: motion.detail_mm,
            symmetry: held.symmetry,
        })
    }

    /// A dab's centre and normal, if the tool touches.
    fn centre(
        &mut self,
        motion: &Motion,
        lead_mm: Vec3,
        surface: PieceSurface,
    ) -> Option<(Vec3, Vec3)> {
        let (tool_mm, radius_mm) = (motion.path_mm[1], motion.held.radius_mm);
        let contact = surface.touched(tool_mm, motion.tip_mm)?;
        Some(match self.centre_for(motion) {
            Centre::Contact => (contact.position_mm, contact.normal),
            Centre::MeanPlane => surface.mean_plane(contact, radius_mm),
            Centre::OverFirstSurface => {
                let first = self.first_surface.get_or_insert(surface.0?.clone());
                let nearest = first.nearest(tool_mm, motion.tip_mm + radius_mm)?;
                let (point_mm, normal) = PieceSurface(Some(first)).median_plane(nearest, radius_mm);
                // A stylus that is caught behind a ridge may be far from its tool.
                let over_mm = tool_mm
                    + (lead_mm - tool_mm)
                        .reject_from_normalized(normal)
                        .clamp_length_max(motion.tip_mm);
                (
                    over_mm - (over_mm - point_mm).project_onto_normalized(normal),
                    normal,
                )
            }
        })
    }
}

impl ToolWork for Dabs {
    fn is_saving_up(&self) -> bool {
        self.is_saving_up
    }

    fn stand_in(&self) -> Option<&Clay> {
        self.over_detail.as_ref().map(OverDetail::stand_in)
    }

    fn finish(&mut self, clay: &mut Clay) {
        if let Some(over_detail) = self.over_detail.take() {
            over_detail.finish(clay);
        }
    }

    fn follow(&mut self, motion: &Motion, target: Target) {
        let ([from_mm, to_mm], to_hand_mm) = (motion.path_mm, motion.to_hand_mm);
        let before = self
            .last_end_mm
            .replace((to_mm, to_hand_mm))
            .filter(|&(end_mm, _)| end_mm == from_mm);
        let hand_mm = [
            from_mm + before.map_or(to_hand_mm, |(_, way_mm)| way_mm),
            to_mm + to_hand_mm,
        ];
        let lead_mm = match self.centre_for(motion) {
            Centre::OverFirstSurface => hand_mm,
            _ => motion.path_mm,
        };
        let along_mm = (hand_mm[1] - hand_mm[0])
            .reject_from_normalized(self.last_normal.normalize_or(Vec3::Y));
        let is_moving = along_mm.length() > RESTING_MM_S * motion.duration.as_secs_f32();
        let parts = short_parts(motion, lead_mm);
        let hand_way_mm = hand_mm[0].distance(hand_mm[1]) / parts.len() as f32;
        for (part, lead_mm) in parts {
            if let Some(dab) = self.next_dab(&part, lead_mm, hand_way_mm, is_moving, target.surface)
            {
                self.dab(target.clay, &dab);
            }
        }
    }
}

/// A motion and the way that its dabs follow, in parts that are too short to leave a gap between those.
fn short_parts(
    motion: &Motion,
    lead_mm: [Vec3; 2],
) -> impl ExactSizeIterator<Item = (Motion, [Vec3; 2])> {
    let gaps = lead_mm[0].distance(lead_mm[1]) / (LONGEST_GAP * motion.held.radius_mm);
    let count = if gaps > 1.0 {
        (2.0 * gaps).ceil() as u32
    } else {
        1
    };
    (0..count).map(move |at| {
        let part = |[from_mm, to_mm]: [Vec3; 2]| {
            [at, at + 1].map(|at| from_mm.lerp(to_mm, at as f32 / count as f32))
        };
        match count {
            1 => (*motion, lead_mm),
            _ => (
                Motion {
                    path_mm: part(motion.path_mm),
                    duration: motion.duration / count,
                    sequel: if at + 1 < count && motion.sequel == Sequel::Picture {
                        Sequel::Unknown
                    } else {
                        motion.sequel
                    },
                    ..*motion
                },
                part(lead_mm),
            ),
        }
    })
}
