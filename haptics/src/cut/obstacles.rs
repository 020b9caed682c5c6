//! What no force can cut into: it holds back a step that the clay would allow.

use glam::Vec3;

use crate::collision::SphereTree;
use crate::proxy::{Proxy, Pull};
use crate::tool::{Body, ToolPose};

pub(super) struct Obstacles {
    pub proxy: Proxy,
    /// The part of the spring's stretch that obstacles bear, and the clay therefore does not. It grows by each step
    /// that they stop, and shrinks by each step away from them.
    pub load_mm: Vec3,
}

impl Obstacles {
    pub fn new(body: Body) -> Self {
        Self {
            proxy: Proxy::new(body.shape, body.radius_mm),
            load_mm: Vec3::ZERO,
        }
    }

    /// How far toward `to` the tool gets from `from`.
    pub fn admit(
        &mut self,
        obstacles: Option<&SphereTree>,
        body: Body,
        [from, to]: [ToolPose; 2],
        pull: Pull,
    ) -> ToolPose {
        let step_mm = from.centre.distance(to.centre);
        let reach_mm = body.reach_mm() + step_mm + body.tolerance_mm();
        if obstacles.is_none_or(|obstacles| !obstacles.comes_within(from.centre, reach_mm)) {
            self.load_mm = Vec3::ZERO;
            return to;
        }
        let pull = Pull {
            goal: to.centre + self.load_mm,
            aim: to.orientation,
            travel_mm: step_mm,
            stride_mm: step_mm,
            // A tool that starts inside an obstacle must be able to leave it.
            is_cutting: false,
            ..pull
        };
        let mut reached = from;
        self.load_mm = self.proxy.follow(&mut reached, obstacles, pull).load_mm;
        reached
    }
}
