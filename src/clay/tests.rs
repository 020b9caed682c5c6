use std::f64::consts::PI;

use glam::{DVec3, IVec3, Vec3};

use super::*;
use crate::surface::Surface;
use crate::testing::{add, carve, random_point};

fn volume(clay: &Clay) -> f64 {
    let mesh = Surface::new(clay).to_mesh();
    mesh.assert_sound();
    mesh.volume_mm3()
}

#[test]
fn stock_has_the_volume_of_its_shape() {
    for (clay, expected) in [
        (Clay::cube(100.0, 64), 1e6),
        (Clay::sphere(100.0, 63), PI / 6.0 * 1e6),
    ] {
        clay.check_invariants();
        assert!((volume(&clay) / expected - 1.0).abs() < 0.002);
    }
}

#[test]
fn memory_follows_the_surface_and_not_the_volume() {
    let [small, large] = [128, 256].map(|resolution| Clay::sphere(100.0, resolution).bytes());
    assert!((3.5..4.5).contains(&(large as f64 / small as f64)));
}

#[test]
fn regions_know_their_relatives() {
    let region = Region {
        level: 1,
        centre: IVec3::new(-3, 1, 5),
    };
    assert_eq!(region.corner(), glam::Vec3::new(-32.0, 0.0, 32.0));
    for octant in Octant::ALL {
        let child = region.child(octant);
        assert_eq!(
            (child.octant(), region.octant_toward(child)),
            (octant, octant)
        );
        assert!(region.contains(child) && !region.shifted(IVec3::X).contains(child));
        let around = child.coarser_around();
        assert!(around.contains(&region));
        assert!(
            around
                .iter()
                .all(|coarser| coarser.bounds().touches(&child.bounds()))
        );
    }
}

#[test]
fn a_snapshot_is_untouched_by_edits_and_shares_the_rest() {
    let mut clay = Clay::sphere(100.0, 64);
    let snapshot = clay.clone();
    clay.apply(&carve([29.0; 3], [29.0; 3], 3.0), 0.5);
    assert!(snapshot == Clay::sphere(100.0, 64));
    let [before, after] = [&snapshot, &clay].map(|clay| clay.root().children().unwrap());
    let shared: Vec<bool> = before.iter().zip(after).map(|(a, b)| a.is(b)).collect();
    assert_eq!(shared, [true, true, true, true, true, true, true, false]);
}

#[test]
fn the_root_grows_for_clay_added_outside_it() {
    let mut clay = Clay::cube(20.0, 32);
    let mut surface = Surface::new(&clay);
    let (level, before) = (clay.root_region().level, volume(&clay));
    clay.apply(&add([400.0, 0.0, -90.0], [400.0, 0.0, -90.0], 10.0), 0.625);
    clay.check_invariants();
    assert!(clay.root_region().level > level);
    assert!(((volume(&clay) - before) / (PI / 6.0 * 8000.0) - 1.0).abs() < 0.005);
    surface.update(&clay);
    assert!(surface.to_mesh() == Surface::new(&clay).to_mesh());
}

#[test]
fn carving_everything_away_collapses_the_octree_to_one_leaf() {
    let mut clay = Clay::sphere(100.0, 128);
    let stock = clay.clone();
    clay.apply(&carve([-3.0, 50.0, 0.0], [3.0, 50.0, 0.0], 0.4), 0.025);
    clay.merge_since(&stock, 0.0);
    // Several strokes, so that padding left by one has to be collapsed by another.
    for (y, z) in [(-25.0, -25.0), (25.0, -25.0), (-25.0, 25.0), (25.0, 25.0)] {
        let before = clay.clone();
        clay.apply(&carve([-60.0, y, z], [60.0, y, z], 42.0), 1.0);
        clay.merge_since(&before, 0.0);
        clay.check_invariants();
    }
    assert!(clay.root().is(&Node::AIR));
    clay.apply(&add([0.0; 3], [0.0; 3], 10.0), 1.0);
    assert!((volume(&clay) / (PI / 6.0 * 8000.0) - 1.0).abs() < 0.01);
}

#[test]
fn splitting_keeps_a_smooth_surface_where_it_was() {
    let mut clay = Clay::sphere(100.0, 128);
    for step in -10..10 {
        let [from, to] = [step, step + 1].map(|step| [step as f32 * 0.2, 50.0, 0.0]);
        clay.apply(&carve(from, to, 0.4), 0.025);
    }
    clay.check_invariants();
    assert_eq!(clay.brick_levels(), [-5, -4, -3, -2, -1, 0]);
    let scratch = Capsule::new([-2.0, 50.0, 0.0].into(), [2.0, 50.0, 0.0].into(), 0.4);
    let meshes = Surface::new(&clay).meshes();
    let vertices = meshes
        .iter()
        .flat_map(|leaf| &leaf.mesh.as_ref().unwrap().vertices);
    for vertex in vertices.filter(|vertex| scratch.distance(vertex.position) > 0.1) {
        // A hundredth of the stock's sample, and the clearance that vertices keep from samples.
        assert!(
            (vertex.position.length() - 50.0).abs() < 0.015,
            "{vertex:?}"
        );
        assert!(
            vertex.normal().angle_between(vertex.position).to_degrees() < 2.0,
            "{vertex:?}"
        );
    }
}

#[test]
fn a_coarse_tool_leaves_finer_detail_beside_it() {
    let mut clay = Clay::cube(40.0, 32);
    clay.apply(&carve([-10.0, 20.0, 0.0], [10.0, 20.0, 0.0], 0.5), 0.1);
    let groove = |clay: &Clay| -> Vec<DVec3> {
        let positions = Surface::new(clay).to_mesh().positions.into_iter();
        positions
            .filter(|at| at.y > 19.0 && at.z.abs() < 0.6 && at.x.abs() < 10.0)
            .collect()
    };
    let before = groove(&clay);
    clay.apply(&carve([0.0, 20.0, 7.0], [0.0, 20.0, 7.0], 6.0), 1.25);
    assert!(before.len() > 3000);
    assert_eq!(groove(&clay), before);
}

#[test]
fn a_tool_in_the_air_splits_nothing() {
    let mut clay = Clay::cube(40.0, 32);
    let before = clay.clone();
    clay.apply(&carve([0.0, 23.5, 0.0], [5.0, 23.5, 0.0], 0.5), 0.05);
    assert_eq!(clay.brick_levels(), before.brick_levels());
}

#[test]
fn merging_coarsens_what_is_flat_and_keeps_to_the_tolerance() {
    let nothing = |clay: &Clay| Clay::empty(clay.lattice());
    let stock = Clay::cube(100.0, 150);
    let mut exact = stock.clone();
    exact.merge_since(&nothing(&stock), 0.0);
    assert!(exact == stock);

    let mut cube = stock.clone();
    cube.merge_since(&nothing(&stock), 0.005);
    cube.check_invariants();
    let mesh = Surface::new(&cube).to_mesh();
    mesh.assert_sound();
    assert!(mesh.triangles.len() * 2 < Surface::new(&stock).triangle_count());
    // Vertices keep 1/128 of the stock's spacing clear of the samples, whatever the tolerance.
    let clearance = |clay: &Clay| clay.lattice().spacing_mm / 128.0;
    let error = |at: &DVec3| (at.abs().max_element() - 50.0).abs();
    assert!(
        mesh.positions
            .iter()
            .all(|at| error(at) < 0.005 + clearance(&cube))
    );

    let ball = Clay::sphere(100.0, 256);
    let mut counts = Vec::new();
    for tolerance in [0.001, 0.01, 0.05] {
        let mut merged = ball.clone();
        merged.merge_since(&nothing(&ball), tolerance);
        merged.check_invariants();
        let mesh = Surface::new(&merged).to_mesh();
        mesh.assert_sound();
        let worst = mesh
            .positions
            .iter()
            .map(|at| (at.length() - 50.0).abs())
            .fold(0.0, f64::max);
        assert!(
            worst < f64::from(tolerance) + clearance(&ball),
            "{worst} at {tolerance}"
        );
        counts.push(mesh.triangles.len());
    }
    assert!(
        counts[0] > 2 * counts[1] && counts[1] > 2 * counts[2],
        "{counts:?}"
    );
}

#[test]
fn merging_keeps_a_wall_thinner_than_the_parents_samples() {
    let mut clay = Clay::empty(Lattice {
        origin_mm: DVec3::ZERO,
        spacing_mm: 1.0,
    });
    let before = clay.clone();
    clay.apply(&add([-20.0, 0.0, 0.0], [20.0, 0.0, 0.0], 0.9), 1.0);
    let rod = volume(&clay);
    clay.merge_since(&before, 0.2);
    assert!(rod > 40.0);
    assert_eq!(volume(&clay), rod);
}

/// The position and the shaded normal of each vertex.
fn vertices(clay: &Clay) -> Vec<(Vec3, Vec3)> {
    let surface = Surface::new(clay);
    let leaves = surface.leaves();
    let all = leaves.iter().flat_map(|(_, mesh)| mesh.vertices.iter());
    Vec::from_iter(all.map(|vertex| (vertex.position, vertex.normal())))
}

#[test]
fn merging_leaves_no_speck_on_a_flat_cut() {
    let ball = Clay::sphere(128.0, 128);
    let on_face = |clay: &Clay| {
        Vec::from_iter(
            vertices(clay)
                .into_iter()
                .filter(|(at, _)| at.length() < 58.0),
        )
    };
    for seed in 0..12 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (normal, height) = (random_point(random).normalize(), 10.0 * random.f32());
        let mut clay = ball.clone();
        clay.cut(normal * height, normal, 1.0, Symmetry::default());
        let count = on_face(&clay).len();
        clay.merge_since(&ball, 0.01);
        let merged = on_face(&clay);
        assert!(
            (count / 20..count * 2 / 3).contains(&merged.len()),
            "seed {seed}"
        );
        for (at, shaded) in merged {
            let degrees = shaded.distance(normal).to_degrees();
            assert!(degrees < 0.5, "seed {seed}: {degrees} degrees at {at}");
        }
    }
}

/// The next tug reads them, and leaves a dent where they are wrong.
#[test]
fn merging_keeps_the_distances_beside_a_tugged_surface() {
    let ball = Clay::sphere(96.0, 96);
    for seed in 0..8 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (grip, way) = (
            48.0 * random_point(random).normalize(),
            15.0 * random_point(random),
        );
        let mut clay = ball.clone();
        clay.pull(&Pull::straight(grip, 50.0, way, Symmetry::default()), 1.0);
        let mut merged = clay.clone();
        merged.merge_since(&ball, 0.01);
        let (mut before, mut after) = (Sampler::new(&clay), Sampler::new(&merged));
        for (at, normal) in vertices(&clay) {
            for point in [-1.3, -0.7, 0.7, 1.3].map(|height| at + normal * height) {
                let change = before.at(point).distance() - after.at(point).distance();
                assert!(change.abs() < 0.05, "seed {seed}: {change} at {point}");
            }
        }
    }
}
