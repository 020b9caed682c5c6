use glam::Vec4Swizzles;

use super::*;

const SIZE: UVec2 = UVec2::new(800, 500);

fn box_around(centre: Vec3, half: Vec3) -> [Vec3; 8] {
    corners(&Bounds::new(centre - half, centre + half))
}

fn camera() -> Camera {
    Camera::framing(
        box_around(Vec3::new(5.0, -3.0, 8.0), Vec3::splat(50.0)).into_iter(),
        SIZE,
    )
}

/// Where the renderer draws a point.
fn pixel_of(camera: &Camera, point: Vec3) -> Vec2 {
    let view = camera.scene().views[0];
    let clip = view.eye_to_clip * view.world_to_eye * point.extend(1.0);
    assert!(clip.z > 0.0 && clip.z < clip.w, "{point} is clipped");
    (clip.xy() / clip.w + 1.0) / 2.0 * camera.size
}

#[test]
fn models_of_any_size_and_shape_fill_the_picture_and_stay_inside_it() {
    for size in [SIZE, UVec2::new(300, 900)] {
        for half in [
            Vec3::splat(0.05),
            Vec3::splat(500.0),
            Vec3::new(1.0, 80.0, 1.0),
            Vec3::new(90.0, 0.0, 20.0),
        ] {
            let points = box_around(half * 3.0, half);
            let camera = Camera::framing(points.into_iter(), size);
            let reach = points.map(|point| {
                (2.0 * pixel_of(&camera, point) / camera.size - 1.0)
                    .abs()
                    .max_element()
            });
            let farthest = reach.into_iter().fold(0.0, f32::max);
            assert!((0.8..0.9).contains(&farthest), "{half} reaches {farthest}");
        }
    }
}

#[test]
fn the_first_view_is_from_the_right_the_front_and_above() {
    let camera = camera();
    assert!(
        camera
            .ray_through(camera.size / 2.0)
            .direction
            .cmplt(Vec3::splat(-0.2))
            .all()
    );
}

#[test]
fn nothing_or_a_single_point_still_gives_a_usable_view() {
    for points in [vec![], vec![Vec3::ONE]] {
        let camera = Camera::framing(points.iter().copied(), UVec2::ZERO);
        let centre = points.first().copied().unwrap_or_default();
        assert!(pixel_of(&camera, centre).abs_diff_eq(camera.size / 2.0, 1e-3));
    }
}

#[test]
fn a_pixels_ray_is_drawn_on_that_pixel() {
    let mut camera = camera();
    camera.orbit(Vec2::new(170.0, -260.0));
    for pixel in [Vec2::ZERO, Vec2::new(613.5, 77.5), Vec2::new(800.0, 500.0)] {
        let ray = camera.ray_through(pixel);
        assert!(pixel_of(&camera, ray.origin + 200.0 * ray.direction).abs_diff_eq(pixel, 0.01));
    }
}

#[test]
fn the_near_side_follows_an_orbit_and_the_camera_stops_at_the_pole() {
    let mut camera = camera();
    let near_side = camera.pivot.lerp(camera.eye(), 0.1);
    camera.orbit(Vec2::new(20.0, 20.0));
    assert!(
        pixel_of(&camera, near_side)
            .cmpgt(camera.size / 2.0 + 1.0)
            .all()
    );
    camera.orbit(Vec2::new(0.0, 5000.0));
    assert!(
        camera
            .ray_through(camera.size / 2.0)
            .direction
            .abs_diff_eq(Vec3::NEG_Y, 1e-5)
    );
}

#[test]
fn the_model_follows_a_pan_pixel_for_pixel() {
    let mut camera = camera();
    let centre = camera.pivot;
    camera.pan(Vec2::new(40.0, -25.0));
    assert!(pixel_of(&camera, centre).abs_diff_eq(Vec2::new(440.0, 225.0), 0.01));
}

#[test]
fn zooming_magnifies_about_its_anchor_and_never_passes_it() {
    let mut camera = camera();
    let anchor = Vec3::new(30.0, 20.0, 58.0);
    let beside = anchor + camera.eye_to_world() * Vec3::X;
    let (anchor_pixel, gap) = (
        pixel_of(&camera, anchor),
        pixel_of(&camera, beside) - pixel_of(&camera, anchor),
    );
    camera.zoom(2.0, anchor);
    assert!(pixel_of(&camera, beside).abs_diff_eq(anchor_pixel + 2.0 * gap, 0.01));
    (0..100).for_each(|_| camera.zoom(2.0, anchor));
    assert!(pixel_of(&camera, anchor).abs_diff_eq(anchor_pixel, 0.5));
}

#[test]
fn looking_takes_any_turn_and_keeps_the_distance() {
    let mut camera = Camera::framing(std::iter::empty(), UVec2::new(800, 600));
    let (half_height, turn) = (
        camera.half_height_mm(),
        Quat::from_scaled_axis(Vec3::new(2.0, -1.0, 0.7)),
    );
    camera.look(Vec3::X, turn);
    assert!(camera.eye_to_world().angle_between(turn) < 1e-3);
    assert_eq!(
        (camera.pivot(), camera.half_height_mm()),
        (Vec3::X, half_height)
    );
}
