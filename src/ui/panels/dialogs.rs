//! Questions that need an answer before anything else.

use egui::{Button, Context, DragValue, Id, Key, Modal, Modifiers, Slider, Ui};
use glam::DVec3;

use super::import::ImportForm;
use super::theme::{FAINT, row};
use super::widgets::{answers, detail_row, named};
use super::{PanelState, Panels, help};
use crate::clay::Primitive;
use crate::files::stock::{Shape, Stock};
use crate::shapes::limits::DEFAULT_RESOLUTION;
use crate::shapes::{Blobs, Form, Lathe, Patches};
use crate::ui::{JobRequest, Recovery, Request};

#[derive(Clone, Copy)]
enum StockKind {
    Primitive(Primitive),
    /// Made from its longest side.
    Form(fn(f32) -> Form),
}

const STOCKS: [(&str, StockKind); 8] = [
    ("Ball", StockKind::Primitive(Primitive::Sphere)),
    ("Block", StockKind::Primitive(Primitive::Cube)),
    ("Cylinder", StockKind::Primitive(Primitive::Cylinder)),
    ("Ring", StockKind::Primitive(Primitive::Torus)),
    ("Blobs", StockKind::Form(|_| Form::Blobs(Blobs::one()))),
    (
        "Patches",
        StockKind::Form(|_| Form::Patches(Patches::ball(1.0))),
    ),
    (
        "Sheet",
        StockKind::Form(|size_mm| Form::Patches(Patches::sheet(size_mm))),
    ),
    ("Turned", StockKind::Form(|_| Form::Lathe(Lathe::pot()))),
];

pub(super) enum Dialog {
    Stock(StockForm),
    /// What is to be done once the unsaved work is settled.
    Unsaved(Request),
    Import(Box<ImportForm>),
    Export,
    Recovery,
    MotorCheck,
    Settings,
    Help,
}

pub(super) struct StockForm {
    as_piece: bool,
    /// Its place in [`STOCKS`].
    kind: usize,
    sides_mm: DVec3,
    resolution: u32,
}

impl Dialog {
    pub fn stock(as_piece: bool) -> Self {
        let (size_mm, resolution) = if as_piece {
            (40.0, DEFAULT_RESOLUTION / 2)
        } else {
            (100.0, DEFAULT_RESOLUTION)
        };
        Self::Stock(StockForm {
            as_piece,
            kind: 0,
            sides_mm: DVec3::splat(size_mm),
            resolution,
        })
    }
}

impl Panels {
    pub(super) fn offer_recovery(&mut self, status: &crate::ui::Status) {
        if !std::mem::replace(&mut self.has_offered_recovery, true) && !status.recoveries.is_empty()
        {
            self.dialog = Some(Dialog::Recovery);
        }
    }

    pub(super) fn dialogs(&mut self, context: &Context, state: &mut PanelState) {
        let Some(mut dialog) = self.dialog.take() else {
            return;
        };
        let frame = egui::Frame::popup(&context.global_style())
            .inner_margin(18)
            .corner_radius(10);
        let id = Id::new(("dialog", std::mem::discriminant(&dialog)));
        // In a small window a dialog scrolls.
        let height = self.window_size.y - 50.0;
        let modal = Modal::new(id).frame(frame).show(context, |ui| {
            let contents = egui::ScrollArea::vertical()
                .max_height(height)
                .min_scrolled_height(height);
            contents
                .show(ui, |ui| self.dialog_contents(ui, &mut dialog, state))
                .inner
        });
        if !modal.should_close() && !modal.inner && self.dialog.is_none() {
            self.dialog = Some(dialog);
        }
    }

    /// Like those that follow, returns whether it is answered.
    fn dialog_contents(
        &mut self,
        ui: &mut Ui,
        dialog: &mut Dialog,
        state: &mut PanelState,
    ) -> bool {
        match dialog {
            Dialog::Stock(form) => self.stock(ui, form, state),
            Dialog::Unsaved(request) => self.unsaved(ui, request, state),
            Dialog::Import(form) => self.import_form(ui, form, state),
            Dialog::Export => self.export_form(ui, state),
            Dialog::Recovery => self.recovery(ui, state),
            Dialog::MotorCheck => super::motors::dialog(ui, state),
            Dialog::Settings => settings(ui, state),
            Dialog::Help => {
                state.preferences.seen_help = true;
                help::show(ui);
                answers(ui, ["Close"]).is_some()
            }
        }
    }

    fn stock(&mut self, ui: &mut Ui, form: &mut StockForm, state: &mut PanelState) -> bool {
        ui.heading(if form.as_piece {
            "New piece"
        } else {
            "New work"
        });
        let earlier = form.kind;
        for (name, first) in [("Solid", 0), ("Editable", 4)] {
            row(ui, name, |ui| {
                (first..first + 4)
                    .for_each(|at| _ = ui.selectable_value(&mut form.kind, at, STOCKS[at].0))
            });
        }
        let (name, kind) = STOCKS[form.kind];
        row(ui, "Size", |ui| {
            let field = |ui: &mut Ui, mm: &mut f64| {
                ui.add(DragValue::new(mm).range(1.0..=2000.0).suffix(" mm"))
            };
            let StockKind::Primitive(primitive) = kind else {
                let mut size_mm = form.sides_mm.max_element();
                field(ui, &mut size_mm);
                return form.sides_mm = DVec3::splat(size_mm);
            };
            if form.kind != earlier {
                form.sides_mm = primitive.usual_sides_mm(form.sides_mm.max_element());
            }
            for (axis, name) in ["Width", "Height", "Depth"].into_iter().enumerate() {
                named(field(ui, &mut form.sides_mm[axis]), name).on_hover_text(name);
            }
        });
        detail_row(ui, &mut form.resolution);
        let spacing_mm = form.sides_mm.max_element() / f64::from(form.resolution);
        ui.colored_label(
            FAINT,
            format!("Samples {spacing_mm:.2} mm apart. Small tools add their own detail."),
        );
        let answer = answers(ui, ["Create", "Cancel"]);
        if answer == Some(0) {
            let shape = match kind {
                StockKind::Primitive(kind) => Shape::Primitive {
                    kind,
                    sides_mm: form.sides_mm,
                },
                StockKind::Form(make) => Shape::Form {
                    name,
                    size_mm: form.sides_mm.x,
                    form: make(form.sides_mm.x as f32).into(),
                },
            };
            let stock = Stock {
                shape,
                resolution: form.resolution,
            };
            self.guard(Request::open_or_insert(stock, form.as_piece), state);
        }
        answer.is_some()
    }

    fn unsaved(&mut self, ui: &mut Ui, request: &Request, state: &mut PanelState) -> bool {
        ui.heading(format!("Save the changes to {}?", state.status.name()));
        ui.colored_label(FAINT, "They are lost if you do not.");
        let answer = answers(ui, ["Save", "Don't save", "Cancel"]);
        let declined = ui.input_mut(|input| input.consume_key(Modifiers::ALT, Key::N));
        match answer.or(declined.then_some(1)) {
            Some(0) => {
                self.after_saving = Some(request.clone());
                self.save(state);
            }
            Some(1) => state.requests.push(request.clone()),
            _ => {}
        }
        answer.is_some() || declined
    }

    fn recovery(&mut self, ui: &mut Ui, state: &mut PanelState) -> bool {
        ui.heading("Unsaved work was found");
        ui.colored_label(FAINT, "Barro ended before it was saved.");
        let mut chosen = None;
        for (at, recovery) in state.status.recoveries.iter().enumerate().take(10) {
            ui.horizontal(|ui| {
                if ui.button("Recover").clicked() {
                    chosen = Some(at);
                }
                // The next row moves up under a second click.
                let delete = ui.button("Delete");
                if delete.clicked() && !delete.double_clicked() && !delete.triple_clicked() {
                    state.requests.push(Request::ForgetRecovery(at));
                }
                ui.label(describe(recovery));
            });
        }
        let answer = answers(ui, ["Recover the newest", "Later"]);
        let chosen = chosen.or(answer.filter(|&answer| answer == 0));
        if let Some(at) = chosen {
            self.guard(JobRequest::Recover(at).into(), state);
        }
        chosen.or(answer).is_some() || state.status.recoveries.is_empty()
    }
}

fn describe(recovery: &Recovery) -> String {
    let name = recovery.original.as_ref().and_then(|path| path.file_name());
    let age = crate::files::journal::age(recovery.modified);
    format!(
        "{}, {age}",
        name.map_or("Work that was never saved".into(), |name| name
            .to_string_lossy())
    )
}

fn settings(ui: &mut Ui, state: &mut PanelState) -> bool {
    let preferences = &mut *state.preferences;
    ui.heading("Settings");
    row(ui, "Scale", |ui| {
        for scale in [0.8, 1.0, 1.25, 1.5, 2.0] {
            ui.selectable_value(
                &mut preferences.ui_scale,
                scale,
                format!("{:.0}%", scale * 100.0),
            );
        }
    });
    row(ui, "Lead", |ui| {
        for (name, left_handed) in [("Right controller", false), ("Left controller", true)] {
            ui.selectable_value(&mut preferences.left_handed, left_handed, name);
        }
    });
    let budget = Slider::new(&mut preferences.undo_budget_mb, 16..=16_384).logarithmic(true);
    row(ui, "Undo", |ui| {
        ui.add(budget.clamping(egui::SliderClamping::Edits).suffix(" MB"))
    });
    let drawn =
        Slider::new(&mut preferences.triangle_budget, 100_000..=20_000_000).logarithmic(true);
    row(ui, "Drawn", |ui| {
        ui.add(
            drawn
                .clamping(egui::SliderClamping::Edits)
                .suffix(" triangles"),
        )
    });
    row(ui, "Merging", |ui| {
        let tolerance_mm = &mut preferences.merge_tolerance_mm;
        if ui
            .add(Button::new("Auto").selected(tolerance_mm.is_none()))
            .clicked()
        {
            *tolerance_mm = tolerance_mm.is_none().then_some(0.005);
        }
        if let Some(tolerance_mm) = tolerance_mm {
            ui.add(
                DragValue::new(tolerance_mm)
                    .range(0.0..=1.0)
                    .speed(0.0005)
                    .suffix(" mm"),
            );
        }
    });
    ui.colored_label(
        FAINT,
        "Merging saves memory after a stroke, and may move the surface by this much.",
    );
    answers(ui, ["Close"]).is_some()
}
