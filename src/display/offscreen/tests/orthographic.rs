//! Views along parallel rays.

use super::*;
use crate::document::Shading;
use crate::render::{Line, Quality, Tool};

const PIXEL_MM: f32 = 0.8;
/// What `front_scene` sees at the origin.
pub const WINDOW_MM: Frustum = Frustum {
    left: -96.4,
    right: 96.4,
    bottom: -72.4,
    top: 72.4,
};

fn scene(depth_mm: f32) -> Scene {
    let world_to_eye = Mat4::from_translation(Vec3::NEG_Z * depth_mm / 2.0);
    Scene::new(
        vec![View::orthographic(world_to_eye, WINDOW_MM, depth_mm)],
        Quat::IDENTITY,
    )
}

/// The pixels that differ must be those of a disc about the middle of the picture.
fn assert_disc(a: &Picture, b: &Picture, radius_mm: f32) {
    for pixel in pixels() {
        let outside_px = pixel.as_vec2().distance((SIZE / 2).as_vec2()) - radius_mm / PIXEL_MM;
        let differs = colour(a, pixel) != colour(b, pixel);
        assert!(
            outside_px.abs() < 1.0 || differs == (outside_px < 0.0),
            "{pixel}"
        );
    }
}

#[test]
fn clay_and_tool_have_their_true_size_at_any_depth() {
    with_gpu(|gpu| {
        let mut offscreen = offscreen(gpu, 1);
        let empty = capture(&mut offscreen, &scene(800.0));
        for z in [-300.0, 300.0] {
            let tool = Some(Tool {
                centre_mm: Vec3::Z * z,
                radius_mm: 20.0,
                tint: [255; 3],
                opacity: 1.0,
            });
            assert_disc(
                &capture(
                    &mut offscreen,
                    &Scene {
                        tool,
                        ..scene(800.0)
                    },
                ),
                &empty,
                20.0,
            );
        }
        offscreen.apply(Surface::new(&Clay::sphere(100.0, 48)).meshes());
        assert_disc(&capture(&mut offscreen, &scene(800.0)), &empty, 50.0);
    });
}

#[test]
fn a_groove_is_darkened_alike_however_deep_the_view_is() {
    with_gpu(|gpu| {
        let mut clay = Clay::cube(100.0, 64);
        let end = Vec3::new(30.0, 0.0, 48.0);
        clay.apply(&stroke(end.with_x(-30.0), end, 5.0, Fill::Air), 0.8);
        let mut offscreen = showing(gpu, &clay);
        let [shallow, deep] =
            [200.0, 50_000.0].map(|depth_mm| capture(&mut offscreen, &scene(depth_mm)));
        assert!(colour(&shallow, SIZE / 2).x < 0.9 * colour(&shallow, SIZE / 2 - UVec2::Y * 35).x);
        let unlike = pixels()
            .filter(|&pixel| !colour(&shallow, pixel).abs_diff_eq(colour(&deep, pixel), 4.0));
        assert!(unlike.count() < pixels().count() / 200);
    });
}

#[test]
fn partial_redraws_equal_whole_ones_with_lines_and_each_shading() {
    with_gpu(|gpu| {
        let mut random = fastrand::Rng::with_seed(9);
        let mut clay = Clay::cube(100.0, 24);
        let mut surface = Surface::new(&clay);
        let [mut partial, mut whole] = [(); 2].map(|()| showing(gpu, &clay));
        let mut place = || {
            Vec3::new(
                random.f32() * 100.0 - 50.0,
                random.f32() * 100.0 - 50.0,
                50.0,
            )
        };
        let lines = (0..30).map(|_| Line {
            ends_mm: [place(), place()],
            colour: [0, 200, 255, 128],
        });
        let mut scene = Scene {
            lines: lines.collect(),
            ..scene(800.0)
        };
        scene.views[0].world_to_eye *= Mat4::from_rotation_y(0.4);
        for step in 0..18 {
            scene.shading = [Shading::Smooth, Shading::Flat, Shading::Wireframe][step / 6];
            let centre_mm = place();
            scene.tool = Some(Tool {
                centre_mm,
                radius_mm: 2.0,
                tint: [255; 3],
                opacity: 1.0,
            });
            clay.apply(&stroke(centre_mm, centre_mm, 5.0, Fill::Air), 2.0);
            let changes = surface.changes_to(&clay);
            partial.apply(changes.clone());
            whole.apply(changes);
            whole
                .draw(&Scene {
                    quality: Quality::Draft,
                    ..scene.clone()
                })
                .unwrap();
            assert!(
                capture(&mut partial, &scene) == capture(&mut whole, &scene),
                "step {step}"
            );
        }
        assert!(partial.counters().shaded_pixels < 18 * pixels().count() as u64);
    });
}
