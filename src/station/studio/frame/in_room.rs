//! What a frame does besides in a rig or a headset: it follows the room, the controllers and the pointer on the panels.

use egui::{Context, Event};

use super::Studio;
use crate::display::{Anchor, Room};
use crate::station::input::vibration;
use crate::station::studio::frame_state::Driver;
use crate::station::studio::pointing::Layout;
use crate::station::studio::room::RoomState;
use crate::station::threads::Order;
use crate::tools::Twist;
use crate::ui::{Deed, Gesture};

impl Studio<'_> {
    /// Returns the pointer's events.
    pub(super) fn follow_room(&mut self, seen: &Room, context: &Context) -> Vec<Event> {
        self.read_servo();
        self.live.links.stops.set_away(!seen.is_attended);
        self.mind_anchor(seen.anchor);
        let known_fault = self
            .display
            .room
            .as_ref()
            .and_then(|room| room.room.tracker_fault);
        if let Some(fault) = seen
            .tracker_fault
            .filter(|&fault| Some(fault) != known_fault)
        {
            tracing::warn!("{}", fault.describe());
        }
        let (calibrated, sheet_px, tool_radius_mm) = (
            self.display.calibrated,
            self.display.sheet_px,
            self.tool().0.radius_mm,
        );
        let mut room = self
            .display
            .room
            .take()
            .unwrap_or_else(|| RoomState::new(seen, calibrated));
        let lead = usize::from(!self.preferences.now.left_handed);
        for gesture in room.follow(seen, self.frame.driver.stylus().is_some(), calibrated, lead) {
            self.obey(gesture, &mut room);
        }
        room.arrange(&mut self.controls.camera, sheet_px);
        room.place_panels(&self.panels, sheet_px, context);
        if room.is_headset() {
            let (is_seen, is_cutting) = (
                &mut self.preferences.now.seen_headset_guide,
                self.frame.snapshot.is_in_stroke,
            );
            self.display.furnishing.get_or_insert_default().teach(
                is_seen,
                &room,
                &self.controls.camera,
                is_cutting,
            );
        }
        self.mind_reach(&mut room);

        for input in &self.display.inputs {
            room.pointer.cursor.follow_mouse(input, context);
        }
        let layout = room.pane.filter(|_| seen.is_attended).map(|pane| Layout {
            frame: &self.frame,
            camera: &self.controls.camera,
            panels: &self.panels,
            context,
            sheet_px,
            pane,
            held_part: room.held_part,
            eye_mm: room.room.eye_mm,
            stylus_mount: room.work_area.mount,
            tool_radius_mm,
        });
        room.pointer.follow(
            layout,
            &mut room.controllers,
            self.steering.input.is_in_stroke(),
        );
        let events = self.display.room.insert(room).pointer.cursor.take_events();
        self.panels.keyboard.translate(events)
    }

    pub(super) fn vibration(&self) -> [f32; 2] {
        let mut amplitudes = [0.0; 2];
        if let (Some(room), Driver::Controller) = (&self.display.room, &self.frame.driver) {
            amplitudes[room.controllers.lead()] = vibration(self.live.strongest_force_n);
        }
        amplitudes
    }

    fn obey(&mut self, gesture: Gesture, room: &mut RoomState) {
        match gesture {
            Gesture::Resize(factor) if room.pointer.is_pointing() => {
                room.pointer.cursor.scroll(8.0 * factor.log2())
            }
            Gesture::Resize(scale) if self.holds_clay() => self.live.order(Order::Twist(Twist {
                scale,
                ..Twist::NONE
            })),
            Gesture::Resize(factor) => self.panels.resize_tool(factor),
            Gesture::Undo => {
                self.panels.step_history(true);
                self.display
                    .furnishing
                    .iter_mut()
                    .for_each(|furnishing| furnishing.note(Deed::Undo, true));
            }
            Gesture::Redo => self.panels.step_history(false),
            Gesture::NextPanel => self.panels.show_next_in_hand(),
            Gesture::Recentre => room.wants_recentring = true,
            Gesture::SwapHands => self.preferences.now.left_handed ^= true,
        }
    }

    /// Says once that a stylus cannot reach round the work. Deep inside it, the hand would feel nothing.
    fn mind_reach(&mut self, room: &mut RoomState) {
        let stylus = self
            .frame
            .driver
            .stylus()
            .filter(|_| self.picture.is_framed);
        let magnification = self.controls.camera.magnification().unwrap_or(1.0);
        if let (Some(stylus), Some(bounds)) = (stylus, self.frame.snapshot.surfaces.bounds())
            && !std::mem::replace(&mut room.has_minded_reach, true)
            && (bounds.high - bounds.low).max_element() * magnification
                > 2.0 * stylus.workspace_radius_mm
        {
            self.panels.tell("The work is larger than the stylus's reach. Zoom out, or move it with the second button or V.".into(), false);
        }
    }

    /// Says when a calibrated stylus is no longer where the room has it, and then lets go of the calibration.
    fn mind_anchor(&mut self, anchor: Anchor) {
        let before = self
            .display
            .room
            .as_ref()
            .map_or(Anchor::Lasting, |room| room.room.anchor);
        if anchor == before || self.display.calibrated.is_none() {
            return;
        }
        let text = if anchor == Anchor::Lost {
            self.display.calibrated = None;
            self.display
                .room
                .iter_mut()
                .for_each(|room| room.wants_recentring = true);
            "The headset's runtime has moved its room, or has none, so the stylus's calibration is set aside. Run `barro calibrate --display xr` again."
        } else {
            "The headset's runtime has moved its room. Barro has made up for that, but calibrate the stylus again before the next sitting."
        };
        tracing::warn!("{text}");
        self.panels.tell(text.into(), true);
    }
}
