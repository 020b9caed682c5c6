//! The handles and the sketches, worked by a mouse and by a tip.

use glam::{DVec3, UVec2, Vec3};

use super::*;
use crate::clay::{Clay, Placement, Snap, Symmetry};
use crate::document::{Document, Editor, PieceId};

fn camera() -> Camera {
    Camera::framing(
        [Vec3::splat(-50.0), Vec3::splat(50.0)].into_iter(),
        UVec2::splat(1000),
    )
}

fn grip(by_mouse: bool, point_mm: Vec3, is_down: bool) -> Grip {
    let aim = if by_mouse {
        Aim::Pixel(camera().project(point_mm).unwrap())
    } else {
        Aim::Tip {
            tip_mm: point_mm,
            reach_mm: 2.0,
        }
    };
    Grip {
        aim,
        on_clay: None,
        is_down,
        modifiers: Modifiers::default(),
        radius_mm: 5.0,
        symmetry: Symmetry::default(),
    }
}

/// The document after a drag through these points, which are in lengths of an arrow.
fn dragged(by_mouse: bool, subject: Subject, snap: Snap, path: &[Vec3]) -> Document {
    let (mut editor, mut handles, camera) = (
        Editor::new(Document::of("ball", Clay::sphere(10.0, 8)), 1 << 20),
        Handles::default(),
        camera(),
    );
    handles.subject = subject;
    for &point in path {
        let setting = HandleSetting {
            document: editor.document(),
            bounds: None,
            camera: &camera,
            snap,
        };
        handles.follow(Some(grip(by_mouse, point * arrow_mm(), true)), setting);
        handles
            .take_changes()
            .into_iter()
            .for_each(|(change, gesture)| editor.adjust(change, gesture));
    }
    assert_eq!(editor.history.steps(), (1, 0));
    editor.document().clone()
}

fn arrow_mm() -> f32 {
    0.36 * camera().half_height_mm()
}

#[test]
fn arrows_rings_and_the_knob_follow_the_hand_and_snap() {
    for (by_mouse, is_on) in [(false, false), (false, true), (true, false), (true, true)] {
        let snap = Snap {
            is_on,
            ..Snap::default()
        };
        let placed = |path: &[Vec3]| {
            dragged(by_mouse, Subject::Piece, snap, path).pieces[0]
                .clay
                .placement()
        };
        for axis in Vec3::AXES {
            let (found_mm, way_mm) = (
                placed(&[axis * 0.95, axis * 1.2, axis * 1.72]).position_mm,
                f64::from(0.77 * arrow_mm()),
            );
            let expected_mm = if is_on {
                (way_mm / 5.0).round() * 5.0
            } else {
                way_mm
            };
            assert!(
                found_mm.abs_diff_eq(axis.as_dvec3() * expected_mm, 0.01),
                "{found_mm} along {axis}"
            );
        }
        // About Z, by more than half a turn.
        let around = [50.0_f32, 120.0, 200.0, 263.0]
            .map(|angle| glam::Vec2::from_angle(angle.to_radians()).extend(0.0) * 0.75);
        let expected = Placement::at(DVec3::ZERO)
            .with_angles_deg(DVec3::Z * if is_on { 210.0 } else { 213.0 });
        assert!(
            placed(&around)
                .to_model()
                .abs_diff_eq(expected.to_model(), 1e-3),
            "{:?}",
            placed(&around).angles_deg()
        );

        let knob = camera().eye_to_world() * Vec3::new(-1.0, 1.0, 0.0).normalize() * 1.1;
        assert!((placed(&[knob, knob * 1.63]).scale - if is_on { 1.6 } else { 1.63 }).abs() < 1e-3);
    }
}

#[test]
fn the_mirrors_handles_move_the_mirror_alone() {
    let piece = &dragged(
        false,
        Subject::Mirror,
        Snap::default(),
        &[Vec3::X, Vec3::new(1.5, 0.3, 0.0)],
    )
    .pieces[0];
    assert!(
        piece
            .mirror_mm
            .abs_diff_eq(Vec3::X * 0.5 * arrow_mm(), 1e-3)
            && piece.clay.placement() == Placement::at(DVec3::ZERO)
    );
}

#[test]
fn a_curve_waits_for_a_click_on_its_last_point_and_its_points_can_be_moved_and_taken_back() {
    for by_mouse in [false, true] {
        let mut sketcher = Sketcher::default();
        let drag = |sketcher: &mut Sketcher, path: &[Vec3]| {
            let on_clay = |point: Vec3| Grip {
                on_clay: Some((PieceId(0), point)),
                ..grip(by_mouse, point, true)
            };
            path.iter().for_each(|&point| {
                sketcher.follow(Some(SketchKind::Curve), Some(on_clay(point)), &camera())
            });
            sketcher.follow(Some(SketchKind::Curve), None, &camera());
        };
        [-30.0, 0.0, 30.0, 45.0]
            .into_iter()
            .for_each(|x| drag(&mut sketcher, &[Vec3::X * x]));
        assert!(sketcher.take_back());
        drag(&mut sketcher, &[Vec3::ZERO, Vec3::Y * 20.0]);
        assert!(sketcher.take_finished().is_empty());
        drag(&mut sketcher, &[Vec3::X * 30.0]);
        let points = Vec::from_iter(
            sketcher.take_finished()[0]
                .points
                .iter()
                .map(|point| point.point_mm),
        );
        assert_eq!(points, [Vec3::X * -30.0, Vec3::Y * 20.0, Vec3::X * 30.0]);
    }
}

#[test]
fn a_mere_click_measures_and_trims_nothing() {
    for kind in [
        SketchKind::Line,
        SketchKind::Outline,
        SketchKind::Measurement,
    ] {
        let mut sketcher = Sketcher::default();
        for is_down in [true, true, false] {
            sketcher.follow(Some(kind), Some(grip(true, Vec3::ONE, is_down)), &camera());
        }
        assert!(sketcher.take_finished().is_empty());
    }
}
