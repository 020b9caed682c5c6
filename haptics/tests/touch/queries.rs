//! The sphere tree against brute force in double precision, and against geometry.

use barro_haptics::SphereTree;
use glam::{DVec3, Vec3};

use crate::support::meshes::{self, Triangle};
use crate::support::{assert_near, random_point};

/// Triangles from 0.01 to 10 mm across, among them slivers, lines and points.
fn soup(rng: &mut fastrand::Rng) -> Vec<Triangle> {
    let triangle = |i: usize| {
        let (a, size) = (random_point(rng) * 40.0, 10_f32.powf(3.0 * rng.f32() - 2.0));
        let (b, c) = (a + random_point(rng) * size, a + random_point(rng) * size);
        let corners = match i % 10 {
            0 => [a, b, a.lerp(b, 0.3) + (c - a) * 1e-4],
            1 => [a, b, b],
            2 => [a, a, a],
            _ => [a, b, c],
        };
        corners.map(|corner| (corner, Vec3::Y))
    };
    (0..3001).map(triangle).collect()
}

/// Where the line meets the triangle, in lengths of `direction`.
fn pierce(triangle: &Triangle, origin: DVec3, direction: DVec3) -> Option<f64> {
    let [a, b, c] = triangle.map(|corner| corner.0.as_dvec3());
    let normal = (b - a).cross(c - a);
    let along = (a - origin).dot(normal) / direction.dot(normal);
    let point = origin + direction * along;
    let within = |(from, to): (DVec3, DVec3)| (to - from).cross(point - from).dot(normal) >= 0.0;
    [(a, b), (b, c), (c, a)]
        .into_iter()
        .all(within)
        .then_some(along)
}

fn distance(triangle: &Triangle, point: DVec3) -> f64 {
    let [a, b, c] = triangle.map(|corner| corner.0.as_dvec3());
    let to_edge = |(from, to): (DVec3, DVec3)| {
        let t = (point - from).dot(to - from) / from.distance_squared(to).max(1e-300);
        point.distance(from.lerp(to, t.clamp(0.0, 1.0)))
    };
    let to_face = pierce(triangle, point, (b - a).cross(c - a).normalize());
    let to_edges = [(a, b), (b, c), (c, a)].map(to_edge);
    to_edges
        .into_iter()
        .chain(to_face.map(f64::abs))
        .fold(f64::MAX, f64::min)
}

#[test]
fn the_nearest_point_equals_brute_force() {
    let mut rng = fastrand::Rng::with_seed(1);
    for triangles in [soup(&mut rng), meshes::ball(30.0, 16)] {
        let tree = meshes::tree(&triangles);
        for _ in 0..500 {
            let point = random_point(&mut rng) * 50.0;
            let distances = triangles.iter().map(|t| distance(t, point.as_dvec3()));
            let expected = distances.fold(f64::MAX, f64::min) as f32;
            let found = tree.nearest(point, f32::INFINITY).unwrap();
            assert_near(found.distance_mm, expected, 1e-4);
            assert_near(found.position_mm.distance(point), expected, 1e-4);
            assert!(tree.nearest(point, expected - 1e-3).is_none());
            assert!(tree.nearest(point, expected + 1e-3).is_some());
        }
    }
}

#[test]
fn a_ray_equals_brute_force() {
    let mut rng = fastrand::Rng::with_seed(2);
    let triangles = soup(&mut rng);
    let tree = meshes::tree(&triangles);
    let mut hits = 0;
    for _ in 0..2000 {
        let (origin, direction) = (random_point(&mut rng) * 30.0, random_point(&mut rng));
        let expected = (triangles.iter())
            .filter_map(|t| pierce(t, origin.as_dvec3(), direction.as_dvec3().normalize()))
            .filter(|&along| along >= 0.0)
            .reduce(f64::min);
        let found = tree.cast_ray(origin, direction);
        assert_eq!(found.is_some(), expected.is_some());
        if let (Some(found), Some(expected)) = (found, expected) {
            assert_near(found.distance_mm, expected as f32, 1e-3);
            hits += 1;
        }
    }
    assert!(hits > 200, "only {hits} rays hit anything");
}

#[test]
fn a_distant_ray_cannot_slip_through_vertices_or_edges_of_tiny_triangles() {
    let triangles = meshes::ball(0.4, 16);
    let tree = meshes::tree(&triangles);
    for [(a, _), (b, _), _] in triangles {
        for target in [a, a.midpoint(b)] {
            let hit = tree.cast_ray(target.normalize() * 500.0, -target).unwrap();
            assert_near(hit.distance_mm, 499.6, 0.002);
        }
    }
}

#[test]
fn normals_are_blended_across_facets() {
    let tree = meshes::tree(&meshes::ball(50.0, 8));
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..200 {
        let outward = random_point(&mut rng).normalize();
        let hit = tree.cast_ray(outward * 80.0, -outward).unwrap();
        assert!(hit.normal.abs_diff_eq(outward, 1e-4));
    }
}

#[test]
fn a_hollow_ball_contains_only_its_shell() {
    let inverted = |[a, b, c]: Triangle| [c, b, a].map(|(position, normal)| (position, -normal));
    let mut triangles = meshes::ball(30.0, 24);
    triangles.extend(meshes::ball(20.0, 24).into_iter().map(inverted));
    let tree = meshes::tree(&triangles);
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..500 {
        let outward = random_point(&mut rng).normalize();
        for radius in [0.0, 19.9, 20.1, 29.9, 30.1, 90.0] {
            assert_eq!(
                tree.contains(outward * radius),
                (20.0..30.0).contains(&radius)
            );
        }
    }
}

#[test]
fn nothing_makes_no_tree_and_nonsense_finds_nothing() {
    assert!(meshes::leaf(&[]).is_none());
    assert!(SphereTree::branch(Default::default()).is_none());
    let tree = meshes::slab(10.0, 1.0, 1.0);
    assert!(tree.cast_ray(Vec3::Y, Vec3::ZERO).is_none());
    assert!(tree.cast_ray(Vec3::NAN, Vec3::Y).is_none());
    assert!(tree.nearest(Vec3::NAN, f32::INFINITY).is_none());
}

#[test]
fn a_placed_tree_answers_as_one_that_was_built_in_its_place() {
    let mut rng = fastrand::Rng::with_seed(5);
    let triangles = meshes::ball(30.0, 12);
    for case in 0..16 {
        let [inner, outer] = [case % 2, case / 2 % 2].map(|is_flipped| {
            let scale = Vec3::new(1.0 - 2.0 * is_flipped as f32, 1.0, 1.0) * (0.5 + rng.f32());
            glam::Affine3A::from_scale_rotation_translation(
                scale,
                glam::Quat::from_scaled_axis(random_point(&mut rng) * 2.0),
                random_point(&mut rng) * 20.0,
            )
        });
        let whole = outer * inner;
        let moved = |mut triangle: Triangle| {
            if whole.matrix3.determinant() < 0.0 {
                triangle.reverse();
            }
            triangle.map(|(position, normal)| {
                (
                    whole.transform_point3(position),
                    whole.transform_vector3(normal).normalize(),
                )
            })
        };
        let built = meshes::tree(&Vec::from_iter(triangles.iter().copied().map(moved)));
        let placed = meshes::tree(&triangles).placed(inner).placed(outer);
        for _ in 0..200 {
            let (point, direction) = (random_point(&mut rng) * 60.0, random_point(&mut rng));
            assert_eq!(placed.contains(point), built.contains(point));
            let [found, expected] =
                [&placed, &built].map(|tree| tree.nearest(point, f32::INFINITY).unwrap());
            assert_near(found.distance_mm, expected.distance_mm, 1e-3);
            let [found, expected] = [&placed, &built].map(|tree| tree.cast_ray(point, direction));
            assert_eq!(found.is_some(), expected.is_some());
            if let Some((found, expected)) = found.zip(expected) {
                assert!(
                    found.position_mm.distance(expected.position_mm) < 0.01
                        && found.normal.distance(expected.normal) < 1e-3
                );
            }
        }
    }
}
