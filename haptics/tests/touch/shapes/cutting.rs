//! The cutting law with shaped tools, against a clay that is meshed again after every edit.

use std::f32::consts::FRAC_PI_2;

use barro_haptics::*;
use glam::{Quat, Vec3, vec3};

use super::rig::*;
use crate::support::clay::Clay;
use crate::support::rig::{assert_smooth, peak_force_n};
use crate::support::smoothness::assert_steady;

/// 3 mm deep, right across the block.
const GROOVE: [Vec3; 2] = [vec3(0.0, 2.0, -15.0), vec3(0.0, 2.0, 15.0)];

fn rig(shape: Shape, delay_ticks: u32) -> ShapeRig {
    let block = Clay::net_block(vec3(14.0, 8.0, 18.0), RADIUS * shape.coarsest_detail());
    ShapeRig::sculpting(block, Material::CLAY, delay_ticks)
}

fn carve(shape: Shape, path: &[Vec3], hand: Hand) -> Stroke<()> {
    stroke(tool(shape, Action::Cut), downward(), path, 30.0, hand)
}

/// The force that the law asks for at 30 mm/s.
fn cutting_force_n() -> f32 {
    Material::CLAY.yield_n() + 30.0 / Material::CLAY.flow_mm_s_per_n()
}

#[test]
fn a_groove_is_smooth_and_feels_the_same_at_any_latency() {
    for (shape, delay) in shapes().into_iter().flat_map(|s| [(s, 4), (s, 50)]) {
        let poses = rig(shape, delay).play(carve(shape, &GROOVE, Hand::FIRM));
        let case = format!("{shape:?}, delay {delay}");
        assert_smooth(&poses, &case);
        let middle = poses.iter().filter(|pose| pose.proxy_mm.z.abs() < 3.0);
        assert_steady(middle.clone().map(|pose| pose.force_n), &case);
        for pose in middle {
            let error = pose.force_n + Vec3::Z * cutting_force_n();
            assert!(error.length() < 0.12, "{case}: {pose:?}");
            assert!(
                (pose.proxy_mm - GROOVE[0]).with_z(0.0).length() < 0.1,
                "{case}: {pose:?}"
            );
        }
        assert_eq!(poses.last().unwrap().force_n, Vec3::ZERO, "{case}");
    }
}

#[test]
fn a_tool_runs_freely_along_its_own_groove() {
    for shape in shapes() {
        let mut rig = rig(shape, 10);
        rig.play(carve(shape, &GROOVE, Hand::FIRM));
        for path in [GROOVE, [GROOVE[1], GROOVE[0]]] {
            let poses = rig.play(stroke(
                tool(shape, Action::Touch),
                downward(),
                &path,
                30.0,
                Hand::FIRM,
            ));
            let peak = peak_force_n(&poses);
            // With the button held, this would cut nothing.
            assert!(peak < Material::CLAY.yield_n(), "{shape:?}: {peak}");
        }
    }
}

#[test]
fn a_slanting_plunge_keeps_its_line_stops_at_yield_and_comes_out_again() {
    for (shape, delay) in shapes().into_iter().flat_map(|s| [(s, 4), (s, 50)]) {
        let (above, below) = (vec3(0.0, 6.0, -2.0), vec3(0.0, 0.0, 1.0));
        let case = format!("{shape:?}, delay {delay}");
        let poses = rig(shape, delay).play(carve(shape, &[above, below], Hand::EXACT));
        let resting = poses.iter().rfind(|pose| pose.button).unwrap();
        assert!(
            (resting.force_n.length() - 0.3).abs() < 0.03,
            "{case}: {resting:?}"
        );
        let line = (below - above).normalize();
        assert!(
            (resting.proxy_mm - above).reject_from(line).length() < 0.1,
            "{case}: {resting:?}"
        );

        let poses = rig(shape, delay).play(carve(shape, &[above, below, above], Hand::FIRM));
        assert_smooth(&poses, &case);
        assert_eq!(poses.last().unwrap().force_n, Vec3::ZERO, "{case}");
    }
}

#[test]
fn nothing_is_cut_below_yield() {
    for shape in shapes() {
        let mut rig = rig(shape, 0);
        let path = [
            vec3(0.0, 6.0, 0.0),
            vec3(0.0, 4.55, 0.0),
            vec3(0.0, 4.55, 3.0),
        ];
        let poses = rig.play(carve(shape, &path, Hand::EXACT));
        assert!(poses.last().unwrap().force_n.y > 0.2);
        assert_eq!(rig.edits, []);
    }
}

#[test]
fn a_tool_stays_within_a_radius_of_a_surface_that_never_answers() {
    for shape in shapes() {
        let mut rig = rig(shape, u32::MAX);
        rig.links.controls.set_tool(tool(shape, Action::Cut));
        let heights = (0..1000).map(|tick| 6.0 - 0.01 * tick as f32);
        let last = heights
            .map(|y| rig.hold(Vec3::Y * y, downward(), true))
            .last()
            .unwrap();
        assert!((0.0..2.0).contains(&last.proxy_mm.y), "{shape:?}: {last:?}");
    }
}

#[test]
fn a_knife_turns_with_the_stylus_while_it_cuts_a_bend() {
    let mut rig = rig(Shape::KNIFE, 20);
    rig.links.controls.set_tool(tool(Shape::KNIFE, Action::Cut));
    let turn = |angle: f32| Quat::from_rotation_y(angle) * downward();
    let poses: Vec<_> = (-700..=400)
        .map(|tick| {
            let angle = tick.max(0) as f32 / 400.0 * FRAC_PI_2;
            let on_arc = vec3(-6.0 * angle.cos(), 2.0, 6.0 * angle.sin());
            let lead_in = vec3(3.0, 0.0, 0.02 * tick.min(0) as f32);
            rig.hold(on_arc + lead_in, turn(angle), true)
        })
        .collect();
    assert_smooth(&poses, "");
    let last = rig.edits.last().unwrap();
    assert!(
        last.orientation.angle_between(turn(FRAC_PI_2)) < 0.35,
        "{last:?}"
    );
    assert!(last.to_mm.distance(vec3(3.0, 2.0, 6.0)) < 1.5, "{last:?}");
}

#[test]
fn a_stroke_that_starts_inside_the_clay_cuts_by_the_same_law() {
    for shape in shapes() {
        let poses = rig(shape, 10).play(carve(
            shape,
            &[vec3(0.0, 0.0, -3.0), vec3(0.0, 0.0, 3.0)],
            Hand::FIRM,
        ));
        assert_smooth(&poses, &format!("{shape:?}"));
        let pose = poses.iter().find(|pose| pose.stylus_mm.z > 2.0).unwrap();
        assert!(
            (pose.force_n.z + cutting_force_n()).abs() < 0.12,
            "{shape:?}: {pose:?}"
        );
    }
}
