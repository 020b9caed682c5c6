//! The dialog that asks how the work is to be exported.

use egui::{DragValue, Ui};

use super::files::FilePurpose;
use super::theme::{FAINT, row};
use super::widgets::{answers, millimetres, optional};
use super::{PanelState, Panels};
use crate::files::exchange::Finish;
use crate::files::form::FormFormat;
use crate::files::model::OutputFormat;
use crate::ui::JobRequest;

impl Panels {
    pub(super) fn export_form(&mut self, ui: &mut Ui, state: &mut PanelState) -> bool {
        ui.heading("Export");
        let (finish, status) = (&mut self.finish, state.status);
        let form = status.document.active_piece().form.as_deref();
        let own = FormFormat::ALL
            .into_iter()
            .filter(|(_, format)| form.is_some_and(|form| format.suits(form)))
            .map(|(ending, _)| ending);
        let endings = Vec::from_iter(
            OutputFormat::ALL
                .map(|(ending, _)| ending)
                .into_iter()
                .chain(["pov"])
                .chain(own),
        );
        self.export_format = if self.export_format < endings.len() {
            self.export_format
        } else {
            0
        };
        row(ui, "Format", |ui| {
            for (at, ending) in endings.iter().enumerate() {
                ui.selectable_value(
                    &mut self.export_format,
                    at,
                    ending.trim_end_matches(".toml").to_uppercase(),
                );
            }
        });
        optional(
            ui,
            ["Refine", "Not by angle"],
            &mut finish.refine_angle_deg,
            Finish::USUAL_ANGLE_DEG,
            |ui, degrees| {
                ui.add(
                    DragValue::new(degrees)
                        .range(Finish::ANGLES_DEG)
                        .speed(0.1)
                        .suffix("°"),
                );
            },
        );
        optional(
            ui,
            ["Edges", "Of any length"],
            &mut finish.refine_length_mm,
            f64::from(status.size_mm().max_element()) / 200.0,
            millimetres,
        );
        optional(
            ui,
            ["Depth", "Five splits at most"],
            &mut finish.refine_depth,
            Finish::USUAL_DEPTH,
            |ui, depth| {
                ui.add(DragValue::new(depth).range(Finish::DEPTHS).speed(0.05));
            },
        );
        optional(
            ui,
            ["Wall", "Solid"],
            &mut finish.hollow_mm,
            2.0,
            millimetres,
        );
        optional(
            ui,
            ["At most", "Every triangle"],
            &mut finish.max_triangles,
            (status.triangles as u32 / 10).max(100),
            |ui, count| {
                ui.add(
                    DragValue::new(count)
                        .range(4..=u32::MAX)
                        .speed(100)
                        .suffix(" triangles"),
                );
            },
        );
        optional(
            ui,
            ["Error", "No limit"],
            &mut finish.max_error_mm,
            f64::from(status.size_mm().max_element()) / 2000.0,
            millimetres,
        );
        ui.colored_label(FAINT, "STL has no colour. The clay itself stays as it is.");
        let answer = answers(ui, ["Choose a file…", "Preview", "Cancel"]);
        match answer {
            Some(0) => self.browse(FilePurpose::Export(endings[self.export_format]), state),
            Some(1) => state.requests.push(JobRequest::Preview(self.finish).into()),
            _ => {}
        }
        answer.is_some()
    }
}
