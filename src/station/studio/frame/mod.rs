//! Holds the studio's parts, and passes each frame through them in order.

mod hands;
mod lettering;
mod serve;
mod status;

use anyhow::{Result, bail};
use barro_calibration::Placement;
use barro_haptics::Pointer;
use egui::{Context, Event, Ui};
use glam::{UVec2, Vec2};

use super::frame_state::{Driver, FrameState};
use super::gestures::handle_setting;
use super::picture::Picture;
use super::pointing::Layout;
use super::preferences::LivePreferences;
use super::readings::Readings;
use super::requests::RequestQueue;
use super::rescue::rescue;
use super::room::RoomState;
use super::scene::{draw_aids, draw_rings, draw_tool};
use super::steering::Steering;
use super::toolbox::Toolbox;
use crate::display::{Client, Frame, Input, Room};
use crate::document::Setup;
use crate::files::journal;
use crate::files::remembered::Preferences;
use crate::platform::has_desktop;
use crate::render::Scene;
use crate::station::input::vibration;
use crate::station::jobs::Jobs;
use crate::station::live::LiveStation;
use crate::station::threads::{Order, Outcome, SaveState};
use crate::tools::{MOVE, Setting, Twist};
use crate::ui::{Controls, Gesture, Overlay, Panels};

pub struct Studio<'a> {
    live: LiveStation<'a>,
    frame: FrameState,
    jobs: Jobs,
    requests: RequestQueue,
    preferences: LivePreferences,
    toolbox: Toolbox,
    steering: Steering,
    controls: Controls,
    panels: Panels,
    picture: Picture,
    readings: Readings,
    display: DisplayState,
}

/// What the display has said, and what has become of it.
#[derive(Default)]
struct DisplayState {
    /// Since the last frame.
    inputs: Vec<Input>,
    /// The size of the panels' picture.
    sheet_px: UVec2,
    /// `None` in a window.
    room: Option<RoomState>,
    /// Where the stylus stands in the room.
    calibrated: Option<Placement>,
    /// What the sculptor has yet to be told of that.
    lost_headset: Option<String>,
    /// The sculptor has chosen to quit, and has settled any unsaved work.
    is_quitting: bool,
}

impl<'a> Studio<'a> {
    pub fn new(
        live: LiveStation<'a>,
        pointer: Option<Pointer>,
        calibrated: Option<Placement>,
        setup: Setup,
    ) -> Result<Self> {
        let save_state = live.save_state.clone().expect("a studio has a journal");
        let mut panels = Panels::default();
        let stored = Preferences::load().map_err(|error| panels.tell(format!("{error:#}"), true));
        let mut studio = Self {
            frame: FrameState {
                snapshot: live.links.snapshots.snapshot(),
                driver: Driver::Nothing,
                pose: Default::default(),
                presses: Vec::new(),
            },
            jobs: Jobs::new(save_state.clone(), journal::abandoned())?,
            requests: RequestQueue::default(),
            preferences: LivePreferences::new(stored.ok(), live.threads.is_playing_script()),
            toolbox: Toolbox::default(),
            steering: Steering::new(pointer),
            controls: Controls::new(UVec2::ONE),
            panels,
            picture: Picture::default(),
            readings: Readings::default(),
            display: DisplayState {
                sheet_px: UVec2::ONE,
                calibrated,
                ..DisplayState::default()
            },
            live,
        };
        studio.adopt(setup, save_state.path());
        Ok(studio)
    }

    pub fn close(mut self) -> Result<Outcome> {
        // Saves may take a while yet, and there is no stop key any more.
        self.live.links.stops.close();
        self.preferences
            .store()
            .unwrap_or_else(|error| tracing::warn!("{error:#}"));
        self.jobs.close(self.display.is_quitting);
        let outcome = self.live.finish(self.display.is_quitting)?;
        // A window that took over would have said it.
        if let Some(message) = self.display.lost_headset {
            bail!(message);
        }
        Ok(outcome)
    }

    fn save_state(&self) -> &SaveState {
        self.live
            .save_state
            .as_ref()
            .expect("a studio has a journal")
    }

    /// Reads where the tool is, and who moves it.
    fn read_servo(&mut self) {
        let (threads, room) = (&self.live.threads, self.display.room.as_ref());
        self.frame.pose = self.live.links.controls.pose();
        self.frame.driver = match threads.stylus() {
            _ if threads.is_playing_script() => Driver::Script,
            Some(stylus) => Driver::Stylus(stylus),
            None if !self.steering.input.has_mouse() => Driver::Nothing,
            None if room.and_then(RoomState::controller_tip).is_some() => Driver::Controller,
            None => Driver::Mouse,
        };
    }

    fn setup_to_save(&self) -> Setup {
        Setup {
            view: Some(self.controls.camera.to_setup()),
            ..self.toolbox.setup.clone()
        }
    }

    /// Returns the window's title.
    fn show_panels(&mut self, ui: &mut Ui) -> String {
        let snapshot = self.frame.snapshot.clone();
        let inspection = self.picture.inspection.clone();
        let status = self.status(&snapshot, inspection.as_deref());
        let requests = self.panels.show(
            ui,
            &status,
            &mut self.toolbox.setup,
            &mut self.preferences.now,
        );
        requests
            .into_iter()
            .for_each(|request| self.requests.push(request));
        self.live.order_all(self.preferences.take_order());
        if !self.panels.is_modal()
            && let Err(error) = self.preferences.store()
        {
            self.panels.tell(format!("{error:#}"), true);
        }
        format!(
            "{}{} - Barro",
            status.name(),
            if status.is_saved { "" } else { " *" }
        )
    }

    fn fit_camera(&mut self, context: &Context) {
        let Some(viewport) = self.panels.viewport() else {
            return;
        };
        let [low, high] = [viewport.min, viewport.max]
            .map(|point| Vec2::new(point.x, point.y) * context.pixels_per_point());
        let (camera, snapshot) = (&mut self.controls.camera, &self.frame.snapshot);
        camera.set_viewport(low, high);
        let has_panels = viewport != context.content_rect();
        if !self.picture.is_framed && has_panels && snapshot.orders_done == self.live.orders_sent {
            let is_in_room = self.display.room.is_some();
            self.picture.frame_new_work(
                snapshot.surfaces.bounds(),
                camera,
                &mut self.toolbox.setup,
                is_in_room,
            );
        }
    }

    fn scene(&self, ui: &Ui) -> Scene {
        let (held, camera) = (self.tool().0, &self.controls.camera);
        let mut scene = camera.scene();
        scene.shading = self.toolbox.setup.shading;
        scene.lines = self.readings.leaves.clone().unwrap_or(scene.lines);
        let has_pointer =
            self.controls.pointer().is_some() && self.toolbox.sketch_kind(held).is_none();
        draw_tool(&mut scene, &self.frame, held, has_pointer);

        let painter = ui.painter_at(self.panels.viewport().unwrap_or(ui.max_rect()));
        let mut overlay = Overlay {
            lines: Vec::new(),
            painter,
            camera,
        };
        if let Some(line) = self.steering.slice.line(held.inverted) {
            overlay.slice(line);
        }
        self.steering
            .string_px
            .into_iter()
            .for_each(|ends| overlay.string(ends));
        let (setup, snapshot) = (&self.toolbox.setup, &self.frame.snapshot);
        draw_aids(&mut scene, &mut overlay, &self.frame, setup);
        let surface = snapshot.surfaces.tree(|id| id == snapshot.document.active);
        let nearest = |point_mm| surface.as_ref()?.nearest(point_mm, f32::INFINITY);
        self.panels.sketcher.draw(&mut overlay, |point_mm| {
            nearest(point_mm).map_or(point_mm, |point| point.position_mm)
        });
        self.draw_letters_or_picture(&mut overlay, held);
        if *held.tool == MOVE {
            self.panels
                .handles
                .draw(&mut overlay, handle_setting(&self.frame, camera, setup));
        }
        let is_modelling = self.toolbox.is_modelling(&self.frame.snapshot.document);
        if is_modelling && self.picture.preview.is_none() {
            self.panels.modeller.draw(&mut overlay);
        }
        if held.tool.has(Setting::Radius) || (is_modelling && self.panels.modeller.is_placing) {
            draw_rings(
                &mut overlay,
                &self.frame,
                held,
                self.steering.input.pointed_at,
                self.toolbox.sketch_kind(held).is_some(),
            );
        }
        if let Some(room) = &self.display.room {
            let panels = (self.display.sheet_px, self.panels.is_blocking(ui.ctx()));
            room.furnish(&mut scene, overlay.lines, camera, panels, ui.ctx());
        }
        scene
    }

    fn vibration(&self) -> [f32; 2] {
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
            Gesture::Undo | Gesture::Redo => self.panels.step_history(gesture == Gesture::Undo),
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

    /// Ends the stroke and the force, saves a copy of unsaved work, and gets ready for a window.
    fn leave_headset(&mut self, cause: &str) {
        self.live.links.stops.set_away(true);
        self.steering.input.disarm(&mut self.live.links.controls);
        let message = rescue(
            cause,
            &self.steering.input,
            &self.live.links.snapshots,
            self.save_state(),
            &self.setup_to_save(),
        );
        if has_desktop() {
            tracing::warn!("{message}");
        }
        // The window frames the work anew, and the sculptor may still be wearing the dark headset.
        if self.live.threads.stylus().is_some() {
            self.live.links.stops.press_stop_key();
        }
        self.controls.camera.set_stage(None);
        (
            self.display.room,
            self.display.lost_headset,
            self.toolbox.setup.view,
        ) = (None, Some(message), None);
        self.panels.restart();
        self.picture.restart();
    }
}

impl Client for Studio<'_> {
    fn input(&mut self, input: Input) {
        match input {
            Input::Resized(size) => self.display.sheet_px = size,
            Input::HeadsetLost(cause) => return self.leave_headset(&cause),
            _ => {}
        }
        self.display.inputs.push(input);
    }

    fn look(&mut self, seen: &Room, context: &Context) -> Vec<Event> {
        self.read_servo();
        self.live.links.stops.set_away(!seen.is_attended);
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
        room.arrange(&mut self.controls.camera, sheet_px, self.panels.is_modal());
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
            is_hand_held: room.holds_panel(),
            eye_mm: room.room.eye_mm,
            stylus_mount: room.work_area.mount,
            tool_radius_mm,
        });
        room.pointer.follow(
            layout,
            &mut room.controllers,
            self.steering.input.is_in_stroke(),
        );
        self.display.room.insert(room).pointer.cursor.take_events()
    }

    fn next_frame(&mut self, ui: &mut Ui) -> Result<Option<Frame>> {
        if !self.live.attend()? || self.display.is_quitting {
            // The picture ends here, and a headset takes a while to close.
            self.live.links.stops.close();
            return Ok(None);
        }
        self.frame.snapshot = self.live.links.snapshots.snapshot();
        self.frame.presses = self.live.links.take_presses();
        self.read_servo();
        self.take_results();
        self.picture
            .preview
            .take_if(|preview| !preview.document.is(&self.frame.snapshot.document));
        self.picture
            .inspection
            .take_if(|inspection| !inspection.document.is(&self.frame.snapshot.document));
        self.readings.read(&self.frame, self.live.ticks);

        // The panels come first, so that a tool chosen and used within one slow frame is the new one.
        let title = self.show_panels(ui);
        self.picture.shows_inspection =
            self.panels.inspector.is_open && !self.frame.snapshot.is_in_stroke;
        let is_typing = self.panels.is_modal() || ui.ctx().text_edit_focused();
        self.live.links.stops.note_frame(is_typing);
        self.fit_camera(ui.ctx());
        self.take_inputs(ui.ctx());
        self.read_servo();
        self.steer(is_typing);
        self.finish_gestures(ui.ctx());
        self.serve_requests();
        self.save_state().note_setup(&self.setup_to_save());

        let newest = self.live.links.snapshots.snapshot();
        let mut scene = newest
            .surfaces
            .placed_in(self.scene(ui), Some(newest.document.active));
        self.picture.keep_lines(&mut scene);
        let size = self
            .display
            .room
            .as_ref()
            .map_or(self.display.sheet_px, |room| room.room.pixels);
        let budget = self.preferences.now.triangle_budget as usize;
        Ok(Some(Frame {
            changes: self.picture.changes(&newest.surfaces, &scene, size, budget),
            scene,
            title,
            vibration: self.vibration(),
            is_busy: self.is_settling()
                || !self.requests.is_empty()
                || !self.jobs.statuses().is_empty(),
        }))
    }
}
