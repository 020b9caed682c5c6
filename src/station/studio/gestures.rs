//! Gives the mouse, a stylus or a controller to whatever takes the hand in place of a tool: the modeller of a form, the
//! handles that place things, or a sketch.

use barro_haptics::{Guide, SphereTree, SurfacePoint};
use glam::Vec3;

use super::frame_state::FrameState;
use super::room::RoomState;
use crate::document::{PieceId, Setup};
use crate::tools::{HeldTool, MOVE};
use crate::ui::{Aim, Camera, Controls, Grip, HandleSetting, Modifiers, Panels, SketchKind};

/// In the hand's own millimetres: how near a tip must be to a handle to pick it, or to be drawn to it.
const REACH_MM: f32 = 12.0;

pub struct Gestures<'a> {
    pub panels: &'a mut Panels,
    /// Whether the hand edits a form.
    pub is_modelling: bool,
    pub sketch: Option<SketchKind>,
    pub setup: &'a Setup,
    pub frame: &'a FrameState,
    pub controls: &'a Controls,
    pub held: HeldTool,
    pub modifiers: Modifiers,
}

pub fn handle_setting<'a>(
    frame: &'a FrameState,
    camera: &'a Camera,
    setup: &Setup,
) -> HandleSetting<'a> {
    let (document, surfaces) = (&frame.snapshot.document, &frame.snapshot.surfaces);
    HandleSetting {
        document,
        bounds: surfaces
            .of_piece(document.active)
            .and_then(|surface| surface.bounds()),
        camera,
        snap: setup.snap,
    }
}

impl Gestures<'_> {
    fn grip(&mut self, aim: Option<Aim>, on_clay: Option<(PieceId, Vec3)>, is_down: bool) {
        let (held, camera) = (self.held, &self.controls.camera);
        let grip = aim.map(|aim| Grip {
            aim,
            on_clay,
            is_down,
            modifiers: self.modifiers,
            radius_mm: held.radius_mm,
            symmetry: held.symmetry,
        });
        self.panels
            .modeller
            .follow(grip.filter(|_| self.is_modelling), camera);
        self.panels.handles.follow(
            grip.filter(|_| *held.tool == MOVE),
            handle_setting(self.frame, camera, self.setup),
        );
        self.panels.sketcher.follow(self.sketch, grip, camera);
    }

    /// The nearest that `find` gives on any piece that the hand may point at.
    fn on_clay(
        &self,
        find: impl Fn(&SphereTree) -> Option<SurfacePoint>,
    ) -> Option<(PieceId, Vec3)> {
        let snapshot = &self.frame.snapshot;
        let is_meant = |id: PieceId| match self.sketch {
            Some(SketchKind::Measurement) => true,
            sketch => (self.is_modelling || sketch.is_some()) && id == snapshot.document.active,
        };
        snapshot
            .surfaces
            .nearest_found(is_meant, find)
            .map(|(id, point)| (id, point.position_mm))
    }

    fn is_held_by_tip(&self) -> bool {
        let Panels {
            modeller,
            handles,
            sketcher,
            ..
        } = &*self.panels;
        modeller.is_held_by_tip() || handles.is_held_by_tip() || sketcher.is_held_by_tip()
    }

    /// The mouse may do all this while a stylus is connected, too.
    pub fn follow_mouse(&mut self) {
        if !self.is_held_by_tip() {
            let section = self.setup.section.map(|section| section.plane());
            let on_clay = self
                .controls
                .pointer_ray()
                .and_then(|ray| self.on_clay(|tree| ray.hit(tree, section)));
            self.grip(
                self.controls.pointer().map(Aim::Pixel),
                on_clay,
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
        if tips.is_empty() && self.is_held_by_tip() {
            self.grip(None, None, false);
        }
        for (tip_mm, is_down) in tips {
            let touched =
                self.on_clay(|tree| tree.nearest(tip_mm, pose.radius_mm + reach_mm / 2.0));
            self.grip(
                (!is_pointing).then_some(Aim::Tip { tip_mm, reach_mm }),
                touched,
                is_down,
            );
        }
        let magnet_mm = self.panels.modeller.magnet_mm(pose.stylus_mm, reach_mm);
        Guide::point(magnet_mm.filter(|_| has_stylus && self.is_modelling && !is_pointing)?).ok()
    }

    /// The clay must not push back on the hand that drags it, nor stand between a stylus and the handles inside it.
    pub fn passes_through_clay(&self) -> bool {
        let Panels {
            modeller, handles, ..
        } = &*self.panels;
        let is_placing = *self.held.tool == MOVE
            && self.frame.driver.stylus().is_some()
            && handles.take_the_hand();
        is_placing
            || (self.is_modelling && (modeller.is_shaped_by_tip() || modeller.reaches_inside))
    }
}
