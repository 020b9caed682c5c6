//! The one pointer that the mouse, a stylus and a controller share on the panels of a rig or a headset.

use barro_calibration::Pane;
use egui::{
    Color32, Context, Event, Id, LayerId, Modifiers, MouseWheelUnit, Order, PointerButton, Pos2,
    Stroke, TouchPhase, vec2,
};
use glam::{Vec2, Vec3};

use crate::display::{Button, Input};

/// The share of a stylus's reach, either way, that spans the panels. Their corners then stay within
/// the reach while the stylus is lifted.
const SPAN: f32 = 0.62;
/// The share of its reach by which a stylus must come forward before it points.
const LIFT: f32 = 0.3;

#[derive(Default)]
pub struct Cursor {
    events: Vec<Event>,
    point: Option<Pos2>,
    is_down: bool,
}

impl Cursor {
    pub fn is_down(&self) -> bool {
        self.is_down
    }

    pub fn move_to(&mut self, point: Pos2) {
        if self.point.replace(point) != Some(point) {
            self.events.push(Event::PointerMoved(point));
        }
    }

    pub fn press(&mut self, pressed: bool) {
        if let Some(pos) = self.point.filter(|_| pressed != self.is_down) {
            self.is_down = pressed;
            self.events.push(Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            });
        }
    }

    /// A press that is still held comes to nothing.
    pub fn leave(&mut self) {
        if self.is_down {
            self.move_to(Pos2::new(-1000.0, -1000.0));
            self.press(false);
        }
        self.events
            .extend(self.point.take().map(|_| Event::PointerGone));
    }

    /// Positive shows what is above.
    pub fn scroll(&mut self, lines: f32) {
        self.events.push(Event::MouseWheel {
            unit: MouseWheelUnit::Line,
            delta: vec2(0.0, lines),
            phase: TouchPhase::Move,
            modifiers: Modifiers::NONE,
        });
    }

    pub fn follow_mouse(&mut self, input: &Input, context: &Context) {
        match *input {
            Input::PointerMoved(pixel) => {
                self.move_to((pixel / context.pixels_per_point()).to_array().into())
            }
            Input::PointerLeft if !self.is_down => self.leave(),
            Input::Pressed(Button::Left) => self.press(true),
            Input::Released(Button::Left) => self.press(false),
            Input::Wheel(notches) => self.scroll(notches),
            _ => {}
        }
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// The window system's own would be reversed in a mirror, and missing in a headset.
    pub fn paint(&self, context: &Context) {
        if let Some(point) = self.point {
            let painter = context.layer_painter(LayerId::new(Order::Debug, Id::new("cursor")));
            painter.circle(
                point,
                if self.is_down { 3.5 } else { 5.0 },
                Color32::WHITE,
                Stroke::new(1.5, Color32::BLACK),
            );
        }
    }
}

/// Where a stylus points on panels that are larger than its reach, and whether it is lifted toward the
/// sculptor. `offset` is from the middle of its workspace, as a share of its reach.
pub fn stylus_place(pane: Pane, offset: Vec3) -> (Vec2, bool) {
    let along = Vec2::from([pane.across_mm, pane.down_mm].map(|edge| offset.dot(edge.normalize())));
    let place = (0.5 + along / (2.0 * SPAN)).clamp(Vec2::splat(0.012), Vec2::splat(0.988));
    (place, offset.dot(pane.front()) > LIFT)
}
