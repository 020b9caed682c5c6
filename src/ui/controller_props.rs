//! The controllers as solid things in the scene, with labels on their buttons.
//!
//! One shape stands for every make. Its coordinates are millimetres from the aim pose, which is its nose and points
//! along -Z, with +X to the right.

use std::f32::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use glam::{Affine3A, IVec3, Quat, Vec3, vec3};

use super::controllers::TIP_MM;
use super::signs::Sign;
use crate::clay::Region;
use crate::display::Controller;
use crate::render::{Line, PieceLook, Scene};
use crate::surface::{LeafMesh, MeshChange, Vertex};

/// The left body, the right body and the tool's shaft. No piece of clay has such a number.
const NUMBERS: [u32; 3] = [u32::MAX - 1, u32::MAX - 2, u32::MAX - 3];
const BODY: [u8; 3] = [112, 120, 136];
const BUTTON: [u8; 3] = [205, 214, 228];

/// Each control's place, and what it does in the other hand and in the leading one.
const CONTROLS: [(Vec3, [&str; 2]); 5] = [
    (
        vec3(0.0, -20.0, 17.0),
        ["Trigger: hold to smooth", "Trigger: sculpt"],
    ),
    (vec3(0.0, 19.0, 17.0), ["Stick: undo, redo, size"; 2]),
    (
        vec3(0.0, 13.0, 33.0),
        ["B, Y: lead with this hand", "B, Y: recentre"],
    ),
    (
        vec3(0.0, 10.0, 46.0),
        ["A, X: palette, panels", "A, X: hold for the opposite"],
    ),
    (vec3(0.0, -22.0, 76.0), ["Squeeze: carry"; 2]),
];
const LABEL_LINE_MM: f32 = 8.0;
/// The labels stand in a column on the outer side of the hand. This is the inner end of the first, and the step to the next.
const FIRST_LABEL_MM: Vec3 = vec3(34.0, 30.0, 5.0);
const NEXT_LABEL_MM: Vec3 = vec3(0.0, -9.0, 8.5);
const LABEL_LEAN_RAD: f32 = 0.75;

pub struct ControllerProps {
    /// For each control, in the other hand and in the leading one.
    labels: [[Sign; 2]; 5],
    /// Until the renderer has been given them.
    meshes: Vec<MeshChange>,
}

impl Default for ControllerProps {
    fn default() -> Self {
        let (body, shaft) = (
            Arc::new(body()),
            Arc::new(mesh([([Vec3::ZERO, TIP_MM], [3.5, 1.0], BUTTON)])),
        );
        let change = |(number, mesh)| MeshChange {
            key: (
                number,
                Region {
                    level: 0,
                    centre: IVec3::ZERO,
                },
            ),
            mesh: Some(mesh),
        };
        Self {
            labels: CONTROLS.map(|(_, texts)| texts.map(|text| Sign::new(text, LABEL_LINE_MM))),
            meshes: NUMBERS
                .into_iter()
                .zip([body.clone(), body, shaft])
                .map(change)
                .collect(),
        }
    }
}

impl ControllerProps {
    pub fn take_changes(&mut self) -> Vec<MeshChange> {
        std::mem::take(&mut self.meshes)
    }

    /// The hand `with_tool` has a shaft up to the tool. `to_world` is from the space of the controllers' poses.
    pub fn draw(
        &self,
        scene: &mut Scene,
        controllers: [Option<Controller>; 2],
        with_tool: Option<usize>,
        to_world: Affine3A,
    ) {
        let [left, right] = controllers;
        for (number, controller) in
            NUMBERS
                .into_iter()
                .zip([left, right, with_tool.and_then(|hand| controllers[hand])])
        {
            scene.pieces.push(PieceLook {
                number,
                to_world: controller.map_or(Affine3A::from_scale(Vec3::ZERO), |controller| {
                    to_world * controller.aim_to_room
                }),
                is_dimmed: controller.is_some_and(|controller| controller.is_hidden),
                is_prop: true,
            });
        }
    }

    /// Labels these `controllers`, and returns the lines from the labels to the controls.
    pub fn label(
        &self,
        scene: &mut Scene,
        controllers: [Option<Controller>; 2],
        lead: usize,
        to_world: Affine3A,
    ) -> Vec<Line> {
        let mut lines = Vec::new();
        for (hand, controller) in controllers.into_iter().enumerate() {
            let outward = vec3([-1.0, 1.0][hand], 1.0, 1.0);
            for (row, ((control_mm, _), signs)) in CONTROLS.iter().zip(&self.labels).enumerate() {
                let sign = &signs[usize::from(hand == lead)];
                let Some(aim) = controller.map(|controller| to_world * controller.aim_to_room)
                else {
                    scene.references.push(sign.hidden());
                    continue;
                };
                let end_mm = FIRST_LABEL_MM + NEXT_LABEL_MM * row as f32;
                let middle_mm = (end_mm + Vec3::X * sign.size_mm().x / 2.0) * outward;
                scene.references.push(sign.look(
                    aim * Affine3A::from_rotation_translation(
                        Quat::from_rotation_x(-LABEL_LEAN_RAD),
                        middle_mm,
                    ),
                ));
                lines.push(Line {
                    ends_mm: [*control_mm, end_mm * outward].map(|end| aim.transform_point3(end)),
                    colour: [225, 232, 245, 200],
                });
            }
        }
        lines
    }
}

/// Its two ends, the radius at each, and its colour.
type Capsule = ([Vec3; 2], [f32; 2], [u8; 3]);

fn body() -> LeafMesh {
    let [trigger, stick, far_button, near_button, _] = CONTROLS.map(|(place_mm, _)| place_mm);
    let button = |top_mm: Vec3, radius_mm: f32| {
        (
            [top_mm - Vec3::Y * 9.0, top_mm - Vec3::Y * radius_mm / 2.0],
            [0.8 * radius_mm, radius_mm],
            BUTTON,
        )
    };
    mesh([
        (
            [vec3(0.0, 0.0, 11.0), vec3(0.0, -6.0, 36.0)],
            [11.0, 17.0],
            BODY,
        ),
        (
            [vec3(0.0, -9.0, 44.0), vec3(0.0, -58.0, 112.0)],
            [15.0, 13.0],
            BODY,
        ),
        (
            [
                trigger + vec3(0.0, 10.0, 0.0),
                trigger + vec3(0.0, -4.0, 5.0),
            ],
            [6.0, 4.5],
            BUTTON,
        ),
        button(stick, 5.5),
        button(far_button, 4.5),
        button(near_button, 4.5),
    ])
}

fn mesh(capsules: impl IntoIterator<Item = Capsule>) -> LeafMesh {
    const SIDES: u16 = 20;
    const RINGS_PER_END: u16 = 7;
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    for (ends, radii, [red, green, blue]) in capsules {
        let (first, turn) = (
            vertices.len() as u16,
            Quat::from_rotation_arc(Vec3::Z, (ends[1] - ends[0]).normalize()),
        );
        for ring in 0..2 * RINGS_PER_END {
            let end = ring / RINGS_PER_END;
            let (rise, spread) = (FRAC_PI_2
                * (f32::from(ring - end) / f32::from(RINGS_PER_END - 1) - 1.0))
                .sin_cos();
            for side in 0..SIDES {
                let (sin, cos) = (TAU * f32::from(side) / f32::from(SIDES)).sin_cos();
                let normal = turn * vec3(spread * cos, spread * sin, rise);
                let position = ends[usize::from(end)] + normal * radii[usize::from(end)];
                vertices.push(Vertex {
                    colour: [red, green, blue, 0],
                    ..Vertex::new(position, normal)
                });
                if ring > 0 {
                    let [here, next] =
                        [side, (side + 1) % SIDES].map(|side| first + ring * SIDES + side);
                    triangles.extend([
                        [here - SIDES, next - SIDES, next],
                        [here - SIDES, next, here],
                    ]);
                }
            }
        }
    }
    LeafMesh {
        vertices: vertices.into(),
        triangles: triangles.into(),
    }
}
