//! Frames that build on earlier frames show what a first frame would.

use super::*;
use crate::render::{Quality, Tool};

fn tool_at(centre_mm: Vec3, radius_mm: f32) -> Option<Tool> {
    Some(Tool {
        centre_mm,
        radius_mm,
        tint: [162, 215, 255],
        opacity: 1.0,
    })
}

#[test]
fn partial_redraws_equal_whole_ones_in_both_views() {
    with_gpu(|gpu| {
        let mut random = fastrand::Rng::with_seed(5);
        let mut clay = Clay::cube(100.0, 40);
        let mut surface = Surface::new(&clay);
        let turn = Quat::from_rotation_y(0.3);
        let views = [-12.0, 12.0].map(|x| {
            let world_to_eye = Mat4::from_translation(Vec3::X * x - EYE) * Mat4::from_quat(turn);
            View::perspective(world_to_eye, FRUSTUM, 1.0)
        });
        let mut scene = Scene::new(views.into(), turn.inverse());
        let [mut partial, mut whole] = [(); 2].map(|()| offscreen(gpu, 2));
        let mut changes = surface.meshes();
        for step in 0..40 {
            partial.apply(changes.clone());
            whole.apply(changes);
            // A frame of another kind leaves nothing to build on.
            whole
                .draw(&Scene {
                    quality: Quality::Draft,
                    ..scene.clone()
                })
                .unwrap();
            assert!(
                partial.capture(&scene).unwrap() == whole.capture(&scene).unwrap(),
                "step {step}"
            );

            let mut place = || {
                Vec3::new(
                    random.f32() * 110.0 - 55.0,
                    random.f32() * 110.0 - 55.0,
                    50.0,
                )
            };
            let (cut, hover) = (place(), place());
            let radius_mm = [0.1, 2.0, 5.0][step % 3];
            match step % 4 {
                0 => {
                    scene.tool =
                        tool_at(hover + Vec3::Z * radius_mm * 4.0 * random.f32(), radius_mm)
                }
                1 => clay.apply(&stroke(cut, cut, 6.0, Fill::Air), 1.0),
                2 => clay.apply(&stroke(cut, cut + Vec3::Z * 12.0, 4.0, Fill::Clay), 1.0),
                _ => scene.tool = tool_at(hover, radius_mm).filter(|_| random.bool()),
            }
            changes = surface.changes_to(&clay);
        }
        assert!(partial.counters().shaded_pixels * 3 < whole.counters().shaded_pixels);
    });
}

#[test]
fn a_still_frame_shades_nothing_and_a_moved_view_everything() {
    with_gpu(|gpu| {
        let mut offscreen = showing(gpu, &Clay::sphere(80.0, 16));
        let mut scene = Scene {
            tool: tool_at(Vec3::Z * 50.0, 5.0),
            ..front_scene()
        };
        let first = capture(&mut offscreen, &scene);
        assert!(capture(&mut offscreen, &scene) == first);
        assert_eq!(offscreen.counters().shaded_pixels, pixels().count() as u64);
        scene.views[0].world_to_eye.w_axis.x += 10.0;
        assert!(capture(&mut offscreen, &scene) != first);
        assert_eq!(
            offscreen.counters().shaded_pixels,
            2 * pixels().count() as u64
        );
    });
}

#[test]
fn a_draft_resembles_the_fine_picture_and_a_cut_made_meanwhile_is_not_lost() {
    with_gpu(|gpu| {
        let mut clay = Clay::sphere(100.0, 48);
        let mut surface = Surface::new(&clay);
        let mut offscreen = showing(gpu, &clay);
        offscreen.draw(&front_scene()).unwrap();
        clay.apply(
            &stroke(Vec3::Z * 50.0, Vec3::Z * 50.0, 15.0, Fill::Air),
            1.0,
        );
        offscreen.apply(surface.changes_to(&clay));
        let draft = capture(
            &mut offscreen,
            &Scene {
                quality: Quality::Draft,
                ..front_scene()
            },
        );
        let fine = capture(&mut offscreen, &front_scene());
        assert!(fine == capture(&mut showing(gpu, &clay), &front_scene()));
        // Only the outlines, a few pixels wide, may differ much.
        let unlike = pixels()
            .filter(|&pixel| !colour(&draft, pixel).abs_diff_eq(colour(&fine, pixel), 12.0));
        assert!((1..pixels().count() / 20).contains(&unlike.count()));
    });
}
