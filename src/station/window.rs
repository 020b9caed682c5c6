//! The station in a window.

use std::time::Duration;

use anyhow::Result;
use barro_haptics::{Action, Guide, Material, Pointer, Shape};
use glam::{UVec2, Vec3};

use super::hand::Hand;
use super::live::{Live, Recorder, describe};
use super::mouse::Intent;
use super::strokes::default_shaped_detail_mm;
use super::{Front, Outcome, Station, Tool, TouchableSurface};
use crate::clay::Bounds;
use crate::display::{Frame, Input, WindowClient, run_window};
use crate::render::{self, Counters, ToolMode};
use crate::ui::{Command, Controls, stop_request};

const WINDOW_SIZE: UVec2 = UVec2::new(1280, 800);
const NOTICE_TIME: Duration = Duration::from_secs(6);

/// Runs until the window is closed, or for `duration` once it is open.
pub fn run_in_window<'a>(
    parts: (Station, Front),
    pointer: Option<Pointer>,
    name: &'a str,
    duration: Option<Duration>,
    record: &'a mut Recorder<'a>,
) -> Result<(Outcome, Counters)> {
    let stops = parts.1.stops.clone();
    // On the thread that takes the keys, so that a slow frame cannot delay it.
    let watch_for_stop = |input: &Input| {
        stop_request(input)
            .into_iter()
            .for_each(|stop| stops.set_key(stop))
    };
    // The threads start once the window is open, so that no part of a script goes unseen.
    let open = move || {
        let surface = parts.0.volume.surface.clone();
        let bounds = surface
            .bounds()
            .unwrap_or(Bounds::new(Vec3::ZERO, Vec3::ZERO));
        Ok(Studio {
            live: Live::start(parts, duration, record)?,
            surface,
            controls: Controls::new(bounds, WINDOW_SIZE),
            hand: Hand::new(pointer),
            name,
            tool: None,
            material: 0,
            shape: 0,
            guide: None,
            is_quitting: false,
        })
    };
    let (studio, counters) = run_window(WINDOW_SIZE, open, watch_for_stop)?;
    Ok((studio.live.finish()?, counters))
}

struct Studio<'a> {
    live: Live<'a>,
    surface: TouchableSurface,
    controls: Controls,
    hand: Hand,
    name: &'a str,
    /// What the servo was last given.
    tool: Option<Tool>,
    /// Which of the presets.
    material: usize,
    shape: usize,
    /// The command that made the guide, if there is one.
    guide: Option<Command>,
    is_quitting: bool,
}

impl Studio<'_> {
    fn chosen_tool(&self) -> Option<Tool> {
        let action = match self.controls.mode() {
            ToolMode::Carve => Action::Cut,
            ToolMode::Add => Action::Add,
        };
        let radius_mm = self.controls.radius_mm().clamp(0.01, 1000.0);
        let shape = Shape::PRESETS[self.shape].1;
        let detail_mm = default_shaped_detail_mm(shape, radius_mm, self.live.lattice);
        Some(
            Tool::ball(radius_mm, detail_mm, action, ())
                .ok()?
                .with_shape(shape),
        )
    }

    /// `None` while the pointer is away, or is moving the camera.
    fn intent(&self) -> Option<Intent> {
        let (ray, tool) = (self.controls.pointer_ray()?, self.chosen_tool()?);
        Some(Intent {
            ray,
            eye_to_world: self.controls.camera().eye_to_world(),
            fallback_mm: self.controls.camera().at_pivot_depth(ray),
            is_sculpting: self.controls.is_sculpting(),
            action: tool.action(),
            radius_mm: tool.radius_mm(),
        })
    }

    fn obey(&mut self, command: Command) {
        let servo = &mut self.live.front.controls;
        match command {
            Command::Quit => self.is_quitting = true,
            Command::Home => servo.home(),
            Command::NextShape => self.shape = (self.shape + 1) % Shape::PRESETS.len(),
            Command::NextMaterial => {
                self.material = (self.material + 1) % Material::PRESETS.len();
                servo.set_material(Material::PRESETS[self.material].1);
            }
            Command::PlaneGuide | Command::LineGuide => {
                self.guide = (self.guide != Some(command)).then_some(command);
                let (through_mm, eye) =
                    (servo.pose().proxy_mm, self.controls.camera().eye_to_world());
                servo.set_guide(match self.guide {
                    Some(Command::PlaneGuide) => Guide::plane(through_mm, eye * Vec3::Z).ok(),
                    Some(_) => Guide::line(through_mm, eye * Vec3::X).ok(),
                    None => None,
                });
            }
        }
    }

    /// Returns whether anything holds the tool.
    fn steer(&mut self) -> bool {
        if self.live.running.is_playing_script() {
            self.hand.intents.clear();
            return true;
        }
        let tool = self.chosen_tool();
        let servo = &mut self.live.front.controls;
        if let Some(tool) = tool.filter(|&tool| self.tool.replace(tool) != Some(tool)) {
            servo.set_tool(tool);
        }
        if let Some(stylus) = self.live.running.plugged() {
            let (pose, camera) = (servo.pose(), self.controls.camera_mut());
            self.hand
                .follow_stylus(stylus.workspace_radius_mm, &pose, camera, servo);
            return true;
        }
        if let Some(point) =
            self.hand
                .follow_mouse(self.controls.camera(), self.surface.companion(), servo)
        {
            self.controls.set_pointed_at(point);
        }
        self.hand.has_mouse() && self.controls.pointer_ray().is_some()
    }

    fn title(&mut self) -> String {
        let state = self.live.front.controls.pose().state;
        let notice = self
            .live
            .notice
            .as_ref()
            .filter(|(_, since)| since.elapsed() < NOTICE_TIME);
        let status = match (self.live.running.plugged(), notice) {
            (Some(_), _) if state.is_off() => describe(state).to_owned(),
            (_, Some((notice, _))) => notice.clone(),
            (stylus, None) => stylus.map_or("mouse".into(), |stylus| stylus.name),
        };
        let (mode, radius_mm) = (self.controls.mode(), self.controls.radius_mm());
        format!(
            "Barro: {} ({mode:?}, radius {radius_mm:.2} mm; {status})",
            self.name
        )
    }
}

impl WindowClient for Studio<'_> {
    fn input(&mut self, input: Input) {
        if let Some(command) = self.controls.handle(input) {
            self.obey(command);
        }
        let (button, clutch) = self.controls.held_keys();
        let has_stylus = self.live.running.plugged().is_some();
        self.live
            .front
            .controls
            .hold(button && has_stylus, clutch && has_stylus);
        self.hand.intents.push(self.intent());
    }

    fn next_frame(&mut self) -> Result<Option<Frame>> {
        if !self.live.attend()? || self.is_quitting {
            return Ok(None);
        }
        let changes;
        (changes, self.surface) = self.live.front.geometry.receive();
        if let Some(bounds) = self.surface.bounds() {
            self.controls.set_bounds(bounds);
        }
        let is_held = self.steer();
        let (pose, mode) = (self.live.front.controls.pose(), self.controls.mode());
        let mut scene = self.controls.camera().scene();
        scene.tool = is_held.then_some(render::Tool {
            centre_mm: pose.proxy_mm,
            radius_mm: pose.radius_mm,
            mode,
        });
        scene.tool_form = render::ToolForm {
            shape: pose.shape,
            tool_to_world: pose.orientation,
        };
        Ok(Some(Frame {
            changes,
            scene,
            title: self.title(),
        }))
    }
}
