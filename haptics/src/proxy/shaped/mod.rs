//! The proxy of a tool that is not a ball.

mod planes;
mod sliding;
#[cfg(test)]
mod tests;

use glam::{Quat, Vec3};

use super::contacts::{BUDGET, Contacts};
use super::friction::Friction;
use super::{Pull, Touch, flight};
use crate::collision::{Pairs, SphereTree};
use crate::tool::{MAX_SWING, Shape, ToolPose, turned_toward};
use planes::Marks;

// Lengths here are fractions of the radius.
/// The ball that stands for the tool in free flight is this much too large, as it may graze.
const FLIGHT_MARGIN: f32 = 1.05;
/// Overlap of this share of the shape's depth leaves no telling which way is out.
const BURIED_SHARE: f32 = 0.75;

/// A tool that is about to cut needs its contacts only until it sinks, and its work costs twice a ball's. Stand-ins that
/// hold it back wrongly only make it cut a little sooner.
const CUTTING_BUDGET: usize = BUDGET / 4;

pub(super) struct ShapedProxy {
    shape: Shape,
    radius_mm: f32,

    centre: Vec3,
    orientation: Quat,
    /// The tool is so deep in the clay that there is no surface to feel.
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
    /// A lower bound on the distance from the tool to the surface, or zero.
    clearance_mm: f32,
    /// How far the tool moved in its last tick of contact.
    slid_mm: f32,
    /// The overlap that a lip in the way is allowed, and for how many more ticks.
    lip_mm: f32,
    lip_ticks: u32,
    contacts: Contacts,
    marks: Vec<Marks>,
    pairs: Pairs,
    friction: Friction,
}

impl ShapedProxy {
    pub fn new(shape: Shape, radius_mm: f32) -> Self {
        Self {
            shape,
            radius_mm,
            centre: Vec3::ZERO,
            orientation: Quat::IDENTITY,

            buried: false,
            overlap_mm: 0.0,
            let_go_mm: 0.0,
            wedged: false,
            squeeze_mm: 0.0,
            disturbed: true,
            clearance_mm: 0.0,
            slid_mm: 0.0,

            lip_mm: 0.0,
            lip_ticks: 0,
            contacts: Contacts::new(),
            marks: Vec::with_capacity(Contacts::CAPACITY),
            pairs: Pairs::new(),
            friction: Friction::default(),
        }
    }

    pub fn pose(&self) -> ToolPose {
        ToolPose {
            centre: self.centre,
            orientation: self.orientation,
        }
    }

    /// Whether the tool is in clay that it did not push into.
    pub fn is_embedded(&self) -> bool {
        self.buried || self.overlap_mm > 2.0 * self.max_squeeze_mm()
    }

    /// Moves the tool without regard to the surface.
    pub fn place(&mut self, pose: ToolPose) {
        self.drift(pose.centre, pose.orientation);
    }

    /// It must then be placed.
    pub fn reshape(&mut self, shape: Shape, radius_mm: f32) {
        (self.shape, self.radius_mm) = (shape, radius_mm);
    }

    /// The orientation after one tick of turning freely toward `goal`.
    fn swung_toward(&self, goal: Quat) -> Quat {
        self.turned_toward(goal, MAX_SWING * self.radius_mm)
    }

    /// Moves and turns toward the goal, sliding along what is in the way.
    pub fn follow(&mut self, surface: Option<&SphereTree>, pull: Pull) -> Touch {
        self.contacts.budget = if pull.is_cutting {
            CUTTING_BUDGET
        } else {
            BUDGET
        };
        let start = self.centre;
        let unhindered = start.move_towards(pull.goal, pull.travel_mm);
        let Some(surface) = surface else {
            self.land(unhindered, pull.aim);
            return Touch::default();
        };
        if self.locate(surface) {
            if pull.is_cutting {
                return self.held(pull.goal);
            }
            self.drift(unhindered, self.swung_toward(pull.aim));
            return Touch::default();
        }
        if let Some(reached) = self.fly(surface, unhindered) {
            self.land(reached, pull.aim);
            if reached == unhindered {
                return Touch::default();
            }
        }
        let pull = Pull {
            travel_mm: (pull.travel_mm - start.distance(self.centre)).max(0.0),
            stride_mm: pull.stride_mm.max(self.slid_mm).max(pull.let_go_mm),
            ..pull
        };
        let touch = self.slide(surface, pull);
        self.slid_mm = start.distance(self.centre);
        touch
    }

    fn is_too_deep(&self) -> bool {
        self.overlap_mm > BURIED_SHARE * self.shape.hull().depth * self.radius_mm
    }

    fn reach_mm(&self) -> f32 {
        self.shape.hull().reach * self.radius_mm
    }

    /// Turns so that no point of the tool moves further than `swing_mm`.
    fn turned_toward(&self, goal: Quat, swing_mm: f32) -> Quat {
        turned_toward(self.orientation, goal, swing_mm / self.reach_mm())
    }

    fn held(&self, goal: Vec3) -> Touch {
        Touch::bearing(goal - self.centre)
    }

    /// Tells that the surface has changed.
    pub fn disturb(&mut self) {
        (self.disturbed, self.wedged) = (true, false);
        (self.clearance_mm, self.let_go_mm) = (0.0, 0.0);
    }

    fn drift(&mut self, centre: Vec3, orientation: Quat) {
        (self.centre, self.orientation) = (centre, orientation);
        self.squeeze_mm = 0.0;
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
        let radius_mm = FLIGHT_MARGIN * self.reach_mm();
        let effort = self.contacts.effort(self.radius_mm);
        if !surface.is_clear(self.centre, radius_mm, effort) {
            return None;
        }
        flight::fly(surface, self.centre, goal, radius_mm, effort)
    }

    /// Finds out whether the tool is buried, if that can have changed.
    fn locate(&mut self, surface: &SphereTree) -> bool {
        if self.disturbed || self.buried {
            let hull = self.shape.hull();
            self.disturbed = true;
            let heart = self.centre + self.orientation * hull.heart * self.radius_mm;
            // A tool that was free is measured anyway when it slides.
            self.buried =
                surface.contains(heart) || (self.buried && self.is_still_too_deep(surface));
        }
        self.buried
    }
}
