//! What a tool is told of the hand's motion, and what it may change.

use std::f32::consts::TAU;
use std::time::Duration;

use barro_haptics::{SphereTree, SurfacePoint};
use glam::{Mat3, Quat, Vec3};

use super::held::HeldTool;
use crate::clay::{Clay, PieceSpace, Pull, Sweep};

/// One tool's work, from the button going down to its coming up.
pub trait ToolWork: Send {
    fn follow(&mut self, motion: &Motion, target: Target);

    /// What the surface is to show meanwhile, though the clay has not changed yet.
    fn pull(&self) -> Option<Pull> {
        None
    }

    /// Does what is left to do when the button comes up.
    fn finish(&mut self, _clay: &mut Clay) {}
}

/// A straight move of the tool's centre. A stroke is given it in the coordinates that its piece had when it began.
#[derive(Clone, Copy, Debug)]
pub struct Motion {
    pub held: HeldTool,
    pub path_mm: [Vec3; 2],
    /// From the tool's frame. In a flipped piece it reflects too.
    pub orientation: Mat3,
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
            orientation: Mat3::from_quat(orientation),
            pressure_n: 0.0,
            duration: Duration::ZERO,
            tip_mm: held.radius_mm,
            detail_mm,
            is_behind: false,
        }
    }

    /// As a piece in this space sees it.
    pub fn in_piece(&self, space: &PieceSpace) -> Self {
        let mut held = self.held;
        held.radius_mm /= space.scale;
        held.twist.over_mm /= space.scale;
        Self {
            held,
            path_mm: self.path_mm.map(|point| space.own_point(point)),
            orientation: space.own_axes() * self.orientation,
            tip_mm: self.tip_mm / space.scale,
            detail_mm: self.detail_mm / space.scale,
            ..*self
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
    /// That of its masked clay.
    pub masked: Option<&'a SphereTree>,
    /// What is to become a new piece.
    pub split_off: &'a mut Option<Clay>,
}

/// The piece's surface as of the last remesh, in its own space.
#[derive(Clone, Copy, Default)]
pub struct PieceSurface<'a>(pub Option<&'a SphereTree>);

impl PieceSurface<'_> {
    /// The point that a tip of this radius touches, or nearly.
    pub fn touched(&self, centre_mm: Vec3, tip_mm: f32) -> Option<SurfacePoint> {
        self.0?.nearest(centre_mm, 1.25 * tip_mm)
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
            let hit = self.0.and_then(|tree| {
                tree.cast_ray(centre_mm + (sideways + normal) * radius_mm, -normal)
            });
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
