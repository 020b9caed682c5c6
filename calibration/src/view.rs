//! What one eye sees, as the two matrices that a renderer needs.

use glam::{Mat4, Vec4};

/// Where the picture's edges cross the plane one unit in front of the eye.
///
/// These are the tangents of the angles to the line of sight, positive to the right and upward.
/// The line of sight need not pass through the picture. Swapping two opposite edges flips it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frustum {
    pub left: f32,
    pub right: f32,
    pub bottom: f32,
    pub top: f32,
}

impl Frustum {
    /// A frustum centred on the line of sight. `aspect` is width over height.
    pub fn symmetric(vertical_angle_rad: f32, aspect: f32) -> Self {
        let top = (vertical_angle_rad / 2.0).tan();
        Self {
            left: -top * aspect,
            right: top * aspect,
            bottom: -top,
            top,
        }
    }
}

/// One eye's view of the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct View {
    /// Into a space where the eye is at the origin and looks along -Z, with +Y up. It may reflect
    /// and scale uniformly, but not shear.
    pub world_to_eye: Mat4,
    /// Into Vulkan's clip space: +X right, +Y down. Depth is reversed, 1 at the near plane and 0
    /// far away, which keeps a floating-point depth buffer precise at every scale.
    pub eye_to_clip: Mat4,
}

impl View {
    /// A perspective view of everything farther than `near_mm` along the line of sight.
    pub fn perspective(world_to_eye: Mat4, frustum: Frustum, near_mm: f32) -> Self {
        let Frustum {
            left,
            right,
            bottom,
            top,
        } = frustum;
        let (width, height) = (right - left, top - bottom);
        let eye_to_clip = Mat4::from_cols(
            Vec4::new(2.0 / width, 0.0, 0.0, 0.0),
            Vec4::new(0.0, -2.0 / height, 0.0, 0.0),
            Vec4::new((right + left) / width, -(top + bottom) / height, 0.0, -1.0),
            Vec4::new(0.0, 0.0, near_mm, 0.0),
        );
        Self {
            world_to_eye,
            eye_to_clip,
        }
    }

    /// A view along parallel rays, of everything from the eye's plane to `depth_mm` in front of it.
    /// The edges of `window_mm` are lengths in that plane.
    pub fn orthographic(world_to_eye: Mat4, window_mm: Frustum, depth_mm: f32) -> Self {
        let Frustum {
            left,
            right,
            bottom,
            top,
        } = window_mm;
        let (width, height) = (right - left, top - bottom);
        let eye_to_clip = Mat4::from_cols(
            Vec4::new(2.0 / width, 0.0, 0.0, 0.0),
            Vec4::new(0.0, -2.0 / height, 0.0, 0.0),
            Vec4::new(0.0, 0.0, 1.0 / depth_mm, 0.0),
            Vec4::new(-(right + left) / width, (top + bottom) / height, 1.0, 1.0),
        );
        Self {
            world_to_eye,
            eye_to_clip,
        }
    }

    /// Whether the rays are parallel.
    pub fn is_orthographic(&self) -> bool {
        self.eye_to_clip.z_axis.w == 0.0
    }

    /// Whether the picture is a mirror image of the world, so that triangles wind the other way.
    pub fn is_mirrored(&self) -> bool {
        // An ordinary projection has a negative determinant, because clip space has +Y down.
        (self.world_to_eye.determinant() < 0.0) == (self.eye_to_clip.determinant() < 0.0)
    }
}

#[cfg(test)]
mod tests {
    use glam::{Vec2, Vec3};

    use super::*;

    const OFF_AXIS: Frustum = Frustum {
        left: 0.1,
        right: 0.9,
        bottom: -0.5,
        top: 0.2,
    };

    #[test]
    fn the_edges_of_an_off_axis_frustum_are_the_edges_of_the_picture() {
        let view = View::perspective(Mat4::IDENTITY, OFF_AXIS, 1.0);
        for distance in [1.0, 40.0, 9000.0] {
            let project = |x, y| {
                view.eye_to_clip
                    .project_point3(Vec3::new(x, y, -1.0) * distance)
                    .truncate()
            };
            assert!(project(0.1, 0.2).abs_diff_eq(Vec2::NEG_ONE, 1e-5));
            assert!(project(0.9, -0.5).abs_diff_eq(Vec2::ONE, 1e-5));
        }
    }

    #[test]
    fn an_orthographic_view_maps_its_box_onto_clip_space_unmirrored() {
        let view = View::orthographic(Mat4::IDENTITY, OFF_AXIS, 8.0);
        let project = |x, y, z| view.eye_to_clip.project_point3(Vec3::new(x, y, z));
        assert!(project(0.1, 0.2, 0.0).abs_diff_eq(Vec3::new(-1.0, -1.0, 1.0), 1e-5));
        assert!(project(0.9, -0.5, -8.0).abs_diff_eq(Vec3::new(1.0, 1.0, 0.0), 1e-5));
        assert!(view.is_orthographic() && !view.is_mirrored());
        assert!(!View::perspective(Mat4::IDENTITY, OFF_AXIS, 1.0).is_orthographic());
    }

    #[test]
    fn depth_falls_from_one_at_the_near_plane() {
        let view = View::perspective(Mat4::IDENTITY, OFF_AXIS, 2.0);
        let depth = |distance: f32| view.eye_to_clip.project_point3(Vec3::NEG_Z * distance).z;
        assert_eq!(
            [depth(2.0), depth(4.0), depth(2048.0)],
            [1.0, 0.5, 1.0 / 1024.0]
        );
    }

    #[test]
    fn a_right_angle_spans_one_unit_each_way() {
        let frustum = Frustum::symmetric(90f32.to_radians(), 2.0);
        assert!((frustum.top - 1.0).abs() < 1e-6 && (frustum.left + 2.0).abs() < 1e-6);
    }

    #[test]
    fn one_reflection_mirrors_the_picture_and_two_do_not() {
        let reflection = Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0));
        let flipped = Frustum {
            left: 0.9,
            right: 0.1,
            ..OFF_AXIS
        };
        let mirrored =
            |world_to_eye, frustum| View::perspective(world_to_eye, frustum, 1.0).is_mirrored();
        assert!(!mirrored(Mat4::IDENTITY, OFF_AXIS));
        assert!(mirrored(reflection, OFF_AXIS));
        assert!(mirrored(Mat4::IDENTITY, flipped));
        assert!(!mirrored(reflection, flipped));
    }
}
