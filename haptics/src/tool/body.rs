//! The part of a tool that meets the clay.

use glam::Quat;

use super::pose::{ToolPose, turned_toward};
use super::shape::Shape;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Body {
    pub shape: Shape,
    pub radius_mm: f32,
    pub detail_mm: f32,
    /// Zero for no limit.
    pub min_wall_mm: f32,
}

impl Body {
    /// The tool lies within this of its centre.
    pub fn reach_mm(self) -> f32 {
        self.shape.hull().reach * self.radius_mm
    }

    /// How far the sampled wall of a cut may lie from the tool that made it: a quarter of a sample. It is kept above
    /// the bulge of a ball between the points of its shell, and small beside the tool.
    pub fn tolerance_mm(self) -> f32 {
        (0.25 * self.detail_mm).clamp(0.012 * self.radius_mm, 0.0625 * self.radius_mm)
    }

    /// The orientation that matters to the clay. A ball's does not, so it is always the same.
    pub fn orientation_in(self, pose: ToolPose) -> Quat {
        if self.shape == Shape::BALL {
            Quat::IDENTITY
        } else {
            pose.orientation
        }
    }

    /// `from`, turned toward `goal` so that the tool's outline moves by at most `swing_mm`.
    pub fn turned_toward(self, from: Quat, goal: Quat, swing_mm: f32) -> Quat {
        if self.shape == Shape::BALL {
            goal
        } else {
            turned_toward(from, goal, swing_mm / self.reach_mm())
        }
    }
}
