//! A monitor, the mirror that it is seen in, and what it must show to an eye.

use glam::{Affine3A, Mat3, Mat4, UVec2, Vec3, Vec4};

use crate::{Frustum, Pane, View};

/// Nothing nearer to the eye than this is drawn.
const NEAR_MM: f32 = 20.0;

/// A plane mirror without edges.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mirror {
    /// Any point of it.
    pub point_mm: Vec3,
    /// Of any length, and toward either side.
    pub normal: Vec3,
}

impl Mirror {
    pub fn new(point_mm: Vec3, normal: Vec3) -> Self {
        Self { point_mm, normal }
    }

    fn reflection(&self) -> Affine3A {
        let normal = self.normal.normalize();
        let [x, y, z] = Vec3::AXES.map(|axis| axis.reflect(normal));
        Affine3A::from_mat3_translation(
            Mat3::from_cols(x, y, z),
            2.0 * normal * normal.dot(self.point_mm),
        )
    }

    /// Signed, by the side that `normal` points to.
    pub(crate) fn distance_mm(&self, point_mm: Vec3) -> f32 {
        self.normal.normalize().dot(point_mm - self.point_mm)
    }
}

/// A physical monitor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Screen {
    /// Where its own image is.
    pub pane: Pane,
    pub pixels: UVec2,
    /// If the eye sees it by reflection.
    pub mirror: Option<Mirror>,
    /// The window system's name or number for it.
    pub monitor: Option<String>,
}

impl Screen {
    /// One that is seen directly, from three corners of its own image.
    pub fn new(
        lower_left_mm: Vec3,
        lower_right_mm: Vec3,
        upper_left_mm: Vec3,
        pixels: UVec2,
    ) -> Self {
        let pane = Pane {
            top_left_mm: upper_left_mm,
            across_mm: lower_right_mm - lower_left_mm,
            down_mm: lower_left_mm - upper_left_mm,
        };
        Self {
            pane,
            pixels,
            mirror: None,
            monitor: None,
        }
    }

    /// Where its image appears to be.
    pub fn apparent_pane(&self) -> Pane {
        self.mirror.map_or(self.pane, |mirror| {
            self.pane.transformed(mirror.reflection())
        })
    }

    /// The same rectangle, turned and flipped so that text on it reads correctly from `eye_mm`.
    pub fn readable_pane(&self, eye_mm: Vec3) -> Pane {
        let pane = self.apparent_pane();
        let centre_mm = pane.top_left_mm + (pane.across_mm + pane.down_mm) / 2.0;
        let mut edges = [pane.across_mm, pane.down_mm];
        if edges[1].normalize().x.abs() > edges[0].normalize().x.abs() {
            edges.reverse();
        }
        let across_mm = edges[0] * edges[0].x.signum();
        let down_mm = edges[1] * edges[1].cross(across_mm).dot(eye_mm - centre_mm).signum();
        Pane {
            top_left_mm: centre_mm - (across_mm + down_mm) / 2.0,
            across_mm,
            down_mm,
        }
    }

    /// The picture that makes the world appear in its true place to an eye at `eye_mm`.
    ///
    /// The eye's axes follow the edges of the apparent screen. A reflected screen makes them
    /// left-handed, and that alone flips the picture and the winding of triangles.
    pub fn view(&self, eye_mm: Vec3) -> View {
        let pane = self.apparent_pane();
        let right = pane.across_mm.normalize();
        let up = -pane.down_mm.reject_from_normalized(right).normalize();
        let backward = pane.front() * pane.front().dot(eye_mm - pane.top_left_mm).signum();
        let turn = Mat3::from_cols(right, up, backward).transpose();
        let (corner, down) = (turn * (pane.top_left_mm - eye_mm), turn * pane.down_mm);
        let distance_mm = -corner.z;
        let frustum = Frustum {
            left: corner.x / distance_mm,
            right: (corner.x + pane.across_mm.length()) / distance_mm,
            bottom: (corner.y + down.y) / distance_mm,
            top: corner.y / distance_mm,
        };
        let world_to_eye = Mat4::from_mat3(turn) * Mat4::from_translation(-eye_mm);
        let mut view = View::perspective(world_to_eye, frustum, NEAR_MM);
        // Measured corners are never quite square.
        let lean = down.x / -down.y;
        view.eye_to_clip *= Mat4::from_cols(
            Vec4::X,
            Vec4::new(lean, 1.0, 0.0, 0.0),
            Vec4::new(lean * frustum.top, 0.0, 1.0, 0.0),
            Vec4::W,
        );
        view
    }

    /// Names the corners anew, for a monitor whose image lies otherwise than the profile says.
    /// Repeating it runs through every way: two for a direct screen, and four for a reflected one,
    /// which may have been set to reverse its own image.
    pub fn turn_image(&mut self) {
        let Pane {
            top_left_mm,
            across_mm,
            down_mm,
        } = &mut self.pane;
        let is_rightward = across_mm.to_array() > [0.0; 3];
        if self.mirror.is_none() || !is_rightward {
            (*top_left_mm, *down_mm) = (*top_left_mm + *down_mm, -*down_mm);
        }
        (*top_left_mm, *across_mm) = (*top_left_mm + *across_mm, -*across_mm);
    }
}
