//! Carving against a minimum wall.

use barro_haptics::{Shape, SphereTree};
use glam::{DQuat, DVec3, dvec3, vec3};

use super::*;
use crate::clay::{Boolean, Primitive, Progress, Symmetry};
use crate::shapes::{Questions, inspect};
use crate::testing::random_point;

const WALL_MM: f32 = 1.5;

fn limited(held: HeldTool, speed_mm_s: f32, path: &[Vec3], hand: Hand) -> Stroke<Task> {
    let held = HeldTool {
        min_wall_mm: WALL_MM,
        ..held
    };
    let tool = held
        .for_servo(held.default_detail_mm(&plate()), 1.0)
        .unwrap();
    Stroke::new(tool, path.to_vec(), speed_mm_s, hand).unwrap()
}

/// From −2 to 2 along Y.
fn plate() -> Clay {
    Clay::primitive(Primitive::Cube, dvec3(60.0, 4.0, 60.0), 150)
}

/// Its wall is from 14 to 18 mm from the origin.
fn hollow_ball() -> Clay {
    Clay::sphere(36.0, 90)
        .combined(
            &Clay::sphere(28.0, 70),
            Boolean::Subtract,
            &Progress::default(),
        )
        .unwrap()
}

/// The area of walls under 1.4 mm.
fn thin_area_mm2(clay: &Clay) -> f64 {
    let questions = Questions {
        min_wall_mm: Some(1.4),
        pull: None,
    };
    let (found, _) = inspect(clay, questions, &Progress::default()).unwrap();
    found.thin_area_mm2
}

#[test]
fn random_carving_at_full_force_leaves_no_thin_wall_and_feels_smooth() {
    for seed in 0..10 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (is_ball, turn) = (
            seed % 2 == 1,
            Quat::from_scaled_axis(random_point(&mut random) * 2.0),
        );
        let clay = if is_ball {
            hollow_ball()
        } else {
            plate().placed(
                plate()
                    .placement()
                    .turned(DQuat::from_vec4(turn.as_dquat().normalize().into())),
            )
        };
        let strokes = Vec::from_iter((0..4).map(|at| {
            let shape = *random
                .choice(&[
                    Shape::BALL,
                    Shape::BALL,
                    Shape::BALL,
                    Shape::CYLINDER,
                    Shape::CONE,
                ])
                .unwrap();
            let (radius_mm, side) = (
                2.0 + 4.0 * random.f32(),
                if at == 3 && !is_ball { -1.0 } else { 1.0 },
            );
            let mut spot = || random_point(&mut random) * 7.0;
            let (first, second) = (spot(), spot());
            // The hand goes right through the wall, and so presses with all the stylus's force.
            let path = [(first, 5.0), (first, -11.0), (second, -11.0), (second, 5.0)].map(
                |(spot, height_mm)| {
                    let height_mm = height_mm + radius_mm;
                    turn * if is_ball {
                        spot.with_y(18.0).normalize() * (18.0 + height_mm)
                    } else {
                        spot.with_y(side * (2.0 + height_mm))
                    }
                },
            );
            let hand = if seed % 5 == 4 {
                Hand::FREE
            } else {
                Hand::default()
            };
            let held = HeldTool {
                shape,
                ..HeldTool::new(&tools::CARVE, radius_mm)
            };
            limited(held, 20.0 + 60.0 * random.f32(), &path, hand)
                .with_orientation(turn * Quat::from_rotation_x(-side * std::f32::consts::FRAC_PI_2))
        }));
        let before_mm3 = Surface::new(&clay).volume_mm3();
        let settings = Settings {
            volume_delay: Duration::from_millis(random.u64(..30)),
            ..Settings::default()
        };
        let (outcome, poses) = perform(clay, strokes, settings);
        assert!(
            before_mm3 - outcome.surfaces.volume_mm3() > 100.0,
            "seed {seed} cuts next to nothing"
        );
        let clay = &outcome.document.active_piece().clay;
        let surface = Surface::<SphereTree>::of_piece(clay, 0, DVec3::ZERO);
        let is_whole = (0..2000).all(|_| {
            let spot = random_point(&mut random) * 14.0;
            let (from, along) = if is_ball {
                (Vec3::ZERO, spot.with_y(18.0).normalize())
            } else {
                (spot.with_y(-9.0), Vec3::Y)
            };
            // The plate is turned by its placement, which its own space does not show.
            let turn = if is_ball { turn } else { Quat::IDENTITY };
            surface
                .companion()
                .unwrap()
                .cast_ray(from, turn * along)
                .is_some()
        });
        assert!(is_whole, "seed {seed} carves through");

        let forces = Vec::from_iter(poses.iter().flatten().map(|pose| pose.force_n));
        let step_n = forces
            .windows(2)
            .map(|ticks| ticks[0].distance(ticks[1]))
            .fold(0.0, f32::max);
        let rise_n = forces
            .windows(11)
            .map(|ticks| ticks[10].length() - ticks[0].length())
            .fold(0.0, f32::max);
        let most_n = forces
            .iter()
            .map(|force| force.length())
            .fold(0.0, f32::max);
        assert_eq!(thin_area_mm2(clay), 0.0, "seed {seed}");
        if seed % 5 != 4 {
            // In a tick the stylus goes 0.08 mm and an encoder's step, and the tool at most 0.36 mm, which is the clay's flow at
            // full force. In ten, the hand goes 0.8 mm into a hard wall. The rest is the damper's.
            let stiffness = Material::CLAY.stiffness_n_per_mm();
            assert!(
                most_n > 3.0 && step_n < 0.5 * stiffness + 0.05 && rise_n < 0.8 * stiffness + 0.3,
                "seed {seed}: {step_n} N in a tick, {rise_n} N in ten, and at most {most_n} N"
            );
        }
    }
}

#[test]
fn the_tool_cuts_down_to_the_limit_and_along_it_and_comes_out_again() {
    let path = [
        vec3(-8.0, 8.0, 0.0),
        vec3(-8.0, -4.0, 0.0),
        vec3(12.0, -4.0, 0.0),
        vec3(12.0, 9.0, 0.0),
    ];
    for hand in [Hand::EXACT, Hand::FREE] {
        let (outcome, poses) = perform(
            plate(),
            vec![limited(
                HeldTool::new(&tools::CARVE, 3.0),
                30.0,
                &path,
                hand,
            )],
            Settings::default(),
        );
        for x in [-6.0, 0.0, 6.0] {
            let floor_mm = TOP - depth_mm(&outcome, x, 0.0);
            assert!(
                (floor_mm + 2.0 - WALL_MM).abs() < 0.06,
                "{hand:?}: {floor_mm} at {x}"
            );
        }
        assert!(
            poses[0]
                .iter()
                .any(|pose| pose.proxy_mm.distance(path[3]) < 0.5)
        );
    }
}

#[test]
fn a_mirror_image_keeps_the_limit_where_the_clay_is_thinner() {
    // The left half gets 6 mm more under it.
    let under = Clay::primitive(Primitive::Cube, dvec3(28.0, 8.0, 40.0), 100)
        .moved(DVec3::new(-15.0, -4.0, 0.0));
    let clay = plate()
        .combined(&under, Boolean::Unite, &Progress::default())
        .unwrap();
    let held = HeldTool {
        symmetry: Symmetry {
            mirror: [true, false, false],
            ..Symmetry::default()
        },
        ..HeldTool::new(&tools::CARVE, 5.0)
    };
    let path = [vec3(-15.0, 9.0, 0.0), vec3(-15.0, 2.0, 0.0)];
    let (outcome, _) = perform(
        clay,
        vec![limited(held, 30.0, &path, Hand::FREE)],
        Settings::default(),
    );
    let floors_mm = [-15.0, 15.0].map(|x| TOP - depth_mm(&outcome, x, 0.0));
    assert!(
        (floors_mm[0] + 3.0).abs() < 0.06 && (floors_mm[1] + 0.5).abs() < 0.06,
        "{floors_mm:?}"
    );
}

#[test]
fn the_image_of_a_lopsided_tool_keeps_the_limit_under_its_own_tip() {
    // It is 6 mm thicker up to X = 15, and the tool's tip is on the far side of its middle.
    let under = Clay::primitive(Primitive::Cube, dvec3(44.0, 8.0, 40.0), 110)
        .moved(DVec3::new(-7.0, -4.0, 0.0));
    let clay = (plate().combined(&under, Boolean::Unite, &Progress::default())).unwrap();
    let corners = [
        [-1.0, -1.0, 0.0],
        [-1.0, 1.0, 0.0],
        [1.0, 1.0, 1.0],
        [1.0, 1.0, -1.0],
    ];
    let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    let held = HeldTool {
        shape: Shape::from_mesh(&corners.map(Vec3::from), &faces).unwrap(),
        symmetry: Symmetry {
            mirror: [true, false, false],
            ..Symmetry::default()
        },
        ..HeldTool::new(&tools::CARVE, 8.0)
    };
    let path = [vec3(-14.0, 12.0, 0.0), vec3(-14.0, 0.0, 0.0)];
    let strokes = vec![limited(held, 30.0, &path, Hand::FREE).with_orientation(Quat::IDENTITY)];
    let (outcome, _) = perform(clay, strokes, Settings::default());
    let clay = &outcome.document.active_piece().clay;
    let surface = Surface::<SphereTree>::of_piece(clay, 0, DVec3::ZERO);
    let lowest_mm = |side: f32| {
        let floor_mm = |step| {
            let above = vec3(side * (15.5 + 0.1 * step as f32), 9.0, 0.01);
            let hit = surface.companion().unwrap().cast_ray(above, Vec3::NEG_Y);
            hit.map_or(f32::NEG_INFINITY, |hit| hit.position_mm.y)
        };
        (0..80).map(floor_mm).fold(f32::MAX, f32::min)
    };
    let [own_mm, image_mm] = [-1.0, 1.0].map(lowest_mm);
    assert!(
        own_mm < -2.0 && (-0.6..1.0).contains(&image_mm),
        "{own_mm} and {image_mm}"
    );
}
