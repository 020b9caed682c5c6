//! The station on any display: it joins the panels, the hands and the picture to the threads.

mod holding;
mod immersion;
mod modelling;
mod pointing;
mod requests;
mod rescue;
mod showing;

use std::collections::VecDeque;

use std::sync::{Arc, OnceLock};

use anyhow::{Result, anyhow, bail};
use barro_calibration::Placement;
use barro_haptics::{Guide, Pointer, Pose};
use glam::{UVec2, Vec2};

use super::clerk::Clerk;
use super::geometry::Snapshot;
use super::hand::Hand;
use super::keeper::Keeper;
use super::live::{Live, Recorder, Sitting};
use super::preview::Preview;
use super::{Front, Outcome, Station};
use crate::display::{self, Client, Display, Frame, Input, Room, Shown};
use crate::document::{MaterialSetup, Setup};
use crate::files::remembered::Preferences;
use crate::surface::Selection;
use crate::ui::{Controls, GuideChoice, Panels, Request, stop_request};
use immersion::Immersion;
use showing::Gauges;

/// Runs until the display is closed, or the sitting's time is up. `calibrated` is where the stylus
/// stands in the display's room.
pub fn run_studio<'a>(
    (display, calibrated): (Display, Option<Placement>),
    parts: (Station, Front),
    pointer: Option<Pointer>,
    sitting: &'a Sitting,
    record: &'a mut Recorder<'a>,
) -> Result<(Outcome, Shown)> {
    let stops = parts.1.stops.clone();
    stops.set_away(matches!(display, Display::Headset));
    // On the thread that takes the keys, so that a slow frame cannot delay it.
    let watch_for_stop = |input: &Input| match stop_request(input) {
        Some(true) => stops.press_stop_key(),
        Some(false) => stops.press_resume_key(),
        None => {}
    };
    // The threads start once the window is open, so that no part of a script goes unseen.
    let keeper = &OnceLock::<Keeper>::new();
    let open = move || {
        let live = Live::sit(parts, sitting, record)?;
        live.keeper.clone().map(|own| keeper.set(own));
        Studio::new(live, pointer, calibrated, sitting.setup.clone())
    };
    let (mut studio, shown) =
        display::run(display, open, watch_for_stop).map_err(|error| match keeper.get() {
            Some(keeper) if keeper.has_unsaved_work() => {
                anyhow!("{error:#}. The next start offers the unsaved work")
            }
            _ => error,
        })?;
    // Saves may take a while yet, and there is no stop key any more.
    studio.live.front.stops.close();
    studio.store_preferences();
    studio.clerk.close(&mut studio.live, studio.is_quitting);
    let outcome = studio.live.finish(studio.is_quitting)?;
    // A window that took over would have said it.
    if let Some(message) = studio.lost_headset {
        bail!(message);
    }
    Ok((outcome, shown))
}

struct Studio<'a> {
    live: Live<'a>,
    keeper: Keeper,
    clerk: Clerk,
    hand: Hand,
    controls: Controls,
    panels: Panels,
    /// `None` in a window.
    immersion: Option<Immersion>,
    calibrated: Option<Placement>,
    /// The size of the panels' picture.
    sheet_px: UVec2,
    /// What the volume thread was told last.
    is_intangible: bool,
    /// What the sculptor has yet to be told of that.
    lost_headset: Option<String>,
    snapshot: Arc<Snapshot>,
    gauges: Gauges,
    setup: Setup,
    preferences: Preferences,
    /// What the settings file holds; `None` if it is broken, and must be left alone.
    stored_preferences: Option<Preferences>,
    /// What the servo was given last.
    material: Option<MaterialSetup>,
    /// What the sculptor has chosen.
    guide: (GuideChoice, Option<Guide>),
    /// What the servo was given last: that, or a control point.
    felt_guide: Option<Guide>,
    /// The ticks before this frame in which the stylus's button went down or up. Handles and panels both read them.
    presses: Vec<Pose>,
    preview: Option<Preview>,
    /// What the renderer holds.
    selection: Selection,
    inputs: Vec<Input>,
    requests: VecDeque<Request>,
    /// The ends of the line that is being dragged to cut by a plane, in pixels.
    slice: Option<[Vec2; 2]>,
    /// The work is new, and the camera and the tool's size have yet to suit it.
    is_unframed: bool,
    /// A dialog is open, or text is being typed.
    is_typing: bool,
    /// The sculptor has chosen to quit, and has settled any unsaved work.
    is_quitting: bool,
}

impl<'a> Studio<'a> {
    fn new(
        live: Live<'a>,
        pointer: Option<Pointer>,
        calibrated: Option<Placement>,
        setup: Setup,
    ) -> Result<Self> {
        let keeper = live.keeper.clone().expect("a sitting has a keeper");
        let mut panels = Panels::default();
        let stored_preferences = Preferences::load()
            .map_err(|error| panels.tell(format!("{error:#}"), true))
            .ok();
        let mut studio = Self {
            clerk: Clerk::new(keeper.clone())?,
            snapshot: live.front.geometry.snapshot(),
            live,
            hand: Hand::new(pointer),
            controls: Controls::new(UVec2::ONE),
            panels,
            immersion: None,
            calibrated,
            sheet_px: UVec2::ONE,
            is_intangible: false,
            lost_headset: None,
            gauges: Gauges::default(),
            setup: Setup::default(),
            preferences: stored_preferences.clone().unwrap_or_default(),
            stored_preferences,
            material: None,
            guide: (GuideChoice::None, None),
            felt_guide: None,
            presses: Vec::new(),
            preview: None,
            selection: Selection::default(),
            inputs: Vec::new(),
            requests: VecDeque::new(),
            slice: None,
            is_unframed: true,
            is_typing: false,
            is_quitting: false,
            keeper,
        };
        studio.adopt(setup, studio.keeper.path());
        if !studio.live.running.is_playing_script() {
            studio.tune();
        }
        Ok(studio)
    }

    fn take_inputs(&mut self, context: &egui::Context) {
        for input in std::mem::take(&mut self.inputs) {
            let point = |pixel: Vec2| (pixel / context.pixels_per_point()).to_array().into();
            self.controls
                .handle(&input, |pixel| self.panels.covers(context, point(pixel)));
            match input {
                Input::Notice(text) => self.panels.tell(text, true),
                Input::Recentred => self.requests.push_back(Request::Recentre),
                Input::CloseRequested => self.panels.ask_to_close(),
                Input::Dropped(path) => self.panels.take_dropped(path),
                _ => {
                    self.note_intent();
                    self.model_with_mouse();
                }
            }
        }
    }
}

impl Client for Studio<'_> {
    fn input(&mut self, input: Input) {
        match input {
            Input::Resized(size) => self.sheet_px = size,
            Input::HeadsetLost(cause) => return self.leave_headset(&cause),
            _ => {}
        }
        self.inputs.push(input);
    }

    fn look(&mut self, room: &Room, context: &egui::Context) -> Vec<egui::Event> {
        self.follow_room(room, context)
    }

    fn next_frame(&mut self, ui: &mut egui::Ui) -> Result<Option<Frame>> {
        if !self.live.attend()? || self.is_quitting {
            // The picture ends here, and a headset takes a while to close.
            self.live.front.stops.close();
            return Ok(None);
        }
        self.snapshot = self.live.front.geometry.snapshot();
        self.presses = self.live.front.take_presses();
        if let Some(message) = self.lost_headset.take() {
            self.panels.tell(message, true);
            self.live.front.stops.set_away(false);
        }
        self.take_news();
        self.preview
            .take_if(|preview| !preview.document.is(&self.snapshot.document));
        self.gauges.read(&self.snapshot, &mut self.live);

        // The panels come first, so that a tool chosen and used within one slow frame is the new one.
        let (mut setup, mut preferences) = (self.setup.clone(), self.preferences.clone());
        let snapshot = self.snapshot.clone();
        let status = self.status(&snapshot);
        let title = format!(
            "{}{} - Barro",
            status.name(),
            if status.is_saved { "" } else { " *" }
        );
        let requests = self.panels.show(ui, &status, &mut setup, &mut preferences);
        self.setup = setup;
        let limits = |preferences: &Preferences| {
            (preferences.undo_budget_mb, preferences.merge_tolerance_mm)
        };
        if limits(&std::mem::replace(&mut self.preferences, preferences))
            != limits(&self.preferences)
        {
            self.tune();
        }
        if !self.panels.is_modal() {
            self.store_preferences();
        }
        self.is_typing = self.panels.is_modal() || ui.ctx().text_edit_focused();
        self.live.front.stops.note_frame(self.is_typing);

        self.fit_camera(ui.ctx());
        self.take_inputs(ui.ctx());
        self.steer();
        self.model_in_space(ui.ctx());
        self.requests.extend(requests);
        self.serve_requests();
        self.keeper.note_setup(&self.setup_to_save());
        let scene = self.scene(ui);
        Ok(Some(Frame {
            changes: self.changes(&scene),
            scene,
            title,
            vibration: self.vibration(),
        }))
    }
}
