//! The numbers that place a piece, its mirrors or a reference picture, and the steps that it snaps to.

use egui::{Button, DragValue, Ui};
use glam::DVec3;

use super::theme::{THIRD_OF_ROW, row};
use super::widgets::named;
use super::{PanelState, Panels};
use crate::clay::{Axis, Placement, Snap};
use crate::document::Gesture;
use crate::ui::{Request, Subject};

/// The values while they are being typed or dragged. Angles that were worked out anew could jump between equal readings.
pub(super) struct PlacingDraft {
    placement: Placement,
    angles_deg: DVec3,
    gesture: Gesture,
}

impl Panels {
    pub(super) fn placing(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let (document, subject) = (state.status.document, self.handles.subject);
        row(ui, "Moves", |ui| {
            ui.selectable_value(&mut self.handles.subject, Subject::Piece, "The piece");
            ui.selectable_value(&mut self.handles.subject, Subject::Mirror, "Its mirror");
        });
        if let Some(placement) = subject.placement(document) {
            let fresh = PlacingDraft {
                placement,
                angles_deg: placement.angles_deg(),
                gesture: Gesture::default(),
            };
            let mut draft = self.placing.take().unwrap_or(fresh);
            let before = draft.placement;
            let is_editing = draft.edit(ui, subject == Subject::Mirror, state);
            if subject == Subject::Mirror
                && row(ui, "", |ui| ui.button("Back to the middle")).clicked()
            {
                draft.placement.position_mm = document.active_piece().clay.placement().position_mm;
            }
            if draft.placement != before {
                state.requests.push(Request::Adjust(
                    subject.change_to(draft.placement, document),
                    draft.gesture,
                ));
            }
            self.placing = is_editing.then_some(draft);
        }
        snapping(ui, &mut state.setup.snap);
    }
}

impl PlacingDraft {
    /// Returns whether a field is still being typed in or dragged.
    fn edit(&mut self, ui: &mut Ui, only_moves: bool, state: &PanelState) -> bool {
        let (snap, document, mut is_editing) = (state.setup.snap, state.status.document, false);
        // Returns the new value. What is typed is taken as it is, and what is dragged snaps.
        let mut field = |ui: &mut Ui,
                         name: String,
                         mut value: f64,
                         range: [f64; 2],
                         speed: f64,
                         snapped: &dyn Fn(f64) -> f64| {
            let field = DragValue::new(&mut value)
                .range(range[0]..=range[1])
                .clamp_existing_to_range(false)
                .speed(speed);
            let field = field.custom_formatter(|value, _| {
                format!("{}", (value * 1000.0).round() / 1000.0 + 0.0)
            });
            let response = named(
                ui.add_sized(THIRD_OF_ROW, field.update_while_editing(false)),
                &name,
            );
            is_editing |= response.dragged() || response.has_focus();
            response.changed().then(|| {
                if response.dragged() {
                    snapped(value)
                } else {
                    value
                }
            })
        };
        let spacing_mm = f64::from(document.active_piece().clay.placed_spacing_mm(0));
        row(ui, "Position", |ui| {
            for (at, axis) in Axis::ALL.into_iter().enumerate() {
                // Further off, `f32` could no longer hold the piece's detail.
                let range =
                    [-8192.0, 8192.0].map(|samples| document.origin_mm[at] + samples * spacing_mm);
                let name = format!("Position {}", axis.name());
                if let Some(mm) = field(
                    ui,
                    name,
                    self.placement.position_mm[at],
                    range,
                    spacing_mm / 2.0,
                    &|mm| snap.length_mm(mm),
                ) {
                    self.placement.position_mm[at] = mm;
                }
            }
        });
        if only_moves {
            return is_editing;
        }
        row(ui, "Turn", |ui| {
            for (at, axis) in Axis::ALL.into_iter().enumerate() {
                let name = format!("Turn {}", axis.name());
                if let Some(angle) = field(
                    ui,
                    name,
                    self.angles_deg[at],
                    [-360.0, 360.0],
                    0.5,
                    &|angle| snap.turn_deg(angle),
                ) {
                    self.angles_deg[at] = angle;
                    self.placement = self.placement.with_angles_deg(self.angles_deg);
                }
            }
        });
        row(ui, "Scale", |ui| {
            let (scale, range) = (self.placement.scale, Placement::SCALES.into_inner().into());
            self.placement.scale =
                field(ui, "Scale".into(), scale, range, scale / 200.0, &|scale| {
                    snap.scale(scale)
                })
                .unwrap_or(scale);
        });
        row(ui, "Flip", |ui| {
            for (at, axis) in Axis::ALL.into_iter().enumerate() {
                let button = ui.add(Button::new(axis.name()).min_size(THIRD_OF_ROW));
                if named(button, &format!("Flip {}", axis.name())).clicked() {
                    self.placement = self.placement.flipped(at);
                }
            }
        });
        is_editing
    }
}

fn snapping(ui: &mut Ui, snap: &mut Snap) {
    row(ui, "Snap", |ui| {
        named(ui.checkbox(&mut snap.is_on, ""), "Snap");
        ui.add(
            DragValue::new(&mut snap.grid_mm)
                .range(0.001..=1000.0)
                .speed(0.05)
                .max_decimals(3)
                .suffix(" mm"),
        );
        ui.add(
            DragValue::new(&mut snap.angle_deg)
                .range(0.1..=90.0)
                .speed(0.2)
                .max_decimals(1)
                .suffix("°"),
        );
    });
}
