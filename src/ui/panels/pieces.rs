//! The list of pieces, and what can be done with the active one.

use egui::{Button, RichText, TextEdit, Ui};
use egui_phosphor::regular as icon;

use super::dialogs::Dialog;
use super::theme::{FAINT, row, section};
use super::widgets::named;
use super::{PanelState, Panels};
use crate::clay::Boolean;
use crate::document::{Change, Operation, Piece};
use crate::ui::{JobRequest, Request};

impl Panels {
    pub(super) fn pieces(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let document = state.status.document;
        let active = document.active_piece();
        section(ui, "Pieces");
        for piece in &document.pieces {
            let changes = ui
                .horizontal(|ui| entry(ui, piece, piece.id == active.id))
                .inner;
            state.requests.extend(changes.map(Request::Change));
        }
        ui.horizontal(|ui| {
            if ui.button(format!("{} New", icon::PLUS)).clicked() {
                self.dialog = Some(Dialog::stock(true));
            }
            if ui.button(format!("{} Duplicate", icon::COPY)).clicked() {
                state
                    .requests
                    .push(Request::Change(Change::Duplicate(active.id)));
            }
            let can_delete = document.pieces.len() > 1 && !active.locked;
            if ui
                .add_enabled(can_delete, Button::new(format!("{} Delete", icon::TRASH)))
                .clicked()
            {
                state
                    .requests
                    .push(Request::Change(Change::Delete(active.id)));
            }
        });
        ui.add_space(2.0);
        ui.push_id(active.id, |ui| {
            row(ui, "Name", |ui| {
                self.name(ui, active, egui::vec2(172.0, 0.0), state)
            });
            ui.add_enabled_ui(!active.locked, |ui| {
                row(ui, "Detail", |ui| detail(ui, active, state));
                row(ui, "Combine", |ui| {
                    ui.add_enabled_ui(document.pieces.len() > 1, |ui| combine(ui, active, state))
                });
                if row(ui, "", |ui| ui.button("Separate loose parts")).clicked() {
                    state
                        .requests
                        .push(JobRequest::Operation(Operation::Separate).into());
                }
            });
        });
    }
}

fn entry(ui: &mut Ui, piece: &Piece, is_active: bool) -> Option<Change> {
    let mut toggle = |icon: &str, is_marked: bool, help: &str| {
        let text = RichText::new(icon).size(16.0).color(if is_marked {
            super::theme::ACCENT
        } else {
            FAINT
        });
        ui.add(Button::new(text).frame(false))
            .on_hover_text(help)
            .clicked()
    };
    let shown = toggle(
        if piece.visible {
            icon::EYE
        } else {
            icon::EYE_SLASH
        },
        !piece.visible,
        "Show or hide",
    );
    let locked = toggle(
        if piece.locked {
            icon::LOCK_SIMPLE
        } else {
            icon::LOCK_SIMPLE_OPEN
        },
        piece.locked,
        "Lock or unlock",
    );
    let name = Button::selectable(is_active, (piece.name.as_str(), egui::Atom::grow())).truncate();
    let selected = ui
        .add(name.min_size(egui::vec2(ui.available_width() - 6.0, 22.0)))
        .clicked();
    (shown.then_some(Change::Show(piece.id, !piece.visible)))
        .or(locked.then_some(Change::Lock(piece.id, !piece.locked)))
        .or(selected.then_some(Change::Select(piece.id)))
}

impl Panels {
    pub(super) fn name(
        &mut self,
        ui: &mut Ui,
        piece: &Piece,
        size: egui::Vec2,
        state: &mut PanelState,
    ) {
        let mut name = self.name.take().unwrap_or_else(|| piece.name.clone());
        let response = ui.add(
            TextEdit::singleline(&mut name)
                .char_limit(100)
                .desired_width(size.x - 8.0)
                .min_size(size)
                .vertical_align(egui::Align::Center),
        );
        if response.has_focus() {
            self.name = Some(name);
        } else if response.lost_focus() && !name.trim().is_empty() {
            state.requests.push(Request::Change(Change::Rename(
                piece.id,
                name.trim().into(),
            )));
        }
    }
}

fn detail(ui: &mut Ui, piece: &Piece, state: &mut PanelState) {
    let spacing = format!(
        "Its samples are {:.3} mm apart, apart from finer marks.",
        piece.clay.placed_spacing_mm(0)
    );
    for (name, request) in [
        ("Refine", JobRequest::Operation(Operation::Refine).into()),
        ("Coarsen", JobRequest::Operation(Operation::Coarsen).into()),
    ] {
        if ui
            .add(Button::new(name).min_size(egui::vec2(82.5, 22.0)))
            .on_hover_text(&spacing)
            .clicked()
        {
            state.requests.push(request);
        }
    }
}

fn combine(ui: &mut Ui, active: &Piece, state: &mut PanelState) {
    for (icon, verb, boolean) in [
        (icon::UNITE, "Unite with", Boolean::Unite),
        (icon::SUBTRACT, "Subtract", Boolean::Subtract),
        (icon::INTERSECT, "Intersect with", Boolean::Intersect),
    ] {
        ui.spacing_mut().button_padding.x = 18.0;
        let menu = ui.menu_button(RichText::new(icon).size(16.0), |ui| {
            for other in state
                .status
                .document
                .pieces
                .iter()
                .filter(|other| other.id != active.id)
            {
                if ui.button(format!("{verb} {}", other.name)).clicked() {
                    state
                        .requests
                        .push(JobRequest::Operation(Operation::Combine(boolean, other.id)).into());
                }
            }
        });
        named(menu.response, verb)
            .on_hover_text(format!("{verb} another piece"))
            .on_disabled_hover_text(format!("{verb} a second piece"));
    }
}
