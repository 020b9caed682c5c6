//! The tool of a free hand: it works along the hand's path, at any speed and in any material.

use glam::Vec3;

use super::{Law, TOUCHING};
use crate::device::DeviceLimits;
use crate::proxy::Pull;
use crate::tool::{Action, ToolPose};

/// How hard a tool counts as pressed when the hand has its centre on the surface. Deeper makes no difference.
const FULL_PRESSURE_N: f32 = 2.0;
/// A brush finds the surface above a hand that is this many radii, or this many of its own millimetres, below it.
const DEEPEST: (f32, f32) = (4.0, 15.0);
/// Less clay than this in the way, in square radii, gives only part of the cutting force.
const LEAST_AREA: f32 = 0.03;
/// Below this speed of the hand, in mm/s, the force of a cut fades.
const RESTING_MM_S: f32 = 2.0;

impl<P: Copy> Law<P> {
    /// Takes the tool to the hand at `goal`. Returns the force with which it presses on the surface.
    pub(super) fn move_freely(&mut self, action: Action, goal: Vec3) -> Vec3 {
        let (from, at_hand) = (
            self.pose,
            ToolPose {
                centre: goal,
                orientation: self.aim,
            },
        );
        match action {
            Action::Cut | Action::Press => self.cut_freely(goal),
            Action::Add => self.add(at_hand),
            Action::Click => self.click(goal),
            Action::Tug if self.grip_mm.is_some() => self.tug(goal),
            Action::Touch | Action::Brush | Action::Tug => {
                self.pose = at_hand;
                let resting = self.resting_on_surface(goal);
                if let Some((centre, _)) = resting.filter(|_| action != Action::Touch) {
                    self.pose.centre = centre;
                }
                if action == Action::Brush {
                    // A rub begins where the tool first touches, not where it last hovered.
                    let from = if self.was_resting {
                        from.centre
                    } else {
                        self.pose.centre
                    };
                    self.rub(from, resting.map(|(_, force_n)| force_n.length()));
                } else if action == Action::Tug && resting.is_some() {
                    self.tug(goal);
                }
                self.was_resting = resting.is_some() && action == Action::Brush;
                return resting.map_or(Vec3::ZERO, |(_, force_n)| force_n);
            }
        }
        Vec3::ZERO
    }

    /// The force that a stylus would have met.
    pub(super) fn unfelt_force(
        &mut self,
        action: Action,
        goal: Vec3,
        pressure_n: Vec3,
        limits: &DeviceLimits,
    ) -> Vec3 {
        let stiffness = self.stiffness(limits);
        match action {
            Action::Cut | Action::Press => {
                (self.pose.centre - goal) * stiffness + self.cutting_force(limits)
            }
            Action::Add => self.drag_n(),
            _ => self
                .tug_stretch_mm(goal)
                .map_or(pressure_n, |stretch_mm| stretch_mm * stiffness),
        }
    }

    fn cut_freely(&mut self, goal: Vec3) {
        if !self.outbox.has_room() {
            return self.outbox.close();
        }
        let (from, body) = (self.pose, self.tool.body());
        let pull = Pull {
            goal,
            aim: self.aim,
            travel_mm: f32::INFINITY,
            stride_mm: 0.0,
            friction: 0.0,
            let_go_mm: TOUCHING * body.radius_mm,
            lever_mm: TOUCHING * body.radius_mm,
            is_cutting: false,
        };
        self.inbox.with_known(body.radius_mm, |known| {
            self.cutter.follow_freely(&mut self.pose, known, pull)
        });
        let moves = from.centre != self.pose.centre
            || body.orientation_in(from) != body.orientation_in(self.pose);
        let (middle, step_mm) = (
            from.centre.midpoint(self.pose.centre),
            from.centre.distance(self.pose.centre),
        );
        // A press may have raised clay that the known surface does not show.
        let may_meet_clay = || {
            (self.tool.action() == Action::Press && !self.is_caught_up())
                || self.inbox.surface().is_some_and(|surface| {
                    surface.comes_within(middle, body.reach_mm() + 0.5 * step_mm)
                        || surface.contains(middle)
                })
        };
        if (moves || !self.outbox.in_stroke()) && may_meet_clay() {
            self.sweep(from.centre);
        } else {
            self.outbox.close();
        }
    }

    fn cutting_force(&mut self, limits: &DeviceLimits) -> Vec3 {
        let (heading, speed_mm_s) = self.velocity_mm_s.normalize_and_length();
        if speed_mm_s == 0.0 {
            return Vec3::ZERO;
        }
        let radius_mm = self.tool.radius_mm();
        let area = (self.inbox).with_known(radius_mm, |known| {
            self.cutter.area_ahead(known.field, self.pose, heading)
        });
        let resistance = self
            .material
            .resistance(radius_mm, area, limits.max_force_n);
        let force_n =
            (resistance.yield_n + speed_mm_s / resistance.flow_mm_s_per_n).min(limits.max_force_n);
        let moving = (speed_mm_s * self.material.scale() / RESTING_MM_S).min(1.0);
        heading * -force_n * moving * (area / LEAST_AREA).min(1.0)
    }

    /// If a ball of the tool's radius at `goal` touches the clay: where it would rest, and the force on it.
    fn resting_on_surface(&self, goal: Vec3) -> Option<(Vec3, Vec3)> {
        let (surface, radius_mm) = (self.inbox.surface()?, self.tool.radius_mm());
        let deepest_mm = (DEEPEST.0 * radius_mm).max(DEEPEST.1 / self.material.scale());
        let point = (surface.nearest(goal, (1.0 + TOUCHING) * radius_mm)).or_else(|| {
            surface
                .contains(goal)
                .then(|| surface.nearest(goal, deepest_mm))?
        })?;
        let sunk = (1.0 - point.height_mm(goal) / radius_mm).clamp(0.0, 1.0);
        let centre = if sunk > 0.0 {
            point.position_mm + point.normal * radius_mm
        } else {
            goal
        };
        Some((centre, point.normal * sunk * FULL_PRESSURE_N))
    }
}
