//! Holds the studio's parts, and passes each frame through them in order.

mod hands;
mod in_room;
mod lettering;
mod serve;
mod status;

use anyhow::{Result, bail};
use barro_calibration::Placement;
use barro_haptics::Pointer;
use egui::{Context, Event, Ui};
use glam::{Affine3A, UVec2, Vec2};

use super::frame_state::{Driver, FrameState};
use super::furnishing::Furnishing;
use super::gestures::handle_setting;
use super::picture::Picture;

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

use crate::station::jobs::Jobs;
use crate::station::live::LiveStation;
use crate::station::threads::{Outcome, SaveState, Snapshot};
use crate::tools::{MOVE, Setting};
use crate::ui::{Controls, Overlay, Panels};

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
    /// Only in a headset.
    furnishing: Option<Furnishing>,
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
                tool: Default::default(),
                presses: Vec::new(),
            },
            jobs: Jobs::new(save_state.clone(), journal::abandoned())?,
            requests: RequestQueue::default(),
            preferences: LivePreferences::new(stored.ok(), live.threads.is_playing_script())?,
            toolbox: Toolbox::default(),
            steering: Steering::new(pointer),
            controls: Controls::new(UVec2::ONE),
            panels,
            picture: Picture::new(live.links.snapshots.clone())?,
            readings: Readings::new()?,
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

    pub fn close(self) -> Result<Outcome> {
        // Saves may take a while yet, and there is no stop key any more.
        self.live.links.stops.close();
        self.preferences
            .close()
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
        let predicted =
            room.and_then(|room| room.predicted_tool(&self.frame, &self.controls.camera));
        self.frame.tool =
            predicted.unwrap_or((self.frame.pose.proxy_mm, self.frame.pose.orientation));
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

    /// With the pieces where `newest` has them.
    fn scene(&mut self, ui: &Ui, newest: &Snapshot) -> Scene {
        let (held, camera) = (self.tool().0, &self.controls.camera);
        let mut scene = newest
            .surfaces
            .placed_in(camera.scene(), Some(newest.document.active));
        self.picture.keep_looks(&mut scene);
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
        let surface = snapshot.active_tree();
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
            if let Some(furnishing) = &self.display.furnishing {
                let (work, has_stylus) = (
                    newest.surfaces.bounds(),
                    self.frame.driver.stylus().is_some(),
                );
                overlay
                    .lines
                    .extend(furnishing.furnish(&mut scene, room, camera, work, has_stylus));
            }
            let panels = (self.display.sheet_px, self.panels.is_blocking(ui.ctx()));
            room.furnish(&mut scene, overlay.lines, camera, panels, ui.ctx());
        }
        scene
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
        self.display.furnishing = None;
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
        self.follow_room(seen, context)
    }

    fn next_frame(&mut self, ui: &mut Ui) -> Result<Option<Frame>> {
        if !self.live.attend()? || self.display.is_quitting {
            // The picture ends here, and a headset takes a while to close.
            self.live.links.stops.close();
            return Ok(None);
        }
        if self.display.lost_headset.is_some() {
            // The window that takes over has a new renderer.
            self.picture = Picture::new(self.live.links.snapshots.clone())?;
        }
        self.picture.discard(std::mem::replace(
            &mut self.frame.snapshot,
            self.live.links.snapshots.snapshot(),
        ));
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
        if let Some(room) = &mut self.display.room {
            room.place_panels(&self.panels, self.display.sheet_px, ui.ctx());
        }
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
        let mut scene = self.scene(ui, &newest);
        self.picture.keep_lines(&mut scene);
        let size = self
            .display
            .room
            .as_ref()
            .map_or(self.display.sheet_px, |room| room.room.pixels);
        let budget = self.preferences.now.triangle_budget as usize;
        let mut changes = self.picture.changes(&scene, size, budget);
        changes.extend(
            self.display
                .furnishing
                .iter_mut()
                .flat_map(Furnishing::take_changes),
        );
        let work_area = self
            .display
            .room
            .as_ref()
            .map_or(Affine3A::IDENTITY, |room| room.work_area.to_room());
        let shows_newest = self.picture.shows(&newest);
        self.picture.discard(newest);
        Ok(Some(Frame {
            changes,
            world_to_room: work_area * self.controls.camera.world_to_work_area(),
            scene,
            title,
            vibration: self.vibration(),
            is_busy: self.is_settling()
                || !shows_newest
                || self.readings.is_measuring()
                || !self.requests.is_empty()
                || !self.jobs.statuses().is_empty(),
        }))
    }
}
