//! An OpenXR headset, with a window for spectators where there is a desktop.

mod bindings;
mod controllers;
mod images;
mod lifecycle;
mod quad;
mod runtime;
mod session;
mod spectator;
mod tracking;
mod validation;
mod watchdog;

use std::collections::BTreeSet;

use anyhow::Result;
use glam::UVec2;
use serde::Serialize;
use winit::event::WindowEvent;

use super::desktop::{self, Events, Opened};
use super::gui::{Gui, Sheet};
use super::{Client, Input, Shown, window};
use crate::render::Renderer;
use runtime::Runtime;
pub use runtime::{load_openxr, openxr_manifest};
use session::Session;
use spectator::Spectator;

pub(super) const SHEET: Sheet = Sheet {
    size: UVec2::new(1440, 1020),
    pixels_per_point: 1.5,
};

#[derive(Clone, Copy)]
pub struct HeadsetOptions {
    /// Whether a desktop gets a window, which shows the left eye's picture and takes the keys.
    pub has_spectator: bool,
    /// Of the sides of each eye's picture.
    pub resolution_scale: f32,
}

impl Default for HeadsetOptions {
    fn default() -> Self {
        Self {
            has_spectator: true,
            resolution_scale: 1.0,
        }
    }
}

/// What the runtime offered, and what came of it.
#[derive(Clone, Default, Serialize)]
pub struct Report {
    runtime: String,
    /// Each state of the XR session, in the order first reached.
    states: Vec<String>,
    pixels: [u32; 2],
    colour_format: String,
    submits_depth: bool,
    /// The kinds that have been submitted.
    layers: BTreeSet<&'static str>,
    has_seen_through: bool,
    /// The controllers whose bindings the runtime took.
    controller_profiles: Vec<&'static str>,
    strongest_vibration: f32,
    /// `None` unless OpenXR's validation layer is on.
    validation_messages: Option<u64>,
}

/// Why the headset is no longer served.
enum End {
    Closed,
    Lost(String),
}

/// See [`super::run`].
pub fn run<C: Client + Send>(
    options: HeadsetOptions,
    make_client: impl FnOnce() -> Result<C> + Send,
    watch: impl Fn(&Input) + Sync,
) -> Result<(C, Shown)> {
    let runtime = Runtime::connect()?;
    if !options.has_spectator || !crate::platform::has_desktop() {
        return serve(runtime, options, None, make_client, &watch);
    }
    desktop::serve(window::plan, &watch, |windows, events| {
        serve(
            runtime,
            options,
            Some((windows[0].clone(), events)),
            make_client,
            &watch,
        )
    })
}

fn serve<C: Client>(
    runtime: Runtime,
    options: HeadsetOptions,
    mut spectator_window: Option<(Opened, &Events)>,
    make_client: impl FnOnce() -> Result<C>,
    watch: &(impl Fn(&Input) + Sync),
) -> Result<(C, Shown)> {
    let opened = spectator_window.as_ref().map(|(opened, _)| opened);
    let gpu = runtime.open_gpu()?;
    let (session, mut renderer) = Session::open(runtime, &gpu, options.resolution_scale)?;
    let spectator = opened.and_then(|opened| {
        let started = Spectator::new(opened.clone(), &gpu);
        started
            .map_err(|error| tracing::warn!("the headset starts without its spectator: {error:#}"))
            .ok()
    });
    let mut client = make_client()?;
    let gui = Gui::new(
        opened.map(|opened| (&*opened.window, opened.size)),
        Some(SHEET),
        &mut renderer,
        &mut client,
    );
    let mut headset = Headset {
        gui,
        spectator,
        session,
        renderer,
        title: String::new(),
    };

    let (watchdog, spaces) = (
        headset.session.watchdog.clone(),
        headset.session.spaces_to_probe()?,
    );
    let end = watchdog.guard(spaces, gpu.is_software(), watch, || {
        let end = headset.serve(
            spectator_window
                .as_mut()
                .map(|(opened, events)| (opened, *events)),
            &mut client,
        );
        if let Ok(End::Lost(cause)) = &end {
            // Before the runtime is let go of, which may take long.
            client.input(Input::HeadsetLost(cause.clone()));
        }
        end
    });
    headset.session.leave();
    let mut shown = Shown {
        headset: Some(headset.session.report()),
        ..headset.gui.shown(&headset.renderer)
    };
    drop((headset, gpu));
    if let (End::Lost(_), Some((opened, events))) = (end?, spectator_window) {
        let (output, renderer) = window::open(&opened)?;
        shown.counters.frames += window::serve(output, renderer, events, &mut client)?
            .counters
            .frames;
    }
    Ok((client, shown))
}

struct Headset {
    gui: Gui,
    /// Before the session, whose images it reads.
    spectator: Option<Spectator>,
    session: Session,
    renderer: Renderer,
    title: String,
}

impl Headset {
    /// A failure of the client is an error. One of the runtime or of its device only loses the headset.
    fn serve(
        &mut self,
        mut spectator_window: Option<(&mut Opened, &Events)>,
        client: &mut impl Client,
    ) -> Result<End> {
        loop {
            self.gui.begin_frame();
            if let Some((opened, events)) = &mut spectator_window {
                for (_, event) in events.try_iter().take(events.len()) {
                    if event == WindowEvent::Destroyed {
                        return Ok(End::Closed);
                    }
                    self.gui.take_event(&opened.window, &event, client);
                    self.spectator
                        .iter_mut()
                        .for_each(|spectator| spectator.take_event(&event));
                    opened.size = self.gui.window_size();
                    // Only a window of its own can ask about unsaved work now.
                    if event == WindowEvent::CloseRequested && !self.session.is_worn() {
                        return Ok(End::Lost("it was off when the window was closed".into()));
                    }
                }
            }
            let room = match self.session.begin_frame(|input| client.input(input)) {
                Ok(room) => room,
                Err(cause) => return Ok(End::Lost(format!("{cause:#}"))),
            };
            let window = spectator_window.as_ref().map(|(opened, _)| &*opened.window);
            let (Some(mut frame), _) =
                self.gui
                    .run(window, Some(&room), &mut self.renderer, client)?
            else {
                return Ok(End::Closed);
            };
            if let Some(window) = window.filter(|_| frame.title != self.title) {
                window.set_title(&frame.title);
                self.title.clone_from(&frame.title);
            }
            self.renderer.apply(std::mem::take(&mut frame.changes));
            let is_busy = frame.is_busy;
            if let Err(cause) =
                self.session
                    .end_frame(&mut self.renderer, frame, &mut self.spectator)
            {
                return Ok(End::Lost(format!("{cause:#}")));
            }
            self.gui
                .end_frame(is_busy || (room.is_attended && self.renderer.is_uploading()));
        }
    }
}
