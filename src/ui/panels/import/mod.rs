//! The dialog that shows what a file holds, and asks how it is to be read.

mod scan;
mod words;

use std::path::{Path, PathBuf};

use egui::{TextEdit, Ui};
use glam::DVec3;

use super::theme::{DANGER, FAINT, row};
use super::widgets::{answers, detail_row, named, optional, size_field};
use super::{Dialog, PanelState, Panels};
use crate::clay::Axis;
use crate::files::exchange::{HUGE_MM, Overview, SUSPICIOUS_MM};
use crate::files::grid::is_grid;
use crate::files::has_extension;
use crate::files::hints::Hints;
use crate::files::picture::is_single_picture;
use crate::files::stock::{Shape, Stock, parse_triple};
use crate::files::unit::Unit;
use crate::shapes::Threshold;
use crate::shapes::limits::DEFAULT_RESOLUTION;
use crate::ui::{JobRequest, Request};
use scan::ScanChoices;
pub use words::in_studio_words;

const WIDTH: f32 = 440.0;
/// A model without a unit that is shorter than this is offered in metres.
const LONGEST_IN_METRES: f64 = 2.0;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Picture,
    Scan,
    Other,
}

pub(super) struct ImportForm {
    path: PathBuf,
    as_piece: bool,
    kind: Kind,
    resolution: u32,
    size_mm: Option<f64>,
    hints: Hints,
    /// A raw volume's size and type, as typed.
    layout: Option<[String; 2]>,
    scan: ScanChoices,
    /// The hints that an overview was last asked for with, and those that the one at hand was made with.
    asked: Option<Hints>,
    overview: Option<(Hints, Result<Overview, String>)>,
    has_suggested: bool,
    /// Whether Read has been pressed. It takes effect once the overview has had its say on the unit.
    is_confirmed: bool,
}

impl ImportForm {
    pub fn new(path: PathBuf, as_piece: bool) -> Box<Self> {
        let hints = Hints::of_studio();
        Box::new(Self {
            as_piece,
            kind: match () {
                () if is_single_picture(&path) => Kind::Picture,
                () if is_grid(&path, &hints) => Kind::Scan,
                () => Kind::Other,
            },
            resolution: DEFAULT_RESOLUTION,
            size_mm: None,
            hints,
            layout: has_extension(&path, "raw").then(Default::default),
            scan: ScanChoices::default(),
            asked: None,
            overview: None,
            has_suggested: false,
            is_confirmed: false,
            path,
        })
    }

    /// Only the hints that make the file read differently. The dialog works out the others' effects itself.
    fn overview_hints(&self) -> Hints {
        Hints {
            threshold: self.scan.ignores_labels.then_some(Threshold::Skin),
            unit: None,
            thickness_mm: None,
            relief_mm: None,
            pieces: true,
            ..self.hints
        }
    }

    fn has_current_overview(&self) -> bool {
        self.overview
            .as_ref()
            .is_some_and(|(hints, _)| *hints == self.overview_hints())
    }

    /// Whether an overview may yet change the unit and the detail.
    fn awaits_suggestions(&self) -> bool {
        self.kind != Kind::Picture && !self.has_suggested && !self.has_current_overview()
    }

    fn take_overview(&mut self, hints: Hints, overview: Result<Overview, String>) {
        if let Ok(overview) = &overview
            && !std::mem::replace(&mut self.has_suggested, true)
        {
            let longest = overview.sides_mm.map_or(f64::MAX, DVec3::max_element);
            if !overview.has_units && longest < LONGEST_IN_METRES && self.hints.unit.is_none() {
                self.hints.unit = Some(Unit::M);
            }
            let cells_across = overview.scan.as_ref().map_or(0.0, |scan| scan.cells_across);
            if cells_across > 1.5 * f64::from(DEFAULT_RESOLUTION)
                && self.resolution == DEFAULT_RESOLUTION
            {
                self.resolution *= 2;
            }
        }
        self.scan.forget_pictures();
        self.overview = Some((hints, overview));
    }

    fn stock(&self) -> Stock {
        let mut hints = self.hints;
        if let Some((_, Ok(overview))) = &self.overview {
            // The choice of unit is hidden then, and so is the threshold of a segmentation.
            hints.unit = hints.unit.filter(|_| !overview.has_units);
            if let Some(scan) = &overview.scan {
                let usual = self
                    .scan
                    .ignores_labels
                    .then_some(Threshold::Above(scan.preview.usual));
                hints.threshold = hints.threshold.filter(|_| scan.labels.is_empty()).or(usual);
            }
        }
        Stock {
            shape: Shape::File {
                path: self.path.clone(),
                size_mm: self.size_mm,
                hints,
            },
            resolution: self.resolution,
        }
    }

    /// Returns what is wrong with what has been typed, if anything is.
    fn show(&mut self, ui: &mut Ui) -> Option<&'static str> {
        let is_current = self.has_current_overview();
        let overview = self
            .overview
            .as_ref()
            .and_then(|(_, overview)| overview.as_ref().ok());
        if self.kind == Kind::Scan {
            self.scan.show(
                ui,
                overview.and_then(|overview| overview.scan.as_ref()),
                &mut self.hints,
            );
        }
        match &self.overview {
            _ if self.kind == Kind::Picture => {}
            Some((_, Err(failure))) if is_current => {
                _ = named(ui.colored_label(DANGER, failure), "It cannot be read")
            }
            Some((_, Ok(overview))) => measures(ui, overview, &mut self.hints, &mut self.size_mm),
            _ => {
                _ = row(ui, "It is", |ui| {
                    ui.colored_label(FAINT, "Looking at the file…")
                })
            }
        }
        let hints = &mut self.hints;
        optional(
            ui,
            ["Size", "Its true size"],
            &mut self.size_mm,
            100.0,
            size_field,
        );
        detail_row(ui, &mut self.resolution);
        match self.kind {
            Kind::Picture => {
                optional(
                    ui,
                    ["Height", "A tenth of the size"],
                    &mut hints.relief_mm,
                    10.0,
                    size_field,
                );
                optional(
                    ui,
                    ["Slab", "A fiftieth of the size"],
                    &mut hints.thickness_mm,
                    2.0,
                    size_field,
                );
            }
            Kind::Scan => {
                let has_spacing = overview
                    .and_then(|overview| overview.scan.as_ref())
                    .is_none_or(|scan| scan.has_spacing);
                let unset = if has_spacing {
                    "As in the file"
                } else {
                    "The file states none, so it is 1"
                };
                optional(
                    ui,
                    ["Spacing", unset],
                    &mut hints.spacing_mm,
                    [1.0; 3],
                    |ui, spacing_mm| {
                        spacing_mm.iter_mut().for_each(|mm| size_field(ui, mm));
                    },
                );
            }
            Kind::Other => optional(
                ui,
                ["Sheet", "No: fill what it encloses"],
                &mut hints.thickness_mm,
                2.0,
                size_field,
            ),
        }
        let [size, kind] = self.layout.as_mut()?;
        row(ui, "Values", |ui| {
            ui.add(
                TextEdit::singleline(size)
                    .hint_text("256x256x128")
                    .desired_width(120.0),
            );
            ui.add(
                TextEdit::singleline(kind)
                    .hint_text("u16")
                    .desired_width(60.0),
            );
        });
        let (size, kind) = (
            (!size.is_empty()).then(|| parse_triple(size)).transpose(),
            (!kind.is_empty()).then(|| kind.parse()).transpose(),
        );
        (hints.raw_size, hints.raw_type) = (size.unwrap_or_default(), kind.unwrap_or_default());
        size.err().or(kind.err())
    }
}

/// How large it will be, and the choices that decide that.
fn measures(ui: &mut Ui, overview: &Overview, hints: &mut Hints, size_mm: &mut Option<f64>) {
    let Some(sides_mm) = overview.sides_mm else {
        return;
    };
    let unit = hints.unit.filter(|_| !overview.has_units);
    let own_mm = sides_mm * unit.map_or(1.0, Unit::mm);
    let shown_mm = size_mm.map_or(own_mm, |mm| own_mm * mm / own_mm.max_element());
    let [wide, tall, deep] = shown_mm
        .to_array()
        .map(|mm| crate::ui::millimetres(mm as f32));
    let is_box = overview
        .scan
        .as_ref()
        .is_some_and(|scan| scan.labels.is_empty());
    row(ui, if is_box { "Its box" } else { "It is" }, |ui| {
        let text = format!("{wide} mm wide, {tall} mm tall and {deep} mm deep");
        named(ui.strong(&text), &text);
    });
    let longest_mm = shown_mm.max_element();
    row(ui, "Unit", |ui| {
        if !overview.has_units {
            for (name, own) in Unit::NAMED {
                if ui
                    .selectable_label(unit.unwrap_or(Unit::Mm) == own, name)
                    .clicked()
                {
                    hints.unit = Some(own);
                }
            }
            let is_doubtful = !(SUSPICIOUS_MM..=HUGE_MM).contains(&longest_mm);
            ui.colored_label(
                if is_doubtful { DANGER } else { FAINT },
                "The file states none. Check the size.",
            );
        } else if longest_mm > HUGE_MM && size_mm.is_none() {
            ui.colored_label(FAINT, "As in the file, which seems too large.");
            *size_mm = ui
                .button("It meant mm")
                .clicked()
                .then_some(longest_mm / 1000.0);
        } else {
            ui.colored_label(FAINT, "As in the file");
        }
    });
    row(ui, "Up", |ui| {
        let up = hints.up_axis(overview.up);
        for axis in Axis::ALL {
            if named(
                ui.selectable_label(up == axis, axis.name()),
                &format!("{} is up", axis.name()),
            )
            .clicked()
            {
                hints.up = (axis != overview.up).then_some(axis);
            }
        }
        ui.colored_label(
            FAINT,
            format!("{} is usual in this kind of file.", overview.up.name()),
        );
    });
}

impl Panels {
    pub(super) fn import_form(
        &mut self,
        ui: &mut Ui,
        form: &mut ImportForm,
        state: &mut PanelState,
    ) -> bool {
        ui.set_width(WIDTH.min(self.window_size.x - 60.0));
        ui.heading(format!(
            "Read {}",
            form.path.file_name().unwrap_or_default().display()
        ));
        let fault = form.show(ui);
        fault.map(|fault| ui.colored_label(DANGER, fault));
        if form.is_confirmed && form.awaits_suggestions() {
            ui.colored_label(FAINT, "It will be read as soon as its size is known.");
        }
        let answer = answers(ui, ["Read", "Cancel"]);
        if answer == Some(1) {
            return true;
        }
        form.is_confirmed = (form.is_confirmed || answer == Some(0)) && fault.is_none();
        let is_read = form.is_confirmed && !form.awaits_suggestions();
        if is_read {
            self.guard(Request::open_or_insert(form.stock(), form.as_piece), state);
        }
        is_read
    }

    /// Keeps one overview under way for the dialog while it lacks one, and none otherwise.
    pub(super) fn attend_to_overview(&mut self, is_dragging: bool, state: &mut PanelState) {
        let form = match &mut self.dialog {
            Some(Dialog::Import(form)) if form.kind != Kind::Picture => Some(form),
            _ => None,
        };
        let is_wanted = form
            .as_ref()
            .is_some_and(|form| form.asked == Some(form.overview_hints()));
        let running = state.status.jobs.iter().find(|job| job.is_overview);
        match (running, form) {
            _ if is_wanted => {}
            (Some(job), form) => {
                form.into_iter().for_each(|form| form.asked = None);
                state.requests.push(Request::Cancel(job.number));
            }
            (None, Some(form)) if !is_dragging => {
                let hints = *form.asked.insert(form.overview_hints());
                state
                    .requests
                    .push(JobRequest::Overview(form.path.clone(), hints).into());
            }
            (None, _) => {}
        }
    }

    pub fn take_overview(&mut self, path: &Path, hints: Hints, overview: anyhow::Result<Overview>) {
        if let Some(Dialog::Import(form)) = &mut self.dialog
            && (form.path == path && form.asked == Some(hints))
        {
            let describe = |error| {
                in_studio_words(
                    format!("{error:#}").trim_start_matches(&format!("{}: ", path.display())),
                )
            };
            form.take_overview(hints, overview.map_err(describe));
        }
    }
}
