//! Keys to point at, for typing where there is no keyboard.
//!
//! A click on anything else takes the focus from a text field. So these are no widgets: a press on one is turned into
//! typing before egui sees it.

use egui::{
    Align2, Area, Color32, Context, Event, FontId, Id, Key, Modifiers, Order, Pos2, Rect, Sense,
    pos2, vec2,
};

use super::hand_palette::TEXT_POINTS;
use super::widgets::named;

const ROWS: [&str; 4] = ["1234567890", "qwertyuiop", "asdfghjkl-", "zxcvbnm._/"];
/// The last row, with each key's width in ordinary keys.
const WIDE_KEYS: [(&str, Stroke, f32); 5] = [
    ("Shift", Stroke::Shift, 1.6),
    ("Clear", Stroke::Clear, 1.8),
    ("Space", Stroke::Letter(' '), 2.8),
    ("Erase", Stroke::Key(Key::Backspace), 1.8),
    ("Done", Stroke::Key(Key::Enter), 2.0),
];
const KEY_POINTS: f32 = 56.0;

#[derive(Clone, Copy, PartialEq)]
enum Stroke {
    Letter(char),
    Key(Key),
    Shift,
    Clear,
}

#[derive(Default)]
pub struct Keyboard {
    /// As they were last drawn.
    keys: Vec<(Rect, Stroke)>,
    is_shifted: bool,
    /// The last press was on a key, so its release is not egui's either.
    holds_press: bool,
}

impl Keyboard {
    pub fn covers(&self, point: Pos2) -> bool {
        self.stroke_at(point).is_some()
    }

    fn stroke_at(&self, point: Pos2) -> Option<Stroke> {
        self.keys
            .iter()
            .find(|(place, _)| place.contains(point))
            .map(|(_, stroke)| *stroke)
    }

    /// Replaces the pointer's presses on keys by what they type.
    pub fn translate(&mut self, events: Vec<Event>) -> Vec<Event> {
        let mut translated = Vec::new();
        for event in events {
            match event {
                Event::PointerButton {
                    pressed: true, pos, ..
                } if let Some(stroke) = self.stroke_at(pos) => {
                    self.holds_press = true;
                    translated.extend(self.strike(stroke));
                }
                Event::PointerButton { pressed: false, .. }
                    if std::mem::take(&mut self.holds_press) => {}
                event => translated.push(event),
            }
        }
        translated
    }

    fn strike(&mut self, stroke: Stroke) -> Vec<Event> {
        let tap = |key, modifiers| {
            [true, false].map(|pressed| Event::Key {
                key,
                physical_key: None,
                pressed,
                repeat: false,
                modifiers,
            })
        };
        self.is_shifted = stroke == Stroke::Shift && !self.is_shifted;
        match stroke {
            Stroke::Letter(letter) => vec![Event::Text(letter.into())],
            Stroke::Key(key) => tap(key, Modifiers::NONE).into(),
            Stroke::Clear => [
                tap(Key::A, Modifiers::COMMAND),
                tap(Key::Backspace, Modifiers::NONE),
            ]
            .concat(),
            Stroke::Shift => Vec::new(),
        }
    }

    /// While text is being typed, it stands in the half of `within` that the text is not in.
    pub fn show(&mut self, context: &Context, within: Option<Rect>) {
        self.keys.clear();
        let field = context
            .memory(|memory| memory.focused())
            .and_then(|id| context.read_response(id));
        let Some((within, field)) = within.zip(field).filter(|_| context.text_edit_focused())
        else {
            return;
        };
        let side = if field.rect.center().y < within.center().y {
            Align2::CENTER_BOTTOM
        } else {
            Align2::CENTER_TOP
        };
        let whole = side.align_size_within_rect(vec2(10.0, 5.0) * KEY_POINTS, within);
        let letters = |row: &str| {
            let shifted = row.chars().map(|letter| {
                if self.is_shifted {
                    letter.to_ascii_uppercase()
                } else {
                    letter
                }
            });
            Vec::from_iter(shifted.map(|letter| (letter.to_string(), Stroke::Letter(letter), 1.0)))
        };
        let wide = WIDE_KEYS.map(|(name, stroke, width)| (name.to_owned(), stroke, width));
        let rows = Vec::from_iter(ROWS.into_iter().map(letters).chain([wide.into()]));
        Area::new(Id::new("keyboard"))
            .order(Order::Tooltip)
            .fixed_pos(whole.min)
            .interactable(false)
            .show(context, |ui| {
                ui.set_min_size(whole.size());
                let (visuals, pointer) = (ui.visuals().clone(), context.pointer_latest_pos());
                ui.painter().rect_filled(whole, 0, visuals.extreme_bg_color);
                for (row, keys) in rows.into_iter().enumerate() {
                    let mut corner = pos2(whole.left(), whole.top() + row as f32 * KEY_POINTS);
                    for (name, stroke, width) in keys {
                        let place = Rect::from_min_size(corner, vec2(width, 1.0) * KEY_POINTS);
                        let is_lit = pointer.is_some_and(|pointer| place.contains(pointer))
                            || (stroke == Stroke::Shift && self.is_shifted);
                        ui.painter().rect_filled(
                            place.shrink(2.0),
                            7,
                            if is_lit {
                                visuals.selection.bg_fill
                            } else {
                                visuals.widgets.inactive.bg_fill
                            },
                        );
                        ui.painter().text(
                            place.center(),
                            Align2::CENTER_CENTER,
                            &name,
                            FontId::proportional(TEXT_POINTS),
                            Color32::WHITE,
                        );
                        named(
                            ui.interact(place, Id::new(("key", &name)), Sense::hover()),
                            &format!("Key {name}"),
                        );
                        self.keys.push((place, stroke));
                        corner.x = place.right();
                    }
                }
            });
    }
}
