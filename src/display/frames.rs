//! The loop that serves a client on monitors, and draws only when something has changed.

use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::RecvTimeoutError;
use winit::event::WindowEvent;
use winit::window::Window;

use super::desktop::Events;
use super::gui::Gui;
use super::pacing::Awaited;
use super::{Client, Frame, Room, Shown};
use crate::render::{Quality, Renderer, Scene};

/// On a software device, frames are drafts until the views have been still for this long.
const SETTLING_TIME: Duration = Duration::from_millis(250);

/// One window or more, and the way that a scene gets into them.
pub trait Monitors {
    /// Waits until every window has room for a frame. Returns how that went for the first.
    fn await_images(&mut self) -> Result<Awaited>;

    /// The first.
    fn window(&self) -> &Window;

    fn room(&mut self) -> Option<Room>;

    /// Whether the same scene would now look different.
    fn have_changed(&self) -> bool {
        false
    }

    fn take_event(&mut self, window: usize, event: &WindowEvent);

    /// Returns whether the scene is on its way to the screen.
    fn draw(&mut self, renderer: &mut Renderer, scene: &Scene) -> Result<bool>;
}

/// Runs until the client closes the display, or a window is destroyed.
pub fn serve<M: Monitors>(
    monitors: M,
    renderer: Renderer,
    gui: Gui,
    events: &Events,
    client: &mut impl Client,
) -> Result<Shown> {
    let now = Instant::now();
    let mut frames = Frames {
        gui,
        monitors,
        renderer,
        scene: None,
        frame_due: now,
        draft_until: now,
        has_clay: false,
        title: String::new(),
        is_stale: true,
    };
    while let Some(awaited) = frames.await_turn(events, client)? {
        let began = Instant::now();
        let Some(frame) = frames.next_frame(client)? else {
            break;
        };
        let was_drawn = frames.show(frame)?;
        frames.frame_due = awaited.next_due(frames.frame_due, began, was_drawn);
    }
    Ok(frames.gui.shown(&frames.renderer))
}

struct Frames<M> {
    /// Before the windows, as it may use their connection.
    gui: Gui,
    monitors: M,
    renderer: Renderer,
    scene: Option<Scene>,
    frame_due: Instant,
    draft_until: Instant,
    /// Until there is clay, a move of the camera is not worth a draft.
    has_clay: bool,
    title: String,
    /// Whether the screen lags behind the scene, the clay or the panels.
    is_stale: bool,
}

impl<M: Monitors> Frames<M> {
    /// Does all of a frame's waiting, so that the poses which are read next are drawn at once. `None` once a window is gone.
    fn await_turn(&mut self, events: &Events, client: &mut impl Client) -> Result<Option<Awaited>> {
        if !self.take_events(self.frame_due, events, client) {
            return Ok(None);
        }
        self.renderer.finish_frames()?;
        let awaited = self.monitors.await_images()?;
        Ok(self
            .take_events(Instant::now() + awaited.queue_time(), events, client)
            .then_some(awaited))
    }

    /// Passes on events as they come, until `due`. Returns false once a window is gone.
    fn take_events(&mut self, due: Instant, events: &Events, client: &mut impl Client) -> bool {
        use WindowEvent::{Destroyed, Moved, Occluded, RedrawRequested, Resized};
        // Counted first, so that a flood of events cannot hold the frame back.
        let mut overdue = events.len();
        while overdue > 0 || Instant::now() < due {
            overdue = overdue.saturating_sub(1);
            let (window, event) = match events.recv_deadline(due) {
                Ok((_, Destroyed)) | Err(RecvTimeoutError::Disconnected) => return false,
                Ok(event) => event,
                Err(RecvTimeoutError::Timeout) => break,
            };
            if window == 0 || !matches!(event, Resized(_)) {
                self.gui.take_event(self.monitors.window(), &event, client);
            }
            self.monitors.take_event(window, &event);
            self.is_stale |= matches!(event, Resized(_) | Moved(_) | Occluded(_) | RedrawRequested);
        }
        true
    }

    fn next_frame(&mut self, client: &mut impl Client) -> Result<Option<Frame>> {
        self.gui.begin_frame();
        let (room, window) = (self.monitors.room(), self.monitors.window());
        let (frame, have_panels_changed) =
            self.gui
                .run(Some(window), room.as_ref(), &mut self.renderer, client)?;
        self.is_stale |= have_panels_changed;
        Ok(frame)
    }

    /// Returns whether it drew anything.
    fn show(
        &mut self,
        Frame {
            changes,
            mut scene,
            title,
            is_busy,
            ..
        }: Frame,
    ) -> Result<bool> {
        if title != self.title {
            self.monitors.window().set_title(&title);
            self.title = title;
        }
        let now = Instant::now();
        let has_moved = self
            .scene
            .as_ref()
            .is_some_and(|before| before.views != scene.views);
        if has_moved && self.has_clay && self.renderer.gpu().is_software() {
            self.draft_until = now + SETTLING_TIME;
        }
        self.has_clay |= !changes.is_empty();
        if now < self.draft_until {
            scene.quality = Quality::Draft;
        }
        self.is_stale |= !changes.is_empty() || self.scene.as_ref() != Some(&scene);
        self.renderer.apply(changes);
        let scene = self.scene.insert(scene);
        let draws = self.is_stale || self.renderer.is_uploading() || self.monitors.have_changed();
        if draws {
            self.is_stale = !self.monitors.draw(&mut self.renderer, scene)?;
        }
        let was_drawn = draws && !self.is_stale;
        self.gui.end_frame(
            is_busy || now < self.draft_until || (was_drawn && self.renderer.is_uploading()),
        );
        Ok(was_drawn)
    }
}
