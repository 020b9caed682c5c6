//! Things are drawn where geometry says.

use glam::Affine3A;

use super::*;
use crate::render::Tool;

/// Checks each pixel against a ray from `eye`, which looks along -Z through `frustum`.
fn assert_ball(
    is_drawn: impl Fn(UVec2) -> bool,
    eye: Vec3,
    frustum: Frustum,
    centre: Vec3,
    radius: f32,
) {
    let top_left = Vec2::new(frustum.left, frustum.top);
    let step = (Vec2::new(frustum.right, frustum.bottom) - top_left) / SIZE.as_vec2();
    let pixel_size = step.x.abs() * (eye.z - centre.z);
    let mut hits = 0;
    for pixel in pixels() {
        let ray = (top_left + step * (pixel.as_vec2() + 0.5))
            .extend(-1.0)
            .normalize();
        let outside_px = ((centre - eye).cross(ray).length() - radius) / pixel_size;
        if outside_px.abs() > 0.75 {
            assert_eq!(
                is_drawn(pixel),
                outside_px < 0.0,
                "{pixel} is {outside_px} pixels outside the ball"
            );
            hits += u32::from(outside_px < 0.0);
        }
    }
    assert!(hits > 300, "the ball is out of sight");
}

fn plain(views: Vec<View>, centre: Vec3) -> Scene {
    Scene {
        plain: true,
        pieces: vec![crate::render::PieceLook {
            number: 0,
            to_world: Affine3A::from_translation(centre),
            is_dimmed: false,
            is_prop: false,
        }],
        ..Scene::new(views, Quat::IDENTITY)
    }
}

#[test]
fn a_ball_of_any_size_lands_on_its_pixels_in_both_off_axis_views() {
    with_gpu(|gpu| {
        for scale in [0.0025, 1.0, 25.0] {
            let eyes = [-32.0, 32.0].map(|x| {
                let shift = -x / 300.0;
                let frustum = Frustum {
                    left: FRUSTUM.left + shift,
                    right: FRUSTUM.right + shift,
                    bottom: -0.1,
                    top: 0.262,
                };
                (Vec3::new(x, 0.0, 400.0) * scale, frustum)
            });
            let views = eyes.map(|(eye, frustum)| {
                View::perspective(Mat4::from_translation(-eye), frustum, scale)
            });
            let centre = Vec3::new(25.0, 40.0, -30.0) * scale;
            let mut offscreen = offscreen(gpu, 2);
            offscreen.apply(Surface::new(&Clay::sphere(f64::from(40.0 * scale), 48)).meshes());
            let pictures = offscreen.capture(&plain(views.into(), centre)).unwrap();
            for (picture, (eye, frustum)) in pictures.iter().zip(eyes) {
                assert_ball(
                    |pixel| colour(picture, pixel) != Vec3::ZERO,
                    eye,
                    frustum,
                    centre,
                    20.0 * scale,
                );
            }
        }
    });
}

#[test]
fn the_tool_lands_on_its_pixels_in_both_views() {
    with_gpu(|gpu| {
        let eyes = [-32.0, 32.0].map(|x| EYE + Vec3::X * x);
        let views = eyes.map(|eye| View::perspective(Mat4::from_translation(-eye), FRUSTUM, 1.0));
        let mut scene = Scene::new(views.into(), Quat::IDENTITY);
        let mut offscreen = offscreen(gpu, 2);
        let without = offscreen.capture(&scene).unwrap();
        let centre_mm = Vec3::new(-20.0, 30.0, 40.0);
        scene.tool = Some(Tool {
            centre_mm,
            radius_mm: 12.0,
            tint: [162, 215, 255],
            opacity: 1.0,
        });
        let with = offscreen.capture(&scene).unwrap();
        for view in 0..2 {
            let differs = |pixel| colour(&with[view], pixel) != colour(&without[view], pixel);
            assert_ball(differs, eyes[view], FRUSTUM, centre_mm, 12.0);
        }
    });
}

#[test]
fn a_mirrored_view_shows_the_same_lit_surface_flipped() {
    with_gpu(|gpu| {
        let ordinary = front_scene().views[0];
        let reflected = View {
            world_to_eye: Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0)) * ordinary.world_to_eye,
            ..ordinary
        };
        let flipped = View::perspective(
            ordinary.world_to_eye,
            Frustum {
                left: FRUSTUM.right,
                right: FRUSTUM.left,
                ..FRUSTUM
            },
            1.0,
        );
        let centre = Vec3::new(30.0, 10.0, 0.0);
        let mut offscreen = offscreen(gpu, 2);
        offscreen.apply(Surface::new(&Clay::sphere(80.0, 48)).meshes());
        let reference = capture(&mut offscreen, &plain(vec![ordinary; 2], centre));
        // The second pair is a beam splitter, which reflects only one eye.
        for views in [[reflected, flipped], [ordinary, reflected]] {
            let pictures = offscreen.capture(&plain(views.into(), centre)).unwrap();
            for (picture, view) in pictures.iter().zip(views) {
                for offset in [
                    Vec3::new(-20.0, 20.0, 28.0),
                    Vec3::new(20.0, -20.0, 28.0),
                    Vec3::Z * 40.0,
                ] {
                    let pixel = pixel_of(centre + offset);
                    let x = if view == ordinary {
                        pixel.x
                    } else {
                        SIZE.x - 1 - pixel.x
                    };
                    let (seen, expected) =
                        (colour(picture, pixel.with_x(x)), colour(&reference, pixel));
                    assert!(
                        expected.x > 30.0 && seen.abs_diff_eq(expected, 3.0),
                        "{seen} is not {expected}"
                    );
                }
            }
        }
    });
}
