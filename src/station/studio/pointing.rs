//! Works the panels of a rig or a headset with a stylus or a controller.

use barro_calibration::{Pane, Placement};
use barro_haptics::Pose;
use egui::{Context, Pos2};
use glam::{UVec2, Vec2, Vec3};

use super::frame_state::FrameState;
use crate::ui::{Camera, Controllers, Cursor, Panels, stylus_place, tip_mm};

/// A stylus that is nearer to the clay than this is taken to be sculpting.
const CLEARANCE_MM: f32 = 5.0;
/// A stylus points at a panel in the other hand when it is this near.
const NEAR_PANEL_MM: f32 = 50.0;

/// Who has the pointer on the panels, besides the mouse.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Pointing {
    #[default]
    Nobody,
    /// At this place on the pane.
    Stylus(Vec2),
    Controller(Vec2),
}

#[derive(Default)]
pub struct PanelPointer {
    pub cursor: Cursor,
    pub pointing: Pointing,
}

/// The panels and the clay, as they stand in the work area.
pub struct Layout<'a> {
    pub frame: &'a FrameState,
    pub camera: &'a Camera,
    pub panels: &'a Panels,
    pub context: &'a Context,
    pub sheet_px: UVec2,
    pub pane: Pane,
    /// The corners of the part of the pane that a hand holds, if one does.
    pub held_part: Option<[Vec2; 2]>,
    pub eye_mm: Vec3,
    pub stylus_mount: Placement,
    pub tool_radius_mm: f32,
}

impl PanelPointer {
    pub fn is_pointing(&self) -> bool {
        self.pointing != Pointing::Nobody
    }

    /// `layout` is `None` while nobody sees the panels. A controller that `is_in_stroke` does not point.
    pub fn follow(
        &mut self,
        layout: Option<Layout>,
        controllers: &mut Controllers,
        is_in_stroke: bool,
    ) {
        let aim = layout
            .as_ref()
            .map(|layout| match layout.frame.driver.stylus() {
                Some(stylus) => self.follow_stylus(layout, stylus.workspace_radius_mm),
                None if is_in_stroke => Pointing::Nobody,
                None => self.follow_controller(layout, controllers),
            });
        let was_pointing = self.is_pointing();
        self.pointing = aim.unwrap_or_default();
        if was_pointing && !self.is_pointing() {
            self.cursor.leave();
            controllers.disarm();
        }
    }

    fn is_dragging(&self) -> bool {
        self.is_pointing() && self.cursor.is_down()
    }

    fn follow_stylus(&mut self, layout: &Layout, reach_mm: f32) -> Pointing {
        let pose = &layout.frame.pose;
        let (place, is_meant) = layout.stylus_aim(reach_mm, pose);
        let is_free = self.is_pointing() || !pose.button;
        let wants_panels =
            is_meant && !pose.clutch && layout.is_clear_of_clay(pose) && layout.is_of_panels(place);
        if !(self.is_dragging()
            || (is_free && (wants_panels || layout.panels.is_blocking(layout.context))))
        {
            return Pointing::Nobody;
        }
        if self.is_pointing() {
            // A click may be over within a slow frame, so each press counts where it was made.
            for press in &layout.frame.presses {
                self.cursor
                    .move_to(layout.point(layout.stylus_aim(reach_mm, press).0));
                self.cursor.press(press.button);
            }
        }
        // A stylus at rest leaves the pointer to the mouse.
        if self.pointing != Pointing::Stylus(place) {
            self.cursor.move_to(layout.point(place));
        }
        Pointing::Stylus(place)
    }

    fn follow_controller(&mut self, layout: &Layout, controllers: &Controllers) -> Pointing {
        let aim = layout.controller_aim(controllers, self.cursor.is_down());
        let Some(place) = aim.filter(|&place| {
            self.is_dragging() || (is_on_pane(place) && layout.is_of_panels(place))
        }) else {
            return Pointing::Nobody;
        };
        self.cursor.move_to(layout.point(place));
        self.cursor.press(controllers.is_triggered());
        Pointing::Controller(place)
    }
}

fn is_on_pane(place: Vec2) -> bool {
    place.cmpge(Vec2::ZERO).all() && place.cmple(Vec2::ONE).all()
}

impl Layout<'_> {
    fn point(&self, place: Vec2) -> Pos2 {
        (place * self.sheet_px.as_vec2() / self.context.pixels_per_point())
            .to_array()
            .into()
    }

    fn is_of_panels(&self, place: Vec2) -> bool {
        match self.held_part {
            Some([low, high]) => is_on_pane((place - low) / (high - low)),
            None => self.panels.covers(self.context, self.point(place)),
        }
    }

    /// The place that the stylus points at, and whether it is held as if to point.
    fn stylus_aim(&self, reach_mm: f32, pose: &Pose) -> (Vec2, bool) {
        let (mount, device_mm) = (self.stylus_mount, pose.workspace.to_device(pose.stylus_mm));
        if self.held_part.is_none() {
            return stylus_place(self.pane, mount.rotation * device_mm / reach_mm);
        }
        let tip_mm = mount.device_to_world().transform_point3(device_mm);
        let place = self
            .pane
            .meet(self.eye_mm, tip_mm - self.eye_mm)
            .unwrap_or(Vec2::NEG_ONE);
        (
            place,
            is_on_pane(place) && self.pane.point_mm(place).distance(tip_mm) < NEAR_PANEL_MM,
        )
    }

    fn is_clear_of_clay(&self, pose: &Pose) -> bool {
        let reach_mm = pose.radius_mm + CLEARANCE_MM / pose.workspace.scale();
        let tree = self.frame.snapshot.surfaces.tree(|_| true);
        tree.and_then(|tree| tree.nearest(pose.proxy_mm, reach_mm))
            .is_none()
    }

    /// Where the leading controller's ray meets the pane's plane from the front, unless clay is in the way.
    fn controller_aim(&self, controllers: &Controllers, is_down: bool) -> Option<Vec2> {
        let (controller, pane) = (controllers.leading()?, self.pane);
        let aim = controller.aim_to_room;
        let direction = aim.transform_vector3(Vec3::NEG_Z);
        let place = pane
            .meet(aim.translation.into(), direction)
            .filter(|_| direction.dot(pane.front()) < 0.0)?;
        let to_world = self.camera.world_to_work_area().inverse();
        let [from_mm, tip_mm, to_mm] = [
            aim.translation.into(),
            tip_mm(&controller),
            pane.point_mm(place),
        ]
        .map(|point| to_world.transform_point3(point));
        let is_at_clay = self
            .frame
            .snapshot
            .surfaces
            .tree(|_| true)
            .is_some_and(|tree| {
                let hit = tree.cast_ray(from_mm, self.camera.turn() * direction);
                let reach_mm = self.tool_radius_mm + from_mm.distance(tip_mm) / 2.0;
                hit.is_some_and(|hit| hit.distance_mm < from_mm.distance(to_mm))
                    || tree.nearest(tip_mm, reach_mm).is_some()
            });
        (!is_at_clay || is_down || self.panels.is_blocking(self.context)).then_some(place)
    }
}
