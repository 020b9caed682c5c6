//! What a tool is told of the hand's motion, and what it may change.

use std::f32::consts::TAU;
use std::time::Duration;

use barro_haptics::{SphereTree, SurfacePoint};
use glam::{Quat, Vec3};

use super::held::HeldTool;
use crate::clay::{Clay, Sweep};

/// One tool's work, from the button going down to its coming up.
pub trait ToolWork: Send {
    fn follow(&mut self, motion: &Motion, target: Target);

    /// Does what is left to do when the button comes up.
    fn finish(&mut self, _clay: &mut Clay) {}
}

/// A straight move of the tool's centre. A stroke is given it in the coordinates that its piece had when it began.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub held: HeldTool,
    pub path_mm: [Vec3; 2],
    pub orientation: Quat,
    pub pressure_n: f32,
    pub duration: Duration,
    /// The radius of what the hand feels.
    pub tip_mm: f32,
    /// The greatest spacing of the samples under the tool.
    pub detail_mm: f32,
    /// Whether later motions are waiting.
    pub is_behind: bool,
}

impl Motion {
    /// One that takes no time.
    pub fn instant(held: HeldTool, path_mm: [Vec3; 2], orientation: Quat, detail_mm: f32) -> Self {
        Self {
            held,
            path_mm,
            orientation,
            pressure_n: 0.0,
            duration: Duration::ZERO,
            tip_mm: held.radius_mm,
            detail_mm,
            is_behind: false,
        }
    }

    pub fn sweep(&self) -> Sweep {
        Sweep {
            path_mm: self.path_mm,
            shape: self.held.shape,
            orientation: self.orientation,
            radius_mm: self.held.radius_mm,
        }
    }
}

/// The active piece.
pub struct Target<'a> {
    pub clay: &'a mut Clay,
    /// As it was when the stroke began.
    pub before: &'a Clay,
    pub surface: PieceSurface<'a>,
}

/// The piece's surface as of the last remesh, asked in the piece's coordinates.
#[derive(Clone, Copy)]
pub struct PieceSurface<'a> {
    pub tree: Option<&'a SphereTree>,
    /// From the tree's origin to the piece's.
    pub offset_mm: Vec3,
}

impl PieceSurface<'_> {
    /// The point that a tip of this radius touches, or nearly.
    pub fn touched(&self, centre_mm: Vec3, tip_mm: f32) -> Option<SurfacePoint> {
        let point = self
            .tree?
            .nearest(centre_mm + self.offset_mm, 1.25 * tip_mm);
        point.map(|point| self.in_piece(point))
    }

    pub fn cast_ray(&self, origin_mm: Vec3, direction: Vec3) -> Option<SurfacePoint> {
        let hit = self.tree?.cast_ray(origin_mm + self.offset_mm, direction);
        hit.map(|hit| self.in_piece(hit))
    }

    fn in_piece(&self, mut point: SurfacePoint) -> SurfacePoint {
        point.position_mm -= self.offset_mm;
        point
    }

    /// A point and the normal of the plane that the surface has on average under a brush. The point of contact alone would
    /// be the top of a bump, tilted every way.
    pub fn mean_plane(&self, contact: SurfacePoint, radius_mm: f32) -> (Vec3, Vec3) {
        const RAYS: u32 = 16;
        let (centre_mm, normal) = (contact.position_mm, contact.normal);
        let (across, along) = normal.any_orthonormal_pair();
        let (mut position_sum, mut normal_sum, mut count) = (centre_mm, normal, 1.0);
        for ray in 0..RAYS {
            let (sin, cos) = (TAU * ray as f32 / RAYS as f32).sin_cos();
            let sideways = (across * cos + along * sin) * if ray % 2 == 0 { 0.35 } else { 0.7 };
            let hit = self.cast_ray(centre_mm + (sideways + normal) * radius_mm, -normal);
            if let Some(hit) =
                hit.filter(|hit| hit.distance_mm < 2.0 * radius_mm && hit.normal.dot(normal) > 0.0)
            {
                position_sum += hit.position_mm;
                normal_sum += hit.normal;
                count += 1.0;
            }
        }
        (position_sum / count, normal_sum.normalize_or(normal))
    }
}
