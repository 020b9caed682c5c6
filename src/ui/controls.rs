//! The mouse, and the keys that are held: a state machine from input to the camera and the stroke.
//! Keys that are merely pressed are in `panels/shortcuts.rs`.

use glam::{UVec2, Vec2, Vec3};

use super::{Camera, Ray};
use crate::display::{Button, Input};
use crate::tools::Twist;

const ZOOM_PER_NOTCH: f32 = 1.15;
const SCALE_PER_NOTCH: f32 = 1.08;
const TWIST_PER_NOTCH_DEG: f32 = 7.5;

/// Whether `input` stops the force or resumes it. The keys differ, so that hammering one is safe.
pub fn stop_request(input: &Input) -> Option<bool> {
    match input {
        Input::Key('\x1b' | ' ') => Some(true),
        Input::Key('\r') => Some(false),
        _ => None,
    }
}

/// What the first button to go down started. It lasts until that button comes up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Drag {
    /// With Ctrl and Shift as they were then.
    Sculpt(Modifiers),
    Orbit,
    Pan,
    /// It began on a panel.
    Panel,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifiers {
    pub ctrl: bool,
    pub shift: bool,
}

pub struct Controls {
    pub camera: Camera,
    /// Where the pointer meets the clay, so that zooming approaches the surface and does not pass it.
    pub pointed_at: Option<Vec3>,
    /// From 0 to 1; a mouse always gives 1.
    pub pressure: f32,
    /// Whether the keys for the stylus's button and clutch are down.
    pub held_keys: (bool, bool),
    /// While a hand has hold of the clay, the wheel does not zoom but adds to `twist`, until that is taken.
    pub holds_clay: bool,
    pub twist: Twist,
    pointer: Option<Vec2>,
    is_over_panel: bool,
    drag: Option<(Button, Drag)>,
    modifiers: Modifiers,
}

impl Controls {
    pub fn new(window_size: UVec2) -> Self {
        Self {
            camera: Camera::framing(std::iter::empty(), window_size),
            pointed_at: None,
            pressure: 1.0,
            held_keys: (false, false),
            holds_clay: false,
            twist: Twist::NONE,
            pointer: None,
            is_over_panel: false,
            drag: None,
            modifiers: Modifiers::default(),
        }
    }

    /// `None` while the pointer is outside the picture or is moving the camera.
    pub fn pointer(&self) -> Option<Vec2> {
        match self.drag {
            Some((_, Drag::Sculpt(_))) => self.pointer,
            Some(_) => None,
            None => self.pointer.filter(|_| !self.is_over_panel),
        }
    }

    pub fn pointer_ray(&self) -> Option<Ray> {
        self.pointer().map(|pixel| self.camera.ray_through(pixel))
    }

    pub fn is_sculpting(&self) -> bool {
        matches!(self.drag, Some((_, Drag::Sculpt(_))))
    }

    /// A stroke keeps those that it began with.
    pub fn modifiers(&self) -> Modifiers {
        match self.drag {
            Some((_, Drag::Sculpt(modifiers))) => modifiers,
            _ => self.modifiers,
        }
    }

    /// `covers` says whether a panel lies over a pixel.
    pub fn handle(&mut self, input: &Input, covers: impl Fn(Vec2) -> bool) {
        if let Input::PointerMoved(pixel) = *input {
            self.move_pointer(pixel);
        }
        self.is_over_panel = self.pointer.is_some_and(covers);
        match *input {
            Input::Resized(size) => self.camera.resize(size),
            // A drag keeps the pointer outside the window.
            Input::PointerLeft => self.pointer = self.pointer.filter(|_| self.drag.is_some()),
            Input::Pressed(button) => {
                self.drag = self.drag.or(Some((button, self.drag_of(button))))
            }
            Input::Released(button) => self.drag = self.drag.filter(|(held, _)| *held != button),
            Input::Pressure(pressure) => self.pressure = pressure.clamp(0.0, 1.0),
            Input::Wheel(notches) if self.holds_clay && self.modifiers.shift => {
                self.twist.angle_rad += (TWIST_PER_NOTCH_DEG * notches).to_radians()
            }
            Input::Wheel(notches) if self.holds_clay => {
                self.twist.scale *= SCALE_PER_NOTCH.powf(notches)
            }
            Input::Wheel(notches) => self.zoom(notches),
            Input::Key('b') | Input::KeyReleased('b') => {
                self.held_keys.0 = matches!(input, Input::Key(_))
            }
            Input::Key('v') | Input::KeyReleased('v') => {
                self.held_keys.1 = matches!(input, Input::Key(_))
            }
            Input::Modifiers { ctrl, shift } => self.modifiers = Modifiers { ctrl, shift },
            // The releases will go to another window.
            Input::FocusLost => (self.drag, self.modifiers, self.held_keys) = Default::default(),
            _ => {}
        }
    }

    fn drag_of(&self, button: Button) -> Drag {
        match button {
            _ if self.is_over_panel => Drag::Panel,
            Button::Left => Drag::Sculpt(self.modifiers),
            Button::Right if !self.modifiers.shift => Drag::Orbit,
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
        // A jump of the camera would drag the tool across the model.
        if let Some(pixel) = self.pointer().filter(|_| !self.is_sculpting()) {
            let anchor = self
                .pointed_at
                .unwrap_or_else(|| self.camera.on_pivot_plane(pixel));
            self.camera.zoom(ZOOM_PER_NOTCH.powf(notches), anchor);
        }
    }
}

#[cfg(test)]
mod tests;
