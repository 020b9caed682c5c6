//! Touching a surface that does not change.

use barro_haptics::*;
use glam::Vec3;

use crate::support::meshes::{self, extrusion, slab, tree};
use crate::support::rig::*;
use crate::support::{assert_near, random_point};

fn touch(radius_mm: f32, path: &[[f32; 3]], speed_mm_s: f32, hand: Hand) -> Stroke<u8> {
    stroke(ball_tool(radius_mm, Action::Touch), path, speed_mm_s, hand)
}

#[test]
fn free_space_has_no_force_at_any_speed_however_near_the_surface() {
    let mut rig = Rig::fixed(Some(slab(20.0, 5.0, 0.25)), Material::CLAY);
    for radius in [0.4, 5.0] {
        for speed in [30.0, 300.0, 2000.0] {
            let y = radius + 0.02;
            let path = [[-30.0, y, -3.0], [30.0, y, 4.0], [0.0, 30.0, 0.0]];
            for pose in rig.play(touch(radius, &path, speed, Hand::EXACT)) {
                assert_eq!((pose.force_n, pose.proxy_mm), (Vec3::ZERO, pose.stylus_mm));
            }
        }
    }
    let path = [[0.0; 3], [50.0, 9.0, 2.0]];
    let poses = Rig::fixed(None, Material::CLAY).play(touch(5.0, &path, 200.0, Hand::FIRM));
    assert_eq!(peak_force_n(&poses), 0.0);
}

#[test]
fn a_still_press_gives_stiffness_times_depth_for_any_tool_on_any_detail() {
    for (half_width, cell) in [(40.0, 8.0), (40.0, 0.4), (5.0, 0.025)] {
        let surface = slab(half_width, 10.0, cell);
        for (_, material) in Material::PRESETS {
            let mut rig = Rig::fixed(Some(surface.clone()), *material);
            for radius in [0.4, 5.0, 30.0] {
                for depth in [0.1, 2.0] {
                    let path = [[0.3, radius + 1.0, 0.7], [0.3, radius - depth, 0.7]];
                    let poses = rig.play(touch(radius, &path, 30.0, Hand::EXACT));
                    let most = StylusProfile::TOUCH.limits().max_stiffness_n_per_mm();
                    let expected = Vec3::Y * depth * material.stiffness_n_per_mm().min(most);
                    let force = poses.last().unwrap().force_n;
                    assert!(
                        force.distance(expected) < 0.02 * expected.y,
                        "radius {radius}, cell {cell}: {force} for {expected}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_device_bounds_force_and_stiffness() {
    let hard = Material::CLAY.with_stiffness_n_per_mm(50.0).unwrap();
    let mut rig = Rig::fixed(Some(slab(20.0, 5.0, 1.0)), hard);
    for (depth, expected) in [(1.0, 1.0), (25.0, 3.3)] {
        let path = [[0.0, 6.0, 0.0], [0.0, 5.0 - depth, 0.0]];
        let poses = rig.play(touch(5.0, &path, 100.0, Hand::EXACT));
        assert_near(poses.last().unwrap().force_n.y, expected, 0.001);
        assert!(peak_force_n(&poses) <= 3.3);
    }
}

#[test]
fn a_small_ball_thrown_at_a_thin_wall_never_crosses_it() {
    let mut rng = fastrand::Rng::with_seed(5);
    for cell in [0.25, 100.0] {
        let mut rig = Rig::fixed(Some(slab(40.0, 1.0, cell)), frictionless());
        for throw in 0..60 {
            let radius = [0.5, 1.0][throw % 2];
            let hand = [Hand::EXACT, Hand::FIRM, Hand::LIGHT][throw % 3];
            let from = random_point(&mut rng) * 10.0 + Vec3::Y * 12.0;
            let to = random_point(&mut rng) * 10.0 - Vec3::Y * 40.0;
            let poses = rig.play(touch(radius, &[from.into(), to.into()], 2000.0, hand));
            let lowest = poses.iter().map(|p| p.proxy_mm.y).fold(f32::MAX, f32::min);
            assert_near(lowest, radius, 0.02 * radius);
        }
    }
}

#[test]
fn sliding_over_seams_and_changes_of_level_neither_sticks_nor_sinks() {
    let cells = [4.0, 0.4, 0.05, 0.025, 2.0, 0.1, 0.1];
    let profile = [-12.0, -4.0, -2.0, -1.0, 0.0, 4.0, 12.0];
    let profile: Vec<_> = profile
        .into_iter()
        .zip(cells)
        .map(|(x, cell)| (x, 0.0, cell))
        .collect();
    let mut rig = Rig::fixed(Some(tree(&extrusion(&profile, -5.0, 6.0))), frictionless());
    for radius in [0.4, 5.0, 30.0] {
        let y = radius - 1.0;
        let path = [[-8.0, radius, -1.0], [-8.0, y, -1.0], [8.0, y, 1.0]];
        for pose in rig.play(touch(radius, &path, 30.0, Hand::EXACT)) {
            assert_near(pose.proxy_mm.y, radius, 0.005 * radius);
            let lag = (pose.proxy_mm - pose.stylus_mm).with_y(0.0).length();
            assert!(
                lag < 0.05,
                "radius {radius} lags {lag} at {}",
                pose.proxy_mm
            );
        }
    }
}

#[test]
fn a_ball_seats_in_a_crease_slides_along_it_and_leaves_it() {
    for (slope, cell) in [(0.2_f32, 0.5), (1.0, 0.5), (1.0, 50.0), (4.0, 0.5)] {
        let profile = [
            (-6.0, 6.0 * slope, cell),
            (0.0, 0.0, cell),
            (6.0, 6.0 * slope, cell),
        ];
        let mut rig = Rig::fixed(Some(tree(&extrusion(&profile, -5.0, 20.0))), frictionless());
        let (radius, seat) = (2.0, 2.0 * slope.hypot(1.0));
        let (above, below) = (seat + 8.0, seat - 3.0);
        let path = [
            [0.5, above, -10.0],
            [0.2, below, -10.0],
            [0.2, below, 10.0],
            [0.0, above, 10.0],
        ];
        let poses = rig.play(touch(radius, &path, 50.0, Hand::EXACT));
        let along = |pose: &&Pose| pose.stylus_mm.z.abs() < 9.0;
        assert!(poses.iter().filter(along).count() > 300);
        for pose in poses.iter().filter(along) {
            // The ball may be squeezed by a twentieth of its radius.
            let to_wall = (pose.proxy_mm.y - slope * pose.proxy_mm.x.abs()) / slope.hypot(1.0);
            assert!(
                (0.95 * radius..1.001 * radius).contains(&to_wall),
                "{slope}: {to_wall}"
            );
            assert_near(pose.proxy_mm.x, 0.0, 0.01);
            assert_near(pose.proxy_mm.z, pose.stylus_mm.z, 0.1);
        }
        assert_eq!(poses.last().unwrap().force_n, Vec3::ZERO);
    }
}

#[test]
fn no_push_forces_a_ball_through_a_narrower_slot() {
    let profile = [
        (-9.0, 0.0),
        (-1.2, 0.0),
        (-0.8, -10.0),
        (-0.8, -30.0),
        (0.8, -30.0),
    ];
    let profile = profile
        .into_iter()
        .chain([(0.8, -10.0), (1.2, 0.0), (9.0, 0.0)]);
    let profile: Vec<_> = profile.map(|(x, y)| (x, y, 0.5)).collect();
    let surface = tree(&extrusion(&profile, -40.0, 5.0));
    let mut rig = Rig::fixed(Some(surface.clone()), frictionless());
    rig.links.controls.set_tool(ball_tool(1.0, Action::Touch));
    for tick in 0..3000 {
        // A surface that is sent again and again must not wear the ball down.
        rig.links.clay.publish(Some(surface.clone()), 0);
        let pose = rig.hold(Vec3::Y * (3.0 - 0.05 * tick as f32).max(-25.0), false);
        // The slot is 2 mm wide at a depth of 5 mm, and a tenth narrower at 7.5 mm.
        assert!(pose.proxy_mm.y > -7.5, "tick {tick}: {}", pose.proxy_mm);
    }
    assert!(rig.links.controls.pose().proxy_mm.y < -4.9);
}

#[test]
fn a_wild_hand_never_gets_the_ball_into_jagged_ground() {
    let mut rng = fastrand::Rng::with_seed(6);
    let point = |i: i32| (i as f32, 3.0 * rng.f32(), [0.1, 0.5, 3.0][rng.usize(..3)]);
    let profile: Vec<_> = (-20..=20).map(point).collect();
    let surface = tree(&extrusion(&profile, -40.0, 15.0));
    for radius in [0.4, 1.0, 3.0] {
        let mut path = vec![[0.0, 10.0, 0.0]];
        path.extend((0..100).map(|_| (random_point(&mut rng) * 8.0).to_array()));
        path.push([0.0, 40.0, 0.0]);
        let mut rig = Rig::fixed(Some(surface.clone()), Material::CLAY);
        let poses = rig.play(touch(radius, &path, 400.0, Hand::EXACT));
        for pose in &poses {
            assert!(!surface.contains(pose.proxy_mm));
            assert_eq!(
                surface.nearest(pose.proxy_mm, 0.9 * radius),
                None,
                "radius {radius}"
            );
        }
        assert!(peak_force_n(&poses) > 3.0);
        assert_eq!(poses.last().unwrap().force_n, Vec3::ZERO);
    }
}

#[test]
fn friction_holds_inside_its_cone_and_then_drags_by_its_coefficient() {
    let mut rig = Rig::fixed(Some(slab(30.0, 5.0, 1.0)), Material::CLAY);
    let press = [[0.0, 6.0, 0.0], [0.0, 3.0, 0.0]];
    // Pressed 2 mm deep, a coefficient of 0.3 holds 0.6 mm sideways.
    let held = rig.play(touch(
        5.0,
        &[press[0], press[1], [0.55, 3.0, 0.0]],
        10.0,
        Hand::EXACT,
    ));
    assert_near(held.last().unwrap().proxy_mm.x, 0.0, 0.002);

    let dragged = rig.play(touch(
        5.0,
        &[press[0], press[1], [20.0, 3.0, 0.0]],
        30.0,
        Hand::EXACT,
    ));
    for pose in dragged.iter().filter(|pose| pose.stylus_mm.x > 3.0) {
        assert_near(-pose.force_n.x / pose.force_n.y, 0.3, 0.015);
    }
}

#[test]
fn the_force_on_a_faceted_ball_follows_the_smooth_normal() {
    // With 12 cells a side, facets turn by up to 9 degrees.
    for (cells, radius) in [(12, 5.0), (100, 0.4), (100, 5.0), (100, 30.0)] {
        let mut rig = Rig::fixed(Some(tree(&meshes::ball(50.0, cells))), frictionless());
        let at = |angle: f32, height: f32| {
            (Vec3::new(angle.sin(), angle.cos(), 0.2).normalize() * (50.0 + radius + height)).into()
        };
        let mut path = vec![at(0.0, 1.0)];
        path.extend((0..=100).map(|i| at(0.01 * i as f32, -2.0)));
        let poses = rig.play(touch(radius, &path, 30.0, Hand::EXACT));
        for pose in &poses[150..] {
            let error = pose.force_n.angle_between(pose.stylus_mm).to_degrees();
            assert!(
                error < 2.0,
                "{cells} cells, radius {radius}: {error} degrees"
            );
        }
    }
}
