//! The tool in the sculptor's hand: what it is just now, and what steers it.

use std::time::Instant;

use barro_calibration::Placement;
use barro_haptics::Shape;
use glam::Vec2;

use super::Studio;
use super::immersion::{Immersion, Pointing};
use crate::clay::Sculpt;
use crate::document::{Mark, ToolKind};
use crate::files::script::{Effect, Purpose};
use crate::station::Tool;
use crate::station::mouse::Intent;
use crate::station::task::Task;
use crate::station::volume::Order;
use crate::ui::Modifiers;

/// A brush is felt as a tip of this share of its radius, so that it reaches into hollows.
const TIP_SHARE: f32 = 0.3;
/// A shorter drag gives no direction to cut in.
const SHORTEST_SLICE_PX: f32 = 12.0;

impl Studio<'_> {
    /// The keys' and the controllers' together.
    pub(super) fn modifiers(&self) -> Modifiers {
        let keys = self.controls.modifiers();
        let held = self
            .immersion
            .as_ref()
            .map_or(keys, |immersion| immersion.wands.modifiers());
        Modifiers {
            ctrl: keys.ctrl || held.ctrl,
            shift: keys.shift || held.shift,
        }
    }

    /// The chosen tool, as Shift and Ctrl change it.
    pub(super) fn kind(&self) -> ToolKind {
        if self.is_modelling() {
            ToolKind::Touch
        } else if self.modifiers().shift && self.snapshot.document.active_piece().form.is_none() {
            ToolKind::Smooth
        } else {
            self.setup.brush.tool
        }
    }

    pub(super) fn task(&self) -> Task {
        let brush = &self.setup.brush;
        Task {
            purpose: Purpose::Tool(self.kind()),
            effect: Effect {
                strength: brush.strength.clamp(0.0, 1.0),
                inverted: self.modifiers().ctrl,
                colour: brush.colour,
                symmetry: self.setup.symmetry,
                stamp: self.clerk.stamp(&brush.image).unwrap_or_default(),
            },
            shape: self.clerk.shape(&brush.shape).unwrap_or(Shape::BALL),
            radius_mm: brush.radius_mm.unwrap_or(5.0).clamp(0.01, 1000.0),
        }
    }

    pub(super) fn detail_mm(&self, task: &Task) -> f32 {
        let lattice = self.snapshot.document.active_piece().clay.lattice();
        // A detail that was chosen for another radius must not make a dab of a billion samples.
        let chosen_mm = self
            .setup
            .brush
            .detail_mm
            .filter(|_| self.kind() != ToolKind::Plane);
        let detail_mm = chosen_mm.map(|mm| mm.clamp(task.radius_mm / 128.0, task.radius_mm / 2.0));
        detail_mm
            .unwrap_or_else(|| task.default_detail_mm(lattice))
            .clamp(0.0001, 1000.0)
    }

    fn tool(&self) -> Option<Tool> {
        let task = self.task();
        task.tool(self.detail_mm(&task), TIP_SHARE).ok()
    }

    pub(super) fn mouse_has_tool(&self) -> bool {
        self.has_no_stylus() && !self.wand_has_tool()
    }

    pub(super) fn wand_has_tool(&self) -> bool {
        self.has_no_stylus() && self.immersion.as_ref().and_then(Immersion::reach).is_some()
    }

    /// Whether the mouse or a controller moves the tool.
    pub(super) fn has_no_stylus(&self) -> bool {
        self.hand.has_mouse()
            && !self.live.running.is_playing_script()
            && self.live.running.plugged().is_none()
    }

    /// Notes what the mouse means after one input.
    pub(super) fn note_intent(&mut self) {
        let is_slicing = self.kind() == ToolKind::Plane && !self.wand_has_tool();
        match (
            self.controls
                .pointer()
                .filter(|_| is_slicing && self.controls.is_sculpting()),
            self.slice,
        ) {
            (Some(pixel), slice) => {
                self.slice = Some([slice.map_or(pixel, |[from, _]| from), pixel])
            }
            (None, Some(_)) => self.cut_slice(),
            (None, None) => {}
        }
        let camera = &self.controls.camera;
        let intent = self
            .controls
            .pointer_ray()
            .zip(self.tool())
            .filter(|_| !is_slicing)
            .map(|(ray, tool)| Intent {
                ray,
                eye_to_world: camera.eye_to_world(),
                fallback_mm: camera.at_pivot_depth(ray),
                is_sculpting: self.controls.is_sculpting(),
                tool,
                pressure: self.controls.pressure,
            });
        self.hand.intents.push(intent);
    }

    /// The dragged line, running so that what goes is on its right.
    pub(super) fn directed_slice(&self) -> Option<[Vec2; 2]> {
        let [from, to] = self
            .slice
            .filter(|[from, to]| from.distance(*to) >= SHORTEST_SLICE_PX)?;
        Some(if self.modifiers().ctrl {
            [to, from]
        } else {
            [from, to]
        })
    }

    fn cut_slice(&mut self) {
        if let Some([from, to]) = self.directed_slice() {
            let (camera, document) = (&self.controls.camera, &self.snapshot.document);
            let [start_mm, end_mm] = [from, to].map(|pixel| camera.on_pivot_plane(pixel));
            let normal = (end_mm - start_mm)
                .cross(-camera.ray_through(from).direction)
                .normalize();
            let sculpt = Sculpt::Plane {
                through_mm: start_mm - document.offset_mm(document.active_piece()),
                normal,
            };
            let detail_mm = document.active_piece().clay.lattice().spacing_at_mm(0);
            self.live.order(Order::Mark(Mark {
                sculpt,
                detail_mm,
                symmetry: self.setup.symmetry,
            }));
        }
        self.slice = None;
    }

    pub(super) fn steer(&mut self) {
        if self.live.running.is_playing_script() {
            return self.hand.intents.clear();
        }
        if self.hand.intents.is_empty() && !self.hand.is_in_stroke() {
            // The tool, the camera or the clay may have changed under a pointer that is still.
            self.note_intent();
        }
        let (tool, stylus) = (self.tool(), self.live.running.plugged());
        let servo = &mut self.live.front.controls;
        if self.material.replace(self.setup.material) != Some(self.setup.material) {
            servo.set_material(self.setup.material.checked().unwrap_or_default());
        }
        let has_keys = stylus.is_some() && !self.is_typing;
        servo.hold(
            has_keys && self.controls.held_keys.0,
            has_keys && self.controls.held_keys.1,
        );
        let immersion = self.immersion.as_ref();
        if let Some(stylus) = stylus {
            let pose = servo.pose();
            if immersion.is_some_and(|immersion| {
                immersion.pointing != Pointing::Nobody
                    || immersion.wands.is_grabbing()
                    || !immersion.room.is_attended
            }) {
                self.hand.disarm(servo);
            } else if let Some(tool) = tool.filter(|_| !pose.button) {
                // A stroke keeps its tool.
                self.hand.equip(tool, servo);
            }
            let mount = immersion.map_or(Placement::IDENTITY, |immersion| immersion.bench.mount);
            self.hand.follow_stylus(
                (stylus.workspace_radius_mm, mount),
                &pose,
                &mut self.controls.camera,
                servo,
            );
        } else if let Some(reach) = immersion.and_then(Immersion::reach) {
            self.hand
                .follow_wand(Instant::now(), reach, tool, &self.controls.camera, servo);
        } else {
            self.hand.follow_mouse(
                Instant::now(),
                &self.controls.camera,
                self.snapshot.scenery.tree(|_| true).as_ref(),
                servo,
            );
            self.controls.pointed_at = self.hand.pointed_at.map(|point| point.position_mm);
        }
    }
}
