//! The dialog that asks how the work is to be exported.

use egui::{CollapsingHeader, DragValue, Ui};
use egui_phosphor::regular as icon;

use super::files::FilePurpose;
use super::making::counted;
use super::theme::{DANGER, FAINT, row};
use super::widgets::{answers, named, size_field};
use super::{PanelState, Panels};
use crate::clay::Axis;
use crate::document::MakingSetup;
use crate::files::exchange::Finish;
use crate::files::form::FormFormat;
use crate::files::model::OutputFormat;
use crate::ui::{JobRequest, Status};

/// A thinner area than this many squares of the least wall is only an edge or a tip, and worth no warning.
const LEAST_THIN_AREA: f64 = 2.0;

/// What a format is for, and what it leaves out.
fn describe(ending: &str) -> &'static str {
    match ending {
        "stl" => "For any slicer. It holds no colour.",
        "3mf" => "For slicers. It holds colours, names and units.",
        "obj" | "ply" => "For modelling programs. It holds colours.",
        "glb" => "For the web and for games. It holds colours and names.",
        "pov" => "A scene for POV-Ray, seen as you see it now.",
        _ => "The form itself, which can be edited again. It holds no triangles.",
    }
}

/// A sentence that ends in a value, and applies while its box is ticked.
fn choice<T>(
    ui: &mut Ui,
    words: &str,
    value: &mut Option<T>,
    mut first: T,
    edit: impl FnOnce(&mut Ui, &mut T),
) {
    ui.horizontal(|ui| {
        let mut is_set = value.is_some();
        ui.checkbox(&mut is_set, words);
        ui.add_enabled_ui(is_set, |ui| edit(ui, value.as_mut().unwrap_or(&mut first)));
        *value = is_set.then(|| value.take().unwrap_or(first));
    });
}

fn finish_choices(ui: &mut Ui, finish: &mut Finish, status: &Status) {
    let size_mm = f64::from(status.size_mm().max_element());
    choice(
        ui,
        "Make it hollow, with a wall of",
        &mut finish.hollow_mm,
        2.0,
        size_field,
    );
    match finish.hollow_mm {
        Some(_) => choice(
            ui,
            "Drill drain holes, with a diameter of",
            &mut finish.drain_mm,
            MakingSetup::USUAL_DRAIN_MM.into(),
            size_field,
        ),
        None => finish.drain_mm = None,
    }
    choice(
        ui,
        "Use fewer triangles: at most",
        &mut finish.max_triangles,
        (status.triangles as u32 / 10).max(100),
        |ui, count| {
            ui.add(DragValue::new(count).range(4..=u32::MAX).speed(100));
        },
    );
    choice(
        ui,
        "Use fewer triangles, but stay within",
        &mut finish.max_error_mm,
        size_mm / 2000.0,
        size_field,
    );
    CollapsingHeader::new("Use more triangles, for smoother curves").show(ui, |ui| {
        choice(
            ui,
            "Divide where the surface bends by more than",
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
        choice(
            ui,
            "Divide triangles that are longer than",
            &mut finish.refine_length_mm,
            size_mm / 200.0,
            size_field,
        );
        choice(
            ui,
            "Divide a triangle at most",
            &mut finish.refine_depth,
            Finish::USUAL_DEPTH,
            |ui, depth| {
                ui.add(
                    DragValue::new(depth)
                        .range(Finish::DEPTHS)
                        .speed(0.05)
                        .suffix(" times"),
                );
            },
        );
    });
}

impl Panels {
    pub(super) fn export_form(&mut self, ui: &mut Ui, state: &mut PanelState) -> bool {
        ui.heading("Export");
        let form = state.status.document.active_piece().form.as_deref();
        let meshes = OutputFormat::ALL
            .map(|(ending, _)| ending)
            .into_iter()
            .chain(["pov"]);
        let own = FormFormat::ALL
            .into_iter()
            .filter(|(_, format)| form.is_some_and(|form| format.suits(form)));
        let (mesh_count, endings) = (
            meshes.clone().count(),
            Vec::from_iter(meshes.chain(own.map(|(ending, _)| ending))),
        );
        if self.export_format >= endings.len() {
            self.export_format = 0;
        }
        row(ui, "Format", |ui| {
            for (at, ending) in endings.iter().enumerate() {
                ui.selectable_value(
                    &mut self.export_format,
                    at,
                    ending.trim_end_matches(".toml").to_uppercase(),
                );
            }
        });
        let ending = endings[self.export_format];
        ui.colored_label(FAINT, describe(ending));
        if OutputFormat::ALL
            .iter()
            .any(|&(own, format)| own == ending && format.up() == Axis::Z)
        {
            let mut is_upright = !self.keeps_axes;
            ui.checkbox(
                &mut is_upright,
                "Stand it upright for a slicer, where Z is up",
            );
            self.keeps_axes = !is_upright;
        }
        let mut is_inspecting = false;
        let answer = if self.export_format < mesh_count {
            ui.add_space(4.0);
            finish_choices(ui, &mut self.finish, state.status);
            if self.finish != Finish::default() {
                ui.colored_label(FAINT, "These change the file, and not your clay.");
            }
            is_inspecting = ending != "pov" && self.warnings(ui, state);
            answers(ui, ["Choose a file…", "Preview", "Cancel"])
        } else {
            answers(ui, ["Choose a file…", "Cancel"]).map(|answer| 2 * answer)
        };
        match answer {
            Some(0) => self.browse(FilePurpose::Export(ending), state),
            Some(1) => state.requests.push(JobRequest::Preview(self.finish).into()),
            _ => {}
        }
        self.inspector.is_open |= is_inspecting;
        answer.is_some() || is_inspecting
    }

    /// Returns whether the sculptor wants to see them on the clay.
    fn warnings(&mut self, ui: &mut Ui, state: &mut PanelState) -> bool {
        let (making, status) = (&state.setup.making, state.status);
        let Some(findings) = self
            .inspector
            .ask(making.about_walls(), status, &mut state.requests)
        else {
            ui.colored_label(FAINT, "Looking for thin walls and loose parts…");
            return false;
        };
        let pieces = status
            .document
            .visible_pieces()
            .filter(|piece| !piece.clay.is_empty())
            .count();
        let is_thin =
            findings.thin_area_mm2 > LEAST_THIN_AREA * f64::from(making.min_wall_mm).powi(2);
        let is_sealed = self.finish.drain_mm.is_none()
            && (findings.cavities > 0 || self.finish.hollow_mm.is_some());
        let warnings = [
            is_thin.then(|| {
                (
                    "Thin walls",
                    format!(
                        "Some walls are thinner than {} mm, and may break.",
                        making.min_wall_mm
                    ),
                )
            }),
            (findings.parts > pieces).then(|| {
                (
                    "Loose parts",
                    format!(
                        "The clay is in {}.",
                        counted(findings.parts, "part", "loose parts")
                    ),
                )
            }),
            is_sealed.then(|| {
                (
                    "Sealed cavity",
                    "A sealed cavity traps resin or powder.".into(),
                )
            }),
        ];
        for (name, text) in warnings.iter().flatten() {
            named(
                ui.colored_label(DANGER, format!("{} {text}", icon::WARNING)),
                name,
            );
        }
        if warnings.iter().all(Option::is_none) {
            ui.colored_label(FAINT, "It has no thin walls and no loose parts.");
        }
        warnings[..2].iter().any(Option::is_some) && ui.button("Show them").clicked()
    }
}
