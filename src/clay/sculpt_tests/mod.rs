//! Each tool against what geometry says it must do. The stock has samples 1 mm apart.

mod brushes;
mod paint;
mod pieces;
mod press;
mod symmetry;

use barro_haptics::Shape;
use glam::{Quat, Vec3};

use super::sampler::Sampler;
use super::*;
use crate::surface::{Surface, TriangleMesh, Vertex};

const RED: [u8; 3] = [220, 10, 30];
/// The height of the top of [`block`].
const TOP: f32 = 22.0;

fn block() -> Clay {
    Clay::cube(44.0, 44)
}

fn ball() -> Clay {
    Clay::sphere(40.0, 40)
}

fn on_top(x: f32, z: f32) -> Vec3 {
    Vec3::new(x, TOP, z)
}

fn dab(brush: Brush, centre_mm: Vec3, radius_mm: f32, amount: f32) -> Dab {
    Dab {
        brush,
        centre_mm,
        normal: Vec3::Y,
        shape: Shape::BALL,
        orientation: Quat::IDENTITY,
        radius_mm,
        amount,
        inverted: false,
    }
}

fn inverted(dab: Dab) -> Dab {
    Dab {
        inverted: true,
        ..dab
    }
}

fn sweep(path_mm: [Vec3; 2], shape: Shape, radius_mm: f32, fill: Fill) -> Sculpt {
    Sculpt::Sweep(
        super::Sweep {
            path_mm,
            shape,
            orientation: Quat::from_rotation_x(0.4),
            radius_mm,
        },
        fill,
    )
}

fn press(clay: &mut Clay, dab: Dab) {
    clay.sculpt(&Sculpt::Dab(dab), 1.0, Symmetry::default());
}

/// Makes the samples near a point four times finer, without changing the shape.
fn refine_at(clay: &mut Clay, point: Vec3) {
    let nothing = inverted(dab(Brush::Mask, point, 1.5, 1.0));
    clay.sculpt(&Sculpt::Dab(nothing), 0.25, Symmetry::default());
    assert!(clay.brick_levels().starts_with(&[-2, -1, 0]));
}

/// Every tool, at work around `centre`.
fn every_tool(centre: Vec3) -> Vec<Sculpt> {
    let normal = centre.normalize();
    let brushes = [
        Brush::Inflate,
        Brush::Crease,
        Brush::Smooth,
        Brush::Flatten,
        Brush::Paint(RED),
    ];
    let mut tools = brushes
        .map(|brush| {
            Sculpt::Dab(Dab {
                normal,
                ..dab(brush, centre, 8.0, 0.5)
            })
        })
        .to_vec();
    tools.extend([
        Sculpt::Dab(Dab {
            normal,
            shape: Shape::CONE,
            ..inverted(dab(Brush::Inflate, centre, 8.0, 0.4))
        }),
        Sculpt::Tug {
            centre_mm: centre,
            radius_mm: 8.0,
            displacement_mm: Vec3::new(-1.3, 4.1, 0.7),
        },
        sweep(
            [centre, centre + Vec3::new(-4.0, 1.0, 2.0)],
            Shape::BALL,
            3.3,
            Fill::Clay,
        ),
        sweep(
            [centre, centre + Vec3::new(-3.0, 1.0, 1.0)],
            Shape::CYLINDER,
            4.1,
            Fill::Air,
        ),
        sweep([centre; 2], Shape::BALL, 14.0, Fill::Air),
        Sculpt::Plane {
            through_mm: centre * 0.5,
            normal,
        },
    ]);
    tools
}

#[track_caller]
fn sound_mesh(clay: &Clay) -> TriangleMesh {
    clay.check_invariants();
    let mesh = Surface::new(clay).to_mesh();
    mesh.assert_sound();
    mesh
}

/// Two for a single piece without holes through it, and two more for each crumb or bubble.
fn euler_characteristic(mesh: &TriangleMesh) -> usize {
    mesh.positions.len() - mesh.triangles.len() / 2
}

fn vertices(clay: &Clay) -> Vec<Vertex> {
    let meshes = Surface::new(clay)
        .meshes()
        .into_iter()
        .filter_map(|change| change.mesh);
    meshes.flat_map(|mesh| mesh.vertices.to_vec()).collect()
}

/// The highest point of the clay above (`x`, `z`).
fn height(clay: &Clay, x: f32, z: f32) -> f32 {
    let mut sampler = Sampler::new(clay);
    let mut heights = (0..8000).rev().map(|step| step as f32 / 100.0);
    heights
        .find(|&y| sampler.at(Vec3::new(x, y, z)).distance() < 0.0)
        .expect("there is clay below")
}

#[track_caller]
fn assert_near(value: impl Into<f64>, expected: impl Into<f64>, tolerance: f64) {
    let (value, expected) = (value.into(), expected.into());
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}
