//! What the sculptor does to a window, free of any window system's types.

use glam::{UVec2, Vec2};
use winit::event::{ElementState, MouseButton, MouseScrollDelta, WindowEvent};

/// How far a touchpad scrolls for one notch of a wheel.
const PIXELS_PER_NOTCH: f32 = 50.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Button {
    Left,
    Middle,
    Right,
}

/// Positions and sizes are physical pixels, from the window's top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Input {
    /// Zero while the window is minimised.
    Resized(UVec2),
    PointerMoved(Vec2),
    PointerLeft,
    Pressed(Button),
    Released(Button),
    /// Notches, positive away from the user.
    Wheel(f32),
    /// A typed character, in lower case. It repeats while the key is held.
    Key(char),
    KeyReleased(char),
    Modifiers {
        ctrl: bool,
        shift: bool,
    },
    FocusLost,
}

impl Input {
    pub(super) fn from_window_event(event: &WindowEvent) -> Option<Self> {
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
                    ElementState::Pressed => Self::Key(key),
                    ElementState::Released => Self::KeyReleased(key),
                }
            }
            WindowEvent::ModifiersChanged(modifiers) => Self::Modifiers {
                ctrl: modifiers.state().control_key(),
                shift: modifiers.state().shift_key(),
            },
            WindowEvent::Focused(false) => Self::FocusLost,
            _ => return None,
        })
    }
}
