use glam::{DQuat, dvec3};

use super::*;
use crate::clay::{Placement, Primitive};
use crate::surface::TriangleMesh;

/// An L of area 0.36, whose foot points right.
fn letter(middle_mm: DVec3, direction: Vec3, depth_mm: f32) -> Lettering {
    let corners = [
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 0.2],
        [0.2, 0.2],
        [0.2, 1.0],
        [0.0, 1.0],
    ];
    Lettering {
        figure: Arc::new(Figure {
            contours: vec![corners.map(|corner| Vec2::from(corner) - 0.5).into()],
        }),
        height_mm: 5.0,
        depth_mm,
        middle_mm,
        direction,
        up: Vec3::Y,
        turn_deg: 0.0,
        arc_mm: None,
        wrap: None,
        detail_mm: None,
    }
}

fn lettered(clay: &Clay, lettering: &Lettering) -> TriangleMesh {
    let clay = lettering.applied_to(clay, &Progress::default()).unwrap();
    clay.check_invariants();
    let mesh = Surface::new(&clay).to_mesh();
    mesh.assert_sound();
    assert_eq!(mesh.folds(), []);
    mesh
}

#[test]
fn a_letter_has_its_volume_and_its_corners_and_reads_rightly_however_the_piece_is_placed() {
    let plate = Clay::primitive(Primitive::Cube, dvec3(20.0, 20.0, 2.0), 80);
    let turned = Placement::at(DVec3::ZERO).turned(DQuat::from_rotation_z(0.5));
    for placement in [plate.placement(), turned, turned.flipped(0)] {
        for depth_mm in [0.6, -0.6] {
            let mesh = lettered(
                &plate.placed(placement),
                &letter(DVec3::Z * 9.0, Vec3::NEG_Z, depth_mm),
            );
            let added_mm3 = mesh.volume_mm3() - Surface::new(&plate).volume_mm3();
            assert!(
                (added_mm3 / f64::from(9.0 * depth_mm) - 1.0).abs() < 0.01,
                "{added_mm3}"
            );
            for [x, y] in [[2.5, -2.5], [-1.5, -1.5], [-2.5, 2.5]] {
                let corner = dvec3(x, y, 1.0 + f64::from(depth_mm));
                assert!(
                    mesh.positions
                        .iter()
                        .any(|position| position.distance(corner) < 0.05),
                    "{corner}"
                );
            }
            let back = mesh
                .positions
                .iter()
                .filter(|position| position.z < 0.0 && position.truncate().length() < 9.0);
            assert!(
                back.into_iter()
                    .all(|position| (position.z + 1.0).abs() < 0.002)
            );
        }
    }
}

#[test]
fn a_letter_keeps_its_depth_on_a_ball_and_spares_the_far_side() {
    let mesh = lettered(
        &Clay::sphere(12.0, 96),
        &letter(DVec3::Z * 6.0, Vec3::NEG_Z, 0.5),
    );
    let radii = |is_wanted: fn(&&DVec3) -> bool| {
        let radii = mesh
            .positions
            .iter()
            .filter(is_wanted)
            .map(|position| position.length());
        radii.fold([f64::MAX, 0.0], |[low, high], radius| {
            [low.min(radius), radius.max(high)]
        })
    };
    assert!((radii(|at| at.z > 0.0)[1] - 6.5).abs() < 0.03);
    assert!(
        radii(|at| at.z < 0.0)
            .iter()
            .all(|radius| (radius - 6.0).abs() < 0.005)
    );
}

#[test]
fn a_letter_is_wrapped_round_a_ring_or_along_its_bore() {
    let [outer, bore] = [20.0, 16.0]
        .map(|mm| Clay::primitive(Primitive::Cylinder, dvec3(mm, 28.0 - mm, mm), mm as u32 * 5));
    let ring = outer
        .combined(&bore, Boolean::Subtract, &Progress::default())
        .unwrap();
    for (from_z, radius, floor) in [(15.0, 10.0, 9.5), (0.0, 8.0, 8.5_f64)] {
        let lettering = Lettering {
            wrap: Some(Axis::Y),
            ..letter(DVec3::Z * from_z, Vec3::NEG_Z, -0.5)
        };
        let mesh = lettered(&ring, &lettering);
        // The end of the foot is 2.5 mm to the right, along the surface.
        let (sin, cos) = (2.5_f64 / radius).sin_cos();
        let corner = dvec3(sin * floor, -2.5, cos * floor * (from_z - 1.0_f64).signum());
        assert!(
            mesh.positions
                .iter()
                .any(|position| position.distance(corner) < 0.05),
            "{corner}"
        );
    }
    let long = Lettering {
        wrap: Some(Axis::Y),
        height_mm: 70.0,
        ..letter(DVec3::Z * 15.0, Vec3::NEG_Z, 0.5)
    };
    assert!(
        format!(
            "{:#}",
            long.applied_to(&ring, &Progress::default()).unwrap_err()
        )
        .contains("62.8 mm round")
    );
}

#[test]
fn letters_beside_the_piece_are_reported() {
    let (ball, progress) = (Clay::sphere(12.0, 48), Progress::default());
    let error = letter(DVec3::Z * 9.0, Vec3::Z, 0.5)
        .applied_to(&ball, &progress)
        .unwrap_err();
    assert!(error.to_string().contains("miss the piece"));
    letter(dvec3(5.0, 0.0, 9.0), Vec3::NEG_Z, 0.5)
        .applied_to(&ball, &progress)
        .unwrap()
        .check_invariants();
    assert!(progress.take_notes()[0].contains("fall beside"));
}
