use std::f64::consts::PI;

use glam::{DQuat, dvec3};

use super::*;
use crate::clay::{Boolean, Primitive};
use crate::testing::{add, carve, random_point};

fn found(clay: &Clay, min_wall_mm: Option<f32>, pull: Option<Vec3>) -> Findings {
    clay.check_invariants();
    Surface::new(clay).to_mesh().assert_sound();
    inspect(clay, Questions { min_wall_mm, pull }, &Progress::default())
        .unwrap()
        .0
}

fn mended(clay: &Clay, mend: Mend) -> Clay {
    mend.applied_to(clay, "it", &Progress::default()).unwrap()
}

fn combined(clay: &Clay, boolean: Boolean, other: &Clay) -> Clay {
    clay.combined(other, boolean, &Progress::default()).unwrap()
}

/// With samples 0.25 mm apart.
fn solid(kind: Primitive, sides_mm: DVec3) -> Clay {
    Clay::primitive(kind, sides_mm, (4.0 * sides_mm.max_element()) as u32)
}

/// The same shape, sampled anew at a random angle, and the turn.
fn tilted(clay: &Clay, seed: u64) -> (Clay, DQuat) {
    let turn = DQuat::from_scaled_axis(
        random_point(&mut fastrand::Rng::with_seed(seed)).as_dvec3() * seed.min(3) as f64,
    );
    (
        combined(
            &Clay::empty(clay.lattice()),
            Boolean::Unite,
            &clay.placed(clay.placement().turned(turn)),
        ),
        turn,
    )
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found / expected - 1.0).abs() < share,
        "{found}, and not {expected}"
    );
}

/// A plate of 20 by 16 by 1 mm that stands out 15 mm from a block, which is 10 mm thick.
fn finned_block() -> Clay {
    let block = solid(Primitive::Cube, dvec3(10.0, 16.0, 10.0)).moved(DVec3::X * -10.0);
    combined(
        &solid(Primitive::Cube, dvec3(20.0, 16.0, 1.0)),
        Boolean::Unite,
        &block,
    )
}

/// Two discs of radius 8 on a stem of radius 3, which is 6 mm long between them.
fn spool() -> Clay {
    let disc = solid(Primitive::Cylinder, dvec3(16.0, 3.0, 16.0));
    let stem = solid(Primitive::Cylinder, dvec3(6.0, 10.0, 6.0));
    [4.5, -4.5].into_iter().fold(stem, |spool, y| {
        combined(&spool, Boolean::Unite, &disc.moved(DVec3::Y * y))
    })
}

#[test]
fn thin_walls_and_undercuts_have_their_true_areas_in_any_orientation() {
    for seed in 0..4 {
        let (clay, turn) = tilted(&finned_block(), seed);
        let findings = found(&clay, Some(1.2), None);
        assert_near(findings.thin_area_mm2, 2.0 * 15.0 * 16.0, 0.02);
        assert_near(findings.volume_mm3, 1840.0, 0.005);
        let place = findings.thin_places[0];
        assert!(
            (turn.inverse() * place.point_mm).x > -5.1
                && place.area_mm2 > 0.99 * findings.thin_area_mm2
        );
        assert!(found(&clay, Some(0.9), None).thin_area_mm2 < 2.0);

        let (clay, turn) = tilted(&spool(), seed);
        let along =
            |axis: DVec3| found(&clay, None, Some((turn * axis).as_vec3())).undercut_area_mm2;
        assert_near(
            along(DVec3::Y),
            2.0 * PI * (64.0 - 9.0) + 2.0 * PI * 3.0 * 6.0,
            0.02,
        );
        assert!(along(DVec3::X) < 2.0, "{}", along(DVec3::X));
    }
}

#[test]
fn a_placed_piece_is_measured_as_it_stands() {
    let clay = spool();
    let placed = clay.placed(
        clay.placement()
            .scaled(2.0)
            .flipped(0)
            .turned(DQuat::from_rotation_z(PI / 2.0)),
    );
    let (own, large) = (
        found(&clay, Some(3.5), Some(Vec3::Y)),
        found(&placed, Some(7.0), Some(Vec3::X)),
    );
    assert_near(large.volume_mm3, 8.0 * own.volume_mm3, 1e-6);
    assert_near(large.thin_area_mm2, 4.0 * own.thin_area_mm2, 1e-3);
    assert_near(large.undercut_area_mm2, 4.0 * own.undercut_area_mm2, 1e-3);
}

#[test]
fn crumbs_are_counted_and_dropped_and_a_large_loose_part_stays() {
    let mut clay = Clay::sphere(20.0, 40);
    for (x, radius_mm) in [(13.0, 1.0), (-13.0, 1.5), (20.0, 4.0)] {
        clay.apply(&add(Vec3::X * x, Vec3::X * x, radius_mm), 0.25);
    }
    clay.apply(&carve(Vec3::ZERO, Vec3::ZERO, 3.0), 0.5);
    let counts = |clay: &Clay| {
        let findings = found(clay, None, None);
        (findings.parts, findings.cavities)
    };
    assert_eq!(
        (counts(&clay), counts(&mended(&clay, Mend::DropCrumbs))),
        ((4, 1), (2, 1))
    );
    let (block, _) = tilted(&finned_block(), 2);
    assert!(mended(&block, Mend::DropCrumbs).root().is(block.root()));
}

#[test]
fn thickening_leaves_no_thin_wall_and_spares_the_rest() {
    let (clay, turn) = tilted(&finned_block(), 1);
    let thick = mended(&clay, Mend::Thicken(2.0));
    assert!(found(&thick, Some(2.0), None).thin_area_mm2 < 2.0);
    for position in Surface::new(&thick).to_mesh().positions {
        let own = turn.inverse() * position;
        assert!(
            own.z.abs() < if own.x > -4.5 { 1.1 } else { 5.05 } && own.x > -15.05,
            "{own}"
        );
    }
}

#[test]
fn filled_undercuts_leave_the_mould_at_their_draft() {
    for seed in [0, 2] {
        let (clay, turn) = tilted(&spool(), seed);
        let pull = (turn * DVec3::Y).as_vec3();
        let findings = found(
            &mended(
                &clay,
                Mend::FillUndercuts {
                    pull,
                    draft_deg: 5.0,
                },
            ),
            None,
            Some(pull),
        );
        // Two cones' frusta, 6 mm tall, that widen from radius 8 toward the parting line.
        let wide = 8.0 + 6.0 * 5_f64.to_radians().tan();
        assert_near(
            findings.volume_mm3,
            4.0 * PI * (64.0 + 8.0 * wide + wide * wide),
            0.02,
        );
        assert!(
            findings.undercut_area_mm2 < 1.0 && (findings.parts, findings.cavities) == (1, 0),
            "{findings:?}"
        );
    }
}

#[test]
fn an_offset_box_has_the_volume_that_geometry_gives() {
    let (clay, _) = tilted(&solid(Primitive::Cube, dvec3(12.0, 10.0, 8.0)), 1);
    assert_near(
        found(&mended(&clay, Mend::Offset(-1.0)), None, None).volume_mm3,
        480.0,
        0.003,
    );
    assert_near(
        found(&mended(&clay, Mend::Offset(1.0)), None, None).volume_mm3,
        960.0 + 592.0 + 30.0 * PI + 4.0 * PI / 3.0,
        0.003,
    );
    assert!(
        Mend::Offset(-5.0)
            .applied_to(&clay, "it", &Progress::default())
            .is_err()
    );
}

#[test]
fn each_cavity_is_drained_from_below() {
    let ball = Clay::sphere(20.0, 64);
    let pair = combined(&ball, Boolean::Unite, &ball.moved(DVec3::X * 19.9));
    let hollow = |drain_mm| {
        mended(
            &pair,
            Mend::Hollow {
                wall_mm: 2.0,
                drain_mm,
            },
        )
    };
    let (sealed, drained) = (found(&hollow(None), Some(1.9), None), hollow(Some(2.0)));
    assert_near(sealed.volume_mm3, 8.0 / 3.0 * PI * (1000.0 - 512.0), 0.01);
    assert!(
        sealed.cavities == 2 && sealed.thin_area_mm2 < 1.0,
        "{sealed:?}"
    );
    let open = found(&drained, None, None);
    assert_eq!((open.parts, open.cavities), (1, 0));
    assert_near(sealed.volume_mm3 - open.volume_mm3, 4.0 * PI * 2.0, 0.05);
    let below = Unplaced::new(&drained)
        .surface
        .companion()
        .unwrap()
        .cast_ray(Vec3::ZERO, Vec3::NEG_Y);
    assert!(below.is_none());
}
