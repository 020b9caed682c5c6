//! The camera in a rig or a headset, where the eyes are real and it is the model that moves.
//!
//! The work area is the real space in which the hands work. The camera's pivot stands at its origin.

use barro_calibration::Pane;
use glam::{Affine3A, Quat, Vec2, Vec3};

use super::{Camera, Ray};
use crate::clay::Bounds;

/// The camera's distance that stands for true size. A window that is given such a view shows about
/// as much as the hands can reach.
const TRUE_SIZE_DISTANCE_MM: f32 = 300.0;
/// Framing makes a model's longest side this long.
const FRAMED_MM: f32 = 100.0;
/// The longest sides of models that are first shown at true size.
const HANDY_MM: std::ops::RangeInclusive<f32> = 15.0..=400.0;
/// As far as the servo's workspace can be scaled.
pub const MAGNIFICATIONS: (f32, f32) = (0.001, 10_000.0);

/// In the work area's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    pub eye_mm: Vec3,
    pub head_to_work_area: Quat,
    /// The camera's pixels lie on this.
    pub pane: Pane,
}

/// True size, unless no hand could work that.
pub fn handy_magnification(bounds: Bounds) -> f32 {
    match (bounds.high - bounds.low).max_element() {
        size_mm if HANDY_MM.contains(&size_mm) => 1.0,
        size_mm => (FRAMED_MM / size_mm).clamp(MAGNIFICATIONS.0, MAGNIFICATIONS.1),
    }
}

impl Camera {
    pub fn set_stage(&mut self, stage: Option<Stage>) {
        self.stage = stage;
    }

    /// How large a millimetre of the model appears, in millimetres. A window does not know.
    pub fn magnification(&self) -> Option<f32> {
        self.stage.map(|_| TRUE_SIZE_DISTANCE_MM / self.distance_mm)
    }

    pub fn show_true_size(&mut self) {
        self.distance_mm = TRUE_SIZE_DISTANCE_MM;
    }

    /// Stands a model unturned in the middle of the work area.
    pub fn stand(&mut self, bounds: Bounds) {
        self.frame(bounds);
        self.look(self.pivot, Quat::IDENTITY);
        self.distance_mm = TRUE_SIZE_DISTANCE_MM / handy_magnification(bounds);
    }

    pub fn world_to_work_area(&self) -> Affine3A {
        let scale = Vec3::splat(TRUE_SIZE_DISTANCE_MM / self.distance_mm);
        Affine3A::from_scale_rotation_translation(scale, self.turn().inverse(), Vec3::ZERO)
            * Affine3A::from_translation(-self.pivot)
    }

    /// `world_to_work_area` must be a similarity.
    pub fn set_world_to_work_area(&mut self, world_to_work_area: Affine3A) {
        let (scale, turn, pivot) = world_to_work_area.inverse().to_scale_rotation_translation();
        self.look(pivot, turn.normalize());
        self.distance_mm = TRUE_SIZE_DISTANCE_MM * scale.x;
    }

    /// The distance that frames a model whose longest side is `size_mm`.
    pub(super) fn staged_distance_mm(size_mm: f32) -> f32 {
        TRUE_SIZE_DISTANCE_MM * size_mm / FRAMED_MM
    }

    pub(super) fn staged_ray(&self, stage: Stage, pixel: Vec2) -> Ray {
        let to_world = self.world_to_work_area().inverse();
        Ray {
            origin: to_world.transform_point3(stage.eye_mm),
            direction: self.turn()
                * (stage.pane.point_mm(pixel / self.size) - stage.eye_mm).normalize(),
        }
    }
}
