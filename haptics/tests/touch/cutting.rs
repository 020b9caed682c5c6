//! The cutting law, against a clay that is meshed again after every edit.

use barro_haptics::*;
use glam::Vec3;

use crate::support::clay::Clay;
use crate::support::meshes::slab;
use crate::support::rig::*;
use crate::support::smoothness::assert_steady;
use crate::support::{assert_near, distance_to_segment};

/// 7 mm deep for a 5 mm ball, right across `block`.
const GROOVE: [[f32; 3]; 2] = [[-23.0, -2.0, 0.0], [23.0, -2.0, 0.0]];

fn block(spacing: f32) -> Clay {
    Clay::block(Vec3::new(30.0, 16.0, 20.0), spacing)
}

fn carve(radius_mm: f32, path: &[[f32; 3]], speed_mm_s: f32, hand: Hand) -> Stroke<u8> {
    stroke(ball_tool(radius_mm, Action::Cut), path, speed_mm_s, hand)
}

/// The force that the law asks for to cut at this speed.
fn cutting_force_n(material: Material, speed_mm_s: f32) -> f32 {
    material.yield_n() + speed_mm_s / material.flow_mm_s_per_n()
}

fn mean_force_n(poses: &[Pose], wanted: impl Fn(&Pose) -> bool) -> Vec3 {
    let forces: Vec<_> = poses
        .iter()
        .filter(|p| wanted(p))
        .map(|p| p.force_n)
        .collect();
    forces.iter().sum::<Vec3>() / forces.len() as f32
}

#[test]
fn nothing_is_cut_below_yield_or_with_the_button_up() {
    let mut rig = Rig::sculpting(block(1.0), Material::WOOD, 0);
    // Wood yields at 1.3 N, which is 1.53 mm deep.
    let light = [[0.0, 6.0, 0.0], [0.0, 3.7, 0.0], [6.0, 3.7, 0.0]];
    assert!(peak_force_n(&rig.play(carve(5.0, &light, 10.0, Hand::EXACT))) > 1.1);
    rig.links.controls.set_tool(ball_tool(5.0, Action::Cut));
    for _ in 0..200 {
        rig.hold(Vec3::X * 6.0, false);
    }
    assert_near(rig.links.controls.pose().proxy_mm.y, 5.0, 0.001);
    assert_eq!(rig.events, []);
}

#[test]
fn a_plunge_needs_yield_plus_speed_over_flow_and_stops_at_yield() {
    for (name, material) in Material::PRESETS {
        // Grain would vary the yield from place to place.
        let material = &material.with_grain(0.0).unwrap();
        let speed = 0.5 * material.flow_mm_s_per_n().min(40.0);
        let mut rig = Rig::sculpting(block(1.0), *material, 10);
        // The plunge into stone is long enough to warm a weaker stylus's motors.
        let strong = StylusProfile::named("omega").unwrap();
        let poses = rig.play_on(
            strong,
            vec![carve(
                5.0,
                &[[0.0, 6.0, 0.0], [0.0, -7.0, 0.0]],
                speed,
                Hand::EXACT,
            )],
        );
        let steady = mean_force_n(&poses, |pose| (-6.0..-4.0).contains(&pose.stylus_mm.y));
        let expected = cutting_force_n(*material, speed);
        assert!(
            (steady.y / expected - 1.0).abs() < 0.05,
            "{name}: {steady} for {expected}"
        );
        let resting = poses.iter().rfind(|pose| pose.button).unwrap();
        assert_near(
            resting.force_n.y,
            material.yield_n(),
            0.05 * material.yield_n(),
        );
    }
}

#[test]
fn harder_material_cuts_more_slowly_under_the_same_hand() {
    let depths = Material::PRESETS.iter().map(|(_, material)| {
        let mut rig = Rig::sculpting(block(1.25), *material, 0);
        let poses = rig.play(carve(
            5.0,
            &[[0.0, 5.5, 0.0], [0.0, -4.0, 0.0]],
            40.0,
            Hand::FIRM,
        ));
        5.0 - poses[235].proxy_mm.y
    });
    let depths: Vec<_> = depths.collect();
    assert!(
        depths.is_sorted_by(|softer, harder| *softer > harder + 0.5),
        "{depths:?}"
    );
    assert!(depths[3] > 0.05);
}

#[test]
fn a_groove_keeps_to_its_path_and_feels_the_same_at_any_latency() {
    for (spacing, least_delay) in [(1.25, 0), (0.39, 10)] {
        for delay in [least_delay, 40, 100] {
            let mut rig = Rig::sculpting(block(spacing), Material::CLAY, delay);
            let poses = rig.play(carve(5.0, &GROOVE, 30.0, Hand::FIRM));
            let case = format!("spacing {spacing}, delay {delay}");
            assert_smooth(&poses, &case);
            for pose in &poses {
                let off_path = (pose.proxy_mm - Vec3::from(GROOVE[0])).with_x(0.0).length();
                // Entering and leaving, the ball may ride over the lip as far as the spring is long.
                let allowed = if pose.proxy_mm.x.abs() < 10.0 {
                    0.3
                } else {
                    1.1
                };
                assert!(off_path < allowed, "{case}: {}", pose.proxy_mm);
            }
            assert_eq!(poses.last().unwrap().force_n, Vec3::ZERO);
            // Two delays of 100 ms are more than a radius at this speed, so that tool must wait.
            if delay < 100 {
                let middle = poses.iter().filter(|pose| pose.proxy_mm.x.abs() < 8.0);
                assert_steady(middle.map(|pose| pose.force_n), &case);
                let drag = -mean_force_n(&poses, |pose| pose.proxy_mm.x.abs() < 10.0).x;
                let expected = cutting_force_n(Material::CLAY, 30.0);
                assert!(
                    (drag / expected - 1.0).abs() < 0.05,
                    "{case}: {drag} for {expected}"
                );
            }
        }
    }
}

#[test]
fn a_shallow_cut_goes_equally_deep_at_any_latency() {
    let path = [[-10.0, 6.0, 0.0], [-10.0, 3.0, 0.0], [12.0, 3.0, 0.0]];
    let feel = |delay| {
        let mut rig = Rig::sculpting(block(0.8), Material::CLAY, delay);
        let poses = rig.play(carve(5.0, &path, 30.0, Hand::FIRM));
        assert_smooth(&poses, "");
        let height = poses
            .iter()
            .find(|pose| pose.proxy_mm.x > 5.0)
            .unwrap()
            .proxy_mm
            .y;
        (
            height,
            mean_force_n(&poses, |pose| pose.proxy_mm.x.abs() < 5.0),
        )
    };
    let (prompt, late) = (feel(0), feel(100));
    assert!(prompt.0 < 4.0, "{prompt:?}");
    assert_near(late.0, prompt.0, 0.1);
    assert!(late.1.distance(prompt.1) < 0.05, "{prompt:?} and {late:?}");
}

#[test]
fn the_smallest_and_largest_tools_cut_smoothly() {
    for (radius, spacing, speed) in [(0.4, 0.025, 5.0), (0.4, 0.1, 10.0), (30.0, 2.0, 60.0)] {
        let clay = Clay::block(Vec3::new(5.0, 2.0, 3.0) * radius, spacing);
        let mut rig = Rig::sculpting(clay, Material::CLAY, 8);
        let path = [[-4.0 * radius, 0.0, 0.0], [4.0 * radius, 0.0, 0.0]];
        let poses = rig.play(carve(radius, &path, speed, Hand::FIRM));
        assert_smooth(&poses, &radius.to_string());
        let surface = rig.clay.unwrap().surface().unwrap();
        let floor = surface.cast_ray(Vec3::Y * radius, Vec3::NEG_Y).unwrap();
        assert_near(floor.position_mm.y, -radius, 0.15 * radius);
    }
}

#[test]
fn edits_and_the_traced_proxy_agree_to_a_twentieth_of_the_detail() {
    let tool = Tool::ball(3.0, 0.1, Action::Cut, 42).unwrap();
    let zigzag = (0..12).map(|i| [i as f32 - 6.0, -1.0, [-3.0, 3.0][i % 2]]);
    let path: Vec<_> = [[-6.0, 4.0, -3.0]].into_iter().chain(zigzag).collect();
    let mut rig = Rig::sculpting(block(0.75), Material::CLAY, 3);
    let poses = rig.play(stroke(tool, &path, 80.0, Hand::FIRM));
    let edits = rig.edits();
    assert!(edits.len() * 3 < poses.len(), "ticks are joined into edits");
    assert!(edits.iter().all(|edit| edit.tool == tool));

    let mut next = 0;
    for edit in &edits {
        let end = next
            + poses[next..]
                .iter()
                .position(|p| p.proxy_mm == edit.to_mm)
                .unwrap();
        let start = poses[..end]
            .iter()
            .rposition(|p| p.proxy_mm == edit.from_mm);
        for pose in &poses[start.unwrap_or(end)..=end] {
            assert!(distance_to_segment(pose.proxy_mm, edit.from_mm, edit.to_mm) <= 0.00501);
        }
        next = end;
    }
    // Nowhere did the ball pass without cutting, beyond chords and its squeeze.
    let surface = rig.clay.unwrap().surface().unwrap();
    assert!(
        poses
            .iter()
            .all(|pose| surface.nearest(pose.proxy_mm, 0.95 * 3.0).is_none())
    );
}

#[test]
fn a_ball_runs_freely_through_its_own_groove() {
    for spacing in [1.25, 0.39] {
        let mut rig = Rig::sculpting(block(spacing), Material::CLAY, 5);
        let slanted = [[-23.0, -1.0, -3.0], [23.0, -3.0, 2.0]];
        rig.play(carve(5.0, &slanted, 30.0, Hand::EXACT));
        for action in [Action::Touch, Action::Cut] {
            let poses = rig.play(stroke(ball_tool(5.0, action), &slanted, 30.0, Hand::FIRM));
            assert_smooth(&poses, &spacing.to_string());
            assert!(
                peak_force_n(&poses) < Material::CLAY.yield_n(),
                "{spacing}: {}",
                peak_force_n(&poses)
            );
        }
    }
}

#[test]
fn bent_grooves_neither_jolt_nor_jam_when_cut_felt_and_cut_again() {
    let mut rng = fastrand::Rng::with_seed(9);
    for case in 0..18 {
        let clay = Clay::block(Vec3::new(24.0, 16.0, 24.0), 1.25);
        let mut rig = Rig::sculpting(clay, Material::CLAY, [2, 20, 100][case % 3]);
        let path = [-19.0, 0.0, 19.0].map(|x| [x, 3.0 - 9.0 * rng.f32(), 8.0 * rng.f32() - 4.0]);
        for action in [Action::Cut, Action::Touch, Action::Cut] {
            let poses = rig.play(stroke(ball_tool(5.0, action), &path, 30.0, Hand::FIRM));
            assert_smooth(&poses, &case.to_string());
            assert_eq!(poses.last().unwrap().force_n, Vec3::ZERO, "{case}");
        }
    }
}

#[test]
fn a_cut_in_flight_has_walls_and_an_open_way_back() {
    // Triangles much larger than the ball, and a surface that never answers.
    let mut rig = Rig::fixed(Some(slab(50.0, 20.0, 100.0)), frictionless());
    rig.links.controls.set_tool(ball_tool(5.0, Action::Cut));
    let mut glide = |from: Vec3, to: Vec3, button| -> Vec<Pose> {
        let at = |tick| from.lerp(to, (tick as f32 / 300.0).min(1.0));
        (0..500).map(|tick| rig.hold(at(tick), button)).collect()
    };
    let start = Vec3::new(20.0, 1.5, 3.0);
    glide(start.with_y(6.0), start, true);
    let out = glide(start, start + Vec3::X * 9.0, true);
    assert!(
        -out[250].force_n.x > Material::CLAY.yield_n(),
        "{:?}",
        out[250]
    );

    let (end, middle) = (out[499].proxy_mm, out[200].proxy_mm);
    let back = glide(end, middle, false);
    assert!(
        peak_force_n(&back[100..]) < 0.02,
        "{}",
        peak_force_n(&back[100..])
    );
    let against_wall = glide(middle, middle + Vec3::Z, false)[499];
    assert!(against_wall.force_n.z < -0.05, "{against_wall:?}");
    let lifted = glide(middle, middle.with_y(9.0), false);
    assert_eq!(peak_force_n(&lifted[100..]), 0.0);
}

#[test]
fn the_proxy_stays_within_a_radius_of_a_surface_that_stops_answering() {
    let mut rig = Rig::sculpting(block(1.0), Material::CLAY, 0);
    rig.links.controls.set_tool(ball_tool(5.0, Action::Cut));
    let mut poses = Vec::new();
    for tick in 0..1500 {
        rig.frozen = tick < 1000;
        poses.push(rig.hold(Vec3::Y * (6.0 - 0.03 * tick as f32).max(-6.0), true));
    }
    assert!(
        (0.0..2.0).contains(&poses[999].proxy_mm.y),
        "{:?}",
        poses[999]
    );
    assert_near(poses[1499].proxy_mm.y, -6.0 + 0.3 / 0.5, 0.05);
    assert_smooth(&poses, "");
}

#[test]
fn a_full_channel_holds_the_tool_back_and_loses_nothing() {
    let mut rig = Rig::sculpting(block(1.25), Material::CLAY, 0);
    rig.links.controls.set_tool(ball_tool(5.0, Action::Cut));
    let mut poses = Vec::new();
    for tick in 0..5000 {
        rig.frozen = tick < 4200;
        // The button is released and pressed again while the channel is full.
        let button = !(4000..4010).contains(&tick) && tick < 4990;
        poses.push(rig.hold(Vec3::Y * (5.0 - 0.001 * tick as f32), button));
    }
    assert_eq!(poses[3000].proxy_mm, poses[3999].proxy_mm);
    assert!(poses[3999].force_n.y > 2.0 * Material::CLAY.yield_n());

    assert!(
        rig.events
            .iter()
            .map(ClayEvent::sequence)
            .eq(1..=rig.events.len() as u64)
    );
    let edits = rig.edits();
    assert_eq!(rig.events.len() - edits.len(), 2, "each stroke ends once");
    assert!(
        edits
            .windows(2)
            .all(|pair| pair[0].to_mm.distance(pair[1].from_mm) < 0.05)
    );
    assert_eq!(edits.last().unwrap().to_mm, poses[4989].proxy_mm);
}

#[test]
fn a_stroke_may_start_partly_or_wholly_inside_the_clay() {
    for y in [2.0, 0.0, -1.0, -8.0] {
        for delay in [0, 30] {
            let mut rig = Rig::sculpting(block(0.75), Material::CLAY, delay);
            let path = [[-8.0, y, 0.0], [8.0, y, 0.0]];
            let poses = rig.play(carve(3.0, &path, 30.0, Hand::FIRM));
            assert_eq!(poses[0].force_n, Vec3::ZERO);
            assert_smooth(&poses, &y.to_string());
            assert!(poses.last().unwrap().proxy_mm.distance(path[1].into()) < 1.0);
            let surface = rig.clay.unwrap().surface().unwrap();
            for pose in &poses {
                assert!(!surface.contains(pose.proxy_mm));
                assert_eq!(
                    surface.nearest(pose.proxy_mm, 0.9 * 3.0),
                    None,
                    "{y}, {delay}"
                );
            }
        }
    }
}
