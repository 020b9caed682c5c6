//! The column of tools.

use egui::{Align2, Color32, FontId, Sense, Ui, vec2};
use egui_phosphor::regular as icon;

use super::shortcuts::Command;
use super::widgets::named;
use super::{PanelState, Panels, theme};
use crate::tools::{self, Tool};
use crate::ui::Status;

pub const WIDTH: f32 = 72.0;
/// Buttons shrink to the first of these before the column scrolls.
const HEIGHTS: [f32; 2] = [34.0, 54.0];
const GAP: f32 = 2.0;

/// Those that suit the active piece, each with its key.
pub(super) fn usable_tools(status: &Status) -> Vec<(&'static Tool, &'static str)> {
    let is_form = status.document.active_piece().form.is_some();
    tools::offered()
        .filter(|&(tool, _)| !is_form || tool.spares_forms)
        .collect()
}

impl Panels {
    /// What stands before the tools while the active piece is a form: each one's icon, name and help, and whether it is chosen.
    pub(super) fn form_modes(&self, state: &PanelState) -> Vec<([&'static str; 3], Command, bool)> {
        let mode = (!state.setup.brush.tool.spares_forms)
            .then_some(Command::Place(self.modeller.is_placing));
        let modes = [
            (
                [icon::CURSOR, "Select", "Picks and drags handles. (Q)"],
                Command::Place(false),
            ),
            (
                [icon::PLUS_CIRCLE, "Place", "Adds to the form. (N)"],
                Command::Place(true),
            ),
            (
                [
                    icon::SHOVEL,
                    "To clay",
                    "Gives up the handles, so that the tools can shape it.",
                ],
                Command::Bake,
            ),
        ];
        let modes = modes
            .into_iter()
            .filter(|_| state.status.document.active_piece().form.is_some());
        modes
            .map(|(texts, command)| (texts, command, mode == Some(command)))
            .collect()
    }

    pub(super) fn palette(&mut self, ui: &mut Ui, state: &mut PanelState) {
        ui.spacing_mut().item_spacing.y = GAP;
        let share = ui.available_height() / tools::offered().count() as f32;
        let height = (share - GAP).floor().clamp(HEIGHTS[0], HEIGHTS[1]);
        for (texts, command, is_chosen) in self.form_modes(state) {
            if button(ui, height, texts, is_chosen) {
                self.run(command, state);
            }
        }
        for (tool, key) in usable_tools(state.status) {
            let help = format!("{} ({key})", tool.help);
            if button(
                ui,
                height,
                [tool.icon, tool.label, &help],
                state.setup.brush.tool == tool,
            ) {
                state.setup.brush.choose(tool);
            }
        }
    }
}

/// Returns whether it was clicked.
fn button(ui: &mut Ui, height: f32, [icon, name, help]: [&str; 3], is_chosen: bool) -> bool {
    let (place, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::CLICK);
    let visuals = ui.visuals();
    let (fill, ink) = match (is_chosen, response.hovered()) {
        (true, _) => (visuals.selection.bg_fill, Color32::WHITE),
        (false, true) => (visuals.widgets.inactive.bg_fill, visuals.text_color()),
        (false, false) => (
            Color32::TRANSPARENT,
            theme::FAINT.lerp_to_gamma(visuals.text_color(), 0.5),
        ),
    };
    ui.painter().rect_filled(place, 7, fill);
    for (text, down, size) in [
        (icon, -0.17 * height, 0.47 * height.min(49.0)),
        (name, 0.28 * height, (0.3 * height).min(11.5)),
    ] {
        ui.painter().text(
            place.center() + vec2(0.0, down),
            Align2::CENTER_CENTER,
            text,
            FontId::proportional(size),
            ink,
        );
    }
    named(response, name).on_hover_text(help).clicked()
}
