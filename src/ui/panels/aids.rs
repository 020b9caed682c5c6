//! The card over the picture that lists the section plane, the floor, the reference pictures and the measurements.

use egui::{Area, Button, Context, Id, Rect, ScrollArea, Slider, Ui, vec2};
use egui_phosphor::regular as icon;
use glam::{DQuat, DVec3};

use super::theme::{FAINT, card};
use super::widgets::named;
use super::{PanelState, Panels};
use crate::clay::{Axis, Placement};
use crate::document::{Change, Gesture, Reference, Section};
use crate::tools;
use crate::ui::{Request, Status, Subject, millimetres, scene_lines};

const SLIDER_WIDTH: f32 = 90.0;

/// The axis that is nearest to the line of sight, and whether the eye is on its low side.
fn facing(status: &Status) -> (usize, bool) {
    let axis = status.toward_eye.abs().max_position();
    (axis, status.toward_eye[axis] < 0.0)
}

/// Through the middle of the work, and hiding the side that is toward the eye.
pub(super) fn new_section(status: &Status) -> Section {
    let (axis, hides_low_side) = facing(status);
    Section {
        axis: Axis::ALL[axis],
        offset_mm: status.middle_mm()[axis],
        hides_low_side,
    }
}

/// The height and the placement of a picture that stands behind the work, square to the nearest side.
pub(super) fn new_reference(status: &Status) -> (f64, Placement) {
    let ((axis, is_low), size_mm) = (
        facing(status),
        f64::from(status.size_mm().max_element()).max(1.0),
    );
    let front = DVec3::AXES[axis] * if is_low { -1.0 } else { 1.0 };
    let rotation = if front == DVec3::NEG_Z {
        DQuat::from_rotation_y(std::f64::consts::PI)
    } else {
        DQuat::from_rotation_arc(DVec3::Z, front)
    };
    let position_mm =
        status.document.origin_mm + status.middle_mm().as_dvec3() - front * 0.9 * size_mm;
    (1.5 * size_mm, Placement::at(position_mm).turned(rotation))
}

fn remove_button(ui: &mut Ui, name: &str) -> bool {
    named(ui.add(Button::new(icon::X).frame(false)), name)
        .on_hover_text(name)
        .clicked()
}

impl Panels {
    pub(super) fn aids(&mut self, context: &Context, viewport: Rect, state: &mut PanelState) {
        let (document, setup) = (state.status.document, &*state.setup);
        if document.aids == Default::default() && setup.section.is_none() && !setup.shows_floor {
            return;
        }
        // Under the view buttons, where the picture is too narrow for both.
        let corner =
            viewport.left_top() + vec2(10.0, if viewport.width() < 700.0 { 48.0 } else { 10.0 });
        Area::new(Id::new("aids"))
            .fixed_pos(corner)
            .show(context, |ui| {
                card().show(ui, |ui| {
                    ui.spacing_mut().slider_width = SLIDER_WIDTH;
                    let height = viewport.height() / 2.0;
                    ScrollArea::vertical()
                        .max_height(height)
                        .min_scrolled_height(height)
                        .show(ui, |ui| {
                            section(ui, state);
                            if let Some(bounds) =
                                state.status.bounds.filter(|_| state.setup.shows_floor)
                            {
                                ui.horizontal(|ui| {
                                    state.setup.shows_floor = !remove_button(ui, "Hide the floor");
                                    ui.colored_label(
                                        FAINT,
                                        format!(
                                            "Floor, in squares of {} mm",
                                            scene_lines::floor_cell_mm(bounds)
                                        ),
                                    );
                                });
                            }
                            for (at, reference) in document.aids.references.iter().enumerate() {
                                ui.horizontal(|ui| self.reference(ui, at, reference, state));
                            }
                            for &measurement in &document.aids.measurements {
                                ui.horizontal(|ui| {
                                    if remove_button(ui, "Remove the measurement") {
                                        state
                                            .requests
                                            .push(Request::Change(Change::Unmeasure(measurement)));
                                    }
                                    ui.label(format!(
                                        "{} {} mm",
                                        icon::RULER,
                                        millimetres(measurement.length_mm(document) as f32)
                                    ));
                                });
                            }
                        });
                });
            });
    }

    fn reference(&mut self, ui: &mut Ui, at: usize, old: &Reference, state: &mut PanelState) {
        if remove_button(ui, "Remove the picture") {
            self.handles.subject = Subject::Piece;
            state
                .requests
                .push(Request::Change(Change::SetReference(at, None)));
        }
        let mut new = old.clone();
        let eye = Button::new(if old.visible {
            icon::EYE
        } else {
            icon::EYE_SLASH
        })
        .frame(false);
        new.visible ^= ui.add(eye).on_hover_text("Show or hide").clicked();
        let opacity = ui.add(
            Slider::new(&mut new.opacity, 0.05..=1.0)
                .show_value(false)
                .clamping(egui::SliderClamping::Edits),
        );
        if !opacity.on_hover_text("Opacity").dragged() || new.visible != old.visible {
            self.opacity_gestures.remove(&at);
        }
        if new != *old {
            let gesture: Gesture = *self.opacity_gestures.entry(at).or_default();
            state.requests.push(Request::Adjust(
                Change::SetReference(at, Some(new)),
                gesture,
            ));
        }
        let is_chosen = self.handles.subject == Subject::Reference(at);
        let name = String::from_iter(old.name.chars().take(24));
        if ui
            .selectable_label(is_chosen, name)
            .on_hover_text("Move, turn or scale it")
            .clicked()
        {
            state.setup.brush.choose(&tools::MOVE);
            self.handles.subject = if is_chosen {
                Subject::Piece
            } else {
                Subject::Reference(at)
            };
        }
    }
}

fn section(ui: &mut Ui, state: &mut PanelState) {
    let Some((section, bounds)) = state.setup.section.as_mut().zip(state.status.bounds) else {
        return;
    };
    let is_removed = ui.horizontal(|ui| {
        let is_removed = remove_button(ui, "Remove the section");
        for axis in Axis::ALL {
            if named(
                ui.selectable_value(&mut section.axis, axis, axis.name()),
                &format!("Section {}", axis.name()),
            )
            .changed()
            {
                section.offset_mm = state.status.middle_mm()[axis as usize];
                section.hides_low_side = state.status.toward_eye[axis as usize] < 0.0;
            }
        }
        let range = bounds.low[section.axis as usize]..=bounds.high[section.axis as usize];
        ui.add(
            Slider::new(&mut section.offset_mm, range)
                .show_value(false)
                .clamping(egui::SliderClamping::Edits),
        );
        section.hides_low_side ^= ui
            .button(icon::SWAP)
            .on_hover_text("Show the other side")
            .clicked();
        is_removed
    });
    state.setup.section.take_if(|_| is_removed.inner);
}
