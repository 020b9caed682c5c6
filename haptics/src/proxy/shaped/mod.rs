//! The proxy of a tool that is not a ball.
//!
//! A ball can be measured against a surface that it has sunk into. A blade cannot: that surface
//! passes right through it. So this proxy keeps an *anchor*, a pose outside the known surface, and
//! the tool is ahead of it by the cuts in flight. The anchor sits in the cut that the tool made a
//! moment ago, which has the same walls as the one that it sits in now.

mod lead;
mod planes;
mod sliding;
#[cfg(test)]
mod tests;

use glam::{Quat, Vec3};

use super::contacts::{BUDGET, CORE, Contacts};
use super::friction::Friction;
use super::{Pull, Touch, flight};
use crate::collision::{Pairs, SphereTree};
use crate::tool::Shape;
use lead::{Advance, Lead};
use planes::Marks;

// Lengths here are fractions of the radius.
/// The furthest that turning moves any point of the tool in a tick: about 20 radians a second.
const MAX_SWING: f32 = 0.03;
/// The ball that stands for the tool in free flight is this much too large, as it may graze.
const FLIGHT_MARGIN: f32 = 1.05;
/// Overlap of this share of the shape's depth leaves no telling which way is out.
const BURIED_SHARE: f32 = 0.75;

/// A cutting tool is touched all round, and its work costs twice a ball's. Stand-ins do for the walls of its own cut,
/// but with a sixth they are so coarse that a fine knife catches.
const CUTTING_BUDGET: usize = BUDGET / 4;

/// One tick's twist on the proxy.
#[derive(Clone, Copy)]
pub(crate) struct Twist {
    pub goal: Quat,
    /// How far turning against the clay may push the tool away.
    pub lever_mm: f32,
}

pub(crate) struct ShapedProxy {
    shape: Shape,
    radius_mm: f32,
    /// The tool's own pose, which is the anchor's plus the lead.
    centre: Vec3,
    orientation: Quat,
    lead: Lead,
    /// The anchor is so deep in the clay that there is no surface to feel.
    buried: bool,
    /// The depth to which clay that appeared in the tool is ignored for now.
    overlap_mm: f32,
    /// How much of that was last let go, which the depth should have followed.
    let_go_mm: f32,
    /// Letting go does not get the tool out, as when walls hold it from both sides.
    wedged: bool,
    /// How far the tool was squeezed, beyond that overlap, by its last step.
    squeeze_mm: f32,
    /// The surface may have moved into the tool since the last gather.
    disturbed: bool,
    /// A lower bound on the distance from the anchored tool to the surface, or zero.
    clearance_mm: f32,
    /// How far the tool moved in its last tick of contact.
    slid_mm: f32,
    /// The tool was cutting last tick.
    sinking: bool,
    /// Its cut held it still last tick, and the surface is the same.
    gripped: bool,
    /// The overlap that a lip in the way is allowed, and for how many more ticks.
    lip_mm: f32,
    lip_ticks: u32,
    contacts: Contacts,
    marks: Vec<Marks>,
    pairs: Pairs<'static>,
    friction: Friction,
}

impl ShapedProxy {
    pub fn new(shape: Shape, radius_mm: f32) -> Self {
        Self {
            shape,
            radius_mm,
            centre: Vec3::ZERO,
            orientation: Quat::IDENTITY,
            lead: Lead::new(),
            buried: false,
            overlap_mm: 0.0,
            let_go_mm: 0.0,
            wedged: false,
            squeeze_mm: 0.0,
            disturbed: true,
            clearance_mm: 0.0,
            slid_mm: 0.0,
            sinking: false,
            gripped: false,
            lip_mm: 0.0,
            lip_ticks: 0,
            contacts: Contacts::new(),
            marks: Vec::with_capacity(Contacts::CAPACITY),
            pairs: Pairs::new(),
            friction: Friction::default(),
        }
    }

    pub fn centre(&self) -> Vec3 {
        self.centre
    }

    pub fn orientation(&self) -> Quat {
        self.orientation
    }

    /// Whether the tool has cut what the known surface does not show.
    pub fn is_ahead(&self) -> bool {
        !self.lead.is_empty()
    }

    /// Whether the tool has cut since the last [`Self::assign`].
    pub fn has_sunk(&self) -> bool {
        self.lead.has_unsent()
    }

    /// Whether the tool is in clay that it did not push into.
    pub fn is_embedded(&self) -> bool {
        self.buried || self.overlap_mm > 2.0 * self.max_squeeze_mm()
    }

    /// Moves the tool without regard to the surface, and forgets its cuts in flight.
    pub fn place(&mut self, centre: Vec3, orientation: Quat) {
        self.lead.forget_through(u64::MAX);
        self.drift(centre, orientation);
    }

    /// It must then be placed.
    pub fn reshape(&mut self, shape: Shape, radius_mm: f32) {
        (self.shape, self.radius_mm) = (shape, radius_mm);
    }

    /// Tells that there is a new surface, which includes the edits up to number `sequence`.
    pub fn catch_up(&mut self, sequence: u64) {
        self.lead.forget_through(sequence);
        self.disturb();
    }

    /// Tells which edit carries this tick's sinking.
    pub fn assign(&mut self, sequence: u64) {
        self.lead.assign(sequence);
    }

    /// The orientation after one tick of turning freely toward `goal`.
    pub fn swung_toward(&self, goal: Quat) -> Quat {
        self.turned_toward(goal, MAX_SWING * self.radius_mm)
    }

    /// Moves and turns toward the goals, sliding along what is in the way. A buried tool passes
    /// freely, unless it is `cutting`: then it stays put, and the clay bears the whole pull.
    pub fn follow(
        &mut self,
        surface: Option<&SphereTree>,
        pull: Pull,
        twist: Twist,
        cutting: bool,
    ) -> Touch {
        self.contacts.budget = if cutting { CUTTING_BUDGET } else { BUDGET };
        let was_sinking = std::mem::take(&mut self.sinking);
        let start = self.centre;
        let unhindered = start.move_towards(pull.goal, pull.travel_mm);
        let Some(surface) = surface else {
            self.land(unhindered, twist.goal);
            return Touch::default();
        };
        if self.locate(surface) {
            if cutting {
                return self.held(pull.goal);
            }
            self.drift(unhindered, self.swung_toward(twist.goal));
            return Touch::default();
        }
        if let Some(reached) = self.fly(surface, unhindered) {
            self.land(reached, twist.goal);
            if reached == unhindered {
                return Touch::default();
            }
        }
        let pull = Pull {
            travel_mm: (pull.travel_mm - start.distance(self.centre)).max(0.0),
            stride_mm: pull.stride_mm.max(self.slid_mm).max(pull.let_go_mm),
            ..pull
        };
        // A tool that is sinking turns by cutting.
        let touch = self.slide(surface, pull, (!was_sinking).then_some(twist));
        self.slid_mm = start.distance(self.centre);
        touch
    }

    /// Sinks up to `depth_mm` toward `goal` through the clay, and turns so that no point swings
    /// further than that, but stays less than one radius ahead of the known surface. Returns
    /// whether there was room for all of it.
    pub fn sink(&mut self, goal: Vec3, orientation: Quat, depth_mm: f32) -> bool {
        let Advance { shift_mm, turn } = self.lead.total();
        let ahead_mm = shift_mm.length().max(turn.length() * self.radius_mm);
        let room_mm = (1.0 - CORE) * self.radius_mm - ahead_mm;
        self.sinking = true;
        if room_mm <= 0.0 || self.lead.is_full() {
            return false;
        }
        let sunk_mm = depth_mm.min(room_mm);
        let centre = self.centre.move_towards(goal, sunk_mm);
        let orientation = self.turned_toward(orientation, sunk_mm.min(MAX_SWING * self.radius_mm));
        if (centre, orientation) != (self.centre, self.orientation) {
            self.lead.extend(Advance {
                shift_mm: centre - self.centre,
                turn: turn_between(self.orientation, orientation),
            });
            (self.centre, self.orientation) = (centre, orientation);
        }
        sunk_mm == depth_mm
    }

    fn anchor(&self) -> (Vec3, Quat) {
        let Advance { shift_mm, turn } = self.lead.total();
        let orientation = Quat::from_scaled_axis(-turn) * self.orientation;
        (self.centre - shift_mm, orientation)
    }

    fn is_too_deep(&self) -> bool {
        self.overlap_mm > BURIED_SHARE * self.shape.hull().depth * self.radius_mm
    }

    fn reach_mm(&self) -> f32 {
        self.shape.hull().reach * self.radius_mm
    }

    /// Turns so that no point of the tool moves further than `swing_mm`.
    fn turned_toward(&self, goal: Quat, swing_mm: f32) -> Quat {
        let turn = turn_between(self.orientation, goal);
        let most = swing_mm / self.reach_mm();
        if turn.length() <= most {
            return goal;
        }
        (Quat::from_scaled_axis(turn.clamp_length_max(most)) * self.orientation).normalize()
    }

    fn held(&self, goal: Vec3) -> Touch {
        Touch {
            load_mm: self.centre.distance(goal),
            tilt: Vec3::ZERO,
        }
    }

    fn disturb(&mut self) {
        (self.disturbed, self.wedged, self.gripped) = (true, false, false);
        (self.clearance_mm, self.let_go_mm) = (0.0, 0.0);
    }

    fn drift(&mut self, centre: Vec3, orientation: Quat) {
        (self.centre, self.orientation) = (centre, orientation);
        (self.squeeze_mm, self.sinking) = (0.0, false);
        self.friction = Friction::default();
        self.disturb();
    }

    /// Moves the tool to where it is clear of the surface, however it is turned.
    fn land(&mut self, centre: Vec3, toward: Quat) {
        self.drift(centre, self.swung_toward(toward));
        (self.buried, self.disturbed, self.overlap_mm) = (false, false, 0.0);
    }

    /// How far toward `goal` the ball around the tool gets, if it is clear to begin with.
    fn fly(&self, surface: &SphereTree, goal: Vec3) -> Option<Vec3> {
        let (radius_mm, lead_mm) = (FLIGHT_MARGIN * self.reach_mm(), self.lead.total().shift_mm);
        let effort = self.contacts.effort(self.radius_mm);
        let (from, to) = (self.centre - lead_mm, goal - lead_mm);
        if !surface.is_clear(from, radius_mm, effort) {
            return None;
        }
        let reached = flight::fly(surface, from, to, radius_mm, effort)?;
        Some(if reached == to {
            goal
        } else {
            reached + lead_mm
        })
    }

    /// Finds out whether the anchor is buried, if that can have changed.
    fn locate(&mut self, surface: &SphereTree) -> bool {
        if self.disturbed || self.buried {
            let (hull, (centre, orientation)) = (self.shape.hull(), self.anchor());
            self.disturbed = true;
            let heart = centre + orientation * hull.heart * self.radius_mm;
            // A tool that was free is measured anyway when it slides.
            self.buried =
                surface.contains(heart) || (self.buried && self.is_still_too_deep(surface));
        }
        self.buried
    }
}

/// The shortest turn from one orientation to another, as its axis times its angle in radians.
pub(crate) fn turn_between(from: Quat, to: Quat) -> Vec3 {
    let turn = to * from.inverse();
    let (axis, sine) = turn.xyz().normalize_and_length();
    axis * (2.0 * sine.atan2(turn.w.abs())).copysign(turn.w)
}
