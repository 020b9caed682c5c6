//! Each tool against what geometry says it must do. The stock has samples 1 mm apart.

mod brushes;
mod edges;
mod over_detail;
mod overlap;
mod paint;
mod pieces;
mod press;
mod symmetry;
mod true_edges;
mod tug;

use barro_haptics::{Shape, SphereTree};
use glam::{Quat, Vec3};

use super::row::Edit;
use super::*;
use crate::clay::{
    BARE, Boolean, Cancelled, Clay, Fill, Primitive, Progress, Pull, Region, Sampler, Symmetry,
};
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

/// Its colour is [`RED`].
fn dab(centre_mm: Vec3, radius_mm: f32, amount: f32) -> Dab {
    Dab {
        centre_mm,
        normal: Vec3::Y,
        shape: Shape::BALL,
        orientation: glam::Mat3::IDENTITY,
        strength: 0.5,
        travel_mm: Vec3::ZERO,
        travelled_mm: 0.0,
        early_way_mm: None,
        tip: None,
        radius_mm,
        amount,
        inverted: false,
        colour: RED,
        detail_mm: 1.0,
        symmetry: Symmetry::default(),
    }
}

fn inverted(dab: Dab) -> Dab {
    Dab {
        inverted: true,
        ..dab
    }
}

/// One use of a tool, as data, so that a law can be tried on many.
#[derive(Clone, Copy, Debug)]
enum Use {
    Dab(&'static Tool, Dab),
    Stroke(Motion),
    Tug {
        centre_mm: Vec3,
        radius_mm: f32,
        displacement_mm: Vec3,
    },
}

impl Use {
    fn apply(self, clay: &mut Clay, detail_mm: f32, symmetry: Symmetry) {
        match self {
            Self::Dab(tool, dab) => tool.dab(
                clay,
                &Dab {
                    detail_mm,
                    symmetry,
                    ..dab
                },
            ),
            Self::Stroke(motion) => make_stroke(
                clay,
                &[Motion {
                    held: HeldTool {
                        symmetry,
                        ..motion.held
                    },
                    detail_mm,
                    ..motion
                }],
            ),
            Self::Tug {
                centre_mm,
                radius_mm,
                displacement_mm,
            } => clay.pull(
                &Pull::straight(centre_mm, radius_mm, displacement_mm, symmetry),
                detail_mm,
            ),
        }
    }
}

/// For tools that need no surface to be felt.
fn make_stroke(clay: &mut Clay, motions: &[Motion]) {
    make_stroke_on(clay, None, motions);
}

fn make_stroke_on(clay: &mut Clay, tree: Option<&SphereTree>, motions: &[Motion]) {
    let (before, mut stroke) = (&clay.clone(), motions[0].held.tool.start_stroke().unwrap());
    for motion in motions {
        stroke.follow(
            motion,
            Target {
                clay,
                before,
                surface: PieceSurface(tree),
                masked: None,
                split_off: &mut None,
            },
        );
    }
    stroke.finish(clay);
}

fn sweep(path_mm: [Vec3; 2], shape: Shape, radius_mm: f32, fill: Fill) -> Use {
    let tool = if fill == Fill::Clay { &ADD } else { &CARVE };
    let held = HeldTool {
        shape,
        ..HeldTool::new(tool, radius_mm)
    };
    Use::Stroke(Motion::instant(
        held,
        path_mm,
        Quat::from_rotation_x(0.4),
        1.0,
    ))
}

fn slice(through_mm: Vec3, normal: Vec3) -> Use {
    let orientation = Quat::from_rotation_arc(Vec3::Z, normal);
    Use::Stroke(Motion::instant(
        HeldTool::new(&SLICE, 1.0),
        [through_mm; 2],
        orientation,
        1.0,
    ))
}

/// Makes the samples near a point four times finer, without changing the shape.
fn refine_at(clay: &mut Clay, point: Vec3) {
    Use::Dab(&MASK, inverted(dab(point, 1.5, 1.0))).apply(clay, 0.25, Symmetry::default());
    assert!(clay.brick_levels().starts_with(&[-2, -1, 0]));
}

/// Every tool but the mask, at work around `centre`. A new brush is among them as soon as it is in the table.
fn every_tool(centre: Vec3) -> Vec<Use> {
    let normal = centre.normalize();
    let brushes = TOOLS
        .iter()
        .filter(|&&tool| matches!(tool.edit, Edit::Dabs(_)) && *tool != MASK);
    let mut tools = Vec::from_iter(brushes.map(|tool| {
        Use::Dab(
            tool,
            Dab {
                normal,
                travel_mm: Vec3::new(1.0, 0.0, -0.5),
                ..dab(centre, 8.0, 0.5)
            },
        )
    }));
    tools.extend([
        Use::Dab(
            &INFLATE,
            Dab {
                normal,
                shape: Shape::CONE,
                ..inverted(dab(centre, 8.0, 0.4))
            },
        ),
        Use::Tug {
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
        slice(centre * 0.5, normal),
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

fn tree_of(clay: &Clay) -> SphereTree {
    let surface = Surface::<SphereTree>::of_piece(clay, 0, glam::DVec3::ZERO);
    surface.companion().unwrap().clone()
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
    let (mut sampler, unit_mm) = (Sampler::new(clay), clay.lattice().spacing_at_mm(0));
    let mut heights = (0..8000).rev().map(|step| step as f32 / 100.0);
    heights
        .find(|&y| sampler.at(Vec3::new(x, y, z) / unit_mm).distance() < 0.0)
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
