//! The studio in a rig or a headset: follows the room, and places the clay and the panels in it.

use std::time::Instant;

use barro_calibration::{Pane, Placement};
use egui::Context;
use glam::{Quat, UVec2, Vec2, Vec3};

use super::frame_state::{Driver, FrameState};
use super::pointing::{PanelPointer, Pointing};
use crate::display::Room;
use crate::render::{Board, Line, Scene};
use crate::station::input::ControllerTip;
use crate::station::input::work_area::{self, WorkArea};
use crate::ui::{Camera, Controllers, Gesture, HandView, MM_PER_POINT, Panels, Stage, tip_mm};

/// A longer frame must not make a held stick leap.
const LONGEST_STEP_S: f32 = 0.25;
/// How far clay shades the clay around it, as it is seen.
const CAVITY_REACH_MM: f32 = 10.0;

pub struct RoomState {
    pub work_area: WorkArea,
    /// In the work area's coordinates, as is all else here.
    pub room: Room,
    /// Where the panels are, unless they have been put away.
    pub pane: Option<Pane>,
    /// The corners of the part of that which is shown, while a hand holds it.
    pub held_part: Option<[Vec2; 2]>,
    /// The sculptor's choice, once there is one.
    pub wants_real_room: Option<bool>,
    pub controllers: Controllers,
    pub pointer: PanelPointer,
    pub wants_recentring: bool,
    /// Whether the sculptor knows how far the stylus reaches.
    pub has_minded_reach: bool,
    /// The work area follows the head until the headset is first worn.
    has_been_attended: bool,
    last_frame: Instant,
}

impl RoomState {
    pub fn new(room: &Room, stylus: Option<Placement>) -> Self {
        Self {
            work_area: WorkArea::new(room, stylus),
            room: room.clone(),
            pane: None,
            held_part: None,
            wants_real_room: None,
            controllers: Controllers::default(),
            pointer: PanelPointer::default(),
            wants_recentring: false,
            has_minded_reach: false,
            has_been_attended: false,
            last_frame: Instant::now(),
        }
    }

    /// Otherwise it is a rig.
    pub fn is_headset(&self) -> bool {
        self.room.screen.is_none()
    }

    /// What the leading controller does to the clay.
    pub fn controller_tip(&self) -> Option<ControllerTip> {
        let controller = self.controllers.leading()?;
        Some(ControllerTip {
            tip_mm: tip_mm(&controller),
            orientation: Quat::from_affine3a(&controller.aim_to_room).normalize(),
            is_sculpting: !self.pointer.is_pointing() && self.controllers.is_triggered(),
        })
    }

    /// The tool as the servo had it, moved on by as much as a controller has gone since. The servo follows a controller's
    /// path a frame behind, which would show as a tool that trails its own handle.
    pub fn predicted_tool(&self, frame: &FrameState, camera: &Camera) -> Option<(Vec3, Quat)> {
        let tip = self
            .controller_tip()
            .filter(|_| frame.driver == Driver::Controller)?;
        let tip_mm = camera
            .world_to_work_area()
            .inverse()
            .transform_point3(tip.tip_mm);
        Some((
            tip_mm + frame.pose.proxy_mm - frame.pose.stylus_mm,
            camera.turn() * tip.orientation,
        ))
    }

    /// `None` if the display cannot. Unless the sculptor says otherwise, a stylus and its desk are seen.
    pub fn sees_through(&self, has_stylus: bool) -> Option<bool> {
        self.room
            .can_see_through
            .then(|| self.wants_real_room.unwrap_or(has_stylus))
    }

    /// Whether the sculptor is at something other than the clay, so that a stylus must not cut.
    pub fn is_busy(&self) -> bool {
        self.pointer.is_pointing() || self.controllers.is_grabbing() || !self.room.is_attended
    }

    /// `calibrated` is where a connected stylus stands in the room, if that is known. `lead` is the index of the hand that
    /// holds the tool. Returns what the controllers ask for.
    pub fn follow(
        &mut self,
        room: &Room,
        has_stylus: bool,
        calibrated: Option<Placement>,
        lead: usize,
    ) -> Vec<Gesture> {
        let calibrated = calibrated.filter(|_| has_stylus);
        if std::mem::take(&mut self.wants_recentring) && calibrated.is_none() {
            self.work_area.recentre(room);
            self.controllers.let_go();
        } else if calibrated.is_some() || !self.has_been_attended {
            // The stylus is real, so the clay must be seen where the hand feels it.
            self.work_area = WorkArea::new(room, calibrated);
        }
        self.has_been_attended |= room.is_attended;
        self.room = self.work_area.view_of(room);
        if !room.is_attended {
            self.controllers.forget();
        }
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        self.controllers.follow(
            self.room.controllers,
            lead,
            has_stylus,
            elapsed.as_secs_f32().min(LONGEST_STEP_S),
        )
    }

    /// Places the clay before panels of this size.
    pub fn arrange(&mut self, camera: &mut Camera, sheet_px: UVec2) {
        let standing = work_area::standing_pane(&self.room, sheet_px.as_vec2());
        camera.set_stage(Some(Stage {
            eye_mm: self.room.eye_mm,
            head_to_work_area: self.room.head_to_room,
            pane: standing,
        }));
        self.controllers.grab(camera);
    }

    /// Places the panels as they were last drawn, on a sheet of this size.
    pub fn place_panels(&mut self, panels: &Panels, sheet_px: UVec2, context: &Context) {
        let (sheet_px, (view, palette)) = (sheet_px.as_vec2(), panels.held());
        let sheet_points = sheet_px / context.pixels_per_point();
        let part = palette.map_or([Vec2::ZERO, Vec2::ONE], |part| {
            [part.min, part.max].map(|corner| Vec2::new(corner.x, corner.y) / sheet_points)
        });
        (self.pane, self.held_part) = match self.controllers.other() {
            Some(_) if view == HandView::Nothing => (None, None),
            Some(hand) => (
                Some(work_area::held_pane(
                    &hand,
                    sheet_px,
                    palette.map(|_| sheet_points.x * MM_PER_POINT),
                )),
                Some(part),
            ),
            None => (Some(work_area::standing_pane(&self.room, sheet_px)), None),
        };
    }

    /// Gives a window's scene the room's views, and the things that stand in the room. `lines` are the overlay's.
    pub fn furnish(
        &self,
        scene: &mut Scene,
        mut lines: Vec<Line>,
        camera: &Camera,
        (sheet_px, is_blocking): (UVec2, bool),
        context: &Context,
    ) {
        let to_world = camera.world_to_work_area().inverse();
        scene.views = work_area::views_of(&self.room.views, camera.world_to_work_area());
        scene.lamps_to_world = camera.turn() * work_area::lamps_to_work_area(&self.room);
        scene.cavity_reach_mm = Some(CAVITY_REACH_MM);
        let beam = match (self.pointer.pointing, self.pane, self.controllers.leading()) {
            (Pointing::Controller(place), Some(pane), Some(controller)) => Some(Line {
                ends_mm: [tip_mm(&controller), pane.point_mm(place)],
                colour: [255, 255, 255, 200],
            }),
            _ => None,
        };
        let carry = |line: Line| Line {
            ends_mm: line.ends_mm.map(|end| to_world.transform_point3(end)),
            ..line
        };
        lines.extend(beam.map(carry));
        if !lines.is_empty() {
            scene.lines = scene.lines.iter().copied().chain(lines).collect();
        }
        if let Some(tool) = scene.tool.as_mut().filter(|_| self.pointer.is_pointing()) {
            tool.opacity = 0.0;
        }
        // Panels that have been put away keep their sheet, and are left out of both views.
        let pane = self.pane.unwrap_or_else(|| Pane::upright(Vec2::ONE));
        scene.board = Some(Board {
            pane: pane.transformed(to_world),
            size: sheet_px,
            // A rig's screen passes through the middle of the clay, and its panels frame that.
            is_hidden_by_clay: self.is_headset() && (!is_blocking || self.held_part.is_some()),
            opaque_part: self.held_part,
            is_underlaid: false,
            left_out: [[Vec2::ZERO, Vec2::splat(self.pane.is_none().into())]; 2],
        });
        self.pointer.cursor.paint(context);
    }
}
