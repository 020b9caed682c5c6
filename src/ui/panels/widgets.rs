//! Rows that several panels and dialogs use.

use egui::{Button, DragValue, Key, Modifiers, Response, Ui, WidgetInfo, WidgetType};

use super::theme::{FAINT, row};
use crate::shapes::limits::SIZES_MM;

/// Gives a control without text a name in egui's tree of controls.
pub(super) fn named(response: Response, name: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, response.enabled(), name));
    response
}

/// A row of answers. The first is the usual one, which Enter gives.
pub(super) fn answers<const N: usize>(ui: &mut Ui, names: [&str; N]) -> Option<usize> {
    ui.add_space(10.0);
    let entered = !ui.ctx().text_edit_focused()
        && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
    let button = |ui: &mut Ui, at: usize| {
        ui.add(
            Button::new(names[at])
                .selected(at == 0)
                .min_size(egui::vec2(96.0, 26.0)),
        )
    };
    let clicked = ui.horizontal(|ui| {
        (0..N).fold(None, |chosen, at| {
            button(ui, at).clicked().then_some(at).or(chosen)
        })
    });
    clicked.inner.or(entered.then_some(0))
}

pub(super) fn detail_row(ui: &mut Ui, resolution: &mut u32) {
    row(ui, "Detail", |ui| {
        for (name, samples) in [
            ("Rough", 64),
            ("Coarse", 128),
            ("Medium", 256),
            ("Fine", 512),
            ("Finest", 1024),
        ] {
            ui.selectable_value(resolution, samples, name);
        }
    });
}

/// A row whose value is left to Barro, which `unset` then describes, until its box is ticked.
pub(super) fn optional<T>(
    ui: &mut Ui,
    [name, unset]: [&str; 2],
    value: &mut Option<T>,
    first: T,
    edit: impl FnOnce(&mut Ui, &mut T),
) {
    row(ui, name, |ui| {
        let mut is_set = value.is_some();
        if named(ui.checkbox(&mut is_set, ""), &format!("Set {name}")).changed() {
            *value = is_set.then_some(first);
        }
        match value {
            Some(value) => edit(ui, value),
            None => _ = ui.colored_label(FAINT, unset),
        }
    });
}

/// A length that a sculptor might ask for on the work.
pub(super) fn length(ui: &mut Ui, mm: &mut f32) -> Response {
    let speed = *mm / 100.0;
    ui.add(
        DragValue::new(mm)
            .range(0.01..=1000.0)
            .speed(speed)
            .max_decimals(2)
            .suffix(" mm"),
    )
}

/// A size in millimetres, over the whole range that a file may have.
pub(super) fn size_field(ui: &mut Ui, value: &mut f64) {
    let speed = *value / 100.0;
    ui.add(
        DragValue::new(value)
            .range(SIZES_MM)
            .speed(speed)
            .max_decimals(4)
            .suffix(" mm"),
    );
}
