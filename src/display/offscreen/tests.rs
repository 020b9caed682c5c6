//! The renderer, judged by its pixels. Every test also requires a silent validation layer.

mod aids;
mod board;
mod look;
mod orthographic;
mod panels;
mod placement;
mod redraws;
mod room;
mod shading;
mod uploads;

use barro_calibration::{Frustum, View};
use glam::{Mat4, Quat, Vec2, Vec3};

use super::*;
use crate::clay::{Capsule, Clay, Fill, SweptBall};
use crate::render::testing::with_gpu;
use crate::surface::Surface;

const SIZE: UVec2 = UVec2::new(241, 181);
/// Half of the picture's width and height, one unit in front of the eye.
const HALF_EXTENT: Vec2 = Vec2::new(0.241, 0.181);
const FRUSTUM: Frustum = Frustum {
    left: -HALF_EXTENT.x,
    right: HALF_EXTENT.x,
    bottom: -HALF_EXTENT.y,
    top: HALF_EXTENT.y,
};
const EYE: Vec3 = Vec3::new(0.0, 0.0, 400.0);

/// From `EYE`, along -Z.
fn front_scene() -> Scene {
    Scene::new(
        vec![View::perspective(
            Mat4::from_translation(-EYE),
            FRUSTUM,
            1.0,
        )],
        Quat::IDENTITY,
    )
}

fn offscreen(gpu: &Arc<Gpu>, view_count: u32) -> Offscreen {
    Offscreen::on(gpu, SIZE, view_count, vk::Format::R8G8B8A8_UNORM).unwrap()
}

fn showing(gpu: &Arc<Gpu>, clay: &Clay) -> Offscreen {
    let mut offscreen = offscreen(gpu, 1);
    offscreen.apply(Surface::new(clay).meshes());
    offscreen
}

fn capture(offscreen: &mut Offscreen, scene: &Scene) -> Picture {
    offscreen.capture(scene).unwrap().remove(0)
}

fn stroke(start: Vec3, end: Vec3, radius: f32, fill: Fill) -> SweptBall {
    SweptBall {
        capsule: Capsule::new(start, end, radius),
        fill,
    }
}

fn pixels() -> impl Iterator<Item = UVec2> {
    (0..SIZE.y).flat_map(|y| (0..SIZE.x).map(move |x| UVec2::new(x, y)))
}

/// Red, green and blue, from 0 to 255.
fn colour(picture: &Picture, pixel: UVec2) -> Vec3 {
    let start = 4 * (pixel.y * picture.size.x + pixel.x) as usize;
    Vec3::from_array(std::array::from_fn(|channel| {
        picture.rgba[start + channel].into()
    }))
}

/// The pixel on which `front_scene` shows a point.
fn pixel_of(point: Vec3) -> UVec2 {
    let across = point.truncate() / (EYE.z - point.z) / HALF_EXTENT;
    ((across * Vec2::new(1.0, -1.0) + 1.0) / 2.0 * SIZE.as_vec2()).as_uvec2()
}

#[test]
fn impossible_requests_are_refused_with_a_reason() {
    with_gpu(|gpu| {
        let refusal = |size, views| {
            Offscreen::on(gpu, size, views, vk::Format::R8G8B8A8_UNORM)
                .err()
                .unwrap()
                .to_string()
        };
        assert!(refusal(UVec2::new(0, 10), 1).contains("0 x 10 pixels"));
        assert!(refusal(UVec2::new(1_000_000, 10), 1).contains("1000000 x 10 pixels"));
        assert!(refusal(SIZE, 3).contains("one or two views"));
        assert!(
            offscreen(gpu, 2)
                .draw(&front_scene())
                .unwrap_err()
                .to_string()
                .contains("2 views")
        );
    });
}
