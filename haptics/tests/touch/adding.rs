//! Adding clay, and surfaces that appear around the tool.

use barro_haptics::*;
use glam::Vec3;

use crate::support::assert_near;
use crate::support::clay::Clay;
use crate::support::meshes::slab;
use crate::support::rig::*;

#[test]
fn added_clay_neither_kicks_nor_traps_and_is_solid_afterwards() {
    for delay in [0, 100] {
        let clay = Clay::block(Vec3::new(30.0, 16.0, 14.0), 0.75);
        let mut rig = Rig::sculpting(clay, Material::CLAY, delay);
        rig.links.controls.set_tool(ball_tool(3.0, Action::Add));
        let mut aim = Vec3::new(-8.0, 2.0, 0.0);
        let mut stylus = SimulatedStylus::new(StylusProfile::TOUCH, Hand::FIRM, aim);
        let mut glide = |by: Vec3, button| -> Vec<Pose> {
            stylus.set_button(button);
            let tick = |_| {
                aim += by / 500.0;
                stylus.aim(aim);
                rig.tick(&mut stylus)
            };
            (0..500).map(tick).collect()
        };
        let mut poses = glide(Vec3::X * 16.0, true);
        // Drag and the squashed bead give 0.13 and 0.04 N.
        assert_near(peak_force_n(&poses[100..]), 0.135, 0.02);
        poses = glide(Vec3::ZERO, false).split_off(10);
        poses.extend(glide(Vec3::Y * 12.0, false));
        assert!(peak_force_n(&poses) < 0.05, "{}", peak_force_n(&poses));

        // The ridge's top is at 2 + 3 mm, and the ball rests one radius above that.
        glide(Vec3::X * -8.0, false);
        let pressed = glide(Vec3::Y * -7.0, false)[499];
        assert_near(pressed.proxy_mm.y, 8.0, 0.1);
        assert!(
            rig.edits()
                .windows(2)
                .all(|pair| pair[0].to_mm == pair[1].from_mm)
        );
    }
}

#[test]
fn a_click_adds_one_ball() {
    let mut rig = Rig::sculpting(Clay::block(Vec3::splat(10.0), 1.0), Material::CLAY, 0);
    rig.play(stroke(
        ball_tool(2.0, Action::Add),
        &[[1.0, 1.0, 0.0]],
        30.0,
        Hand::EXACT,
    ));
    let [
        ClayEvent::Edit(edit),
        ClayEvent::StrokeEnd { sequence: 2, .. },
    ] = rig.events[..]
    else {
        panic!("{:?}", rig.events);
    };
    assert_eq!([edit.from_mm, edit.to_mm], [Vec3::new(1.0, 1.0, 0.0); 2]);
}

#[test]
fn overlap_with_a_new_surface_is_let_go_gradually() {
    let mut rig = Rig::fixed(None, Material::CLAY);
    let stylus = Vec3::Y * 2.0;
    let mut poses = vec![rig.hold(stylus, false)];
    rig.links.clay.publish(Some(slab(20.0, 10.0, 0.5)), 0);
    poses.extend((0..1000).map(|_| rig.hold(stylus, false)));
    assert!(worst_jolt_n(&poses) < 0.01, "{}", worst_jolt_n(&poses));
    assert_near(poses[1000].force_n.y, 3.0 * 0.5, 0.01);

    // When the surface goes, the force goes gradually too.
    rig.links.clay.publish(None, 0);
    poses.extend((0..50).map(|_| rig.hold(stylus, false)));
    assert_smooth(&poses, "");
    assert_eq!(poses[1050].force_n, Vec3::ZERO);
}

#[test]
fn a_tool_that_grows_in_contact_does_not_kick() {
    let mut rig = Rig::fixed(Some(slab(20.0, 10.0, 0.5)), Material::CLAY);
    let mut poses = Vec::new();
    for tick in 0..1200 {
        if tick == 200 {
            rig.links.controls.set_tool(ball_tool(8.0, Action::Touch));
        }
        poses.push(rig.hold(Vec3::Y * (5.5 - 0.01 * tick as f32).max(4.0), false));
    }
    assert!(worst_jolt_n(&poses) < 0.02, "{}", worst_jolt_n(&poses));
    assert_near(poses[1199].proxy_mm.y, 8.0, 0.01);
}
