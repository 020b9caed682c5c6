//! Shaped tools against surfaces that they do not change.

use barro_haptics::*;
use glam::{Quat, Vec3, vec3};

use super::rig::*;
use crate::support::meshes::{extrusion, slab, tree};
use crate::support::rig::{frictionless, worst_jolt_n};

/// How far the shape reaches down, in millimetres, from the sizes in its documentation.
fn reach_down_mm(shape: Shape, orientation: Quat) -> f32 {
    let down = orientation.inverse() * Vec3::NEG_Y;
    let (aside, core) = (down.truncate().length(), 0.96);
    let edge = if shape == *FORK { 0.0 } else { 0.04 };
    let reach = if shape == Shape::CYLINDER {
        core * (aside + down.z.abs())
    } else if shape == Shape::CONE {
        core * (aside + down.z).max(-down.z)
    } else if shape == Shape::SCRAPER {
        down.abs().dot(vec3(core, 0.08, core))
    } else if shape == Shape::KNIFE {
        0.02 * down.x.abs() + (0.46 * down.y.abs() + core * down.z).max(-core * down.z)
    } else {
        down.abs().dot(vec3(1.0, 0.5, 1.0))
    };
    (reach + edge) * RADIUS
}

fn orientations() -> [Quat; 5] {
    let tilted = [
        vec3(0.5, 0.0, 0.0),
        vec3(0.1, 0.7, -0.9),
        vec3(2.0, 1.0, 0.4),
    ];
    let [a, b, c] = tilted.map(|axis| Quat::from_scaled_axis(axis) * downward());
    [downward(), Quat::IDENTITY, a, b, c]
}

#[test]
fn each_shape_rests_on_a_plane_at_the_height_that_geometry_gives() {
    for cell in [100.0, 2.0, 0.4, 0.1] {
        let mut rig = ShapeRig::fixed(Some(slab(12.0, 3.0, cell)), frictionless());
        for (shape, turn) in shapes()
            .into_iter()
            .flat_map(|s| orientations().map(|o| (s, o)))
        {
            let height = reach_down_mm(shape, turn);
            let path = [vec3(0.3, height + 1.0, 0.2), vec3(0.3, height - 2.0, 0.2)];
            let poses = rig.play(stroke(
                tool(shape, Action::Touch),
                turn,
                &path,
                30.0,
                Hand::EXACT,
            ));
            let last = poses.last().unwrap();
            let case = format!("{shape:?} turned {turn} on cells of {cell}: {last:?} for {height}");
            // A mesh's corners are rounded by its grid, whose cells are 0.18 mm here.
            let tolerance = if shape == *FORK { 0.18 } else { 0.02 };
            assert!((last.proxy_mm.y - height).abs() < tolerance, "{case}");
            assert!(
                last.force_n.angle_between(Vec3::Y) < 2_f32.to_radians(),
                "{case}"
            );
        }
    }
}

#[test]
fn sliding_over_a_meshed_floor_feels_only_its_friction() {
    for friction in [0.0, 0.3] {
        let material = Material::CLAY.with_friction(friction).unwrap();
        let mut rig = ShapeRig::fixed(Some(slab(20.0, 3.0, 0.5)), material);
        for (shape, turn) in shapes()
            .into_iter()
            .flat_map(|s| orientations().map(|o| (s, o)))
        {
            let y = reach_down_mm(shape, turn) - 2.0;
            let path = [
                vec3(-5.0, y + 2.5, -2.0),
                vec3(-5.0, y, -2.0),
                vec3(5.0, y, 2.0),
            ];
            let poses = rig.play(stroke(
                tool(shape, Action::Touch),
                turn,
                &path,
                40.0,
                Hand::EXACT,
            ));
            for pose in poses
                .iter()
                .filter(|pose| (-2.0..4.0).contains(&pose.stylus_mm.x))
            {
                let lean = pose.force_n.angle_between(Vec3::Y) - friction.atan();
                assert!(
                    lean.abs() < 2_f32.to_radians(),
                    "{shape:?} turned {turn}: {pose:?}"
                );
            }
        }
    }
}

#[test]
fn a_thin_wall_is_not_crossed_at_any_speed() {
    for (cell, speed) in [(100.0, 900.0), (0.5, 900.0), (0.5, 100.0), (0.1, 900.0)] {
        let mut rig = ShapeRig::fixed(Some(slab(15.0, 0.02, cell)), Material::CLAY);
        for (shape, turn) in shapes()
            .into_iter()
            .flat_map(|s| orientations().map(|o| (s, o)))
        {
            let path = [vec3(0.0, 20.0, 0.0), vec3(1.0, -20.0, 0.0)];
            let poses = rig.play(stroke(
                tool(shape, Action::Touch),
                turn,
                &path,
                speed,
                Hand::EXACT,
            ));
            let lowest = poses
                .iter()
                .map(|pose| pose.proxy_mm.y)
                .fold(f32::MAX, f32::min);
            let sunk = reach_down_mm(shape, turn) - lowest;
            assert!(
                sunk.abs() < 0.2,
                "{shape:?} turned {turn} on cells of {cell}: {sunk}"
            );
        }
    }
}

#[test]
fn a_concave_tool_straddles_a_ridge() {
    let ridge = tree(&extrusion(
        &[(-1.5, 0.0, 0.5), (1.5, 0.0, 0.5)],
        -20.0,
        10.0,
    ));
    let mut rig = ShapeRig::fixed(Some(ridge), frictionless());
    let path = [
        vec3(0.0, 7.0, 0.0),
        vec3(0.0, -0.5, 0.0),
        vec3(1.5, -0.5, 0.0),
    ];
    let poses = rig.play(stroke(
        tool(*FORK, Action::Touch),
        downward(),
        &path,
        30.0,
        Hand::EXACT,
    ));
    // The notch ends at the tool's centre, and is 2 mm wider than the ridge. Its corners are
    // rounded by up to half a cell of its grid.
    let rest = poses.last().unwrap().proxy_mm;
    assert!(rest.distance(Vec3::X) < 0.09, "{rest}");
}

#[test]
fn a_sudden_turn_against_the_floor_lifts_the_tool_gently() {
    for shape in shapes() {
        let mut rig = ShapeRig::fixed(Some(slab(15.0, 0.02, 0.5)), frictionless());
        rig.links.controls.set_tool(tool(shape, Action::Touch));
        let (flat, turned) = (Quat::IDENTITY, orientations()[3]);
        let pressed = reach_down_mm(shape, flat) - 0.5;
        let poses: Vec<_> = (0..1800)
            .map(|tick| {
                let y = (10.0 - 0.02 * tick as f32).max(pressed);
                rig.hold(Vec3::Y * y, if tick < 800 { flat } else { turned }, false)
            })
            .collect();
        assert!(
            worst_jolt_n(&poses) < 0.06,
            "{shape:?}: {}",
            worst_jolt_n(&poses)
        );
        let sunk = reach_down_mm(shape, turned).max(pressed) - poses[1799].proxy_mm.y;
        assert!(sunk.abs() < 0.18, "{shape:?}: {sunk}");
    }
}

#[test]
fn clay_that_appears_in_the_tool_gives_no_kick() {
    for (shape, depth) in shapes()
        .into_iter()
        .flat_map(|s| [(s, 0.15), (s, 2.0), (s, 7.0)])
    {
        let mut rig = ShapeRig::fixed(None, Material::CLAY);
        rig.links.controls.set_tool(tool(shape, Action::Touch));
        let stylus = Vec3::Y * (RADIUS - depth);
        let poses: Vec<_> = (0..1500)
            .map(|tick| {
                if tick == 600 {
                    rig.links.clay.publish(Some(slab(15.0, 20.0, 0.5)), 0);
                }
                rig.hold(stylus, downward(), false)
            })
            .collect();
        let (jolt, last) = (worst_jolt_n(&poses), poses[1499]);
        assert!(jolt < 0.02, "{shape:?} at {depth}: {jolt}");
        assert!(
            last.proxy_mm.distance(stylus) < depth + 0.05,
            "{shape:?} at {depth}: {last:?}"
        );
        if depth < 1.0 {
            assert!(
                (last.proxy_mm.y - RADIUS).abs() < 0.02,
                "{shape:?}: {last:?}"
            );
        }
    }
}
