//! The station in a window, whose thread is the render thread.

use std::time::{Duration, Instant};

use anyhow::Result;
use barro_haptics::{Action, Pointer};
use glam::{UVec2, Vec3};

use super::mouse::{Intent, Mouse};
use super::strokes::default_detail_mm;
use super::threads::Running;
use super::{Front, Outcome, Station, Tool, TouchableSurface};
use crate::clay::{Bounds, Lattice};
use crate::display::{Frame, Input, WindowClient, run_window};
use crate::render::{self, Counters, ToolMode};
use crate::ui::Controls;

const WINDOW_SIZE: UVec2 = UVec2::new(1280, 800);
const LONGEST_REPLAY: Duration = Duration::from_millis(300);

/// Runs until the window is closed, or for `duration` once it is open.
pub fn run_in_window(
    (station, front): (Station, Front),
    pointer: Option<Pointer>,
    name: &str,
    duration: Option<Duration>,
) -> Result<(Outcome, Counters)> {
    let surface = station.volume.surface.clone();
    let bounds = surface
        .bounds()
        .unwrap_or(Bounds::new(Vec3::ZERO, Vec3::ZERO));
    let mut studio = Studio {
        lattice: station.volume.clay.lattice(),
        waiting: Some(station),
        running: None,
        front,
        surface,
        controls: Controls::new(bounds, WINDOW_SIZE),
        mouse: pointer.map(Mouse::new),
        intents: Vec::new(),
        last_frame: Instant::now(),
        name,
        duration,
    };
    let counters = run_window(WINDOW_SIZE, &mut studio)?;
    let outcome = match (studio.running, studio.waiting) {
        (Some((running, _)), _) => running.finish()?,
        (None, waiting) => waiting.expect("a station waits until it runs").finish(),
    };
    Ok((outcome, counters))
}

struct Studio<'a> {
    /// The threads start with the first frame, so that no part of a script goes unseen.
    waiting: Option<Station>,
    running: Option<(Running, Instant)>,
    front: Front,
    surface: TouchableSurface,
    lattice: Lattice,
    controls: Controls,
    mouse: Option<Mouse>,
    /// After each input since the last frame.
    intents: Vec<Option<Intent>>,
    last_frame: Instant,
    name: &'a str,
    duration: Option<Duration>,
}

impl Studio<'_> {
    fn is_playing_script(&self) -> bool {
        self.running
            .as_ref()
            .is_none_or(|(running, _)| running.is_playing_script())
    }

    /// `None` while the pointer is away, or is moving the camera.
    fn intent(&self) -> Option<Intent> {
        let ray = self.controls.pointer_ray()?;
        Some(Intent {
            ray,
            fallback_mm: self.controls.camera().at_pivot_depth(ray),
            is_sculpting: self.controls.is_sculpting(),
            action: match self.controls.mode() {
                ToolMode::Carve => Action::Cut,
                ToolMode::Add => Action::Add,
            },
            radius_mm: self.controls.radius_mm().clamp(0.01, 1000.0),
        })
    }

    /// Hands over what the mouse did since the last frame, spread over about as long again.
    fn steer(&mut self) {
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        // A little faster than it was, so that the tool catches up instead of falling behind.
        let each = elapsed
            .min(LONGEST_REPLAY)
            .mul_f32(0.9 / self.intents.len().max(1) as f32);
        let is_free = !self.is_playing_script();
        for intent in self.intents.drain(..) {
            let Some(mouse) = self.mouse.as_mut().filter(|_| is_free) else {
                continue;
            };
            let Some(
                intent @ Intent {
                    radius_mm, action, ..
                },
            ) = intent
            else {
                mouse.release();
                continue;
            };
            let detail_mm = default_detail_mm(radius_mm, self.lattice);
            if let Ok(tool) = Tool::ball(radius_mm, detail_mm, action, ()) {
                self.front.controls.set_tool(tool);
            }
            self.controls
                .set_pointed_at(mouse.steer(intent, each, self.surface.companion()));
        }
    }
}

impl WindowClient for Studio<'_> {
    fn input(&mut self, input: Input) {
        self.controls.handle(input);
        self.intents.push(self.intent());
    }

    fn next_frame(&mut self) -> Result<Option<Frame>> {
        if let Some(station) = self.waiting.take() {
            self.running = Some((station.start()?, Instant::now()));
        }
        if self.controls.wants_to_quit()
            || self.running.as_ref().is_some_and(|(running, since)| {
                running.has_failed()
                    || self
                        .duration
                        .is_some_and(|duration| since.elapsed() >= duration)
            })
        {
            return Ok(None);
        }
        let changes;
        (changes, self.surface) = self.front.geometry.receive();
        self.steer();
        if let Some(bounds) = self.surface.bounds() {
            self.controls.set_bounds(bounds);
        }

        let (pose, mode) = (self.front.controls.pose(), self.controls.mode());
        let is_held = self.mouse.is_some() && self.controls.pointer_ray().is_some();
        let mut scene = self.controls.camera().scene();
        scene.tool = (is_held || self.is_playing_script()).then_some(render::Tool {
            centre_mm: pose.proxy_mm,
            radius_mm: pose.radius_mm,
            mode,
        });
        let title = format!(
            "Barro: {} ({mode:?}, radius {:.2} mm)",
            self.name,
            self.controls.radius_mm()
        );
        Ok(Some(Frame {
            changes,
            scene,
            title,
        }))
    }
}
