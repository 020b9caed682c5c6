//! The mirrors and the radial copies.

use egui::{Button, DragValue, Ui};

use super::theme::{THIRD_OF_ROW, row, section};
use super::{PanelState, Panels};
use crate::clay::{Axis, Symmetry};
use crate::document::Operation;
use crate::tools;
use crate::ui::{JobRequest, Subject};

/// For each axis, the names of its low and its high side.
const SIDES: [[&str; 2]; 3] = [["left", "right"], ["bottom", "top"], ["back", "front"]];

impl Panels {
    pub(super) fn symmetry(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let symmetry = &mut state.setup.symmetry;
        section(ui, "Symmetry");
        row(ui, "Mirror", |ui| {
            for (axis, mirror) in Axis::ALL.into_iter().zip(&mut symmetry.mirror) {
                *mirror ^= ui
                    .add(
                        Button::new(axis.name())
                            .selected(*mirror)
                            .min_size(THIRD_OF_ROW),
                    )
                    .clicked();
            }
        });
        row(ui, "Radial", |ui| radial(ui, symmetry));
        row(ui, "", |ui| {
            let is_moving = self.handles.subject == Subject::Mirror;
            if ui
                .add(Button::new("Move it").selected(is_moving))
                .on_hover_text("Puts handles on the mirror")
                .clicked()
            {
                state.setup.brush.choose(&tools::MOVE);
                self.handles.subject = if is_moving {
                    Subject::Piece
                } else {
                    Subject::Mirror
                };
            }
            ui.menu_button("Copy a side", |ui| copying(ui, state));
        });
    }
}

fn radial(ui: &mut Ui, symmetry: &mut Symmetry) {
    let mut copies = symmetry.radial.max(1);
    let shown = |copies: f64, _| {
        if copies < 2.0 {
            "Off".into()
        } else {
            format!("{copies:.0} ×")
        }
    };
    let count = DragValue::new(&mut copies)
        .range(1..=Symmetry::MOST_COPIES)
        .speed(0.05)
        .custom_formatter(shown);
    if ui.add_sized(THIRD_OF_ROW, count).changed() {
        symmetry.radial = copies;
    }
    ui.add_enabled_ui(copies > 1, |ui| {
        for axis in Axis::ALL {
            if ui
                .add(Button::new(axis.name()).selected(copies > 1 && symmetry.radial_axis == axis))
                .clicked()
            {
                symmetry.radial_axis = axis;
            }
        }
    });
}

fn copying(ui: &mut Ui, state: &mut PanelState) {
    let (document, piece) = (state.status.document, state.status.document.active_piece());
    let through_mm = piece
        .clay
        .placement()
        .to_model()
        .transform_point3(piece.mirror_mm.as_dvec3());
    for own in Axis::ALL
        .into_iter()
        .flat_map(|axis| [axis.unit(), -axis.unit()])
    {
        // The sides are named as they lie in the scene, however the piece is turned.
        let normal = document.space_of(piece).outer_direction(own);
        let axis = normal.abs().max_position();
        let [from, to] = [normal[axis] < 0.0, normal[axis] > 0.0]
            .map(|is_high| SIDES[axis][usize::from(is_high)]);
        if ui.button(format!("From {from} to {to}")).clicked() {
            state
                .requests
                .push(JobRequest::Operation(Operation::Symmetrize { through_mm, normal }).into());
        }
    }
}
