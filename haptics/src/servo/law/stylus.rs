//! The tool of a hand that feels the force: a spring joins it to the stylus, and the clay holds it back.

use glam::Vec3;

use super::{Law, TOUCHING};
use crate::cut::Effort;
use crate::device::DeviceLimits;
use crate::proxy::{Pull, Touch};
use crate::tool::{Action, ToolPose};

/// The most force that the tool sheds in a tick by catching up, as when it breaks through a wall.
const RELEASE_N: f32 = 0.05;
/// The force that overlap with new clay may add in a tick.
const LET_GO_N: f32 = 0.002;
/// The force that turning against the clay may add in a tick.
const LEVER_N: f32 = 0.02;
/// A cutting tool feels the clay as it was once or twice this many tolerances ago, less its own trail. In newer clay, the face
/// that it presses on would be the sampled one, whose roughness would steer it. So the cut is the same at any latency.
const FIELD_AGE: f32 = 5.0;

impl<P: Copy> Law<P> {
    /// One tick toward a stylus that has moved `moved_mm` to `goal`. Returns the force on the hand.
    pub(super) fn move_by_force(
        &mut self,
        action: Action,
        goal: Vec3,
        moved_mm: f32,
        limits: &DeviceLimits,
    ) -> Vec3 {
        let stiffness = self.stiffness(limits);
        // Stretch beyond the device's strength is not felt, so it may go at once.
        let unfelt_mm = (self.coupling.length_mm() - limits.max_force_n / stiffness).max(0.0);
        // Overlap with a surface that is about to change is not worth pushing out of, but a brush
        // keeps it changing and must ride on it.
        let lets_go = self.is_caught_up() || self.tool.action() == Action::Brush;
        let pull = Pull {
            goal,
            aim: self.aim,
            travel_mm: moved_mm + unfelt_mm + RELEASE_N / stiffness,
            stride_mm: moved_mm,
            friction: self.material.friction(),
            let_go_mm: if lets_go { LET_GO_N / stiffness } else { 0.0 },
            lever_mm: LEVER_N / stiffness,
            is_cutting: matches!(action, Action::Cut | Action::Press),
        };
        let (mut touch, mut added_n) = (Touch::default(), Vec3::ZERO);
        match action {
            Action::Touch | Action::Cut | Action::Press => touch = self.slide(pull, limits),
            Action::Add => added_n = self.lay_on(pull, stiffness),
            Action::Brush => {
                let from = self.pose.centre;
                touch = self.slide(pull, limits);
                let touches = touch.load_mm != Vec3::ZERO || self.proxy.is_embedded();
                self.rub(from, touches.then_some(touch.load_mm.length() * stiffness));
            }
            Action::Tug => {
                if self.grip_mm.is_none() {
                    touch = self.slide(pull, limits);
                }
                if self.grip_mm.is_some() || touch.load_mm != Vec3::ZERO || self.is_at_surface() {
                    self.tug(goal);
                    touch = Touch::default();
                }
            }
            Action::Click => self.click(goal),
        }
        let stretch_mm = self.tug_stretch_mm(goal).unwrap_or(self.pose.centre - goal);
        (self.coupling).force(
            stretch_mm + added_n / stiffness,
            touch.tilt,
            moved_mm,
            stiffness,
            limits,
        )
    }

    /// Slides as far as the clay allows, and sinks in if the pull is a cut's.
    fn slide(&mut self, pull: Pull, limits: &DeviceLimits) -> Touch {
        let effort = pull.is_cutting.then_some(Effort {
            material: &self.material,
            stiffness_n_per_mm: self.stiffness(limits),
            max_force_n: limits.max_force_n,
            has_room: self.outbox.has_room(),
        });
        let start = self.pose.centre;
        let outcome = self.inbox.with_known(self.tool.radius_mm(), |known| {
            (self.cutter).follow(&mut self.pose, &mut self.proxy, known, pull, effort)
        });
        self.since_kept_mm += start.distance(self.pose.centre);
        let is_due = if self.inbox.keeps_any() {
            self.since_kept_mm > FIELD_AGE * self.tool.body().tolerance_mm()
        } else {
            outcome.cut_from.is_some()
        };
        if is_due {
            self.inbox.keep();
            self.since_kept_mm = 0.0;
        }
        if !pull.is_cutting {
            return outcome.touch;
        }
        self.stalled = outcome.is_stalled;
        // A tool that finds itself inside the clay first makes room.
        let makes_room = outcome.is_embedded && self.outbox.has_room() && !outcome.is_stalled;
        match outcome.cut_from.or(makes_room.then_some(self.pose.centre)) {
            Some(from) => {
                let from = self.outbox.open_end().unwrap_or(from);
                let sequence = self.sweep(from);
                self.cutter.note_cut(from, self.pose, sequence);
            }
            None => self.outbox.close(),
        }
        outcome.touch
    }

    /// Returns the force of the clay that is laid on, besides the spring's.
    fn lay_on(&mut self, pull: Pull, stiffness: f32) -> Vec3 {
        if !self.inbox.keeps_any() {
            self.inbox.keep();
        }
        let (surface, radius_mm) = (
            self.inbox.earliest().surface.as_ref(),
            self.tool.radius_mm(),
        );
        let (seat, squash_n) = self.adding.seat(surface, pull.goal, radius_mm, stiffness);
        self.add(ToolPose {
            centre: self.pose.centre.move_towards(seat, pull.travel_mm),
            orientation: self.swung(),
        });
        squash_n + self.drag_n()
    }

    fn is_at_surface(&self) -> bool {
        let reach_mm = (1.0 + TOUCHING) * self.tool.radius_mm();
        (self.inbox.surface())
            .is_some_and(|surface| surface.nearest(self.pose.centre, reach_mm).is_some())
    }
}
