use std::f64::consts::PI;

use super::*;
use crate::testing::{add, carve};

#[test]
fn inflating_raises_the_middle_a_quarter_radius_also_across_levels() {
    for has_levels in [false, true] {
        for sign in [1.0, -1.0] {
            let mut clay = block();
            if has_levels {
                refine_at(&mut clay, on_top(2.0, 1.0));
            }
            for _ in 0..20 {
                let centre = Vec3::Y * height(&clay, 0.0, 0.0);
                INFLATE.dab(
                    &mut clay,
                    &Dab {
                        inverted: sign < 0.0,
                        ..dab(centre, 12.0, 0.05)
                    },
                );
            }
            assert_near(height(&clay, 0.0, 0.0), TOP + sign * 3.0, 0.15);
            assert_near(height(&clay, 14.0, 0.0), TOP, 0.02);
            assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2);
        }
    }
}

#[test]
fn a_ball_inflated_far_beyond_its_band_is_still_a_ball() {
    let mut clay = Clay::sphere(16.0, 16);
    // So wide a brush has a weight of 1 all over the ball: it moves by 12 mm.
    for _ in 0..100 {
        INFLATE.dab(&mut clay, &dab(Vec3::ZERO, 480.0, 0.001));
    }
    assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2);
    for vertex in vertices(&clay) {
        assert_near(vertex.position.length(), 20.0, 0.3);
        assert_near(
            vertex.normal().angle_between(vertex.position).to_degrees(),
            0.0,
            3.0,
        );
    }
}

#[test]
fn fine_detail_stays_fine_as_the_surface_moves() {
    let tug = Use::Tug {
        centre_mm: on_top(2.0, 2.0),
        radius_mm: 9.0,
        displacement_mm: Vec3::Y * 7.0,
    };
    let inflate = Use::Dab(&INFLATE, dab(on_top(2.0, 2.0) + Vec3::Y * 3.0, 14.0, 2.0));
    for tool in [tug, inflate] {
        let mut clay = block();
        refine_at(&mut clay, on_top(2.0, 2.0));
        tool.apply(&mut clay, 1.0, Symmetry::default());
        let top = Vec3::new(2.0, height(&clay, 2.0, 2.0), 2.0);
        assert!(top.y > TOP + 6.0);
        assert_eq!(
            clay.find(Region::of_sample(-2, (top * 4.0).as_ivec3())).1,
            -2
        );
        assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2);
    }
}

#[test]
fn smoothing_lowers_curvature_and_keeps_the_volume() {
    for has_levels in [false, true] {
        let mut clay = block();
        if has_levels {
            refine_at(&mut clay, on_top(3.0, 2.0));
        }
        clay.apply(&add(on_top(0.0, 0.0), on_top(0.0, 0.0), 3.0), 1.0);
        clay.apply(&carve(on_top(6.0, -4.0), on_top(6.0, 4.0), 1.5), 1.0);
        let bend = |clay: &Clay| {
            let heights: Vec<f32> = (-8..=8).map(|x| height(clay, x as f32, 0.0)).collect();
            heights
                .windows(3)
                .map(|row| (row[0] - 2.0 * row[1] + row[2]).abs())
                .sum::<f32>()
        };
        let (bend_before, volume_before) = (bend(&clay), sound_mesh(&clay).volume_mm3());
        for _ in 0..20 {
            SMOOTH.dab(&mut clay, &dab(on_top(0.0, 0.0), 14.0, 0.05));
        }
        assert!(
            bend(&clay) < bend_before / 3.0,
            "{} of {bend_before}",
            bend(&clay)
        );
        // A hundredth of the clay under the brush, not of the block.
        assert_near(
            sound_mesh(&clay).volume_mm3(),
            volume_before,
            0.01 * 2.0 / 3.0 * PI * 14f64.powi(3),
        );
    }
}

/// A block whose top has waves along X, two samples high, with a crest in the middle.
struct Waves(f32);

impl crate::clay::Solid for Waves {
    type Scope = ();

    fn whole(&self) {}

    fn narrow(&self, (): &(), _: Region) -> crate::clay::Narrowed<()> {
        crate::clay::Narrowed::Near(())
    }

    fn fill(&self, (): &(), region: Region, distances: &mut [f32; crate::clay::SAMPLES]) {
        for (index, distance) in distances.iter_mut().enumerate() {
            let point = region.sample_centre(crate::clay::Brick::coordinates(index));
            let top = point.y - 20.0 - 2.0 * (self.0 * point.x).cos();
            *distance = top.max((point.abs() - Vec3::new(90.0, 40.0, 90.0)).max_element());
        }
    }
}

#[test]
fn a_large_smooth_lowers_long_waves_as_diffusion_does() {
    let (radius, amount, wave_number) = (64.0, 0.6, std::f32::consts::TAU / 64.0);
    let mut clay = Clay::build(block().lattice(), 90.0, &Waves(wave_number));
    let before = sound_mesh(&clay).volume_mm3();
    (0..6).for_each(|_| SMOOTH.dab(&mut clay, &dab(Vec3::Y * 22.0, radius, amount / 6.0)));
    // Diffusion for a quarter radius squared leaves e^(−k²t). The curvature of the forms is blurred over a sixth of the radius,
    // which slows waves of this length by up to half.
    let rate = wave_number.powi(2) * amount * (radius / 4.0).powi(2);
    let left = (height(&clay, 0.0, 0.0) - 20.0) / 2.0;
    assert!(
        ((-rate).exp()..(-rate / 2.0).exp()).contains(&left),
        "{left}"
    );
    // A hundredth of what one wave under the brush holds.
    assert_near(
        sound_mesh(&clay).volume_mm3(),
        before,
        0.01 * 2.0 * f64::from(radius * radius),
    );
}

#[test]
fn smoothing_a_small_ball_does_not_shrink_it() {
    let mut clay = Clay::sphere(20.0, 20);
    let before = sound_mesh(&clay).volume_mm3();
    for _ in 0..40 {
        SMOOTH.dab(&mut clay, &dab(Vec3::Y * 10.0, 14.0, 0.1));
    }
    assert_near(sound_mesh(&clay).volume_mm3() / before, 1.0, 0.01);
    assert_near(height(&clay, 0.0, 0.0), 10.0, 0.1);
}

#[test]
fn flattening_approaches_the_plane_and_its_inverse_only_fills() {
    let plane = dab(Vec3::Y * 18.5, 14.0, 0.1);
    let (mut flattened, mut filled) = (ball(), ball());
    refine_at(&mut flattened, Vec3::new(2.0, 19.9, 0.0));
    for _ in 0..30 {
        FLATTEN.dab(&mut flattened, &plane);
        FLATTEN.dab(&mut filled, &inverted(plane));
    }
    // The ball crosses the plane 7.6 mm from its axis.
    for x in [0.0, 2.0, 4.0, 6.0] {
        assert_near(height(&flattened, x, 0.0), 18.5, 0.1);
    }
    assert_near(
        height(&flattened, 8.5, 0.0),
        (400.0_f32 - 8.5 * 8.5).sqrt(),
        0.05,
    );
    assert_near(height(&filled, 0.0, 0.0), 20.0, 0.05);
    assert_near(height(&filled, 8.5, 0.0), 18.5, 0.1);
    sound_mesh(&flattened);
    sound_mesh(&filled);
}

#[test]
fn a_crease_is_a_sharp_valley_and_its_inverse_a_ridge() {
    for sign in [1.0, -1.0] {
        let mut clay = block();
        refine_at(&mut clay, on_top(1.0, 6.0));
        for step in -24..=24 {
            let z = step as f32 / 2.0;
            let centre = Vec3::new(0.5, height(&clay, 0.5, z), z);
            CREASE.dab(
                &mut clay,
                &Dab {
                    inverted: sign < 0.0,
                    ..dab(centre, 10.0, 0.1)
                },
            );
        }
        let depth = |x: f32| sign * (TOP - height(&clay, 0.5 + x, -3.0));
        assert!(depth(0.0) > 1.5, "{}", depth(0.0));
        // A round groove as wide as the brush would keep nine tenths of its depth here.
        assert!(
            depth(3.0) < depth(0.0) / 2.0,
            "{} of {}",
            depth(3.0),
            depth(0.0)
        );
        assert_near(depth(11.0), 0.0, 0.02);
        assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2);
    }
}

#[test]
fn the_shape_is_the_footprint() {
    let mut clay = block();
    INFLATE.dab(
        &mut clay,
        &Dab {
            shape: Shape::SCRAPER,
            orientation: glam::Mat3::from_quat(Quat::from_rotation_arc(Vec3::Y, Vec3::Z)),
            ..dab(on_top(0.0, 0.0), 15.0, 0.3)
        },
    );
    // The plate is 30 mm long and 3.6 mm thick.
    assert!(height(&clay, 10.0, 0.0) > TOP + 0.5);
    assert_near(height(&clay, 0.0, 3.0), TOP, 0.02);
    sound_mesh(&clay);
}

#[test]
fn a_tug_of_three_radii_takes_the_point_and_its_paint_along_without_tearing() {
    let mut clay = ball();
    let (start, displacement_mm) = (Vec3::Y * 20.0, Vec3::new(9.0, 28.0, 4.0));
    PAINT.dab(&mut clay, &dab(start, 9.0, 1.0));
    Use::Tug {
        centre_mm: start,
        radius_mm: 10.0,
        displacement_mm,
    }
    .apply(&mut clay, 1.0, Symmetry::default());
    assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2);
    let apart = |vertex: &Vertex| vertex.position.distance(start + displacement_mm);
    let tip = vertices(&clay)
        .into_iter()
        .min_by(|a, b| apart(a).total_cmp(&apart(b)))
        .unwrap();
    assert_near(apart(&tip), 0.0, 1.0);
    assert_near(tip.colour[1], RED[1], 12.0);
}

#[test]
fn a_plane_cuts_off_a_cap() {
    let (mut clay, normal) = (ball(), Vec3::new(1.0, 2.0, -2.0) / 3.0);
    refine_at(&mut clay, Vec3::Y * 20.0);
    slice(normal * 12.0, normal).apply(&mut clay, 0.5, Symmetry::default());
    let kept = PI * 32.0 * 32.0 * (60.0 - 32.0) / 3.0;
    assert_near(sound_mesh(&clay).volume_mm3() / kept, 1.0, 0.004);
    assert!(
        vertices(&clay)
            .iter()
            .all(|vertex| vertex.position.dot(normal) < 12.01)
    );
}

#[test]
fn after_every_tool_a_local_remesh_equals_a_full_one() {
    let (mut clay, centre) = (ball(), Vec3::new(3.0, 19.5, 3.0));
    refine_at(&mut clay, centre);
    let mut surface = Surface::new(&clay);
    let mask = Use::Dab(&MASK, dab(centre + Vec3::X * 5.0, 4.0, 0.7));
    for tool in std::iter::once(mask).chain(every_tool(centre)) {
        let before = clay.clone();
        tool.apply(&mut clay, 1.0, Symmetry::default());
        assert!(
            !surface.changes_to(&clay).is_empty(),
            "{tool:?} shows nothing"
        );
        clay.merge_since(&before, 0.01);
        surface.update(&clay);
        let meshes = |surface: &Surface| -> Vec<_> {
            surface
                .meshes()
                .into_iter()
                .map(|change| (change.key.1, change.mesh))
                .collect()
        };
        assert!(meshes(&surface) == meshes(&Surface::new(&clay)), "{tool:?}");
        sound_mesh(&clay);
    }
}

#[test]
fn pinching_narrows_a_ridge_at_its_height_and_leaves_the_flat_beside_it_alone() {
    let mut ridge = block();
    sweep(
        [on_top(0.0, -30.0), on_top(0.0, 30.0)],
        Shape::BALL,
        4.0,
        Fill::Clay,
    )
    .apply(&mut ridge, 0.5, Symmetry::default());
    for sign in [1.0, -1.0] {
        let mut clay = ridge.clone();
        // So wide a brush has its full weight all over the ridge's middle.
        let dab = Dab {
            inverted: sign < 0.0,
            detail_mm: 0.5,
            ..dab(on_top(0.0, 0.0), 21.0, 0.05)
        };
        (0..10).for_each(|_| named("pinch").unwrap().dab(&mut clay, &dab));
        // The half circle becomes half an ellipse.
        let half_width = 4.0 * (-0.35_f32 * sign).exp();
        for share in [0.0, 0.5, -0.7_f32] {
            let expected = TOP + 4.0 * (1.0 - share * share).sqrt();
            assert_near(height(&clay, share * half_width, 0.0), expected, 0.2);
        }
        assert_near(height(&clay, 9.0, 0.0), TOP, 0.03);
        assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2);
    }
}

#[test]
fn flattening_fills_a_pit_and_a_groove_on_a_round_form() {
    let mut clay = ball();
    clay.apply(&carve([2.0, 21.0, -9.0], [2.0, 21.0, 9.0], 3.5), 0.5);
    clay.apply(&carve([-3.0, 20.5, 0.0], [-3.0, 20.5, 0.0], 2.5), 0.5);
    (0..30).for_each(|_| FLATTEN.dab(&mut clay, &dab(Vec3::Y * 18.8, 14.0, 0.1)));
    for x in [-3.0, 0.0, 2.0] {
        assert_near(height(&clay, x, 0.0), 18.8, 0.15);
    }
}
