//! The distance functions against geometry.

use barro_haptics::{InvalidMesh, MeshShape, Shape};
use glam::{Vec3, vec3};

use super::rig::{FORK, shapes};
use crate::support::heap::heap_bytes;
use crate::support::random_point;

#[test]
fn distances_are_those_of_the_documented_sizes() {
    let cases = [
        (Shape::BALL, vec3(0.0, 3.0, 4.0), 4.0),
        (Shape::BALL, vec3(0.3, 0.0, 0.4), -0.5),
        (Shape::CYLINDER, vec3(1.2, 1.6, 0.3), 1.0),
        (Shape::CYLINDER, vec3(0.2, 0.1, -0.9), -0.1),
        (Shape::CYLINDER, vec3(1.26, 0.0, 1.36), 0.46),
        (Shape::CONE, vec3(0.0, 0.0, -1.5), 0.5),
        (
            Shape::CONE,
            vec3(0.0, 0.0, 0.0),
            -0.96 / 5_f32.sqrt() - 0.04,
        ),
        (Shape::SCRAPER, vec3(0.5, -0.5, 0.5), 0.38),
        (Shape::SCRAPER, vec3(-1.5, 0.0, 0.0), 0.5),
        (Shape::KNIFE, vec3(0.0, 0.0, 0.5), -0.06),
        (Shape::KNIFE, vec3(0.0, 0.0, -1.25), 0.25),
        (*FORK, vec3(0.1, 0.0, -0.7), 0.4),
        (*FORK, vec3(0.85, 0.0, -0.6), -0.15),
        // On a face of one bar that is buried in another.
        (*FORK, vec3(0.5, 0.0, 0.6), -0.4),
        (*FORK, vec3(0.75, 0.0, -2.0), 1.0),
    ];
    for (shape, point, expected) in cases {
        let found = shape.distance(point);
        // Beyond its grid, a mesh's distance is a lower bound.
        let slack = if shape == *FORK && expected == 1.0 {
            0.125
        } else {
            1e-3
        };
        assert!(
            (expected - slack..=expected + 1e-3).contains(&found),
            "{shape:?} at {point}: {found}"
        );
    }
}

#[test]
fn a_sweep_is_the_least_distance_over_all_its_poses() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for shape in shapes() {
        for length in [0.0, 0.03, 0.3, 2.0].repeat(40) {
            let travel = random_point(rng).normalize() * length;
            let points = [(); 8].map(|()| random_point(rng) * 1.1 + travel * rng.f32());
            let found = shape.swept_distances([0, 1, 2].map(|i| points.map(|p| p[i])), travel);
            for (point, found) in points.into_iter().zip(found) {
                let poses = (0..=1000).map(|step| point - travel * step as f32 / 1000.0);
                let least = poses.map(|p| shape.distance(p)).fold(f32::MAX, f32::min);
                // Only what is near the surface shapes the clay.
                if (-0.05..0.125).contains(&least) {
                    assert!(
                        (found - least).abs() < 0.1 * shape.coarsest_detail(),
                        "{shape:?}: {found} for {least}"
                    );
                }
            }
        }
    }
}

#[test]
fn meshes_that_are_no_solid_are_refused() {
    let corners = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
    let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
    assert!(
        Shape::from_mesh(&corners, &faces)
            .unwrap()
            .distance(Vec3::splat(-0.6))
            < -0.3
    );
    let refusal = |corners: &[Vec3], faces| Shape::from_mesh(corners, faces).unwrap_err();
    assert_eq!(refusal(&corners, &faces[..3]), InvalidMesh::Open);
    assert_eq!(refusal(&corners[..3], &faces), InvalidMesh::BadVertex);
    assert_eq!(refusal(&[Vec3::NAN; 4], &faces), InvalidMesh::BadVertex);
    assert_eq!(
        refusal(&corners.map(|c| c.with_z(0.0)), &faces),
        InvalidMesh::Thin
    );
    assert_eq!(refusal(&[Vec3::ONE; 4], &faces), InvalidMesh::Thin);
    assert_eq!(refusal(&[], &[]), InvalidMesh::Thin);
}

#[test]
fn a_mesh_shape_is_freed_with_its_owner_and_its_copies_become_balls() {
    let corners = [Vec3::ZERO, Vec3::X * 4.0, Vec3::Y * 2.0, Vec3::Z];
    let load = || MeshShape::new(&corners, &[[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]).unwrap();
    let before = heap_bytes();
    let owner = load();
    let (copy, size) = (owner.shape(), heap_bytes() - before);
    assert_eq!(copy.half_extent(), Vec3::new(1.0, 0.5, 0.25));
    drop(owner);
    assert!(size > 50_000 && heap_bytes() - before < 1000, "{size}");

    // The next one may take the same slot.
    let next = load();
    assert!(next.shape() != copy && copy.half_extent() == Vec3::ONE);
}
