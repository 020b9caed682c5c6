//! The mouse and key bindings: a state machine from input to the camera and the tool's settings.
//!
//! | Input | Effect |
//! |---|---|
//! | Left drag | Sculpts; with Ctrl, carving and adding swap |
//! | C, A | Chooses carving or adding |
//! | `[`, `]` | Shrinks or grows the tool |
//! | Right drag | Orbits |
//! | Middle drag, Shift and right drag | Pans |
//! | Wheel | Zooms toward the pointer |
//! | F | Frames the model |
//! | M, T | Changes the material, or the tool's shape |
//! | P, L | Sets or removes a plane or a line guide |
//! | Space, Escape | Stops the force; Enter resumes |
//! | B, G | Hold the stylus's button, and grab the model |
//! | H | Homes the stylus |
//! | Ctrl+Q | Quits |

use glam::{UVec2, Vec2, Vec3};

use super::{Camera, Ray};
use crate::clay::Bounds;
use crate::display::{Button, Input};
use crate::render::ToolMode;

const ZOOM_PER_NOTCH: f32 = 1.15;
const SIZE_PER_PRESS: f32 = 1.2;
/// The tool's radius as shares of the model's longest side: at first, at least and at most.
const FIRST_RADIUS_SHARE: f32 = 0.05;
const RADIUS_SHARES: (f32, f32) = (0.002, 0.5);

/// What a key asks of the station.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Quit,
    Home,
    NextMaterial,
    NextShape,
    PlaneGuide,
    LineGuide,
}

/// Whether `input` stops the force or resumes it. The keys differ, so that hammering one is safe.
pub fn stop_request(input: &Input) -> Option<bool> {
    match input {
        Input::Key(' ' | '\x1b') => Some(true),
        Input::Key('\r') => Some(false),
        _ => None,
    }
}

/// What the first button to go down started. It lasts until that button comes up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Drag {
    Sculpt,
    Orbit,
    Pan,
}

pub struct Controls {
    camera: Camera,
    bounds: Bounds,
    /// The longest side of the model when it was opened, which sizes the tool.
    model_size_mm: f32,
    pointer: Option<Vec2>,
    pointed_at: Option<Vec3>,
    drag: Option<(Button, Drag)>,
    ctrl: bool,
    shift: bool,
    chosen_mode: ToolMode,
    radius_mm: f32,
    /// Whether the keys for the stylus's button and clutch are down.
    held_keys: (bool, bool),
}

impl Controls {
    /// Starts with `bounds`, in millimetres, framed, and with a carving tool that suits its size.
    pub fn new(bounds: Bounds, window_size: UVec2) -> Self {
        let mut camera = Camera::framing(std::iter::empty(), window_size);
        camera.frame(bounds);
        let longest_side = (bounds.high - bounds.low).max_element();
        let model_size_mm = if longest_side.is_normal() && longest_side > 0.0 {
            longest_side
        } else {
            100.0
        };
        Self {
            camera,
            bounds,
            model_size_mm,
            pointer: None,
            pointed_at: None,
            drag: None,
            ctrl: false,
            shift: false,
            chosen_mode: ToolMode::Carve,
            held_keys: (false, false),
            radius_mm: FIRST_RADIUS_SHARE * model_size_mm,
        }
    }

    /// Says what F should frame, as the model changes.
    pub fn set_bounds(&mut self, bounds: Bounds) {
        self.bounds = bounds;
    }

    /// Says where `pointer_ray` meets the clay, so that zooming approaches the surface and does not
    /// pass through it.
    pub fn set_pointed_at(&mut self, point: Option<Vec3>) {
        self.pointed_at = point;
    }

    pub fn camera(&self) -> &Camera {
        &self.camera
    }

    /// `None` while the pointer is outside the window or is moving the camera.
    pub fn pointer_ray(&self) -> Option<Ray> {
        match self.drag {
            Some((_, Drag::Orbit | Drag::Pan)) => None,
            _ => self.pointer.map(|pixel| self.camera.ray_through(pixel)),
        }
    }

    /// Whether the keys for the stylus's button and clutch are down.
    pub fn held_keys(&self) -> (bool, bool) {
        self.held_keys
    }

    pub fn camera_mut(&mut self) -> &mut Camera {
        &mut self.camera
    }

    pub fn is_sculpting(&self) -> bool {
        matches!(self.drag, Some((_, Drag::Sculpt)))
    }

    pub fn mode(&self) -> ToolMode {
        match (self.chosen_mode, self.ctrl) {
            (ToolMode::Carve, false) | (ToolMode::Add, true) => ToolMode::Carve,
            (ToolMode::Add, false) | (ToolMode::Carve, true) => ToolMode::Add,
        }
    }

    pub fn radius_mm(&self) -> f32 {
        self.radius_mm
    }

    pub fn handle(&mut self, input: Input) -> Option<Command> {
        match input {
            Input::Resized(size) => self.camera.resize(size),
            Input::PointerMoved(pixel) => self.move_pointer(pixel),
            // A drag keeps the pointer outside the window.
            Input::PointerLeft => self.pointer = self.pointer.filter(|_| self.drag.is_some()),
            Input::Pressed(button) => {
                self.drag = self.drag.or(Some((button, self.drag_of(button))))
            }
            Input::Released(button) => self.drag = self.drag.filter(|(held, _)| *held != button),
            Input::Wheel(notches) => self.zoom(notches),
            Input::Key(key) => return self.press_key(key),
            Input::KeyReleased('b') => self.held_keys.0 = false,
            Input::KeyReleased('g') => self.held_keys.1 = false,
            Input::KeyReleased(_) => {}
            Input::Modifiers { ctrl, shift } => (self.ctrl, self.shift) = (ctrl, shift),
            // The releases will go to another window.
            Input::FocusLost => {
                (self.drag, self.ctrl, self.shift, self.held_keys) = Default::default()
            }
        }
        None
    }

    fn drag_of(&self, button: Button) -> Drag {
        match button {
            Button::Left => Drag::Sculpt,
            Button::Right if !self.shift => Drag::Orbit,
            Button::Right | Button::Middle => Drag::Pan,
        }
    }

    fn move_pointer(&mut self, pixel: Vec2) {
        let moved = self
            .pointer
            .replace(pixel)
            .map_or(Vec2::ZERO, |before| pixel - before);
        match self.drag {
            Some((_, Drag::Orbit)) => self.camera.orbit(moved),
            Some((_, Drag::Pan)) => self.camera.pan(moved),
            _ => {}
        }
    }

    fn zoom(&mut self, notches: f32) {
        if let Some(pixel) = self.pointer {
            let anchor = self
                .pointed_at
                .unwrap_or_else(|| self.camera.on_pivot_plane(pixel));
            self.camera.zoom(ZOOM_PER_NOTCH.powf(notches), anchor);
        }
    }

    fn press_key(&mut self, key: char) -> Option<Command> {
        match key {
            '[' => self.scale_tool(1.0 / SIZE_PER_PRESS),
            ']' => self.scale_tool(SIZE_PER_PRESS),
            'q' if self.ctrl => return Some(Command::Quit),
            'h' => return Some(Command::Home),
            'm' => return Some(Command::NextMaterial),
            't' => return Some(Command::NextShape),
            'p' => return Some(Command::PlaneGuide),
            'l' => return Some(Command::LineGuide),
            'b' => self.held_keys.0 = true,
            'g' => self.held_keys.1 = true,
            'c' if !self.ctrl => self.chosen_mode = ToolMode::Carve,
            'a' if !self.ctrl => self.chosen_mode = ToolMode::Add,
            // A jump of the camera would drag the tool across the model.
            'f' if !self.ctrl && !self.is_sculpting() => self.camera.frame(self.bounds),
            _ => {}
        }
        None
    }

    fn scale_tool(&mut self, factor: f32) {
        let (least, most) = RADIUS_SHARES;
        self.radius_mm =
            (self.radius_mm * factor).clamp(least * self.model_size_mm, most * self.model_size_mm);
    }
}

#[cfg(test)]
mod tests;
