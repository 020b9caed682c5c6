//! Gives the modeller the mouse, a stylus or a controller, and lets the hand feel its handles.

use barro_haptics::{Guide, SphereTree};
use glam::Vec3;

use super::frame_state::FrameState;
use super::room::RoomState;
use crate::tools::HeldTool;
use crate::ui::{Aim, Controls, Grip, Modeller, Modifiers};

/// In the hand's own millimetres: how near a tip must be to a handle to pick it, or to be drawn to it.
const REACH_MM: f32 = 12.0;

pub struct Modelling<'a> {
    pub modeller: &'a mut Modeller,
    /// False while the tool in the hand works on the clay itself.
    pub is_active: bool,
    pub frame: &'a FrameState,
    pub controls: &'a Controls,
    pub held: HeldTool,
    pub modifiers: Modifiers,
}

impl Modelling<'_> {
    fn grip(&mut self, aim: Option<Aim>, on_clay_mm: Option<Vec3>, is_down: bool) {
        let grip = aim.filter(|_| self.is_active).map(|aim| Grip {
            aim,
            on_clay_mm,
            is_down,
            modifiers: self.modifiers,
            radius_mm: self.held.radius_mm,
            symmetry: self.held.symmetry,
        });
        self.modeller.follow(grip, &self.controls.camera);
    }

    fn surface(&self) -> Option<SphereTree> {
        let snapshot = &self.frame.snapshot;
        snapshot
            .surfaces
            .tree(|id| self.is_active && id == snapshot.document.active)
    }

    /// The mouse may edit a form while a stylus is connected, too.
    pub fn follow_mouse(&mut self) {
        if !self.modeller.is_held_by_tip() {
            let hit = self
                .controls
                .pointer_ray()
                .and_then(|ray| self.surface()?.cast_ray(ray.origin, ray.direction));
            self.grip(
                self.controls.pointer().map(Aim::Pixel),
                hit.map(|hit| hit.position_mm),
                self.controls.is_sculpting(),
            );
        }
    }

    /// Follows a stylus or a controller. Returns the handle that a stylus is drawn to.
    pub fn follow_tip(&mut self, room: Option<&RoomState>) -> Option<Guide> {
        let FrameState {
            pose,
            presses,
            driver,
            ..
        } = self.frame;
        let is_pointing = room.is_some_and(|room| room.pointer.is_pointing());
        let (has_stylus, reach_mm) = (driver.stylus().is_some(), REACH_MM / pose.workspace.scale());
        let tips = match room.and_then(RoomState::controller_tip) {
            _ if self.controls.is_sculpting() => Vec::new(),
            _ if has_stylus => Vec::from_iter(
                presses
                    .iter()
                    .chain([pose])
                    .map(|pose| (pose.stylus_mm, pose.button)),
            ),
            Some(tip) => {
                let to_world = self.controls.camera.world_to_work_area().inverse();
                vec![(to_world.transform_point3(tip.tip_mm), tip.is_sculpting)]
            }
            None => Vec::new(),
        };
        if tips.is_empty() && self.modeller.is_held_by_tip() {
            self.grip(None, None, false);
        }
        for (tip_mm, is_down) in tips {
            let touched = self
                .surface()
                .and_then(|tree| tree.nearest(tip_mm, pose.radius_mm + reach_mm / 2.0));
            let aim = (!is_pointing).then_some(Aim::Tip { tip_mm, reach_mm });
            self.grip(aim, touched.map(|point| point.position_mm), is_down);
        }
        let magnet_mm = self.modeller.magnet_mm(pose.stylus_mm, reach_mm);
        Guide::point(magnet_mm.filter(|_| has_stylus && self.is_active && !is_pointing)?).ok()
    }

    /// The clay must not push back on the hand that drags it.
    pub fn passes_through_clay(&self) -> bool {
        self.is_active && (self.modeller.is_shaped_by_tip() || self.modeller.reaches_inside)
    }
}
