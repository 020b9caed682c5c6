//! Where a hand points or reaches, whether it holds a mouse, a stylus or a controller.

use glam::{Vec2, Vec3};

use super::{Camera, Modifiers};
use crate::clay::Symmetry;
use crate::document::PieceId;

const REACH_PX: f32 = 10.0;
/// A hand moves a little when it clicks. This share of the reach is no drag yet.
pub const SLACK: f32 = 0.2;

/// In the station's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Pixel(Vec2),
    Tip { tip_mm: Vec3, reach_mm: f32 },
}

/// A hand at one moment.
#[derive(Clone, Copy)]
pub struct Grip {
    pub aim: Aim,
    /// The point that is pointed at or touched, with its piece.
    pub on_clay: Option<(PieceId, Vec3)>,
    pub is_down: bool,
    pub modifiers: Modifiers,
    /// The tool's.
    pub radius_mm: f32,
    pub symmetry: Symmetry,
}

impl Aim {
    pub fn is_tip(self) -> bool {
        matches!(self, Self::Tip { .. })
    }

    /// How far it is from a point, as a share of its reach.
    pub fn distance(self, point_mm: Vec3, camera: Option<&Camera>) -> Option<f32> {
        Some(match self {
            Self::Pixel(pixel) => camera?.project(point_mm)?.distance(pixel) / REACH_PX,
            Self::Tip { tip_mm, reach_mm } => tip_mm.distance(point_mm) / reach_mm,
        })
    }

    /// A pixel's point is in the plane through `anchor_mm`, which faces the eye unless it has a `normal`.
    pub fn point_mm(self, anchor_mm: Vec3, normal: Option<Vec3>, camera: &Camera) -> Vec3 {
        let ray = match self {
            Self::Pixel(pixel) => camera.ray_through(pixel),
            Self::Tip { tip_mm, .. } => return tip_mm,
        };
        // A plane that is seen edge on would throw the point far away.
        let normal = normal
            .filter(|normal| normal.dot(ray.direction).abs() > 0.2)
            .unwrap_or(camera.eye_to_world() * Vec3::Z);
        ray.meet(anchor_mm, normal)
    }
}
