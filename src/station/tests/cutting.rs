//! What a stylus cuts and feels: at speed, with engagement, at a mask, and when it adds.

use barro_haptics::Shape as ToolShape;
use glam::vec3;

use super::*;
use crate::clay::Symmetry;
use crate::tools::Dab;

fn engaged() -> Settings {
    Settings {
        material: Material::CLAY.with_engagement(1.0).unwrap(),
        ..Settings::default()
    }
}

/// The mean force along the middle of a groove.
fn force_n(shape: ToolShape, roll_deg: f32, depth_mm: f32) -> f32 {
    let y = TOP + 5.0 - depth_mm;
    let cut = shaped(
        &tools::CARVE,
        shape,
        5.0,
        30.0,
        &[vec3(-38.0, y, 0.0), vec3(10.0, y, 0.0)],
        Hand::FIRM,
    );
    let poses = &perform(
        block(),
        vec![cut.with_orientation(downward(roll_deg))],
        engaged(),
    )
    .1[0];
    let middle = Vec::from_iter(poses.iter().filter(|pose| pose.proxy_mm.x.abs() < 8.0));
    middle.iter().map(|pose| pose.force_n.length()).sum::<f32>() / middle.len() as f32
}

#[test]
fn a_fast_groove_keeps_three_quarters_of_its_slow_depth() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..16 {
        let radius_mm = 0.8 * 10.0_f32.powf(random.f32());
        // The hand must press 0.75 mm for clay to yield at all.
        let y = TOP + radius_mm - 0.9 - 0.8 * radius_mm * random.f32().powi(2);
        let shape = *random
            .choice(&[
                ToolShape::BALL,
                ToolShape::BALL,
                ToolShape::CONE,
                ToolShape::KNIFE,
            ])
            .unwrap();
        let settings = Settings {
            volume_delay: Duration::from_millis(random.u64(..30)),
            ..if random.bool() {
                engaged()
            } else {
                Settings::default()
            }
        };
        let fast_mm_s = 150.0 - 90.0 * random.f32().powi(2);
        let [slow, fast] = [15.0, fast_mm_s].map(|speed_mm_s| {
            let path = [
                vec3(-24.0, TOP + radius_mm + 1.0, 0.0),
                vec3(-22.0, y, 0.0),
                vec3(16.0, y, 0.0),
            ];
            let cut = shaped(
                &tools::CARVE,
                shape,
                radius_mm,
                speed_mm_s,
                &path,
                Hand::FIRM,
            );
            let outcome = perform(
                block(),
                vec![cut.with_orientation(downward(90.0))],
                settings,
            )
            .0;
            Vec::from_iter((-16..=16).map(|step| depth_mm(&outcome, 0.5 * step as f32, 0.0)))
        });
        let slow_mm = slow.iter().sum::<f32>() / slow.len() as f32;
        assert!(
            slow_mm > 0.1 && fast.iter().all(|&depth_mm| depth_mm >= 0.75 * slow_mm),
            "{shape:?} of {radius_mm} mm at {fast_mm_s} mm/s: {fast:?} against {slow_mm}"
        );
    }
}

#[test]
fn with_engagement_the_force_follows_the_clay_in_the_way() {
    let of_ball =
        [1.0, 2.0, 3.0, 5.0, 7.0, 9.0].map(|depth_mm| force_n(ToolShape::BALL, 0.0, depth_mm));
    assert!(
        of_ball.is_sorted_by(|lighter, heavier| 1.1 * lighter < *heavier),
        "{of_ball:?}"
    );
    // Half buried, a ball takes the material's own force: 0.3 N, and 0.25 N more at 30 mm/s.
    assert!((of_ball[3] / 0.55 - 1.0).abs() < 0.15, "{of_ball:?}");

    // 8 mm deep, the three face 80, 4.8 and 15 mm² of clay. That ball faces 39 mm².
    let [cylinder, edge_first, sideways] = [
        (ToolShape::CYLINDER, 0.0),
        (ToolShape::KNIFE, 90.0),
        (ToolShape::KNIFE, 0.0),
    ]
    .map(|(shape, roll_deg)| force_n(shape, roll_deg, 8.0));
    assert!(
        (cylinder / (0.55 * 80.0 / 39.3) - 1.0).abs() < 0.15,
        "{cylinder}"
    );
    assert!(
        edge_first < 0.2 * cylinder && sideways > 2.0 * edge_first,
        "{edge_first} and {sideways}"
    );
}

#[test]
fn a_tool_comes_freely_out_of_its_own_hole() {
    let mut random = fastrand::Rng::with_seed(3);
    for &(name, shape) in ToolShape::PRESETS.iter().cycle().take(15) {
        let radius_mm = 0.5 * 12.0_f32.powf(random.f32());
        let down = (crate::testing::random_point(&mut random) * 0.5 - Vec3::Y).normalize();
        let [outside, inside] =
            [-2.5, 2.5].map(|radii| Vec3::Y * TOP + down * (radii * (radius_mm + 0.5)));
        let cut = shaped(
            &tools::CARVE,
            shape,
            radius_mm,
            30.0,
            &[outside, inside, outside],
            Hand::EXACT,
        );
        let settings = Settings {
            volume_delay: Duration::from_millis(random.u64(..=100)),
            ..Settings::default()
        };
        let poses = &perform(
            block(),
            vec![cut.with_orientation(downward(360.0 * random.f32()))],
            settings,
        )
        .1[0];
        let deepest = poses
            .iter()
            .map(|pose| (pose.proxy_mm - outside).dot(down))
            .fold(0.0, f32::max);
        assert!(deepest > 5.0 * radius_mm, "{name}: {deepest}");
        // 100 ms after the turn, the spring has gone slack.
        let turn = (outside.distance(inside) / 0.03) as usize;
        let peak_n = poses[turn + 100..]
            .iter()
            .map(|pose| pose.force_n.length())
            .fold(0.0, f32::max);
        assert!(
            peak_n < Material::CLAY.yield_n() / 3.0,
            "{name} of {radius_mm} mm: {peak_n} N"
        );
    }
}

/// The block, with all within 7 mm of the middle of its top protected.
fn masked_block() -> Clay {
    let mut clay = block();
    let dab = Dab {
        colour: [0; 3],
        detail_mm: 0.5,
        symmetry: Symmetry::default(),
        centre_mm: Vec3::Y * TOP,
        normal: Vec3::Y,
        shape: ToolShape::BALL,
        orientation: glam::Mat3::IDENTITY,
        strength: 0.5,
        travel_mm: Vec3::ZERO,
        travelled_mm: 0.0,
        early_way_mm: None,
        tip: None,
        radius_mm: 7.0 / (1.0 - (1.0_f32 / 3.0).sqrt()).sqrt(),
        amount: 1.0,
        inverted: false,
    };
    tools::MASK.dab(&mut clay, &dab);
    clay
}

#[test]
fn masked_clay_holds_every_hand_and_the_clay_beside_it_is_cut() {
    for hand in [Hand::EXACT, Hand::FREE] {
        for shape in [ToolShape::BALL, ToolShape::CYLINDER] {
            let down = [vec3(0.0, TOP + 5.0, 0.0), vec3(0.0, TOP - 1.0, 0.0)];
            let across = [
                vec3(-22.0, TOP + 5.0, 0.0),
                vec3(-20.0, TOP - 1.0, 0.0),
                vec3(-6.0, TOP - 1.0, 0.0),
            ];
            let cuts = [&down[..], &across].map(|path| {
                shaped(&tools::CARVE, shape, 3.0, 30.0, path, hand).with_orientation(downward(0.0))
            });
            let (outcome, poses) = perform(masked_block(), cuts.to_vec(), Settings::default());
            let [pressed, stopped] =
                [0, 1].map(|at| poses[at].iter().rfind(|pose| pose.button).unwrap());
            let case = format!("{hand:?}, {shape:?}: {pressed:?} {stopped:?}");
            assert!(
                (pressed.proxy_mm.y - TOP - 3.0).abs() < 0.1
                    && (pressed.force_n.y - 2.0).abs() < 0.1,
                "{case}"
            );
            assert!(
                (stopped.proxy_mm.x + 10.0).abs() < 0.5 && stopped.force_n.x < -1.5,
                "{case}"
            );
            assert!(
                depth_mm(&outcome, 0.0, 0.0).abs() < 0.01 && depth_mm(&outcome, -14.0, 0.0) > 3.7,
                "{case}"
            );
        }
    }
}

#[test]
fn adding_drags_gently_and_rides_on_the_surface_unless_it_is_pushed_through() {
    // Clay's spring gives 0.5 N/mm, and 1 N pushes through.
    for (hand_y, tool_y) in [
        (TOP + 8.0, TOP + 8.0),
        (TOP - 1.2, TOP),
        (TOP - 2.5, TOP - 2.5),
    ] {
        for delay_ms in [0, 60] {
            let path = [
                vec3(-20.0, TOP + 9.0, 0.0),
                vec3(-18.0, hand_y, 0.0),
                vec3(18.0, hand_y, 0.0),
            ];
            let settings = Settings {
                volume_delay: Duration::from_millis(delay_ms),
                ..Settings::default()
            };
            let (outcome, poses) = perform(
                block(),
                vec![stroke(Action::Add, 4.0, 30.0, &path, Hand::EXACT)],
                settings,
            );
            for pose in poses[0].iter().filter(|pose| pose.stylus_mm.x.abs() < 10.0) {
                assert!((pose.proxy_mm.y - tool_y).abs() < 0.01, "{pose:?}");
                assert!((pose.force_n.x + 0.12).abs() < 0.01, "{pose:?}");
                assert!(
                    (-0.01..0.13).contains(&(pose.force_n.y - 0.5 * (tool_y - hand_y))),
                    "{pose:?}"
                );
            }
            assert!((depth_mm(&outcome, 0.0, 0.0) + tool_y + 4.0 - TOP).abs() < 0.05);
        }
    }
}
