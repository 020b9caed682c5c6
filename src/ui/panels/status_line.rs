//! The line of figures under the picture, and the notices that float over it.

use std::time::Duration;

use egui::{Align, Align2, Area, Context, Id, Layout, ProgressBar, Rect, RichText, Ui, vec2};
use egui_phosphor::regular as icon;

use super::theme::{ACCENT, DANGER, FAINT, card};
use super::widgets::named;
use super::{PanelState, Panels};
use crate::ui::{MotorState, Request, ViewRequest};

const MESSAGE_TIME: Duration = Duration::from_secs(5);
/// A long message stays until it can have been read.
const LETTER_TIME: Duration = Duration::from_millis(60);

/// With commas between the thousands.
fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

pub(super) fn show(ui: &mut Ui, state: &mut PanelState) {
    let status = state.status;
    // In a narrow window, the figures that come last are left out.
    let figure = |ui: &mut Ui, text: String| {
        let text = ui
            .painter()
            .layout_no_wrap(text, egui::FontId::proportional(12.5), FAINT);
        if text.size().x < ui.available_width() {
            ui.label(text);
        }
    };
    let decimals = |size: f64| if size < 10.0 { 3 } else { 1 };
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 20.0;
        figure(ui, format!("{} {}", icon::PEN, status.device));
        figure(ui, format!("{} {:.0} Hz", icon::PULSE, status.rate_hz));
        figure(ui, format!("{:.1} N", status.force_n));
        match status.magnification {
            Some(0.995..1.005) => figure(ui, "True size".into()),
            Some(times) => figure(
                ui,
                format!("{times:.*} × true size", decimals(times.into()) - 1),
            ),
            None => {}
        }
        if status.is_recording {
            ui.label(
                RichText::new(format!("{} Recording", icon::RECORD))
                    .size(12.5)
                    .color(DANGER),
            );
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let (size, places) = (
                status.size_mm(),
                decimals(status.size_mm().max_element().into()),
            );
            figure(
                ui,
                match status.volume_mm3 {
                    volume @ 1000.0.. => format!("{} mm³", grouped(volume.round() as u64)),
                    volume => format!("{volume:.*} mm³", decimals(volume)),
                },
            );
            figure(
                ui,
                format!(
                    "{:.places$} × {:.places$} × {:.places$} mm",
                    size.x, size.y, size.z
                ),
            );
            figure(ui, format!("{:.0} MB", status.memory_bytes as f64 / 1e6));
            figure(
                ui,
                format!("{} triangles", grouped(status.triangles as u64)),
            );
        });
    });
}

impl Panels {
    pub(super) fn forget_old_message(&mut self) {
        self.message.take_if(|message| {
            !message.is_error
                && message.since.elapsed()
                    > MESSAGE_TIME.max(LETTER_TIME * message.text.len() as u32)
        });
    }

    pub(super) fn notices(&mut self, context: &Context, viewport: Rect, state: &mut PanelState) {
        let status = state.status;
        let shows_hint = !state.preferences.seen_help
            && !status.is_in_headset
            && status.steps == (0, 0)
            && self.modeller.form().is_none()
            && !self.sketcher.has_open_curve();
        if self.message.is_none()
            && status.warning.is_none()
            && status.lag_notice().is_none()
            && status.motors == MotorState::Trusted
            && status.jobs.is_empty()
            && status.previewed_triangles.is_none()
            && !shows_hint
            && !self.sketcher.has_open_curve()
        {
            return;
        }
        let area = Area::new(Id::new("notices"))
            .pivot(Align2::CENTER_BOTTOM)
            .fixed_pos(viewport.center_bottom() - vec2(0.0, 12.0));
        area.show(context, |ui| {
            ui.set_max_width((viewport.width() - 40.0).clamp(100.0, 640.0));
            ui.vertical_centered(|ui| {
                if let Some(warning) = &status.warning {
                    card().show(ui, |ui| ui.colored_label(DANGER, format!("{} {warning}", icon::WARNING)));
                }
                self.motor_notice(ui, status.motors);
                if let Some(notice) = status.lag_notice() {
                    card().show(ui, |ui| named(ui.label(notice), "The clay is behind"));
                }
                if let Some(triangles) = status.previewed_triangles {
                    card().show(ui, |ui| ui.horizontal(|ui| {
                        ui.label(format!("Preview of the export: {} triangles", grouped(triangles as u64)));
                        if ui.button("Close").clicked() {
                            state.requests.push(ViewRequest::EndPreview.into());
                        }
                    }));
                }
                if self.sketcher.has_open_curve() {
                    card().show(ui, |ui| ui.horizontal_wrapped(|ui| {
                        ui.label("Click to add a point, or drag one.");
                        if ui.button("Make the stroke").on_hover_text("Or click the last point again").clicked() {
                            self.sketcher.finish();
                        }
                        if ui.button("Cancel").clicked() {
                            self.sketcher.cancel();
                        }
                    }));
                }
                for job in status.jobs.iter().filter(|job| !job.is_overview) {
                    card().show(ui, |ui| ui.horizontal(|ui| {
                        ui.label(&job.label);
                        ui.add(ProgressBar::new(job.fraction.unwrap_or(0.0)).desired_width(180.0).desired_height(8.0).fill(ACCENT));
                        if ui.button("Cancel").clicked() {
                            state.requests.push(Request::Cancel(job.number));
                        }
                    }));
                }
                self.message.take_if(|message| {
                    card().show(ui, |ui| {
                        ui.colored_label(if message.is_error { DANGER } else { ui.visuals().text_color() }, &message.text);
                        message.is_error && ui.button("Dismiss").clicked()
                    }).inner
                });
                if shows_hint {
                    card().show(ui, |ui| ui.colored_label(FAINT, "Drag to sculpt  ·  Right-drag to turn  ·  Shift smooths  ·  F1 for help"));
                }
            });
        });
    }
}
