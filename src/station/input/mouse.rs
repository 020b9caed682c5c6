//! Gives the mouse the depth that it lacks, and steers the tool with it.
//!
//! Carving and adding follow the surface as it was when the stroke began. Following the live one
//! would dig, or pile up clay, for as long as the button is held. Brushes ride on the live one.

use std::time::Duration;

use barro_haptics::{Action, Pointer, SphereTree, SurfacePoint, Workspace};
use glam::{Quat, Vec3, Vec4};

use crate::station::threads::ServoTool;
use crate::tools::HeldTool;

use crate::ui::Ray;

/// How far below the surface the hand aims the tool's lowest point when carving, and how far the
/// tool stands above it when adding, in radii at full strength.
const CARVE_DEPTH: f32 = 1.5;
const ADD_HEIGHT: f32 = 1.2;
/// A step in depth of more radii than this, beyond what the slope explains, is another part of the
/// model coming under the pointer. The tool is lifted across, not dragged.
pub const CLIFF: f32 = 3.0;
/// How far a brush's tip is aimed into the surface, in its radii. That counts as the usual pressure.
const BRUSH_DEPTH: f32 = 0.5;
/// A quick move is followed over the surface in steps of this many radii, but in no more than so many.
const STEP: f32 = 0.5;
const MOST_STEPS: usize = 128;
/// The most gestures that one intent turns into.
pub const MOST_GESTURES: usize = 4 * MOST_STEPS + 1;

/// What the sculptor does with the mouse at one moment.
#[derive(Clone, Copy)]
pub struct Intent {
    pub ray: Ray,
    pub eye_to_world: Quat,
    /// Where to put the tool when the ray meets no clay.
    pub fallback_mm: Vec3,
    pub is_sculpting: bool,
    pub tool: ServoTool,
    /// What that was made from.
    pub held: HeldTool,
    /// One for a mouse; up to that for a pen.
    pub pressure: f32,
    /// The plane of a section, which hides the clay where it is positive.
    pub section: Option<Vec4>,
}

struct Drag {
    tool: ServoTool,
    held: HeldTool,
    surface: Option<SphereTree>,
    ray: Ray,
    /// The last point under the pointer, and the surface's normal there.
    anchor_mm: Vec3,
    normal: Vec3,
}

pub struct Mouse {
    pub pointer: Pointer,
    workspace: Workspace,
    drag: Option<Drag>,
    hover_mm: Option<Vec3>,
}

impl Mouse {
    pub fn new(pointer: Pointer) -> Self {
        Self {
            pointer,
            workspace: Workspace::IDENTITY,
            drag: None,
            hover_mm: None,
        }
    }

    pub fn is_in_stroke(&self) -> bool {
        self.drag.is_some()
    }

    /// Ends any stroke, as the servo does when its workspace changes.
    pub fn set_workspace(&mut self, workspace: Workspace) {
        self.release();
        (self.workspace, self.hover_mm) = (workspace, None);
    }

    pub fn release(&mut self) {
        if self.drag.take().is_some() {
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
        let Some(drag) = &self.drag else {
            return self.step(intent, duration, surface);
        };
        // A straight line between two points of a round surface runs too deep.
        let (from, radius_mm) = (drag.ray, drag.held.radius_mm);
        let end_mm = (self.cast(&intent, surface)).map_or_else(
            || at_depth_of(drag.anchor_mm, &intent),
            |hit| hit.position_mm,
        );
        let steps = ((drag.anchor_mm.distance(end_mm) / (STEP * radius_mm)).ceil() as usize)
            .clamp(1, MOST_STEPS);
        let mut hit = None;
        for step in 1..=steps {
            let share = step as f32 / steps as f32;
            let ray = Ray {
                origin: from.origin.lerp(intent.ray.origin, share),
                direction: from.direction.lerp(intent.ray.direction, share).normalize(),
            };
            hit = self.step(Intent { ray, ..intent }, duration / steps as u32, surface);
        }
        hit
    }

    /// Where the ray meets the surface that the tool follows. `surface` is the live one.
    fn cast(&self, intent: &Intent, surface: Option<&SphereTree>) -> Option<SurfacePoint> {
        let followed = match self.drag.as_ref().map(|drag| (drag, drag.tool.action())) {
            None | Some((_, Action::Brush)) => surface,
            Some((_, Action::Tug)) => None,
            Some((drag, _)) => drag.surface.as_ref(),
        };
        intent.ray.hit(followed?, intent.section)
    }

    fn step(
        &mut self,
        intent: Intent,
        duration: Duration,
        surface: Option<&SphereTree>,
    ) -> Option<SurfacePoint> {
        // A stroke keeps its tool.
        let (tool, held) = self
            .drag
            .as_ref()
            .map_or((intent.tool, intent.held), |drag| (drag.tool, drag.held));
        let ray = intent.ray;
        let hit = self.cast(&intent, surface);
        let (anchor_mm, normal) = match (hit, &self.drag) {
            (Some(hit), _) => (hit.position_mm, hit.normal),
            // Off the edge, and in a tug, a stroke goes on at the depth where it left the surface.
            (None, Some(drag)) => (at_depth_of(drag.anchor_mm, &intent), drag.normal),
            (None, None) => (intent.fallback_mm, Vec3::ZERO),
        };
        // The tool points into the clay, with its blade upright on the screen.
        let (sight, pointing) = (
            intent.eye_to_world * Vec3::NEG_Z,
            (-normal).normalize_or(ray.direction),
        );
        self.pointer
            .turn(Quat::from_rotation_arc(sight, pointing) * intent.eye_to_world);
        let [resting_mm, working_mm] = [
            tool.radius_mm(),
            working_height_mm(
                tool.action(),
                tool.radius_mm(),
                held.strength,
                intent.pressure,
            ),
        ]
        .map(|height| self.workspace.to_device(anchor_mm + normal * height));
        if !intent.is_sculpting {
            if self.hover_mm.replace(resting_mm) != Some(resting_mm) {
                self.pointer.place(resting_mm);
            }
            return hit;
        }

        let continues = self.drag.as_ref().is_some_and(|drag| {
            let sideways_mm = at_depth_of(drag.anchor_mm, &intent).distance(drag.anchor_mm);
            let deeper_mm = (anchor_mm - drag.anchor_mm).dot(sight).abs();
            deeper_mm < CLIFF * (held.radius_mm + sideways_mm)
        });
        if !continues {
            self.pointer.place(if tool.action() == Action::Add {
                working_mm
            } else {
                resting_mm
            });
            self.pointer.set_button(true);
        }
        self.pointer.move_to(working_mm, duration);
        let surface = self
            .drag
            .take()
            .map_or_else(|| surface.cloned(), |drag| drag.surface);
        self.drag = Some(Drag {
            tool,
            held,
            surface,
            ray,
            anchor_mm,
            normal,
        });
        hit
    }
}

/// How far above the surface the hand aims the tool's centre.
pub fn working_height_mm(action: Action, radius_mm: f32, strength: f32, pressure: f32) -> f32 {
    let strength = (strength * pressure).min(1.0);
    match action {
        Action::Cut => radius_mm * (1.0 - CARVE_DEPTH * strength),
        Action::Press => radius_mm * (1.0 - strength),
        Action::Add => radius_mm * (ADD_HEIGHT * strength - 1.0),
        Action::Brush => radius_mm * (1.0 - BRUSH_DEPTH * pressure),
        _ => radius_mm,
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
