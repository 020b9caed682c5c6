//! Carves or adds all that a shape passes through.

use barro_haptics::Shape;
use glam::{Quat, Vec3};

use super::mirrored::Mirrored;
use super::sweep::SweptShape;
use super::{Capsule, Clay, Fill, SweptBall, Symmetry};

/// A shape that moves along a straight line without turning. Lengths are millimetres from the lattice's origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sweep {
    pub path_mm: [Vec3; 2],
    pub shape: Shape,
    pub orientation: Quat,
    pub radius_mm: f32,
}

impl Clay {
    /// Fills `sweep` and its images under `symmetry`, with samples at most `detail_mm` apart.
    pub fn sweep(&mut self, sweep: Sweep, fill: Fill, detail_mm: f32, symmetry: Symmetry) {
        let paths = (symmetry.turns()).map(|turn| (turn, sweep.path_mm.map(|end| turn * end)));
        if sweep.shape == Shape::BALL {
            let balls = paths.map(|(_, [start, end])| SweptBall {
                capsule: Capsule::new(start, end, sweep.radius_mm),
                fill,
            });
            Mirrored::new(balls, symmetry).apply_to(self, detail_mm);
        } else {
            let parts = paths.flat_map(|(turn, path_mm)| {
                SweptShape::along(
                    path_mm,
                    sweep.shape,
                    turn * sweep.orientation,
                    sweep.radius_mm,
                    fill,
                )
            });
            Mirrored::new(parts, symmetry).apply_to(self, detail_mm);
        }
    }
}
