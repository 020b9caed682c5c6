//! The panel that says whether the work is fit to print or cast, and mends it.

use egui::{Button, CollapsingHeader, DragValue, RichText, ScrollArea, Ui};
use glam::Vec3;

use super::theme::{DANGER, FAINT, row, section};
use super::widgets::{length, named, optional};
use super::{PanelState, Panels};
use crate::clay::Axis;
use crate::document::{Document, Inspection, MakingSetup, Operation};
use crate::shapes::{DENSITIES_G_CM3, Findings, Mend, Questions};
use crate::ui::{JobRequest, Status, ViewRequest, millimetres};

#[derive(Default)]
pub struct Inspector {
    pub is_open: bool,
    shows_undercuts: bool,
    /// What was asked last, so that a job which is called off does not start again.
    asked: Option<(Document, Questions)>,
}

impl Inspector {
    pub(super) fn toggle(&mut self) {
        (self.is_open, self.asked) = (!self.is_open, None);
    }

    /// The answer, if it is there. Otherwise it is asked for, once all else is done.
    pub(super) fn ask<'a>(
        &mut self,
        questions: Questions,
        status: &Status<'a>,
        requests: &mut Vec<crate::ui::Request>,
    ) -> Option<&'a Findings> {
        let answer = status
            .inspection
            .filter(|inspection: &&Inspection| inspection.questions == questions);
        let was_asked = self
            .asked
            .as_ref()
            .is_some_and(|(document, asked)| document.is(status.document) && *asked == questions);
        if answer.is_some() {
            self.asked = None;
        } else if !was_asked
            && status.jobs.is_empty()
            && !status.is_settling
            && !status.is_in_stroke
        {
            self.asked = Some((status.document.clone(), questions));
            requests.push(JobRequest::Inspect(questions).into());
        }
        answer.map(|inspection| &inspection.findings)
    }
}

/// In the singular or the plural.
pub(super) fn counted(count: usize, one: &str, several: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { several })
}

fn area(ui: &mut Ui, area_mm2: Option<f64>, [fault, sound]: [&str; 2]) {
    match area_mm2 {
        Some(0.0) => ui.label(sound),
        Some(mm2) => ui.colored_label(
            DANGER,
            format!("{} mm² {fault}, shown in red", millimetres(mm2 as f32)),
        ),
        None => ui.colored_label(FAINT, "Not measured yet"),
    };
}

impl Panels {
    pub(super) fn making(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let (status, setup) = (state.status, &mut state.setup.making);
        section(ui, "Fit to make");
        ui.horizontal(|ui| {
            ui.selectable_value(&mut self.inspector.shows_undercuts, false, "Thin walls");
            ui.selectable_value(&mut self.inspector.shows_undercuts, true, "Undercuts");
            if ui.button("Close").clicked() {
                self.inspector.toggle();
            }
        });
        let pull = Vec3::from(setup.pull).normalize_or(Vec3::Y);
        let questions = match self.inspector.shows_undercuts {
            true => Questions {
                min_wall_mm: None,
                pull: Some(pull),
            },
            false => setup.about_walls(),
        };
        let findings = self.inspector.ask(questions, status, &mut state.requests);
        let mut mend = None;
        if self.inspector.shows_undercuts {
            pull_row(ui, setup, status);
            area(
                ui,
                findings.map(|findings| findings.undercut_area_mm2),
                ["is undercut", "Nothing is undercut."],
            );
            ui.label(
                RichText::new("The mould parts where blue meets green.")
                    .small()
                    .color(FAINT),
            );
            row(ui, "Draft", |ui| {
                ui.add(
                    DragValue::new(&mut setup.draft_deg)
                        .range(Mend::DRAFTS_DEG)
                        .speed(0.05)
                        .suffix("°"),
                );
                if ui.button("Fill undercuts").clicked() {
                    mend = Some(Mend::FillUndercuts {
                        pull,
                        draft_deg: setup.draft_deg,
                    });
                }
            });
        } else {
            row(ui, "At least", |ui| {
                named(length(ui, &mut setup.min_wall_mm), "Least wall");
                if ui.button("Thicken").clicked() {
                    mend = Some(Mend::Thicken(setup.min_wall_mm));
                }
            });
            area(
                ui,
                findings.map(|findings| findings.thin_area_mm2),
                ["is too thin", "No wall is too thin."],
            );
            ScrollArea::vertical()
                .id_salt("thin places")
                .max_height(96.0)
                .show(ui, |ui| {
                    for (number, place) in
                        (1..).zip(findings.map_or(&[][..], |findings| &findings.thin_places))
                    {
                        let text = format!(
                            "{number}. {} mm², down to {:.2} mm",
                            millimetres(place.area_mm2 as f32),
                            place.thickness_mm
                        );
                        if named(
                            ui.add(Button::new(text).frame(false)),
                            &format!("Thin place {number}"),
                        )
                        .on_hover_text("Look at it")
                        .clicked()
                        {
                            let point_mm = (place.point_mm - status.document.origin_mm).as_vec3();
                            let reach_mm =
                                (place.area_mm2.sqrt() as f32).max(4.0 * setup.min_wall_mm);
                            state.requests.push(
                                ViewRequest::LookAt {
                                    point_mm,
                                    side: place.open_side,
                                    reach_mm,
                                }
                                .into(),
                            );
                        }
                    }
                });
        }
        let mend = mend.or(whole(ui, setup, findings));
        state
            .requests
            .extend(mend.map(|mend| JobRequest::Operation(Operation::Mend(mend)).into()));
    }
}

fn pull_row(ui: &mut Ui, setup: &mut MakingSetup, status: &Status) {
    row(ui, "Pull", |ui| {
        for axis in Axis::ALL {
            named(
                ui.selectable_value(&mut setup.pull, axis.unit().into(), axis.name()),
                &format!("Pull along {}", axis.name()),
            );
        }
        if ui
            .button("View")
            .on_hover_text("Pull along your line of sight")
            .clicked()
        {
            setup.pull = status.toward_eye.into();
        }
    });
}

/// What concerns the work as a whole.
fn whole(ui: &mut Ui, setup: &mut MakingSetup, findings: Option<&Findings>) -> Option<Mend> {
    let mut mend = None;
    section(ui, "The whole");
    let said = |say: fn(&Findings) -> String| findings.map_or("…".into(), say);
    row(ui, "Parts", |ui| {
        ui.label(said(|findings| findings.parts.to_string()));
        let has_several = findings.is_some_and(|findings| findings.parts > 1);
        if ui
            .add_enabled(has_several, Button::new("Drop crumbs"))
            .on_hover_text("Removes the small loose parts")
            .clicked()
        {
            mend = Some(Mend::DropCrumbs);
        }
    });
    row(ui, "Inside", |ui| {
        ui.label(said(|findings| {
            counted(findings.cavities, "sealed cavity", "sealed cavities")
        }))
    });
    row(ui, "Volume", |ui| {
        ui.label(said(|findings| {
            format!("{} cm³", millimetres(findings.volume_mm3 as f32 / 1000.0))
        }))
    });
    CollapsingHeader::new(RichText::new("Weight").color(FAINT)).show_unindented(ui, |ui| {
        for (name, density) in DENSITIES_G_CM3 {
            let weight = findings.map_or("…".into(), |findings| {
                millimetres(findings.weight_g(density) as f32)
            });
            ui.label(format!("{weight} g in {name}"));
        }
    });
    row(ui, "Offset", |ui| {
        length(ui, &mut setup.offset_mm);
        for (name, sign) in [("Out", 1.0), ("In", -1.0)] {
            if ui
                .button(name)
                .on_hover_text("Moves the whole surface")
                .clicked()
            {
                mend = Some(Mend::Offset(sign * setup.offset_mm));
            }
        }
    });
    row(ui, "Wall", |ui| {
        length(ui, &mut setup.hollow_mm);
        if ui.button("Hollow").clicked() {
            mend = Some(Mend::Hollow {
                wall_mm: setup.hollow_mm,
                drain_mm: setup.drain_mm,
            });
        }
    });
    optional(
        ui,
        ["Drains", "No holes"],
        &mut setup.drain_mm,
        MakingSetup::USUAL_DRAIN_MM,
        |ui, mm| _ = length(ui, mm),
    );
    mend
}
