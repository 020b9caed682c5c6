//! Scaling, the clutch, guides and grain.

use barro_haptics::*;
use glam::{Quat, Vec3, vec3};

use crate::support::assert_near;
use crate::support::clay::Clay;
use crate::support::meshes::slab;
use crate::support::rig::*;

fn glide(rig: &mut Rig, from: Reading, to: Reading, ticks: usize) -> Vec<Pose> {
    let tick = |tick: usize| {
        let (mut reading, share) = (to, tick as f32 / ticks as f32);
        reading.position_mm = from.position_mm.lerp(to.position_mm, share);
        reading.orientation = from.orientation.slerp(to.orientation, share);
        rig.tick(&mut Held(reading))
    };
    (1..=ticks).map(tick).collect()
}

fn at(position_mm: Vec3) -> Reading {
    Reading::new(position_mm, false)
}

#[test]
fn a_scaled_and_turned_model_feels_the_same_in_the_hand() {
    for scale in [0.1, 1.0, 40.0] {
        let mut rig = Rig::fixed(
            Some(slab(50.0 / scale, 20.0 / scale, 5.0 / scale)),
            Material::CLAY,
        );
        // The clay's up is the hand's right.
        let workspace = Workspace::new(
            Vec3::X / scale,
            Quat::from_rotation_z(90f32.to_radians()),
            scale,
        );
        rig.links.controls.set_workspace(workspace.unwrap());
        rig.links
            .controls
            .set_tool(ball_tool(5.0 / scale, Action::Touch));
        glide(&mut rig, at(Vec3::X * 9.0), at(Vec3::X * 3.0), 500);
        let pose = *glide(&mut rig, at(Vec3::X * 3.0), at(Vec3::X * 3.0), 100)
            .last()
            .unwrap();
        assert!(pose.force_n.distance(Vec3::X) < 0.01, "{pose:?}");
        assert!((pose.proxy_mm * scale).distance(vec3(1.0, 5.0, 0.0)) < 0.01);
    }
}

#[test]
fn cutting_takes_the_same_force_for_the_same_motion_of_the_hand() {
    for scale in [1.0, 20.0] {
        let mut rig = Rig::sculpting(
            Clay::block(Vec3::splat(24.0 / scale), 1.0 / scale),
            Material::CLAY,
            5,
        );
        rig.links
            .controls
            .set_workspace(Workspace::new(Vec3::ZERO, Quat::IDENTITY, scale).unwrap());
        let path = [[0.0, 6.0 / scale, 0.0], [0.0, -7.0 / scale, 0.0]];
        let poses = rig.play(stroke(
            ball_tool(5.0 / scale, Action::Cut),
            &path,
            24.0 / scale,
            Hand::EXACT,
        ));
        assert_near(poses[450].force_n.y, 0.3 + 24.0 / 120.0, 0.02);
    }
}

/// The greatest change of force over ten ticks.
fn worst_change_n(poses: &[Pose]) -> f32 {
    poses
        .windows(11)
        .map(|span| span[0].force_n.distance(span[10].force_n))
        .fold(0.0, f32::max)
}

fn pressed_rig() -> (Rig, Vec<Pose>, Reading) {
    let mut rig = Rig::fixed(Some(slab(90.0, 20.0, 5.0)), Material::CLAY);
    let pressed = at(Vec3::Y);
    let poses = glide(&mut rig, at(Vec3::Y * 9.0), pressed, 500);
    assert!(poses.last().unwrap().force_n.y > 1.9);
    (rig, poses, pressed)
}

#[test]
fn replacing_the_workspace_during_a_press_gives_no_jump() {
    let (mut rig, mut poses, pressed) = pressed_rig();
    rig.links
        .controls
        .set_workspace(Workspace::new(Vec3::Y, Quat::from_rotation_x(0.5), 3.0).unwrap());
    poses.extend(glide(&mut rig, pressed, pressed, 500));
    // The old force fades by 0.03 N a tick, while overlap is let go at 0.002.
    assert_near(worst_change_n(&poses[100..]), 0.3, 0.035);
}

#[test]
fn the_clutch_carries_and_turns_the_model_without_a_jump_in_force() {
    let (mut rig, mut poses, pressed) = pressed_rig();
    let mut moved = at(vec3(20.0, 15.0, -10.0));
    (moved.clutch, moved.orientation) = (true, Quat::from_rotation_z(1.0));
    poses.extend(glide(&mut rig, pressed, moved, 400));
    let held = *poses.last().unwrap();
    assert!(held.clutch && held.force_n.length() < 0.01);
    assert!(held.proxy_mm.distance(Vec3::Y * 5.0) < 0.01);

    // The floor came along: it now lies just under the tip, tilted by one radian.
    let up = moved.orientation * Vec3::Y;
    moved.clutch = false;
    let mut deeper = moved;
    deeper.position_mm -= up * 2.0;
    poses.extend(glide(&mut rig, moved, deeper, 200));
    poses.extend(glide(&mut rig, deeper, deeper, 100));
    assert!(poses.last().unwrap().force_n.distance(up) < 0.02);
    // The spring relaxes by 0.03 N a tick, and the damper adds three ticks of that. Meanwhile the 2 N turn by 0.025 radians.
    assert!(
        worst_change_n(&poses) <= 13.0 * 0.03 + 0.05,
        "{}",
        worst_change_n(&poses)
    );
}

#[test]
fn a_guide_holds_the_tool_draws_the_hand_and_lets_go() {
    let plane = Guide::plane(Vec3::X * 10.0, Vec3::X * 3.0).unwrap();
    let line = Guide::line(Vec3::X * 10.0, Vec3::Y).unwrap();
    for (guide, nearest) in [(plane, vec3(10.0, 5.0, 1.0)), (line, vec3(10.0, 5.0, 0.0))] {
        let mut rig = Rig::fixed(None, Material::CLAY);
        let (near, far) = (at(vec3(12.0, 5.0, 1.0)), at(vec3(40.0, 5.0, 1.0)));
        let mut poses = glide(&mut rig, near, near, 400);
        rig.links.controls.set_guide(Some(guide));
        poses.extend(glide(&mut rig, near, near, 400));
        let held = poses.last().unwrap();
        assert!(held.proxy_mm.distance(nearest) < 1e-4);
        assert!(held.force_n.distance((nearest - near.position_mm) * 0.4) < 1e-3);

        poses.extend(glide(&mut rig, near, far, 600));
        assert_eq!(poses.last().unwrap().force_n, Vec3::ZERO);
        poses.extend(glide(&mut rig, far, near, 600));
        rig.links.controls.set_guide(None);
        poses.extend(glide(&mut rig, near, near, 400));
        assert_eq!(poses.last().unwrap().force_n, Vec3::ZERO);
        // In ten ticks the hand moves 0.47 mm, and the pull of 0.4 N/mm changes up to 1.3 times as fast as that.
        assert!(worst_change_n(&poses) <= 0.47 * 0.4 * 1.3);
    }
    assert!(Guide::line(Vec3::ZERO, Vec3::ZERO).is_err());
}

#[test]
fn grain_varies_the_drag_by_its_share_and_stays_where_it_is() {
    let drag = |grain: f32| -> Vec<f32> {
        let material = Material::CLAY
            .with_grain(grain)
            .unwrap()
            .with_grain_mm(2.0)
            .unwrap();
        let mut rig = Rig::fixed(Some(slab(90.0, 20.0, 5.0)), material);
        let path = [[-60.0, 6.0, 0.0], [-60.0, 3.0, 0.0], [60.0, 3.0, 0.0]];
        let poses = rig.play(stroke(
            ball_tool(5.0, Action::Touch),
            &path,
            30.0,
            Hand::EXACT,
        ));
        poses[500..4000]
            .iter()
            .map(|pose| -pose.force_n.x / pose.force_n.y / 0.3)
            .collect()
    };
    let spread = |drag: Vec<f32>| {
        drag.iter()
            .map(|share| (share - 1.0).abs())
            .fold(0.0, f32::max)
    };
    assert!(spread(drag(0.0)) < 0.03);
    assert!(
        (0.15..0.33).contains(&spread(drag(0.3))),
        "{}",
        spread(drag(0.3))
    );
    assert_eq!(drag(0.3), drag(0.3));
}
