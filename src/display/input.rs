//! What the sculptor does to a window, free of any window system's types.

use std::path::PathBuf;

use glam::{UVec2, Vec2};
use winit::event::{ElementState, MouseButton, MouseScrollDelta, Touch, TouchPhase, WindowEvent};

/// How far a touchpad scrolls for one notch of a wheel.
const PIXELS_PER_NOTCH: f32 = 50.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Button {
    Left,
    Middle,
    Right,
}

/// Positions and sizes are physical pixels, from the window's top left corner.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    /// Zero while the window is minimised.
    Resized(UVec2),
    PointerMoved(Vec2),
    PointerLeft,
    Pressed(Button),
    Released(Button),
    /// Notches, positive away from the user.
    Wheel(f32),
    /// A typed character, in lower case, whether or not Ctrl is held. It repeats while the key is held.
    Key(char),
    KeyReleased(char),
    Modifiers {
        ctrl: bool,
        shift: bool,
    },
    FocusLost,
    /// From 0 to 1, before the press or the motion of a pen or finger that it belongs to. It returns
    /// to 1 after the release, which suits a mouse.
    Pressure(f32),
    /// A file was dropped on the window.
    Dropped(PathBuf),
    /// The window stays open until its client closes it.
    CloseRequested,
    /// The sculptor has asked the headset's runtime to recentre the view.
    Recentred,
    /// The headset is gone, for this reason. If there is a window, it takes over with a new egui and
    /// a new renderer, which has none of the meshes.
    HeadsetLost(String),
    /// The headset's runtime has stopped answering, or answers again.
    Hung(bool),
    /// Something about the display that the sculptor should be told.
    Notice(String),
}

/// Turns a window's events into inputs. The first pen or finger down acts as the left button.
#[derive(Default)]
pub(super) struct InputReader {
    contact: Option<u64>,
}

impl InputReader {
    pub fn read(&mut self, event: &WindowEvent) -> Vec<Input> {
        match event {
            WindowEvent::Touch(touch) => self.read_touch(touch),
            _ => Vec::from_iter(Input::from_window_event(event)),
        }
    }

    fn read_touch(&mut self, touch: &Touch) -> Vec<Input> {
        if touch.phase == TouchPhase::Started {
            self.contact.get_or_insert(touch.id);
        }
        if self.contact != Some(touch.id) {
            return Vec::new();
        }
        let force = touch.force.map_or(1.0, |force| force.normalized() as f32);
        let pressure = Input::Pressure(if force.is_nan() {
            1.0
        } else {
            force.clamp(0.0, 1.0)
        });
        let moved =
            Input::PointerMoved(Vec2::new(touch.location.x as f32, touch.location.y as f32));
        match touch.phase {
            TouchPhase::Started => vec![pressure, moved, Input::Pressed(Button::Left)],
            TouchPhase::Moved => vec![pressure, moved],
            TouchPhase::Ended | TouchPhase::Cancelled => {
                self.contact = None;
                vec![Input::Released(Button::Left), Input::Pressure(1.0)]
            }
        }
    }
}

impl Input {
    fn from_window_event(event: &WindowEvent) -> Option<Self> {
        Some(match event {
            WindowEvent::Resized(size) => Self::Resized(UVec2::new(size.width, size.height)),
            WindowEvent::CursorMoved { position, .. } => {
                Self::PointerMoved(Vec2::new(position.x as f32, position.y as f32))
            }
            WindowEvent::CursorLeft { .. } => Self::PointerLeft,
            WindowEvent::MouseInput { state, button, .. } => {
                let button = match button {
                    MouseButton::Left => Button::Left,
                    MouseButton::Middle => Button::Middle,
                    MouseButton::Right => Button::Right,
                    _ => return None,
                };
                match state {
                    ElementState::Pressed => Self::Pressed(button),
                    ElementState::Released => Self::Released(button),
                }
            }
            WindowEvent::MouseWheel { delta, .. } => Self::Wheel(match delta {
                MouseScrollDelta::LineDelta(_, notches) => *notches,
                MouseScrollDelta::PixelDelta(pixels) => pixels.y as f32 / PIXELS_PER_NOTCH,
            }),
            WindowEvent::KeyboardInput {
                event,
                is_synthetic,
                ..
            } => {
                let key = event
                    .logical_key
                    .to_text()?
                    .chars()
                    .next()?
                    .to_ascii_lowercase();
                match event.state {
                    // These are keys that were already down when the window gained focus.
                    ElementState::Pressed if *is_synthetic => return None,
                    // An Enter that answered a dialog must not go on to resume the force.
                    ElementState::Pressed if event.repeat && key == '\r' => return None,
                    ElementState::Pressed => Self::Key(key),
                    ElementState::Released => Self::KeyReleased(key),
                }
            }
            WindowEvent::ModifiersChanged(modifiers) => Self::Modifiers {
                ctrl: modifiers.state().control_key(),
                shift: modifiers.state().shift_key(),
            },
            WindowEvent::Focused(false) => Self::FocusLost,
            WindowEvent::DroppedFile(path) => Self::Dropped(path.clone()),
            WindowEvent::CloseRequested => Self::CloseRequested,
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use winit::event::{DeviceId, Force};

    use super::*;

    #[test]
    fn the_first_contact_is_the_left_button_with_its_pressure_and_a_second_is_ignored() {
        let mut reader = InputReader::default();
        let mut touch = |id, phase, force: Option<f64>| {
            reader.read(&WindowEvent::Touch(Touch {
                device_id: DeviceId::dummy(),
                phase,
                location: (3.0, 4.0).into(),
                force: force.map(Force::Normalized),
                id,
            }))
        };
        let moved = Input::PointerMoved(Vec2::new(3.0, 4.0));
        let press = |pressure| {
            [
                Input::Pressure(pressure),
                moved.clone(),
                Input::Pressed(Button::Left),
            ]
        };
        assert_eq!(touch(7, TouchPhase::Started, Some(0.25)), press(0.25));
        assert_eq!(touch(8, TouchPhase::Started, None), []);
        assert_eq!(touch(8, TouchPhase::Ended, None), []);
        assert_eq!(touch(7, TouchPhase::Moved, Some(0.5)), press(0.5)[..2]);
        assert_eq!(
            touch(7, TouchPhase::Cancelled, None),
            [Input::Released(Button::Left), Input::Pressure(1.0)]
        );
        assert_eq!(touch(9, TouchPhase::Started, None), press(1.0));
    }
}
