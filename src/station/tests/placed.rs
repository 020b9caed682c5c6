//! A placed piece is felt, cut and drawn where it stands.

use barro_haptics::Shape;
use glam::{DQuat, DVec3, vec3};

use super::*;
use crate::clay::{Placement, Primitive};

use crate::document::{Change, PieceId};

use crate::testing::random_point;

#[test]
fn a_turned_piece_gives_the_same_forces_and_marks_under_a_stroke_that_is_turned_with_it() {
    let tools = [
        (&tools::TOUCH, Shape::BALL),
        (&tools::TOUCH, Shape::CONE),
        (&tools::CARVE, Shape::BALL),
        (&tools::CARVE, Shape::CYLINDER),
        (&tools::INFLATE, Shape::BALL),
    ];
    for (seed, (tool, shape)) in (0..10).zip(tools.into_iter().cycle()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (turn, by_mm) = (
            Quat::from_scaled_axis(random_point(&mut random) * 2.0),
            random_point(&mut random) * 5.0,
        );
        let own = Clay::primitive(Primitive::Cylinder, DVec3::new(40.0, 30.0, 50.0), 64);
        let (scale, is_flipped) = (1.0 + f64::from(seed >= 5), seed % 2 == 1);
        // The solid is its own mirror image, so a flip leaves its shape as it is.
        let placed = Placement {
            position_mm: by_mm.as_dvec3(),
            rotation: DQuat::from_vec4(glam::Vec4::from(turn).as_dvec4().normalize()),
            scale,
            is_flipped,
        };
        let material = if seed == 2 {
            Material::WOOD
        } else {
            Material::CLAY
        };
        let play = |placement: Placement, turn: Quat, by_mm: Vec3| {
            let top = 15.0 * scale as f32 + 4.0;
            let path = [
                vec3(-9.0, top + 2.0, 3.0),
                vec3(-9.0, top - 2.5, 3.0),
                vec3(9.0, top - 2.5, -5.0),
            ]
            .map(|point| turn * point + by_mm);
            let stroke = shaped(tool, shape, 4.0, 30.0, &path, Hand::EXACT)
                .with_orientation(turn * downward(0.0));
            let document = Document {
                origin_mm: DVec3::ZERO,
                ..Document::of("test", own.placed(placement))
            };
            let (mut station, mut links) = station_on(
                document,
                vec![stroke],
                Settings {
                    material,
                    ..Settings::default()
                },
            );
            let mut forces = Vec::new();
            while station.step() {
                forces.push(turn.inverse() * links.trace.next_row().unwrap().pose.force_n);
            }
            (forces, station.finish().surfaces.volume_mm3())
        };
        let straight = Placement::at(DVec3::ZERO).scaled(scale);
        let ((expected, expected_mm3), (found, found_mm3)) = (
            play(straight, Quat::IDENTITY, Vec3::ZERO),
            play(placed, turn, by_mm),
        );
        // The hand is at the end of its path after 800 ticks.
        let worst_n = expected
            .iter()
            .zip(&found)
            .take(800)
            .map(|(a, b)| a.distance(*b))
            .fold(0.0, f32::max);
        let most_n = expected
            .iter()
            .map(|force| force.length())
            .fold(0.0, f32::max);
        // A ball's engagement is sampled in the world's directions, so it may differ for a few ticks as the ball enters.
        let mean_n = expected
            .iter()
            .zip(&found)
            .take(800)
            .map(|(a, b)| a.distance(*b))
            .sum::<f32>()
            / 800.0;
        assert!(
            most_n > 0.3 && worst_n < 0.05 && mean_n < 0.01 * most_n,
            "seed {seed}: {worst_n} and on average {mean_n} of {most_n} N"
        );
        let changed_mm3 = expected_mm3 - Surface::new(&own.placed(straight)).volume_mm3();
        assert!(
            (found_mm3 - expected_mm3).abs() <= 0.02 * changed_mm3.abs() + 0.01,
            "seed {seed}"
        );
    }
}

#[test]
fn placing_five_million_triangles_uploads_nothing() {
    let (mut station, links) = station(Clay::cube(100.0, 648), Vec::new(), Settings::default());
    assert!(station.volume.surfaces.triangle_count() > 5_000_000);
    // A renderer uploads what a selection tells it of, and nothing else.
    let mut selection = crate::surface::Selection::default();
    selection.show(links.snapshots.snapshot().surfaces.leaves());
    let placement = Placement::at(DVec3::X * 20.0)
        .scaled(0.5)
        .flipped(1)
        .turned(DQuat::from_rotation_z(45.0_f64.to_radians()));
    links
        .orders
        .send(Order::Change(Change::Place(PieceId(0), placement)))
        .unwrap();
    station.step();
    let surfaces = &links.snapshots.snapshot().surfaces;
    assert!(selection.show(surfaces.leaves()).is_empty());
    assert!((surfaces.bounds().unwrap().high.x - 20.0 - 25.0 * 2.0_f32.sqrt()).abs() < 0.1);
}
