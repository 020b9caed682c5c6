//! A camera that circles a point of the model and keeps +Y up.

mod stage;

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use barro_calibration::{Frustum, View};
use barro_haptics::{SphereTree, SurfacePoint};
use glam::{EulerRot, Mat4, Quat, UVec2, Vec2, Vec3, Vec4};

use crate::clay::Bounds;
use crate::document::ViewSetup;
use crate::render::{Scene, corners};
pub use stage::{MAGNIFICATIONS, Stage, handy_magnification};

/// The three-quarter view: from the right, the front and above.
const FIRST_YAW_RAD: f32 = 32.0 * PI / 180.0;
const FIRST_PITCH_RAD: f32 = 24.0 * PI / 180.0;
/// The near plane, as a share of the distance to the pivot.
const NEAR_SHARE: f32 = 0.01;
/// How far zooming may go in and out, as shares of the distance that frames the model.
const ZOOM_RANGE: (f32, f32) = (1e-3, 30.0);
/// How far an orthographic view reaches before and behind the pivot, as a share of the distance that
/// frames the model, or of the present one if that is longer.
const ORTHOGRAPHIC_REACH: f32 = 4.0;
/// The nearest and farthest that a stored view may be. Beyond them the projection loses its precision.
const STORED_RANGE_MM: (f32, f32) = (1e-6, 1e9);

/// The side of the model that faces the camera. The front is +Z, the right +X and the top +Y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Front,
    Right,
    Top,
    Back,
    Left,
    Bottom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Lens {
    Perspective,
    Orthographic,
    /// Taken for a view from one side, and given up on turning away.
    OrthographicForNow,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub origin: Vec3,
    /// Of unit length.
    pub direction: Vec3,
}

impl Ray {
    /// The first clay that is seen along it, which may be the face of a `section`. That hides all where it is positive.
    pub fn hit(self, surface: &SphereTree, section: Option<Vec4>) -> Option<SurfacePoint> {
        let Some(plane) = section else {
            return surface.cast_ray(self.origin, self.direction);
        };
        let (height, rise) = (
            plane.dot(self.origin.extend(1.0)),
            plane.truncate().dot(self.direction),
        );
        if height <= 0.0 {
            return surface
                .cast_ray(self.origin, self.direction)
                .filter(|hit| height + rise * hit.distance_mm <= 0.0);
        }
        let skipped_mm = (rise < 0.0).then_some(-height / rise)?;
        let start_mm = self.origin + self.direction * skipped_mm;
        let mut hit = surface.cast_ray(start_mm, self.direction)?;
        if hit.normal.dot(self.direction) > 0.0 {
            (hit.position_mm, hit.normal, hit.distance_mm) = (start_mm, plane.truncate(), 0.0);
        }
        hit.distance_mm += skipped_mm;
        Some(hit)
    }

    /// Where it meets the plane through `point`.
    pub fn meet(self, point: Vec3, normal: Vec3) -> Vec3 {
        self.origin
            + self.direction * (point - self.origin).dot(normal) / self.direction.dot(normal)
    }
}

/// Pixels are counted from the picture's top left corner; the first one's centre is (0.5, 0.5).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// The point in the middle of the viewport that the camera circles.
    pivot: Vec3,
    /// An orthographic view shows as much at the pivot as a perspective one from this distance.
    distance_mm: f32,
    framing_distance_mm: f32,
    /// About +Y. At zero the camera is on the +Z side of the pivot.
    yaw_rad: f32,
    /// Positive when the camera is above the pivot.
    pitch_rad: f32,
    /// About the line of sight. Only a grab with the stylus gives any.
    roll_rad: f32,
    lens: Lens,
    size: Vec2,
    /// The corners of the part that the panels leave free, if they have said.
    free_part: Option<[Vec2; 2]>,
    stage: Option<Stage>,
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
            lens: Lens::Perspective,
            size: Vec2::ONE,
            free_part: None,
            stage: None,
        };
        camera.resize(size);
        camera.fit(points, 0.84);
        camera
    }

    /// Brings all of `bounds`, in millimetres, into the viewport, and stands upright.
    pub fn frame(&mut self, bounds: Bounds) {
        self.roll_rad = 0.0;
        // Few models reach the corners of their box, so the corners need little margin.
        self.fit(corners(&bounds).into_iter(), 0.96);
    }

    /// Looks at a point from the unit direction `side`, with `reach_mm` around it in view.
    pub fn face(&mut self, point_mm: Vec3, side: Vec3, reach_mm: f32) {
        self.look(
            point_mm,
            Quat::from_euler(
                EulerRot::YXZ,
                side.x.atan2(side.z),
                -side.y.clamp(-1.0, 1.0).asin(),
                0.0,
            ),
        );
        // Zooming out must still reach the whole work.
        let framing_mm = self.framing_distance_mm;
        self.frame(Bounds::new(point_mm, point_mm).grown(reach_mm));
        self.framing_distance_mm = framing_mm;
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
        let foreshortening = if self.is_orthographic() { 0.0 } else { 1.0 };
        let fitting_mm = points
            .map(|point| world_to_eye * (point - centre))
            .map(|offset| {
                foreshortening * offset.z + (offset.truncate().abs() / tangents).max_element()
            })
            // However thin the model is from here, stay outside it.
            .fold(0.6 * min.distance(max), f32::max);
        let distance_mm = self.stage.map_or(fitting_mm, |_| {
            Self::staged_distance_mm((max - min).max_element())
        });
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

    /// Centres the pivot in this part of the picture, and frames models in it. The rest of the picture
    /// is still drawn. While the part covers no pixel, the whole picture stands in for it.
    pub fn set_viewport(&mut self, min: Vec2, max: Vec2) {
        self.free_part = (min.is_finite() && max.is_finite()).then_some([min, max]);
    }

    pub fn set_orthographic(&mut self, orthographic: bool) {
        self.lens = if orthographic {
            Lens::Orthographic
        } else {
            Lens::Perspective
        };
    }

    pub fn is_orthographic(&self) -> bool {
        self.lens != Lens::Perspective && self.stage.is_none()
    }

    /// Looks squarely at one side, orthographically. Turning away brings perspective back, if it was on.
    pub fn view_from(&mut self, side: Side) {
        (self.yaw_rad, self.pitch_rad) = match side {
            Side::Front => (0.0, 0.0),
            Side::Right => (FRAC_PI_2, 0.0),
            Side::Back => (PI, 0.0),
            Side::Left => (PI + FRAC_PI_2, 0.0),
            Side::Top => (0.0, FRAC_PI_2),
            Side::Bottom => (0.0, -FRAC_PI_2),
        };
        self.roll_rad = 0.0;
        if self.lens == Lens::Perspective {
            self.lens = Lens::OrthographicForNow;
        }
    }

    /// Looks from the right, the front and above, as at first.
    pub fn view_three_quarter(&mut self) {
        (self.yaw_rad, self.pitch_rad, self.roll_rad) = (FIRST_YAW_RAD, FIRST_PITCH_RAD, 0.0);
        self.leave_side();
    }

    fn leave_side(&mut self) {
        if self.lens == Lens::OrthographicForNow {
            self.lens = Lens::Perspective;
        }
    }

    pub fn to_setup(self) -> ViewSetup {
        ViewSetup {
            pivot_mm: self.pivot.to_array(),
            eye_to_world: self.turn().to_array(),
            distance_mm: self.distance_mm,
            orthographic: self.is_orthographic(),
        }
    }

    /// Ignores a setup that no camera could have had.
    pub fn restore(&mut self, setup: ViewSetup) {
        let (pivot, turn) = (
            Vec3::from_array(setup.pivot_mm),
            Quat::from_array(setup.eye_to_world),
        );
        let (nearest, farthest) = STORED_RANGE_MM;
        if pivot.length() <= farthest
            && (turn.length() - 1.0).abs() < 0.01
            && (nearest..=farthest).contains(&setup.distance_mm)
        {
            self.look(pivot, turn.normalize());
            self.distance_mm = setup.distance_mm;
            self.set_orthographic(setup.orthographic);
        }
    }

    /// Turns the model with a drag. The picture's height is half a turn.
    pub fn orbit(&mut self, drag_px: Vec2) {
        if drag_px != Vec2::ZERO {
            self.leave_side();
        }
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
            // A restored view may start outside the range.
            self.distance_mm.min(nearest * self.framing_distance_mm),
            self.distance_mm.max(farthest * self.framing_distance_mm),
        );
        self.pivot = anchor + (self.pivot - anchor) * (distance_mm / self.distance_mm);
        self.distance_mm = distance_mm;
    }

    /// The point under `pixel` that is as deep as the pivot.
    pub fn on_pivot_plane(&self, pixel: Vec2) -> Vec3 {
        if let Some(stage) = self.stage {
            return self.at_pivot_depth(self.staged_ray(stage, pixel));
        }
        self.pivot + self.eye_to_world() * (self.tangents(pixel) * self.distance_mm).extend(0.0)
    }

    /// The point of `ray` that is as deep as the pivot.
    pub fn at_pivot_depth(&self, ray: Ray) -> Vec3 {
        ray.meet(self.pivot, self.eye_to_world() * Vec3::Z)
    }

    /// It starts at the eye, or in an orthographic view before all that is drawn.
    pub fn ray_through(&self, pixel: Vec2) -> Ray {
        if let Some(stage) = self.stage {
            return self.staged_ray(stage, pixel);
        }
        let (offset, direction) = if self.is_orthographic() {
            (self.tangents(pixel) * self.distance_mm, Vec3::NEG_Z)
        } else {
            (Vec2::ZERO, self.tangents(pixel).extend(-1.0).normalize())
        };
        Ray {
            origin: self.eye() + self.eye_to_world() * offset.extend(0.0),
            direction: self.eye_to_world() * direction,
        }
    }

    /// The pixel that shows `point`, which may be outside the picture. `None` behind the camera.
    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        if let Some(Stage { eye_mm, pane, .. }) = self.stage {
            return Some(
                pane.meet(
                    eye_mm,
                    self.world_to_work_area().transform_point3(point) - eye_mm,
                )? * self.size,
            );
        }
        let view = self.view();
        let clip = view.eye_to_clip * (view.world_to_eye * point.extend(1.0));
        (clip.z <= clip.w).then(|| (Vec2::new(clip.x, clip.y) / clip.w + 1.0) / 2.0 * self.size)
    }

    /// The model as this camera sees it, with the lamps turning as the camera does.
    pub fn scene(&self) -> Scene {
        Scene::new(vec![self.view()], self.eye_to_world())
    }

    /// Turns to `eye_to_world` about a new pivot, at the same distance.
    pub fn look(&mut self, pivot: Vec3, eye_to_world: Quat) {
        if eye_to_world.angle_between(self.turn()) > 0.01 {
            self.leave_side();
        }
        self.pivot = pivot;
        let [right, up, backward] = Vec3::AXES.map(|axis| eye_to_world * axis);
        // From straight above or below, Euler angles could put the yaw into the roll.
        (self.yaw_rad, self.pitch_rad, self.roll_rad) = if right.y.abs() < 1e-5 && up.y > -1e-5 {
            ((-right.z).atan2(right.x), backward.y.atan2(up.y), 0.0)
        } else {
            let (yaw_rad, dip_rad, roll_rad) = eye_to_world.to_euler(EulerRot::YXZ);
            (yaw_rad, -dip_rad, roll_rad)
        };
    }

    pub fn pivot(&self) -> Vec3 {
        self.pivot
    }

    /// From the pivot to the top of the viewport.
    pub fn half_height_mm(&self) -> f32 {
        self.half_extent().y * self.distance_mm
    }

    pub fn eye_to_world(&self) -> Quat {
        self.stage
            .map_or(self.turn(), |stage| self.turn() * stage.head_to_work_area)
    }

    /// From the work area's axes to the world's. In a window those are the eye's.
    pub fn turn(&self) -> Quat {
        Quat::from_euler(EulerRot::YXZ, self.yaw_rad, -self.pitch_rad, self.roll_rad)
    }

    fn eye(&self) -> Vec3 {
        self.pivot + self.eye_to_world() * Vec3::Z * self.standoff_mm()
    }

    /// From the pivot to the eye. An orthographic eye stays outside the model at any zoom.
    fn standoff_mm(&self) -> f32 {
        if self.is_orthographic() {
            ORTHOGRAPHIC_REACH * self.distance_mm.max(self.framing_distance_mm)
        } else {
            self.distance_mm
        }
    }

    fn view(&self) -> View {
        let world_to_eye =
            Mat4::from_quat(self.eye_to_world().inverse()) * Mat4::from_translation(-self.eye());
        let edges = |scale: f32| {
            let [first, last] = [Vec2::ZERO, self.size].map(|corner| self.tangents(corner) * scale);
            Frustum {
                left: first.x,
                right: last.x,
                bottom: last.y,
                top: first.y,
            }
        };
        if self.is_orthographic() {
            View::orthographic(
                world_to_eye,
                edges(self.distance_mm),
                2.0 * self.standoff_mm(),
            )
        } else {
            View::perspective(world_to_eye, edges(1.0), NEAR_SHARE * self.distance_mm)
        }
    }

    /// Its top left and bottom right corners.
    fn viewport(&self) -> [Vec2; 2] {
        self.free_part
            .map(|corners| corners.map(|corner| corner.clamp(Vec2::ZERO, self.size)))
            .filter(|&[min, max]| (max - min).min_element() >= 1.0)
            .unwrap_or([Vec2::ZERO, self.size])
    }

    /// The tangents of the viewport's top right corner.
    fn half_extent(&self) -> Vec2 {
        let [min, max] = self.viewport();
        (max - min) / (max.y - min.y) * (ViewSetup::VERTICAL_ANGLE_RAD / 2.0).tan()
    }

    fn tangents(&self, pixel: Vec2) -> Vec2 {
        let [min, max] = self.viewport();
        (2.0 * (pixel - min) / (max - min) - 1.0) * Vec2::new(1.0, -1.0) * self.half_extent()
    }
}

#[cfg(test)]
mod tests;
