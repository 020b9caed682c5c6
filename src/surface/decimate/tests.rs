use glam::{DMat3, Vec3};

use super::*;
use crate::clay::{Capsule, Clay, Fill, SweptBall};
use crate::surface::{Surface, nearest_weights};

/// A ball with random tunnels and crumbs.
fn riddled(seed: u64) -> TriangleMesh {
    let (mut random, mut clay) = (fastrand::Rng::with_seed(seed), Clay::sphere(20.0, 20));
    for fill in [Fill::Air, Fill::Air, Fill::Air, Fill::Clay, Fill::Air] {
        let [start, end] =
            [(); 2].map(|()| Vec3::from([(); 3].map(|()| random.f32() * 26.0 - 13.0)));
        clay.apply(
            &SweptBall {
                capsule: Capsule::new(start, end, 0.6 + 3.0 * random.f32()),
                fill,
            },
            1.0,
        );
    }
    Surface::new(&clay).to_mesh()
}

#[test]
fn any_mesh_keeps_its_topology_however_far_it_is_taken() {
    for seed in 0..12 {
        let mut mesh = riddled(seed);
        let before = mesh.euler_number();
        for fewest in [mesh.triangles.len() / 5, 0] {
            mesh.decimate(fewest, None, &Progress::default()).unwrap();
            mesh.assert_sound();
            assert_eq!(mesh.euler_number(), before, "seed {seed}");
            assert!(
                fewest == 0 || (fewest - 1..=fewest).contains(&mesh.triangles.len()),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn no_vertex_of_the_full_mesh_ends_farther_away_than_the_error() {
    for (seed, error_mm) in [(1, 0.05), (2, 0.3)] {
        let full = riddled(seed);
        let mut mesh = full.clone();
        mesh.decimate(0, Some(error_mm), &Progress::default())
            .unwrap();
        mesh.assert_sound();
        assert!(mesh.triangles.len() < full.triangles.len() / 2);
        for point in full.positions {
            let is_near = |&triangle: &[u32; 3]| {
                let corners @ [a, b, c] = mesh.corners(triangle);
                (DMat3::from_cols(a, b, c) * nearest_weights(corners, point)).distance(point)
                    <= error_mm + 1e-9
            };
            assert!(mesh.triangles.iter().any(is_near), "{point}");
        }
    }
}

#[test]
fn a_cube_far_from_the_origin_comes_down_to_a_few_triangles_of_its_own_volume() {
    let mut mesh = Surface::new(&Clay::cube(40.0, 40).moved(DVec3::splat(1e7))).to_mesh();
    mesh.decimate(100, None, &Progress::default()).unwrap();
    assert_eq!(mesh.triangles.len(), 100);
    assert!(
        (mesh.volume_mm3() / 64_000.0 - 1.0).abs() < 0.005,
        "{}",
        mesh.volume_mm3()
    );
}
