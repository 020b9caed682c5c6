//! The proxy: a tool that follows the stylus as far as a surface's triangles let it.

mod ball;
pub(crate) mod contacts;
mod flight;
pub(crate) mod friction;
mod shading;
mod shaped;
pub(crate) mod solver;

use glam::{Quat, Vec3};

use crate::collision::SphereTree;
use crate::tool::{Shape, ToolPose};
use ball::BallProxy;
use shaped::ShapedProxy;

// Lengths here are fractions of the radius.
/// The most by which the contact skin exceeds the expected step.
const SPARE_SKIN: f32 = 0.05;
/// Steps shorter than this bend too little to need fresh contacts.
const SETTLED_STEP: f32 = 0.002;

/// The most sets of contacts that one tick steps along.
pub(crate) const MAX_PASSES: usize = 4;
/// Squeeze for each millimetre of load on a sliding tool.
pub(crate) const SOFTNESS: f32 = 0.05;

/// One tick's pull on the tool.
#[derive(Clone, Copy)]
pub(crate) struct Pull {
    pub goal: Vec3,
    /// The orientation that the tool is turned toward.
    pub aim: Quat,
    /// The furthest that the tool may travel.
    pub travel_mm: f32,
    /// How far it is likely to: the stylus's own step.
    pub stride_mm: f32,
    pub friction: f32,
    /// How much overlap with clay that appeared around the tool is let go.
    pub let_go_mm: f32,
    /// How far turning against the clay may push the tool away.
    pub lever_mm: f32,
    /// A buried tool then stays put, and the clay bears the whole pull. Otherwise it passes freely.
    pub is_cutting: bool,
}

/// How the surface holds the tool back.
#[derive(Clone, Copy, Default)]
pub(crate) struct Touch {
    /// The stretch of the spring that the surface bears, friction included. It points into the clay.
    pub load_mm: Vec3,
    /// Added to the direction of the force, it smooths the facets away.
    pub tilt: Vec3,
}

impl Touch {
    pub fn bearing(load_mm: Vec3) -> Self {
        Self {
            load_mm,
            tilt: Vec3::ZERO,
        }
    }
}

/// What is remembered of a tool's contact with one surface. A ball has a quicker search of its own.
pub(crate) struct Proxy {
    ball: BallProxy,
    shaped: ShapedProxy,
    is_ball: bool,
    /// Where the last call left the tool; `None` if it has been lifted since.
    pose: Option<ToolPose>,
}

impl Proxy {
    pub fn new(shape: Shape, radius_mm: f32) -> Self {
        Self {
            ball: BallProxy::new(radius_mm),
            shaped: ShapedProxy::new(shape, radius_mm),
            is_ball: shape == Shape::BALL,
            pose: None,
        }
    }

    pub fn reshape(&mut self, shape: Shape, radius_mm: f32) {
        self.ball.resize(radius_mm);
        self.shaped.reshape(shape, radius_mm);
        (self.is_ball, self.pose) = (shape == Shape::BALL, None);
    }

    /// Forgets the contact.
    pub fn lift(&mut self) {
        self.pose = None;
    }

    /// Tells that the surface has changed.
    pub fn disturb(&mut self) {
        self.ball.disturb();
        self.shaped.disturb();
    }

    /// Whether the tool was last found in clay that it did not push into.
    pub fn is_embedded(&self) -> bool {
        if self.is_ball {
            self.ball.is_embedded()
        } else {
            self.shaped.is_embedded()
        }
    }

    /// Moves `pose` toward the goal, sliding along what is in the way. If something else has moved
    /// it since the last call, what it overlaps now counts as clay that appeared around it.
    pub fn follow(
        &mut self,
        pose: &mut ToolPose,
        surface: Option<&SphereTree>,
        pull: Pull,
    ) -> Touch {
        let touch;
        if self.is_ball {
            if self.pose.is_none_or(|last| last.centre != pose.centre) {
                self.ball.place(pose.centre);
            }
            touch = self.ball.follow(surface, pull);
            (pose.centre, pose.orientation) = (self.ball.centre(), pull.aim);
        } else {
            if self.pose != Some(*pose) {
                self.shaped.place(*pose);
            }
            touch = self.shaped.follow(surface, pull);
            *pose = self.shaped.pose();
        }
        self.pose = Some(*pose);
        touch
    }
}
