//! A scene in the form that the shaders read.

use barro_calibration::View;
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, UVec2, Vec3, Vec4};

use super::{MOST_VIEWS, Scene, ToolMode};

// Linear colours.
pub const BACKDROP_CENTRE: Vec3 = Vec3::new(0.052, 0.060, 0.074);
pub const BACKDROP_EDGE: Vec3 = Vec3::new(0.012, 0.014, 0.019);
const CARVE_COLOUR: Vec3 = Vec3::new(0.36, 0.68, 1.0);
const ADD_COLOUR: Vec3 = Vec3::new(0.50, 0.95, 0.42);

/// `Projection` in `shaders/geometry.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
pub struct Projection {
    clay_to_eye: Mat4,
    eye_to_clip: Mat4,
}

pub type Projections = [Projection; MOST_VIEWS];

pub fn projections(scene: &Scene) -> Projections {
    let mut projections = Projections::zeroed();
    for (projection, view) in projections.iter_mut().zip(&scene.views) {
        projection.clay_to_eye = view.world_to_eye * Mat4::from(scene.clay_to_world);
        projection.eye_to_clip = view.eye_to_clip;
    }
    projections
}

/// `Eye` in `shaders/screen.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Eye {
    pixel_to_eye: Mat4,
    lamps_to_eye: [Vec4; 3],
    tool_centre: Vec3,
    tool_radius: f32,
    tool_colour: Vec3,
    must_encode_srgb: u32,
    backdrop_centre: Vec3,
    width: f32,
    backdrop_edge: Vec3,
    height: f32,
}

impl Eye {
    pub fn new(scene: &Scene, view: &View, size: UVec2, must_encode_srgb: bool) -> Self {
        let size = size.as_vec2();
        let pixel_to_clip = Mat4::from_translation(Vec3::new(-1.0, -1.0, 0.0))
            * Mat4::from_scale((2.0 / size).extend(1.0));
        let lamp_axis = |axis| {
            view.world_to_eye
                .transform_vector3(scene.lamps_to_world * axis)
                .normalize()
                .extend(0.0)
        };
        let mut eye = Self {
            pixel_to_eye: view.eye_to_clip.inverse() * pixel_to_clip,
            lamps_to_eye: Vec3::AXES.map(lamp_axis),
            must_encode_srgb: must_encode_srgb.into(),
            width: size.x,
            height: size.y,
            ..Self::zeroed()
        };
        if scene.plain {
            return eye;
        }
        (eye.backdrop_centre, eye.backdrop_edge) = (BACKDROP_CENTRE, BACKDROP_EDGE);
        if let Some(tool) = scene.tool {
            eye.tool_centre = view.world_to_eye.transform_point3(tool.centre_mm);
            eye.tool_radius = tool.radius_mm * view.world_to_eye.x_axis.length();
            eye.tool_colour = match tool.mode {
                ToolMode::Carve => CARVE_COLOUR,
                ToolMode::Add => ADD_COLOUR,
            };
        }
        eye
    }
}
