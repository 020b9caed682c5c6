//! Signs and distances of whole meshes, against formulas.

use std::f64::consts::PI;

use glam::{DAffine3, DQuat, DVec3, IVec3, Vec3, dvec3};

use super::inside::Inside;
use super::*;
use crate::clay::{BAND, Brick, Lattice, SATURATED};
use crate::surface::Surface;

fn sample(mesh: TriangleMesh, resolution: u32, progress: &Progress) -> Result<Clay> {
    mesh_to_clay(mesh, Sampling::new(resolution, None), progress)
}

/// A box about the origin, moved by `place`.
fn block(half: DVec3, place: impl Fn(DVec3) -> DVec3) -> TriangleMesh {
    let corner = |bits: i32| IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2).as_dvec3() * 2.0 - 1.0;
    let quads = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    TriangleMesh {
        positions: (0..8).map(|bits| place(corner(bits) * half)).collect(),
        triangles: quads
            .into_iter()
            .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
            .collect(),
        colours: Vec::new(),
    }
}

fn joined(mut mesh: TriangleMesh, other: TriangleMesh) -> TriangleMesh {
    mesh.append(&other, DAffine3::IDENTITY);
    mesh
}

fn distance_to_block(half: DVec3, point: DVec3) -> f64 {
    let beyond = point.abs() - half;
    beyond.max(DVec3::ZERO).length() + beyond.max_element().min(0.0)
}

/// The model position and the stored distance, in samples, of every sample of every leaf.
fn samples_of(clay: &Clay) -> Vec<(DVec3, f64)> {
    let Lattice {
        origin_mm,
        spacing_mm,
    } = clay.lattice();
    let mut samples = Vec::new();
    clay.walk(&mut |region, node| {
        for (index, value) in node
            .samples()
            .into_iter()
            .flat_map(|samples| samples.unpacked())
            .enumerate()
        {
            let centre = region.sample_centre(Brick::coordinates(index)).as_dvec3();
            let distance = f64::from(value) / f64::from(SATURATED) * f64::from(BAND);
            samples.push((origin_mm + centre * spacing_mm, distance));
        }
    });
    samples
}

#[test]
fn a_tilted_block_has_exact_distances() {
    let (half, centre) = (dvec3(30.0, 14.0, 9.0), dvec3(500.0, -20.0, 7.0));
    let tilt = DQuat::from_scaled_axis(dvec3(0.3, -0.8, 0.5));
    let progress = Progress::default();
    let clay = sample(block(half, |point| centre + tilt * point), 64, &progress).unwrap();
    assert!(progress.take_notes().is_empty());
    let mut in_band = 0;
    for (point, stored) in samples_of(&clay) {
        let exact =
            distance_to_block(half, tilt.inverse() * (point - centre)) / clay.lattice().spacing_mm;
        // A leaf with nothing nearer than two samples is stored as uniform.
        let is_uniform = stored.abs() == 3.0 && exact * stored.signum() > 1.999;
        assert!(
            is_uniform || (stored - exact).abs() < 2e-3,
            "{stored} for {exact} at {point}"
        );
        in_band += usize::from(!is_uniform);
    }
    assert!(in_band > 10_000);
}

#[test]
fn faces_buried_in_another_part_leave_no_trace_deep_inside() {
    let part = |shift: f64| block(DVec3::splat(20.0), |point| point + DVec3::X * shift);
    let clay = sample(joined(part(-12.0), part(12.0)), 64, &Progress::default()).unwrap();
    let is_deep =
        |(point, _): &(DVec3, f64)| distance_to_block(dvec3(32.0, 20.0, 20.0), *point) < -3.0;
    let deep: Vec<_> = samples_of(&clay).into_iter().filter(is_deep).collect();
    assert!(!deep.is_empty() && deep.iter().all(|&(_, stored)| stored == -3.0));
}

fn all_samples(reach: i32) -> impl Iterator<Item = IVec3> {
    let along = move || -reach..=reach;
    along().flat_map(move |z| along().flat_map(move |y| along().map(move |x| IVec3::new(x, y, z))))
}

#[test]
fn rows_through_vertices_and_along_edges_do_not_leak() {
    let tips = [
        Vec3::X,
        Vec3::Y,
        Vec3::NEG_X,
        Vec3::NEG_Y,
        Vec3::Z,
        Vec3::NEG_Z,
    ]
    .map(|tip| 6.0 * tip);
    let octahedron: Vec<_> = (0..4)
        .flat_map(|at| [[at, (at + 1) % 4, 4], [(at + 1) % 4, at, 5]])
        .collect();
    let inside = Inside::new(&tips, &octahedron);
    for sample in all_samples(9).filter(|sample| sample.abs().element_sum() != 6) {
        assert_eq!(
            inside.winding(sample),
            i32::from(sample.abs().element_sum() < 6),
            "{sample}"
        );
    }
}

/// The sum of the triangles' solid angles, in full spheres.
fn winding_number(mesh: &TriangleMesh, point: DVec3) -> f64 {
    let half_angles = mesh.triangles.iter().map(|&triangle| {
        let [a, b, c] = mesh
            .corners(triangle)
            .map(|corner| (corner - point).normalize());
        a.dot(b.cross(c))
            .atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    });
    half_angles.sum::<f64>() / (2.0 * PI)
}

#[test]
fn any_tangle_of_triangles_is_closed_and_filled_by_its_winding_number() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut enclosed = 0;
    for _ in 0..30 {
        let mut coordinate = || f64::from(random.f32() * 16.0 - 8.0);
        let mut mesh = TriangleMesh {
            positions: (0..9)
                .map(|_| dvec3(coordinate(), coordinate(), coordinate()))
                .collect(),
            triangles: (0..25).map(|_| [(); 3].map(|()| random.u32(..9))).collect(),
            colours: Vec::new(),
        };
        repair(&mut mesh);
        let positions: Vec<Vec3> = mesh.positions.iter().copied().map(DVec3::as_vec3).collect();
        let inside = Inside::new(&positions, &mesh.triangles);
        for sample in all_samples(9) {
            let winding = winding_number(&mesh, sample.as_dvec3());
            assert!((winding - winding.round()).abs() < 1e-6, "open: {winding}");
            assert_eq!(inside.winding(sample), winding.round() as i32, "{sample}");
            enclosed += usize::from(inside.winding(sample) != 0);
        }
    }
    assert!(enclosed > 1000);
}

#[test]
fn an_import_reports_its_progress_and_can_be_called_off() {
    let mesh = Surface::new(&Clay::sphere(20.0, 12)).to_mesh();
    let progress = Progress::default();
    sample(mesh.clone(), 24, &progress).unwrap();
    assert_eq!(progress.fraction(), Some(1.0));
    progress.cancel();
    let error = sample(mesh, 24, &progress).unwrap_err();
    assert!(error.is::<crate::clay::Cancelled>());
}

/// Each sample is judged by the sum of all the open mesh's solid angles.
#[test]
fn a_ball_with_random_holes_or_in_loose_triangles_is_clay_where_its_winding_number_is_over_a_half()
{
    let ball = Surface::new(&Clay::sphere(40.0, 10)).to_mesh();
    for seed in 0..6 {
        let (mut random, mut mesh) = (fastrand::Rng::with_seed(seed), ball.clone());
        for _ in 0..3 {
            let toward = DVec3::from([(); 3].map(|()| random.f64() - 0.5)).normalize() * 20.0;
            mesh.triangles
                .retain(|triangle| ball.positions[triangle[0] as usize].distance(toward) > 13.0);
        }
        if seed == 0 {
            mesh.colour_corners(vec![[[0; 3]; 3]; mesh.triangles.len()]);
            mesh.positions.iter_mut().for_each(|position| {
                *position += DVec3::from([(); 3].map(|()| random.f64() * 0.05))
            });
        }
        let clay = sample(mesh.clone(), 40, &Progress::default()).unwrap();
        Surface::new(&clay).to_mesh().assert_sound();
        let judged = samples_of(&clay)
            .into_iter()
            .filter(|(point, _)| point.length() < 24.0)
            .step_by(7);
        for (point, stored) in judged {
            let winding = winding_number(&mesh, point);
            assert!(
                (winding - 0.5).abs() < 0.03 || (stored < 0.0) == (winding > 0.5),
                "seed {seed}: {stored} for {winding} at {point}"
            );
        }
    }
}

#[test]
fn an_inside_out_part_unites_with_what_it_overlaps() {
    let inverted = inside_out(cube_at(10.0, 20.0));
    let clay = sample(
        joined(block(DVec3::splat(20.0), |point| point), inverted),
        50,
        &Progress::default(),
    )
    .unwrap();
    assert!((Surface::new(&clay).volume_mm3() / 68_000.0 - 1.0).abs() < 0.01);
}

fn inside_out(mut mesh: TriangleMesh) -> TriangleMesh {
    mesh.triangles
        .iter_mut()
        .for_each(|triangle| triangle.reverse());
    mesh
}

fn cube_at(half: f64, x: f64) -> TriangleMesh {
    block(DVec3::splat(half), |point| point + DVec3::X * x)
}

#[track_caller]
fn assert_volume(mesh: TriangleMesh, expected_mm3: f64) {
    let volume_mm3 = Surface::new(&sample(mesh, 80, &Progress::default()).unwrap()).volume_mm3();
    assert!(
        (volume_mm3 / expected_mm3 - 1.0).abs() < 0.015,
        "{volume_mm3}"
    );
}

#[test]
fn faces_with_two_sides_count_once_and_a_shared_wall_not_at_all() {
    let doubled = |count: usize| {
        let mut back = inside_out(cube_at(10.0, 0.0));
        back.triangles.truncate(count);
        joined(cube_at(10.0, 0.0), back)
    };
    assert_volume(doubled(12), 8000.0);
    assert_volume(doubled(7), 8000.0);
    assert_volume(joined(doubled(12), cube_at(10.0, 30.0)), 16_000.0);
    let mut mirrored = TriangleMesh::default();
    mirrored.append(
        &cube_at(10.0, 10.0),
        DAffine3::from_scale(dvec3(-1.0, 1.0, 1.0)),
    );
    assert_volume(joined(cube_at(10.0, 10.0), mirrored), 16_000.0);
}

#[test]
fn an_inside_out_hollow_part_keeps_its_cavity() {
    let hollow = joined(inside_out(cube_at(10.0, 30.0)), cube_at(7.0, 30.0));
    assert_volume(
        joined(cube_at(12.0, 0.0), hollow),
        13_824.0 + 8000.0 - 2744.0,
    );
}

#[test]
fn loose_triangles_that_face_either_way_are_stitched() {
    let (mut soup, mut random) = (cube_at(10.0, 0.0), fastrand::Rng::with_seed(3));
    soup.colour_corners(vec![[[0; 3]; 3]; 12]);
    soup.positions
        .iter_mut()
        .for_each(|position| *position += DVec3::from([(); 3].map(|()| random.f64() * 1e-5)));
    soup.triangles
        .iter_mut()
        .step_by(2)
        .for_each(|triangle| triangle.reverse());
    assert_volume(soup, 8000.0);
}

#[test]
fn a_solid_above_a_ground_plane_is_no_sheet() {
    let mut ground = block(dvec3(40.0, 40.0, 16.0), |point| point);
    ground.triangles.truncate(2);
    assert_volume(joined(cube_at(10.0, 0.0), inside_out(ground)), 8000.0);
}
