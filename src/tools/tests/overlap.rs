//! Images of a stroke that overlap blend without a rim or a crease.

use super::*;
use crate::clay::Axis;

const RADIUS: f32 = 12.0;

/// The greatest change of slope over a third of the radius, across the top of the block.
fn sharpest_bend(clay: &Clay) -> f32 {
    let mut sampler = Sampler::new(clay);
    let mut top_at = |x: f32| {
        let mut y = height(clay, x, 0.0);
        (0..4).for_each(|_| {
            y -= sampler
                .at(Vec3::new(x, y, 0.0) / clay.lattice().spacing_at_mm(0))
                .distance()
                * 0.5
        });
        y
    };
    let heights = Vec::from_iter((-56..=56).map(|step| top_at(step as f32 / 2.0)));
    let slope = |at: usize| ((heights[at + 4] - heights[at]) / 2.0).atan();
    (0..heights.len() - 8)
        .map(|at| (slope(at + 4) - slope(at)).abs())
        .fold(0.0, f32::max)
}

#[test]
fn overlapping_images_bend_the_surface_no_more_sharply_than_one_within_a_quarter() {
    let mirror = Symmetry {
        mirror: [true, false, false],
        ..Symmetry::default()
    };
    let radial = |radial| Symmetry {
        radial,
        radial_axis: Axis::Y,
        ..Symmetry::default()
    };
    let slab = Clay::primitive(Primitive::Cube, glam::DVec3::new(64.0, 44.0, 56.0), 64);
    let mut failures = Vec::new();
    for step in 0..8 {
        let x = RADIUS * (0.05 + 0.14 * step as f32 + 0.05 * fastrand::Rng::with_seed(step).f32());
        // A level top gives the brushes that level nothing to do, so their plane is under it.
        let brushes = TOOLS
            .iter()
            .filter(|&&tool| matches!(tool.edit, Edit::Dabs(_)));
        let sunk = |tool: &Tool| Vec3::Y * f32::from(*tool == FLATTEN) * 2.0;
        let dabs = brushes.map(|tool| {
            Use::Dab(
                tool,
                Dab {
                    travel_mm: Vec3::Z,
                    ..dab(on_top(x, 0.0) - sunk(tool), RADIUS, 0.4)
                },
            )
        });
        let tugs = [Vec3::Y * 5.0, Vec3::new(2.0, -4.0, 0.0)].map(|displacement_mm| Use::Tug {
            centre_mm: on_top(x, 0.0),
            radius_mm: RADIUS,
            displacement_mm,
        });
        for tool in dabs.chain(tugs) {
            let bend = |symmetry| {
                let mut clay = slab.clone();
                tool.apply(&mut clay, 1.0, symmetry);
                sharpest_bend(&clay)
            };
            let single = bend(Symmetry::default());
            for (symmetry, blended) in
                [mirror, radial(2), radial(5)].map(|symmetry| (symmetry, bend(symmetry)))
            {
                // The last term is the grain of the samples, for the brushes that leave a plane as it is.
                if blended > 1.25 * single + 0.002 {
                    failures.push(format!(
                        "{blended} of {single} at {x}, {} copies: {tool:?}",
                        symmetry.radial
                    ));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn a_mirror_that_has_been_moved_reflects_every_tool_about_itself() {
    let symmetry = Symmetry {
        mirror: [true, false, false],
        centre_mm: Vec3::X * 4.3,
        ..Symmetry::default()
    };
    let tools = [
        Use::Dab(&INFLATE, dab(on_top(11.3, 0.0), 5.0, 1.0)),
        Use::Tug {
            centre_mm: on_top(11.3, 0.0),
            radius_mm: 4.0,
            displacement_mm: Vec3::Y * 2.0,
        },
        sweep([on_top(11.3, 0.0); 2], Shape::BALL, 3.0, Fill::Clay),
        sweep([on_top(11.3, 0.0); 2], Shape::CONE, 3.0, Fill::Air),
    ];
    for tool in tools {
        let mut clay = block();
        tool.apply(&mut clay, 0.25, symmetry);
        assert!((height(&clay, 11.3, 0.0) - TOP).abs() > 0.5, "{tool:?}");
        assert_near(height(&clay, -2.7, 0.0), height(&clay, 11.3, 0.0), 0.1);
        assert_near(height(&clay, -11.3, 0.0), TOP, 0.02);
    }
}
