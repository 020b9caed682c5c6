//! The loop that serves a client on monitors, and draws only when something has changed.

use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::RecvTimeoutError;
use winit::event::WindowEvent;
use winit::window::Window;

use super::desktop::Events;
use super::gui::Gui;
use super::{Client, Frame, Room};
use crate::render::{Counters, Quality, Renderer, Scene};

/// On a software device, frames are drafts until the views have been still for this long.
const SETTLING_TIME: Duration = Duration::from_millis(250);

/// One window or more, and the way that a scene gets into them.
pub trait Monitors {
    /// The least time from one frame to the next.
    const FRAME_PERIOD: Duration;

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
) -> Result<Counters> {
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
    while frames.take_events(events, client)
        && let Some(frame) = frames.next_frame(client)?
    {
        frames.show(frame)?;
    }
    Ok(frames.renderer.counters())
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
    /// Passes on events as they come, until a frame is due. Returns false once a window is gone.
    fn take_events(&mut self, events: &Events, client: &mut impl Client) -> bool {
        use WindowEvent::{Destroyed, Moved, Occluded, RedrawRequested, Resized};
        // Counted first, so that a flood of events cannot hold the frame back.
        let mut overdue = events.len();
        while overdue > 0 || Instant::now() < self.frame_due {
            overdue = overdue.saturating_sub(1);
            let (window, event) = match events.recv_deadline(self.frame_due) {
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
        self.frame_due = Instant::now() + M::FRAME_PERIOD;
        let (room, window) = (self.monitors.room(), self.monitors.window());
        let (frame, have_panels_changed) =
            self.gui
                .run(Some(window), room.as_ref(), &mut self.renderer, client)?;
        self.is_stale |= have_panels_changed;
        Ok(frame)
    }

    fn show(
        &mut self,
        Frame {
            changes,
            mut scene,
            title,
            is_busy,
            ..
        }: Frame,
    ) -> Result<()> {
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
        if self.is_stale || self.monitors.have_changed() {
            self.is_stale = !self.monitors.draw(&mut self.renderer, scene)?;
        }
        self.gui.note_shown(is_busy || now < self.draft_until);
        Ok(())
    }
}
