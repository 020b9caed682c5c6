//! The column of tools.

use egui::{Align2, Color32, FontId, Sense, Ui, vec2};

use super::{Desk, theme};
use crate::ui::toolbox::TOOLS;

pub const WIDTH: f32 = 72.0;
const HEIGHT: f32 = 54.0;

pub(super) fn show(ui: &mut Ui, desk: &mut Desk) {
    ui.spacing_mut().item_spacing.y = 2.0;
    for tool in &TOOLS {
        let (place, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::CLICK);
        if response.clicked() {
            desk.setup.brush.tool = tool.kind;
        }
        let visuals = ui.visuals();
        let (fill, ink) = match (desk.setup.brush.tool == tool.kind, response.hovered()) {
            (true, _) => (visuals.selection.bg_fill, Color32::WHITE),
            (false, true) => (visuals.widgets.inactive.bg_fill, visuals.text_color()),
            (false, false) => (
                Color32::TRANSPARENT,
                theme::FAINT.lerp_to_gamma(visuals.text_color(), 0.5),
            ),
        };
        let painter = ui.painter();
        painter.rect_filled(place, 7, fill);
        painter.text(
            place.center() - vec2(0.0, 8.0),
            Align2::CENTER_CENTER,
            tool.icon,
            FontId::proportional(23.0),
            ink,
        );
        painter.text(
            place.center() + vec2(0.0, 15.0),
            Align2::CENTER_CENTER,
            tool.name,
            FontId::proportional(11.5),
            ink,
        );
        response.on_hover_text(format!("{} ({})", tool.help, tool.key.name()));
    }
}
