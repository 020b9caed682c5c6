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

const VIEWPORT: [Vec2; 2] = [Vec2::new(200.0, 40.0), Vec2::new(500.0, 480.0)];

#[test]
fn either_lens_centres_frames_pans_and_zooms_in_the_viewport() {
    for orthographic in [false, true] {
        let (mut camera, [min, max]) = (camera(), VIEWPORT);
        camera.set_viewport(min, max);
        camera.set_orthographic(orthographic);
        let bounds = Bounds::new(Vec3::splat(-20.0), Vec3::new(70.0, 10.0, 5.0));
        camera.frame(bounds);
        let (pivot, middle) = (camera.pivot(), min.midpoint(max));
        assert!(pixel_of(&camera, pivot).abs_diff_eq(middle, 0.01));
        let top = pivot + camera.eye_to_world() * Vec3::Y * camera.half_height_mm();
        assert!(pixel_of(&camera, top).abs_diff_eq(middle.with_y(min.y), 0.01));
        let reach = |corner| {
            (2.0 * (pixel_of(&camera, corner) - middle) / (max - min))
                .abs()
                .max_element()
        };
        assert!((corners(&bounds).map(reach).into_iter().fold(0.0, f32::max) - 0.96).abs() < 1e-3);

        camera.pan(Vec2::new(40.0, -25.0));
        assert!(pixel_of(&camera, pivot).abs_diff_eq(middle + Vec2::new(40.0, -25.0), 0.01));
        let pixel = Vec2::new(31.5, 402.5);
        let ray = camera.ray_through(pixel);
        let anchor = camera.at_pivot_depth(ray) - 30.0 * ray.direction;
        camera.zoom(3.0, anchor);
        assert!(pixel_of(&camera, anchor).abs_diff_eq(pixel, 0.02));
        assert!(camera.project(anchor).unwrap().abs_diff_eq(pixel, 0.02));
        let ray = camera.ray_through(pixel);
        assert_eq!(camera.project(ray.origin - ray.direction), None);
    }
}

#[test]
fn a_viewport_without_pixels_stands_for_the_whole_picture() {
    for [min, max] in [
        [VIEWPORT[1], VIEWPORT[0]],
        [Vec2::NAN; 2],
        [Vec2::splat(900.0), Vec2::splat(990.0)],
    ] {
        let mut squeezed = camera();
        squeezed.set_viewport(min, max);
        assert_eq!(squeezed.scene(), camera().scene());
    }
}

#[test]
fn each_side_is_seen_along_parallel_rays_that_start_outside_the_model() {
    let sides = [
        Side::Right,
        Side::Top,
        Side::Front,
        Side::Left,
        Side::Bottom,
        Side::Back,
    ];
    for (side, outward) in sides
        .into_iter()
        .zip([Vec3::AXES, Vec3::AXES.map(|axis| -axis)].concat())
    {
        let mut camera = camera();
        camera.view_from(side);
        camera.zoom(500.0, camera.pivot());
        for pixel in [Vec2::ZERO, camera.size] {
            let ray = camera.ray_through(pixel);
            assert!(ray.direction.abs_diff_eq(-outward, 1e-5), "{side:?}");
            assert!((ray.origin - camera.pivot()).dot(outward) > 50.0);
        }
    }
}

#[test]
fn turning_away_from_a_side_returns_to_the_lens_from_before() {
    let turns: [fn(&mut Camera); 2] = [|camera| camera.orbit(Vec2::X), Camera::view_three_quarter];
    for was_orthographic in [false, true] {
        for turn in turns {
            let mut camera = camera();
            camera.set_orthographic(was_orthographic);
            camera.view_from(Side::Front);
            camera.view_from(Side::Top);
            camera.pan(Vec2::X);
            assert!(camera.is_orthographic());
            turn(&mut camera);
            assert_eq!(camera.is_orthographic(), was_orthographic);
        }
    }
}

#[test]
fn a_stored_view_comes_back_and_orbits_alike_even_from_the_pole() {
    for drag in [Vec2::new(90.0, -70.0), Vec2::new(300.0, 5000.0)] {
        let (mut left, mut reopened) = (camera(), camera());
        left.orbit(drag);
        left.zoom(2.0, Vec3::X);
        left.set_orthographic(true);
        reopened.restore(left.to_setup());
        for _ in 0..2 {
            let point = Vec3::new(20.0, 30.0, -10.0);
            assert!(pixel_of(&reopened, point).abs_diff_eq(pixel_of(&left, point), 0.01));
            left.orbit(Vec2::new(10.0, -40.0));
            reopened.orbit(Vec2::new(10.0, -40.0));
        }
    }
}

#[test]
fn a_nonsensical_stored_view_is_ignored() {
    let sound = ViewSetup {
        orthographic: true,
        ..camera().to_setup()
    };
    for setup in [
        ViewSetup {
            distance_mm: 0.0,
            ..sound
        },
        ViewSetup {
            distance_mm: f32::INFINITY,
            ..sound
        },
        ViewSetup {
            pivot_mm: [0.0, f32::NAN, 0.0],
            ..sound
        },
        ViewSetup {
            eye_to_world: [0.0; 4],
            ..sound
        },
    ] {
        let mut restored = camera();
        restored.restore(setup);
        assert_eq!(restored, camera());
    }
}
