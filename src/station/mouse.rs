//! Gives the mouse the depth that it lacks, and steers a simulated stylus with it.
//!
//! Carving and adding follow the surface as it was when the stroke began. Following the live one
//! would dig, or pile up clay, for as long as the button is held. Brushes ride on the live one.

use std::time::Duration;

use barro_haptics::{Action, Pointer, SphereTree, SurfacePoint, Workspace};
use glam::{Quat, Vec3};

use super::Tool;
use super::task::USUAL_PRESSURE_N;
use crate::ui::Ray;

/// How far below the surface the hand aims the tool's lowest point when carving, and how far the
/// tool stands above it when adding, in radii at full strength.
const CARVE_DEPTH: f32 = 1.5;
const ADD_HEIGHT: f32 = 1.2;
/// A step in depth of more radii than this, beyond what the slope explains, is another part of the
/// model coming under the pointer. The tool is lifted across, not dragged.
const CLIFF: f32 = 3.0;
/// The time that the hand takes to press the tool in. A click would otherwise be over before the
/// clay has yielded.
const PRESS_TIME: Duration = Duration::from_millis(40);

/// What the sculptor does with the mouse at one moment.
#[derive(Clone, Copy)]
pub(super) struct Intent {
    pub ray: Ray,
    pub eye_to_world: Quat,
    /// Where to put the tool when the ray meets no clay.
    pub fallback_mm: Vec3,
    pub is_sculpting: bool,
    pub tool: Tool,
    /// One for a mouse; up to that for a pen.
    pub pressure: f32,
    pub stiffness_n_per_mm: f32,
}

struct Stroke {
    tool: Tool,
    surface: Option<SphereTree>,
    /// The last point under the pointer, and the surface's normal there.
    anchor_mm: Vec3,
    normal: Vec3,
}

pub(super) struct Mouse {
    pub pointer: Pointer,
    workspace: Workspace,
    stroke: Option<Stroke>,
    hover_mm: Option<Vec3>,
}

impl Mouse {
    pub fn new(pointer: Pointer) -> Self {
        Self {
            pointer,
            workspace: Workspace::IDENTITY,
            stroke: None,
            hover_mm: None,
        }
    }

    pub fn is_in_stroke(&self) -> bool {
        self.stroke.is_some()
    }

    /// Ends any stroke, as the servo does when its workspace changes.
    pub fn set_workspace(&mut self, workspace: Workspace) {
        self.release();
        (self.workspace, self.hover_mm) = (workspace, None);
    }

    pub fn release(&mut self) {
        if self.stroke.take().is_some() {
            self.pointer.set_button(false);
            self.hover_mm = None;
        }
    }

    /// Follows `intent`, which took `duration` to come about. Returns the clay under the pointer.
    pub fn steer(
        &mut self,
        intent: Intent,
        duration: Duration,
        surface: Option<&SphereTree>,
    ) -> Option<SurfacePoint> {
        if !intent.is_sculpting {
            self.release();
        }
        let (ray, tool) = (
            intent.ray,
            self.stroke
                .as_ref()
                .map_or(intent.tool, |stroke| stroke.tool),
        );
        let guide = match (&self.stroke, tool.action()) {
            (None, _) | (_, Action::Brush) => surface,
            (_, Action::Tug) => None,
            (Some(stroke), _) => stroke.surface.as_ref(),
        };
        let hit = guide.and_then(|guide| guide.cast_ray(ray.origin, ray.direction));
        let (anchor_mm, normal) = match (hit, &self.stroke) {
            (Some(hit), _) => (hit.position_mm, hit.normal),
            // Off the edge, and in a tug, a stroke goes on at the depth where it left the surface.
            (None, Some(stroke)) => (at_depth_of(stroke.anchor_mm, &intent), stroke.normal),
            (None, None) => (intent.fallback_mm, Vec3::ZERO),
        };
        // The tool points into the clay, with its blade upright on the screen.
        let (sight, pointing) = (
            intent.eye_to_world * Vec3::NEG_Z,
            (-normal).normalize_or(ray.direction),
        );
        self.pointer
            .turn(Quat::from_rotation_arc(sight, pointing) * intent.eye_to_world);
        let [resting_mm, working_mm] = [tool.radius_mm(), self.working_height_mm(tool, &intent)]
            .map(|height| self.workspace.to_device(anchor_mm + normal * height));
        if !intent.is_sculpting {
            if self.hover_mm.replace(resting_mm) != Some(resting_mm) {
                self.pointer.place(resting_mm);
            }
            return hit;
        }

        let continues = self.stroke.as_ref().is_some_and(|stroke| {
            let sideways_mm = at_depth_of(stroke.anchor_mm, &intent).distance(stroke.anchor_mm);
            let deeper_mm = (anchor_mm - stroke.anchor_mm).dot(sight).abs();
            deeper_mm < CLIFF * (tool.payload().radius_mm + sideways_mm)
        });
        if !continues {
            self.pointer.place(if tool.action() == Action::Add {
                working_mm
            } else {
                resting_mm
            });
            self.pointer.set_button(true);
        }
        self.pointer
            .move_to(working_mm, if continues { duration } else { PRESS_TIME });
        let surface = self
            .stroke
            .take()
            .map_or_else(|| surface.cloned(), |stroke| stroke.surface);
        self.stroke = Some(Stroke {
            tool,
            surface,
            anchor_mm,
            normal,
        });
        hit
    }

    /// How far above the surface the hand aims the tool's centre.
    fn working_height_mm(&self, tool: Tool, intent: &Intent) -> f32 {
        let (radius_mm, strength) = (
            tool.radius_mm(),
            (tool.payload().effect.strength * intent.pressure).min(1.0),
        );
        match tool.action() {
            Action::Cut => radius_mm * (1.0 - CARVE_DEPTH * strength),
            Action::Add => radius_mm * (ADD_HEIGHT * strength - 1.0),
            Action::Brush => {
                radius_mm
                    - USUAL_PRESSURE_N * intent.pressure
                        / (intent.stiffness_n_per_mm * self.workspace.scale())
            }
            _ => radius_mm,
        }
    }
}

/// The point under the pointer that is as far from the eye's plane as `point_mm`.
fn at_depth_of(
    point_mm: Vec3,
    Intent {
        ray, eye_to_world, ..
    }: &Intent,
) -> Vec3 {
    ray.meet(point_mm, *eye_to_world * Vec3::Z)
}
