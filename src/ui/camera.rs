//! A camera that circles a point of the model and keeps +Y up.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use barro_calibration::{Frustum, View};
use glam::{EulerRot, Mat4, Quat, UVec2, Vec2, Vec3};

use crate::clay::Bounds;
use crate::render::{Scene, corners};
use crate::surface::{Companion, Surface};

/// A portrait lens, which does not distort a form.
const VERTICAL_ANGLE_RAD: f32 = 28.0 * PI / 180.0;
/// The three-quarter view: from the right, the front and above.
const FIRST_YAW_RAD: f32 = 32.0 * PI / 180.0;
const FIRST_PITCH_RAD: f32 = 24.0 * PI / 180.0;
/// The near plane, as a share of the distance to the pivot.
const NEAR_SHARE: f32 = 0.01;
/// How far zooming may go in and out, as shares of the distance that frames the model.
const ZOOM_RANGE: (f32, f32) = (1e-3, 30.0);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub origin: Vec3,
    /// Of unit length.
    pub direction: Vec3,
}

/// Pixels are counted from the picture's top left corner; the first one's centre is (0.5, 0.5).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The point in the middle of the picture that the camera circles.
    pivot: Vec3,
    distance_mm: f32,
    framing_distance_mm: f32,
    /// About +Y. At zero the camera is on the +Z side of the pivot.
    yaw_rad: f32,
    /// Positive when the camera is above the pivot.
    pitch_rad: f32,
    /// About the line of sight. Only a grab with the stylus gives any.
    roll_rad: f32,
    size: Vec2,
}

impl Camera {
    /// The three-quarter view of a model, in a picture of `size` pixels. `points` are its vertices.
    /// With none, the camera looks at the origin.
    pub fn framing(points: impl Iterator<Item = Vec3> + Clone, size: UVec2) -> Self {
        let mut camera = Self {
            pivot: Vec3::ZERO,
            distance_mm: 300.0,
            framing_distance_mm: 300.0,
            yaw_rad: FIRST_YAW_RAD,
            pitch_rad: FIRST_PITCH_RAD,
            roll_rad: 0.0,
            size: Vec2::ONE,
        };
        camera.resize(size);
        camera.fit(points, 0.84);
        camera
    }

    /// [`Self::framing`] for all of a surface.
    pub fn showing(surface: &Surface<impl Companion>, size: UVec2) -> Self {
        let leaves = surface.meshes();
        let meshes = leaves.iter().filter_map(|leaf| leaf.mesh.as_ref());
        Self::framing(
            meshes.flat_map(|mesh| mesh.vertices.iter().map(|vertex| vertex.position)),
            size,
        )
    }

    /// Brings all of `bounds`, in millimetres, into the picture, and stands upright.
    pub fn frame(&mut self, bounds: Bounds) {
        self.roll_rad = 0.0;
        // Few models reach the corners of their box, so the corners need little margin.
        self.fit(corners(&bounds).into_iter(), 0.96);
    }

    /// Centres on the points, and backs away until they reach `fill` of the way to an edge.
    fn fit(&mut self, points: impl Iterator<Item = Vec3> + Clone, fill: f32) {
        let (min, max) = points
            .clone()
            .fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(min, max), point| {
                (min.min(point), max.max(point))
            });
        let centre = (min + max) / 2.0;
        if !centre.is_finite() {
            return;
        }
        self.pivot = centre;
        let (world_to_eye, tangents) = (self.eye_to_world().inverse(), self.half_extent() * fill);
        let distance_mm = points
            .map(|point| world_to_eye * (point - centre))
            .map(|offset| offset.z + (offset.truncate().abs() / tangents).max_element())
            // However thin the model is from here, stay outside it.
            .fold(0.6 * min.distance(max), f32::max);
        if distance_mm > 0.0 {
            (self.distance_mm, self.framing_distance_mm) = (distance_mm, distance_mm);
        }
    }

    /// A size without area, as of a minimised window, is ignored.
    pub fn resize(&mut self, size: UVec2) {
        if size.min_element() > 0 {
            self.size = size.as_vec2();
        }
    }

    /// Turns the model with a drag. The picture's height is half a turn.
    pub fn orbit(&mut self, drag_px: Vec2) {
        let turn = drag_px * PI / self.size.y;
        self.yaw_rad = (self.yaw_rad - turn.x).rem_euclid(TAU);
        self.pitch_rad = (self.pitch_rad + turn.y).clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    /// Slides the model, so that points as deep as the pivot follow the drag.
    pub fn pan(&mut self, drag_px: Vec2) {
        self.pivot += self.on_pivot_plane(Vec2::ZERO) - self.on_pivot_plane(drag_px);
    }

    /// Magnifies by `factor` about `anchor`, which stays on its pixel. The camera never reaches it.
    pub fn zoom(&mut self, factor: f32, anchor: Vec3) {
        let (nearest, farthest) = ZOOM_RANGE;
        let distance_mm = (self.distance_mm / factor).clamp(
            nearest * self.framing_distance_mm,
            farthest * self.framing_distance_mm,
        );
        self.pivot = anchor + (self.pivot - anchor) * (distance_mm / self.distance_mm);
        self.distance_mm = distance_mm;
    }

    /// The point under `pixel` that is as deep as the pivot.
    pub fn on_pivot_plane(&self, pixel: Vec2) -> Vec3 {
        self.pivot + self.eye_to_world() * (self.tangents(pixel) * self.distance_mm).extend(0.0)
    }

    /// The point of `ray` that is as deep as the pivot.
    pub fn at_pivot_depth(&self, ray: Ray) -> Vec3 {
        let backward = self.eye_to_world() * Vec3::Z;
        ray.origin
            + ray.direction * (self.pivot - ray.origin).dot(backward) / ray.direction.dot(backward)
    }

    pub fn ray_through(&self, pixel: Vec2) -> Ray {
        Ray {
            origin: self.eye(),
            direction: self.eye_to_world() * self.tangents(pixel).extend(-1.0).normalize(),
        }
    }

    /// The model as this camera sees it, with the lamps turning as the camera does.
    pub fn scene(&self) -> Scene {
        let world_to_eye =
            Mat4::from_quat(self.eye_to_world().inverse()) * Mat4::from_translation(-self.eye());
        let view = View::perspective(world_to_eye, self.frustum(), NEAR_SHARE * self.distance_mm);
        Scene::new(vec![view], self.eye_to_world())
    }

    /// Turns to `eye_to_world` about a new pivot, at the same distance.
    pub fn look(&mut self, pivot: Vec3, eye_to_world: Quat) {
        let (yaw_rad, dip_rad, roll_rad) = eye_to_world.to_euler(EulerRot::YXZ);
        (self.pivot, self.yaw_rad, self.pitch_rad, self.roll_rad) =
            (pivot, yaw_rad, -dip_rad, roll_rad);
    }

    pub fn pivot(&self) -> Vec3 {
        self.pivot
    }

    /// From the pivot to the top of the picture.
    pub fn half_height_mm(&self) -> f32 {
        self.half_extent().y * self.distance_mm
    }

    pub fn eye_to_world(&self) -> Quat {
        Quat::from_euler(EulerRot::YXZ, self.yaw_rad, -self.pitch_rad, self.roll_rad)
    }

    fn eye(&self) -> Vec3 {
        self.pivot + self.eye_to_world() * Vec3::Z * self.distance_mm
    }

    fn frustum(&self) -> Frustum {
        Frustum::symmetric(VERTICAL_ANGLE_RAD, self.size.x / self.size.y)
    }

    /// The tangents of the picture's top right corner.
    fn half_extent(&self) -> Vec2 {
        let Frustum { right, top, .. } = self.frustum();
        Vec2::new(right, top)
    }

    fn tangents(&self, pixel: Vec2) -> Vec2 {
        (2.0 * pixel / self.size - 1.0) * Vec2::new(1.0, -1.0) * self.half_extent()
    }
}

#[cfg(test)]
mod tests;
