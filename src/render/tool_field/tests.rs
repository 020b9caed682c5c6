//! The drawn tool against the distance function that is felt.

use barro_calibration::{Frustum, View};
use glam::{Mat4, Quat, UVec2, Vec2, vec3};

use super::*;
use crate::clay::Clay;
use crate::display::Offscreen;
use crate::render::testing::with_gpu;
use crate::render::{Scene, Tool, ToolForm};
use crate::surface::Surface;

const SIDE_PX: u32 = 160;
/// Half of the picture's side, one unit in front of the eye.
const HALF: f32 = 0.1;
const EYE: Vec3 = Vec3::new(0.0, 0.0, 400.0);
const CENTRE: Vec3 = Vec3::new(-5.0, 5.0, 75.0);
const RADIUS_MM: f32 = 12.0;

fn scene(tool_form: Option<ToolForm>) -> Scene {
    let frustum = Frustum {
        left: -HALF,
        right: HALF,
        bottom: -HALF,
        top: HALF,
    };
    let view = View::perspective(Mat4::from_translation(-EYE), frustum, 1.0);
    Scene {
        tool: tool_form.map(|_| Tool {
            centre_mm: CENTRE,
            radius_mm: RADIUS_MM,
            tint: [162, 215, 255],
            opacity: 1.0,
        }),
        tool_form: tool_form.unwrap_or_default(),
        ..Scene::new(vec![view], Quat::IDENTITY)
    }
}

fn forms() -> impl Iterator<Item = ToolForm> {
    let corners = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
    let mesh = Shape::from_mesh(&corners, &[[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]).unwrap();
    let shapes = [
        Shape::CYLINDER,
        Shape::CONE,
        Shape::SCRAPER,
        Shape::KNIFE,
        mesh,
    ];
    shapes.into_iter().flat_map(|shape| {
        [vec3(-1.2, 0.7, 0.3), vec3(0.4, 1.9, 0.0)].map(|axis| ToolForm {
            shape,
            tool_to_world: Quat::from_scaled_axis(axis),
        })
    })
}

/// The direction of each pixel's ray, and how much brighter the tool makes one of its channels.
fn changes(picture: &mut Offscreen, form: ToolForm, channel: usize) -> Vec<(Vec3, i32)> {
    let [without, with] =
        [None, Some(form)].map(|form| picture.capture(&scene(form)).unwrap().remove(0));
    let change = |index: u32| {
        let pixel = UVec2::new(index % SIDE_PX, index / SIDE_PX).as_vec2() + 0.5;
        let across = (2.0 * pixel / SIDE_PX as f32 - 1.0) * Vec2::new(HALF, -HALF);
        let at = 4 * index as usize + channel;
        (
            across.extend(-1.0).normalize(),
            i32::from(with.rgba[at]) - i32::from(without.rgba[at]),
        )
    };
    (0..SIDE_PX * SIDE_PX).map(change).collect()
}

/// By how many millimetres a line misses the tool; negative if it passes through.
fn miss_mm(form: ToolForm, through: Vec3, direction: Vec3) -> f32 {
    let to_tool = form.tool_to_world.inverse();
    let nearest = to_tool * (through - CENTRE).reject_from(direction) / RADIUS_MM;
    let points = (-100..=100).map(|step| nearest + to_tool * direction * 0.02 * step as f32);
    points
        .map(|point| form.shape.distance(point))
        .fold(f32::MAX, f32::min)
        * RADIUS_MM
}

#[test]
fn the_silhouette_is_the_shapes_to_within_a_pixel() {
    with_gpu(|gpu| {
        let size = UVec2::splat(SIDE_PX);
        let mut picture = Offscreen::on(gpu, size, 1, vk::Format::R8G8B8A8_UNORM).unwrap();
        let pixel_mm = 2.0 * HALF * (EYE.z - CENTRE.z) / SIDE_PX as f32;
        for form in forms() {
            let mut covered = 0;
            for (ray, change) in changes(&mut picture, form, 2) {
                let miss_px = miss_mm(form, EYE, ray) / pixel_mm;
                assert!(
                    miss_px < 1.0 || change == 0,
                    "{form:?}: {change} at {miss_px}"
                );
                assert!(
                    miss_px > -1.0 || change > 30,
                    "{form:?}: {change} at {miss_px}"
                );
                covered += u32::from(miss_px < -1.0);
            }
            assert!(covered > 100, "{form:?}");
        }
    });
}

#[test]
fn the_shadow_falls_where_the_shape_hides_the_lamp() {
    with_gpu(|gpu| {
        let size = UVec2::splat(SIDE_PX);
        let mut picture = Offscreen::on(gpu, size, 1, vk::Format::R8G8B8A8_UNORM).unwrap();
        picture.apply(Surface::new(&Clay::cube(100.0, 32)).meshes());
        let to_lamp = crate::render::uniforms::KEY_DIRECTION.normalize();
        let mut shaded = 0;
        for form in forms() {
            for (ray, change) in changes(&mut picture, form, 0) {
                let on_face = EYE + ray * (50.0 - EYE.z) / ray.z;
                if miss_mm(form, EYE, ray) > 1.0 && on_face.distance(CENTRE) > 30.0 {
                    let miss_mm = miss_mm(form, on_face, to_lamp);
                    assert!(
                        miss_mm < 4.0 || change == 0,
                        "{form:?}: {change} at {miss_mm}"
                    );
                    assert!(
                        miss_mm > -0.5 || change < -15,
                        "{form:?}: {change} at {miss_mm}"
                    );
                    shaded += u32::from(miss_mm < -0.5);
                }
            }
        }
        assert!(shaded > 1000);
    });
}

#[test]
fn turning_the_tool_redraws_all_that_it_changes() {
    with_gpu(|gpu| {
        let showing_cube = || {
            let size = UVec2::splat(SIDE_PX);
            let mut picture = Offscreen::on(gpu, size, 1, vk::Format::R8G8B8A8_UNORM).unwrap();
            picture.apply(Surface::new(&Clay::cube(100.0, 32)).meshes());
            picture
        };
        let mut kept = showing_cube();
        for form in forms().take(3) {
            let scene = scene(Some(form));
            assert!(kept.capture(&scene).unwrap() == showing_cube().capture(&scene).unwrap());
        }
    });
}
