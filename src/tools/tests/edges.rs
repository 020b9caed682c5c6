//! Sharp edges, against the geometry that they were made from.

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use barro_haptics::Shape;
use glam::{DAffine3, DQuat, DVec3, Mat3, Quat, Vec3};

use super::tree_of;
use super::true_edges::Truth;
use crate::clay::{Boolean, Clay, Fill, Node, Placement, Primitive, Progress, Sweep, Symmetry};
use crate::files::model;
use crate::shapes::{Sampling, mesh_to_clay};
use crate::surface::{Selection, Surface, TriangleMesh};
use crate::testing::{add, carve, corpus_model, random_point};
use crate::tools::{Dab, HeldTool, Motion, SMOOTH, TUG};

fn mesh_of(clay: &Clay) -> TriangleMesh {
    clay.check_invariants();
    Surface::new(clay).to_mesh()
}

fn random_place(random: &mut fastrand::Rng) -> Placement {
    let turn = DQuat::from_scaled_axis(random_point(random).as_dvec3() * 3.0);
    Placement::at(DVec3::ZERO)
        .turned(turn)
        .moved(random_point(random).as_dvec3())
}

const SIDES: DVec3 = DVec3::new(30.0, 22.0, 16.0);

/// A box at any angle to samples that are 1 mm apart.
fn tilted_box(seed: u64) -> (Clay, Truth) {
    let placement = random_place(&mut fastrand::Rng::with_seed(seed));
    let block = Clay::primitive(Primitive::Cube, SIDES, 30).placed(placement);
    let clay = Clay::cube(64.0, 64).combined(&block, Boolean::Intersect, &Progress::default());
    (clay.unwrap(), Truth::of_box(SIDES, placement.to_model()))
}

#[test]
fn stock_has_its_edges() {
    let sides = DVec3::new(30.0, 21.3, 12.6);
    Truth::of_box(sides, DAffine3::IDENTITY).assert_on(
        &mesh_of(&Clay::primitive(Primitive::Cube, sides, 30)),
        1.0,
        "block",
    );
    let mut rims = Truth::default();
    [-4.2, 4.2]
        .into_iter()
        .for_each(|y| rims.circle(Vec3::Y * y, Vec3::Y, 15.0));
    rims.assert_on(
        &mesh_of(&Clay::primitive(
            Primitive::Cylinder,
            DVec3::new(30.0, 8.4, 30.0),
            30,
        )),
        1.0,
        "cylinder",
    );
}

#[test]
fn tilted_boxes_keep_their_edges_through_a_boolean_and_an_import() {
    for seed in 0..12 {
        let (clay, truth) = tilted_box(seed);
        truth.assert_on(&mesh_of(&clay), 1.0, &format!("boolean {seed}"));

        let faces = [
            [0, 4, 6, 2],
            [1, 3, 7, 5],
            [0, 1, 5, 4],
            [2, 6, 7, 3],
            [0, 2, 3, 1],
            [4, 5, 7, 6],
        ];
        let triangles = faces
            .into_iter()
            .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
            .collect();
        let mesh = TriangleMesh::new(
            truth
                .corners
                .iter()
                .map(|corner| corner.as_dvec3())
                .collect(),
            triangles,
        );
        let clay = mesh_to_clay(mesh, Sampling::new(40, None), &Progress::default()).unwrap();
        truth.assert_on(
            &mesh_of(&clay),
            clay.placed_spacing_mm(0),
            &format!("import {seed}"),
        );
    }
}

#[test]
fn edges_survive_refining_coarsening_merging_and_decimation() {
    for seed in 0..4 {
        let (clay, truth) = tilted_box(seed);
        let progress = Progress::default();
        let refined = clay.refined(&progress).unwrap();
        truth.assert_on(&mesh_of(&refined), 0.5, &format!("refined {seed}"));
        truth.assert_on(
            &mesh_of(&clay.coarsened(&progress).unwrap()),
            2.0,
            &format!("coarsened {seed}"),
        );

        let mut merged = refined.clone();
        merged.merge_since(&Clay::empty(refined.lattice()), 0.05);
        assert!(merged.bytes() < refined.bytes());
        truth.assert_on(&mesh_of(&merged), 0.5, &format!("merged {seed}"));

        let mut mesh = mesh_of(&clay);
        mesh.decimate(200, None, &progress).unwrap();
        truth.assert_on(&mesh, 1.0, &format!("decimated {seed}"));
    }
}

#[test]
fn an_edge_goes_on_through_a_change_of_level() {
    for seed in 0..6 {
        let (mut clay, truth) = tilted_box(seed);
        // A bubble under an edge's middle, which refines all round it.
        let under = truth.corners[0]
            .midpoint(truth.corners[1])
            .move_towards(Vec3::ZERO, 3.5);
        clay.apply(&carve(under, under, 1.0), 0.25);
        assert!(clay.brick_levels().len() == 3);
        truth.assert_on(&mesh_of(&clay), 1.0, &format!("levels {seed}"));
    }
}

#[test]
fn edges_are_kept_when_drawn_from_afar() {
    let (clay, truth) = tilted_box(1);
    let surface = Surface::new(&clay.refined(&Progress::default()).unwrap());
    let mut mesh = TriangleMesh::default();
    let mut normals = Vec::new();
    for leaf in Selection::default().follow([&surface].into_iter(), |_| Some(0.25), usize::MAX) {
        let leaf = leaf.mesh.unwrap();
        let positions = leaf
            .vertices
            .iter()
            .map(|vertex| vertex.position.as_dvec3())
            .collect();
        let triangles = leaf
            .triangles
            .iter()
            .map(|corners| corners.map(u32::from))
            .collect();
        mesh.append(&TriangleMesh::new(positions, triangles), DAffine3::IDENTITY);
        normals.extend(leaf.vertices.iter().map(|vertex| vertex.normal()));
    }
    assert!(mesh.triangles.len() * 5 < surface.triangle_count());
    let [edges, corners] = truth.misses(&mesh);

    // Its cells are 4 mm wide.
    assert!(edges < 0.8 && corners < 0.4, "{edges} and {corners} mm");
    let axes = [1, 2, 4].map(|corner| (truth.corners[corner] - truth.corners[0]).normalize());
    let of_faces = normals
        .iter()
        .filter(|normal| axes.iter().any(|axis| axis.dot(**normal).abs() > 0.995));
    assert!(of_faces.count() * 100 > normals.len() * 97);
}

#[test]
fn a_slice_a_ball_a_drill_and_a_groove_leave_their_true_edges() {
    for seed in 0..6 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (normal, symmetry) = (random_point(&mut random).normalize(), Symmetry::default());
        let (mut clay, mut truth) = (Clay::sphere(50.0, 50), Truth::default());
        clay.cut(normal * 7.0, normal, 1.0, symmetry);
        truth.circle(normal * 7.0, normal, 24.0);
        truth.assert_on(&mesh_of(&clay), 1.0, &format!("slice {seed}"));

        // Each of these goes into the flat face in many small steps.
        let orientation = Mat3::from_quat(Quat::from_rotation_arc(Vec3::Z, normal));
        let sweep = |shape, radius_mm, [from, to]: [Vec3; 2]| {
            let mut clay = clay.clone();
            for step in 0..100_i16 {
                let path_mm =
                    [step, step + 1].map(|at| orientation * from.lerp(to, f32::from(at) / 100.0));
                clay.sweep(
                    Sweep {
                        path_mm,
                        shape,
                        orientation,
                        radius_mm,
                    },
                    Fill::Air,
                    1.0,
                    symmetry,
                );
            }
            mesh_of(&clay)
        };
        let mut rim = Truth::default();
        rim.circle(normal * 7.0, normal, 8.0);
        rim.assert_on(
            &sweep(Shape::BALL, 10.0, [Vec3::Z * 20.0, Vec3::Z * 13.0]),
            1.0,
            &format!("ball {seed}"),
        );
        rim.assert_on(
            &sweep(Shape::CYLINDER, 8.0, [Vec3::Z * 20.0, Vec3::Z * -30.0]),
            1.0,
            &format!("drill {seed}"),
        );

        // The cone is 2 radii tall, and its flank is that of a core of 0.96 by 1.92, rounded by 0.04.
        let half_width = 5.0 + (0.04 * 5.0_f32.sqrt() - 0.04) / 2.0 * 10.0;
        let mut lips = Truth::default();
        for side in [-half_width, half_width] {
            lips.line(
                orientation * Vec3::new(-12.0, side, 7.0),
                orientation * Vec3::new(12.0, side, 7.0),
            );
        }
        let path = [-13.0, 13.0].map(|x| Vec3::new(x, 0.0, 7.0));
        lips.assert_on(
            &sweep(Shape::CONE, 10.0, path),
            1.0,
            &format!("cone {seed}"),
        );

        // A block that stands on an edge, 5 deep.
        let turn = Quat::from_mat3(&orientation) * Quat::from_rotation_x(TAU / 8.0);
        let middle = normal * (2.0 + 20.0 * FRAC_1_SQRT_2);
        let block = Clay::primitive(Primitive::Cube, DVec3::new(70.0, 20.0, 20.0), 70);
        let block =
            block.placed(Placement::at(middle.as_dvec3()).turned(turn.as_dquat().normalize()));
        let mut groove = Truth::default();
        for [y, z] in [[-5.0, 7.0], [0.0, 2.0], [5.0, 7.0_f32]] {
            let ends = [-1.0, 1.0]
                .map(|side| orientation * Vec3::new(side * (625.0 - y * y - z * z).sqrt(), y, z));
            groove.line(ends[0], ends[1]);
            groove.corners.extend(ends);
        }
        let grooved = clay
            .combined(&block, Boolean::Subtract, &Progress::default())
            .unwrap();
        groove.assert_on(&mesh_of(&grooved), 1.0, &format!("groove {seed}"));
    }
}

#[test]
fn fandisk_keeps_its_edges() {
    let Some(path) = corpus_model("fandisk.obj") else {
        return;
    };
    let source = model::read_mesh(&path).unwrap();
    let (mut sides, mut truth) = (std::collections::HashMap::new(), Truth::default());
    let mut creases = vec![0; source.positions.len()];
    for &triangle @ [a, b, c] in &source.triangles {
        let normal = source.area_vector(triangle).normalize();
        for [from, to] in [[a, b], [b, c], [c, a]] {
            let other = sides.insert([from.min(to), from.max(to)], normal);
            if other.is_some_and(|other: DVec3| other.angle_between(normal).to_degrees() > 30.0) {
                let [start, end] = [from, to].map(|at| source.positions[at as usize].as_vec3());
                truth
                    .edges
                    .extend((0..8_i16).map(|at| start.lerp(end, f32::from(at) / 8.0)));
                [from, to]
                    .into_iter()
                    .for_each(|at| creases[at as usize] += 1);
            }
        }
    }
    let corners = source
        .positions
        .iter()
        .zip(creases)
        .filter(|(_, creases)| *creases > 2);
    truth.corners = corners.map(|(position, _)| position.as_vec3()).collect();
    let clay = mesh_to_clay(source, Sampling::new(128, None), &Progress::default()).unwrap();
    truth.assert_on(&mesh_of(&clay), clay.placed_spacing_mm(0), "fandisk");
}

#[test]
fn random_cuts_fold_no_triangle() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut clay = if seed % 2 == 0 {
            Clay::sphere(40.0, 40)
        } else {
            tilted_box(seed).0
        };
        for _ in 0..25 {
            let detail_mm = [0.25, 0.5, 1.0][random.usize(..3)];
            let radius_mm = detail_mm * (6.0 + 4.0 * random.f32());
            let start = random_point(&mut random).normalize() * (12.0 + 10.0 * random.f32());
            let end = start + random_point(&mut random) * radius_mm;
            let fill = if random.bool() { Fill::Air } else { Fill::Clay };
            match random.u8(..5) {
                0 => clay.cut(start, start, 1.0, Symmetry::default()),
                1 => {
                    let orientation = Mat3::from_quat(random_place(&mut random).rotation.as_quat());
                    let sweep = Sweep {
                        path_mm: [start, end],
                        shape: Shape::PRESETS[random.usize(1..3)].1,
                        orientation,
                        radius_mm: 1.5 * radius_mm,
                    };
                    clay.sweep(sweep, fill, detail_mm, Symmetry::default());
                }
                _ => clay.apply(
                    &if fill == Fill::Air { carve } else { add }(start, end, radius_mm),
                    detail_mm,
                ),
            }
        }
        let mesh = mesh_of(&clay);
        mesh.assert_sound();
        assert_eq!(mesh.folds(), [], "seed {seed}");
    }
}

#[test]
fn smooth_forms_and_scans_gain_no_edges() {
    let count = |clay: &Clay| {
        let (mut bricks, mut sharp) = (0, 0);
        clay.walk(&mut |_, node| {
            bricks += usize::from(matches!(node, Node::Brick(_)));
            sharp += usize::from(!node.tangents().is_empty());
        });
        sharp as f32 / bricks as f32
    };
    let ball = mesh_of(&Clay::sphere(40.0, 24));
    for resolution in [16, 64, 160] {
        assert_eq!(
            count(
                &mesh_to_clay(
                    ball.clone(),
                    Sampling::new(resolution, None),
                    &Progress::default()
                )
                .unwrap()
            ),
            0.0
        );
    }
    for path in ["stanford-bunny.obj", "igea.ply"]
        .into_iter()
        .filter_map(corpus_model)
    {
        let scan = model::read_mesh(&path).unwrap();
        for resolution in [128, 256] {
            let clay = mesh_to_clay(
                scan.clone(),
                Sampling::new(resolution, None),
                &Progress::default(),
            );
            assert_eq!(count(&clay.unwrap()), 0.0, "{path:?} at {resolution}");
        }
    }
}

#[test]
fn a_tug_carries_an_edge_along_and_smooth_softens_it() {
    let sharp_near = |clay: &Clay, point: Vec3| {
        let vertices = Vec::from_iter(
            super::vertices(clay)
                .into_iter()
                .filter(|vertex| vertex.position.distance(point) < 1.0),
        );
        assert!(!vertices.is_empty());
        vertices.iter().any(|a| {
            vertices
                .iter()
                .any(|b| a.position == b.position && a.normal().dot(b.normal()) < 0.5)
        })
    };
    let (mut clay, edge) = (Clay::cube(30.0, 60), Vec3::new(0.0, 15.0, 15.0));
    let way = Vec3::new(0.0, 3.3, 1.2);
    let before = tree_of(&clay);
    super::make_stroke_on(
        &mut clay,
        Some(&before),
        &[Motion::instant(
            HeldTool::new(&TUG, 12.0),
            [edge, edge + way],
            Quat::IDENTITY,
            0.5,
        )],
    );
    assert!(sharp_near(&clay, edge + way));

    let spot = Vec3::new(0.0, -15.0, 15.0);
    for _ in 0..6 {
        SMOOTH.dab(
            &mut clay,
            &Dab {
                normal: spot.normalize(),
                detail_mm: 0.5,
                ..super::dab(spot, 5.0, 1.0)
            },
        );
    }
    let softened = tree_of(&clay).nearest(spot, 5.0).unwrap();
    assert!(
        softened.distance_mm > 0.2
            && !sharp_near(&clay, softened.position_mm)
            && sharp_near(&clay, spot + Vec3::X * 7.0)
    );
    assert_eq!(mesh_of(&clay).folds(), []);
}

#[test]
fn the_stylus_meets_each_corner_where_it_is() {
    let (clay, truth) = tilted_box(3);
    let tree = tree_of(&clay);
    let middle = truth.corners[0].midpoint(truth.corners[7]);
    for corner in truth.corners {
        let outside = corner + (corner - middle).normalize() * 3.0;
        assert!((tree.nearest(outside, 5.0).unwrap().distance_mm - 3.0).abs() < 0.1);
    }
}
