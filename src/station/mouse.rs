//! Gives the mouse the depth that it lacks, and steers a simulated stylus with it.
//!
//! A stroke follows the surface as it was when the stroke began. Following the live one would dig,
//! or pile up clay, for as long as the button is held.

use std::time::Duration;

use barro_haptics::{Action, Pointer, SphereTree, Workspace};
use glam::{Quat, Vec3};

use crate::ui::Ray;

/// How far below the surface the hand aims the tool's lowest point when carving, in radii.
const CARVE_DEPTH: f32 = 0.75;
/// How far the tool stands above the surface when adding, in radii.
const ADD_HEIGHT: f32 = 0.6;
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
    pub action: Action,
    pub radius_mm: f32,
}

struct Stroke {
    surface: Option<SphereTree>,
    /// The last point under the pointer, and the surface's normal there.
    anchor_mm: Vec3,
    normal: Vec3,
}

pub(super) struct Mouse {
    pointer: Pointer,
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

    /// Follows `intent`, which took `duration` to come about. Returns the point of the clay under
    /// the pointer, if any.
    pub fn steer(
        &mut self,
        intent: Intent,
        duration: Duration,
        surface: Option<&SphereTree>,
    ) -> Option<Vec3> {
        let Intent { ray, radius_mm, .. } = intent;
        if !intent.is_sculpting {
            self.release();
        }
        let guide = self
            .stroke
            .as_ref()
            .map_or(surface, |stroke| stroke.surface.as_ref());
        let hit = guide.and_then(|guide| guide.cast_ray(ray.origin, ray.direction));
        let (anchor_mm, normal) = match (hit, &self.stroke) {
            (Some(hit), _) => (hit.position_mm, hit.normal),
            // Off the edge, a stroke goes on at the depth where it left.
            (None, Some(stroke)) => (nearest_on(ray, stroke.anchor_mm), stroke.normal),
            (None, None) => (intent.fallback_mm, Vec3::ZERO),
        };
        let resting_mm = anchor_mm + normal * radius_mm;
        // The tool points into the clay, with its blade upright on the screen.
        let pointing = (-normal).normalize_or(ray.direction);
        self.pointer.turn(
            Quat::from_rotation_arc(intent.eye_to_world * Vec3::NEG_Z, pointing)
                * intent.eye_to_world,
        );
        if !intent.is_sculpting {
            if self.hover_mm.replace(resting_mm) != Some(resting_mm) {
                self.pointer.place(self.workspace.to_device(resting_mm));
            }
            return hit.map(|hit| hit.position_mm);
        }

        let is_adding = intent.action == Action::Add;
        let lift = if is_adding {
            ADD_HEIGHT - 1.0
        } else {
            1.0 - CARVE_DEPTH
        };
        let working_mm = anchor_mm + normal * (lift * radius_mm);
        let continues = self.stroke.as_ref().is_some_and(|stroke| {
            let sideways_mm = nearest_on(ray, stroke.anchor_mm).distance(stroke.anchor_mm);
            let deeper_mm = (anchor_mm - stroke.anchor_mm).dot(ray.direction).abs();
            deeper_mm < CLIFF * (radius_mm + sideways_mm)
        });
        if !continues {
            self.pointer.place(self.workspace.to_device(if is_adding {
                working_mm
            } else {
                resting_mm
            }));
            self.pointer.set_button(true);
        }
        self.pointer.move_to(
            self.workspace.to_device(working_mm),
            if continues { duration } else { PRESS_TIME },
        );
        let surface = self
            .stroke
            .take()
            .map_or_else(|| surface.cloned(), |stroke| stroke.surface);
        self.stroke = Some(Stroke {
            surface,
            anchor_mm,
            normal,
        });
        hit.map(|hit| hit.position_mm)
    }
}

fn nearest_on(ray: Ray, point: Vec3) -> Vec3 {
    ray.origin + ray.direction * (point - ray.origin).dot(ray.direction)
}
