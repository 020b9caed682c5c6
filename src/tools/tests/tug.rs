use super::*;
use crate::testing::{carve, random_point};

/// A ball with fine grooves on its top.
fn grooved_ball() -> Clay {
    let mut clay = ball();
    for z in [-3.0, 0.0, 3.0] {
        clay.apply(&carve([-5.0, 19.6, z], [5.0, 19.6, z], 0.9), 0.25);
    }
    clay
}

fn random_pull(random: &mut fastrand::Rng) -> Pull {
    let (outward, radius_mm) = (random_point(random).normalize(), 7.0 + 9.0 * random.f32());
    let radii = [0.3, 1.0, 2.0, 5.0][random.usize(..4)];
    let way = (outward + 0.7 * random_point(random)).normalize();
    Pull {
        twist: random_point(random) * f32::from(random.bool()),
        scale: if random.bool() {
            1.0
        } else {
            0.8 + random.f32()
        },
        ..Pull::straight(
            outward * 20.0,
            radius_mm,
            way * radii * radius_mm,
            Symmetry::default(),
        )
    }
}

#[test]
fn any_pull_carries_its_grip_as_one_and_ends_as_it_was_shown() {
    for seed in 0..24 {
        let (pull, mut clay) = (random_pull(&mut fastrand::Rng::with_seed(seed)), ball());
        let (before, shown) = (vertices(&clay), Surface::new(&clay).pulled(&pull));
        clay.pull(&pull, 1.0);
        assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2, "seed {seed}");
        let tree = tree_of(&clay);
        let miss = |point: Vec3| tree.nearest(point, f32::INFINITY).unwrap().distance_mm;
        for vertex in before
            .iter()
            .filter(|vertex| vertex.position.distance(pull.grip_mm) < 0.2 * pull.radius_mm)
        {
            let turned =
                Quat::from_scaled_axis(pull.twist) * (vertex.position - pull.grip_mm) * pull.scale;
            assert!(
                miss(pull.grip_mm + pull.displacement_mm + turned) < 0.6,
                "seed {seed}"
            );
        }
        let worst = shown
            .leaves()
            .iter()
            .flat_map(|(_, mesh)| &mesh.vertices)
            .map(|vertex| miss(vertex.position))
            .fold(0.0, f32::max);
        assert!(worst < 0.75, "seed {seed}: {worst}");
        let tilt = |vertex: &Vertex| {
            vertex
                .normal()
                .angle_between(tree.nearest(vertex.position, 9.0).unwrap().normal)
                .to_degrees()
        };
        let mut tilts = Vec::from_iter(
            shown
                .leaves()
                .iter()
                .flat_map(|(_, mesh)| &mesh.vertices)
                .map(tilt),
        );
        tilts.sort_by(f32::total_cmp);
        assert!(
            tilts[tilts.len() * 95 / 100] < 8.0,
            "seed {seed}: {}",
            tilts[tilts.len() * 95 / 100]
        );
    }
}

#[test]
fn a_pulled_surface_has_true_distances_around_it() {
    let mut clay = ball();
    clay.pull(
        &Pull::straight(
            Vec3::Y * 20.0,
            14.0,
            Vec3::new(8.0, 36.0, 0.0),
            Symmetry::default(),
        ),
        1.0,
    );
    let (tree, mut sampler) = (tree_of(&clay), Sampler::new(&clay));
    for vertex in vertices(&clay)
        .into_iter()
        .step_by(7)
        .filter(|vertex| vertex.position.y < 50.0)
    {
        let point = vertex.position + vertex.normal();
        assert_near(
            sampler.at(point).distance(),
            tree.nearest(point, 9.0).unwrap().distance_mm,
            0.25,
        );
    }
}

#[test]
fn a_tug_out_and_back_returns_every_vertex_to_within_a_quarter_of_its_sample() {
    let start = grooved_ball();
    let (tree, held) = (tree_of(&start), HeldTool::new(&TUG, 12.0));
    for seed in 0..4 {
        let (mut random, mut clay) = (fastrand::Rng::with_seed(seed), start.clone());
        // No hand comes back exactly.
        let ends = [
            random_point(&mut random) * 30.0,
            random_point(&mut random) * 0.01,
        ]
        .map(|way| Vec3::Y * 31.0 + way);
        let motions =
            ends.map(|end| Motion::instant(held, [Vec3::Y * 31.0, end], Quat::IDENTITY, 1.0));
        make_stroke_on(&mut clay, Some(&tree), &motions);
        assert!(clay.brick_levels() == start.brick_levels());
        for (from, to) in [(&start, &clay), (&clay, &start)] {
            let (tree, mut sampler) = (tree_of(to), Sampler::new(&start));
            for vertex in vertices(from) {
                sampler.at(vertex.position);
                assert!(
                    tree.nearest(vertex.position, sampler.sample_size() / 4.0)
                        .is_some(),
                    "seed {seed}: {vertex:?}"
                );
            }
        }
    }
}

#[test]
fn a_second_tug_that_goes_the_way_back_undoes_the_first() {
    for seed in 0..4 {
        let (mut clay, mut random) = (ball(), fastrand::Rng::with_seed(seed));
        let outward = random_point(&mut random).normalize();
        let way_mm = (outward + 0.5 * random_point(&mut random)) * 10.0;
        for (grip_mm, way_mm) in [(outward * 20.0, way_mm), (outward * 20.0 + way_mm, -way_mm)] {
            clay.pull(
                &Pull::straight(grip_mm, 14.0, way_mm, Symmetry::default()),
                1.0,
            );
        }
        vertices(&clay)
            .iter()
            .for_each(|vertex| assert_near(vertex.position.length(), 20.0, 0.25));
    }
}

#[test]
fn fine_grooves_ride_on_a_pull_with_their_depth_and_the_rest_stays_coarse() {
    let mut clay = grooved_ball();
    let (depth_mm, bytes) = (
        height(&clay, 0.0, 1.5) - height(&clay, 0.0, 0.0),
        clay.bytes(),
    );
    clay.pull(
        &Pull::straight(Vec3::Y * 20.0, 14.0, Vec3::Y * 15.0, Symmetry::default()),
        1.0,
    );
    assert_near(
        height(&clay, 0.0, 1.5) - height(&clay, 0.0, 0.0),
        depth_mm,
        0.06,
    );
    assert_near(height(&clay, 0.0, 0.0), 19.6 - 0.9 + 15.0, 0.06);
    assert!(clay.bytes() < 3 * bytes, "{} of {bytes}", clay.bytes());
    sound_mesh(&clay);
}

#[test]
fn a_turn_of_the_wrist_or_a_twist_turns_what_is_gripped() {
    let mut ridge = block();
    sweep(
        [on_top(-3.0, 0.0), on_top(3.0, 0.0)],
        Shape::BALL,
        1.5,
        Fill::Clay,
    )
    .apply(&mut ridge, 0.25, Symmetry::default());
    let (tree, down) = (
        tree_of(&ridge),
        Quat::from_rotation_x(-90.0_f32.to_radians()),
    );
    let held = HeldTool::new(&TUG, 22.0);
    let twisted = HeldTool {
        twist: Twist {
            angle_rad: 45.0_f32.to_radians(),
            ..Twist::NONE
        },
        ..held
    };
    // Both turn +X toward +Z, by the right-hand rule about −Y.
    for (last, turn) in [
        (held, Quat::from_rotation_y(-45.0_f32.to_radians()) * down),
        (twisted, down),
    ] {
        let (mut clay, path) = (ridge.clone(), [Vec3::Y * 45.0; 2]);
        make_stroke_on(
            &mut clay,
            Some(&tree),
            &[
                Motion::instant(held, path, down, 1.0),
                Motion::instant(last, path, turn, 1.0),
            ],
        );
        assert_near(height(&clay, 2.0, 2.0), TOP + 1.5, 0.1);
        assert_near(height(&clay, 2.0, -2.0), TOP, 0.1);
    }
}

#[test]
fn masked_clay_stays_under_a_long_pull_and_nothing_comes_loose() {
    for seed in 0..6 {
        let (mut clay, mut random) = (ball(), fastrand::Rng::with_seed(seed));
        let pull = random_pull(&mut random);
        let masked_mm =
            (pull.grip_mm + pull.grip_mm.any_orthonormal_vector() * 9.0).normalize() * 20.0;
        MASK.dab(&mut clay, &dab(masked_mm, 7.0, 1.0));
        clay.pull(&pull, 1.0);
        assert!(
            tree_of(&clay).nearest(masked_mm, 0.05).is_some(),
            "seed {seed}"
        );
        assert_eq!(euler_characteristic(&sound_mesh(&clay)), 2, "seed {seed}");
    }
}

#[test]
fn a_pull_after_a_merge_ends_as_it_would_without_the_merge() {
    let mut merged = Clay::sphere(100.0, 160);
    let (mut whole, before) = (merged.clone(), merged.clone());
    for clay in [&mut merged, &mut whole] {
        clay.pull(
            &Pull::straight(
                Vec3::new(50.0, -4.0, 4.0),
                50.0,
                Vec3::X * -11.0,
                Symmetry {
                    mirror: [true, false, false],
                    ..Symmetry::default()
                },
            ),
            0.625,
        );
    }
    merged.merge_since(&before, 0.00625);
    for clay in [&mut merged, &mut whole] {
        clay.pull(
            &Pull::straight(
                Vec3::new(0.0, -36.0, 34.0),
                34.0,
                Vec3::new(0.0, -33.0, 7.0),
                Symmetry::default(),
            ),
            0.625,
        );
    }
    let tree = tree_of(&whole);
    for vertex in vertices(&merged) {
        let twin = tree
            .nearest(vertex.position, 0.03)
            .unwrap_or_else(|| panic!("{vertex:?}"));
        assert!(
            vertex.normal().angle_between(twin.normal).to_degrees() < 2.0,
            "{vertex:?}"
        );
    }
}

#[test]
fn tugs_and_merges_one_after_another_leave_one_body_without_crumbs() {
    for seed in 0..8 {
        let (mut random, mut clay) = (fastrand::Rng::with_seed(seed), Clay::sphere(100.0, 96));
        for tug in 0..5 {
            let (before, surface) = (clay.clone(), vertices(&clay));
            let (grip, radius_mm) = (
                surface[random.usize(..surface.len())],
                25.0 + 30.0 * random.f32(),
            );
            let way_mm = (random_point(&mut random) * 0.4 + grip.normal() * 0.2) * radius_mm;
            let symmetry = Symmetry {
                mirror: [true, false, false],
                ..Symmetry::default()
            };
            clay.pull(
                &Pull::straight(grip.position, radius_mm, way_mm, symmetry),
                100.0 / 96.0,
            );
            clay.merge_since(&before, 0.02);
            assert_eq!(
                euler_characteristic(&sound_mesh(&clay)),
                2,
                "seed {seed}, tug {tug}"
            );
        }
    }
}
