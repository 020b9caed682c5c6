//! The questions that come before a model is read or written.

use egui::{DragValue, TextEdit, Ui};

use super::dialogs::{Dialog, answers, detail_row};
use super::files::Errand;
use super::theme::{DANGER, FAINT, row};
use super::{Desk, Panels};
use crate::files::exchange::Finish;
use crate::files::form::FormFormat;
use crate::files::grid::is_grid;
use crate::files::has_extension;
use crate::files::model::OutputFormat;
use crate::files::picture::is_single_picture;
use crate::files::stock::{Shape, Stock, parse_triple};
use crate::shapes::limits::SIZES_MM;
use crate::ui::Request;

pub(super) struct ImportForm {
    stock: Stock,
    as_piece: bool,
    is_grid: bool,
    is_picture: bool,
    /// A raw volume's size and type, as typed.
    layout: Option<[String; 2]>,
}

impl Dialog {
    pub fn import(stock: Stock, as_piece: bool) -> Self {
        let is_picture =
            matches!(&stock.shape, Shape::File { path, .. } if is_single_picture(path));
        let (is_grid, is_raw) = match &stock.shape {
            Shape::File { path, hints, .. } => (is_grid(path, hints), has_extension(path, "raw")),
            _ => (false, false),
        };
        Self::Import(ImportForm {
            stock,
            as_piece,
            is_grid,
            is_picture,
            layout: is_raw.then(Default::default),
        })
    }
}

/// A row whose value is left to Barro, which `unset` then describes, until its box is ticked.
pub(super) fn optional<T>(
    ui: &mut Ui,
    [name, unset]: [&str; 2],
    value: &mut Option<T>,
    first: T,
    edit: impl FnOnce(&mut Ui, &mut T),
) {
    row(ui, name, |ui| {
        let mut is_set = value.is_some();
        if ui.checkbox(&mut is_set, "").changed() {
            *value = is_set.then_some(first);
        }
        match value {
            Some(value) => edit(ui, value),
            None => _ = ui.colored_label(FAINT, unset),
        }
    });
}

fn millimetres(ui: &mut Ui, value: &mut f64) {
    let speed = *value / 100.0;
    ui.add(
        DragValue::new(value)
            .range(SIZES_MM)
            .speed(speed)
            .max_decimals(4)
            .suffix(" mm"),
    );
}

impl Panels {
    pub(super) fn import_form(
        &mut self,
        ui: &mut Ui,
        form: &mut ImportForm,
        desk: &mut Desk,
    ) -> bool {
        let Shape::File {
            path,
            size_mm,
            hints,
        } = &mut form.stock.shape
        else {
            return true;
        };
        ui.heading(format!(
            "Read {}",
            path.file_name().unwrap_or_default().display()
        ));
        detail_row(ui, &mut form.stock.resolution);
        optional(ui, ["Size", "As in the file"], size_mm, 100.0, millimetres);
        if form.is_picture {
            optional(
                ui,
                ["Height", "A tenth of the size"],
                &mut hints.relief_mm,
                10.0,
                millimetres,
            );
            optional(
                ui,
                ["Slab", "A fiftieth of the size"],
                &mut hints.thickness_mm,
                2.0,
                millimetres,
            );
        } else if form.is_grid {
            optional(
                ui,
                ["Above", "The threshold that parts it best"],
                &mut hints.threshold,
                0.0,
                |ui, level| _ = ui.add(DragValue::new(level)),
            );
            optional(
                ui,
                ["Spacing", "As in the file, or else 1 mm"],
                &mut hints.spacing_mm,
                [1.0; 3],
                |ui, spacing_mm| {
                    spacing_mm.iter_mut().for_each(|mm| millimetres(ui, mm));
                },
            );
        } else {
            optional(
                ui,
                ["Sheet", "No: fill what it encloses"],
                &mut hints.thickness_mm,
                2.0,
                millimetres,
            );
        }
        let mut fault = None;
        if let Some([size, kind]) = &mut form.layout {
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
            fault = size.err().or(kind.err());
            (hints.raw_size, hints.raw_type) = (size.unwrap_or_default(), kind.unwrap_or_default());
        }
        fault.map(|fault| ui.colored_label(DANGER, fault));
        let answer =
            answers(ui, ["Read", "Cancel"]).filter(|&answer| answer != 0 || fault.is_none());
        if answer == Some(0) {
            self.guard(
                if form.as_piece {
                    Request::Insert
                } else {
                    Request::Open
                }(form.stock.clone()),
                desk,
            );
        }
        answer.is_some()
    }

    pub(super) fn export_form(&mut self, ui: &mut Ui, desk: &mut Desk) -> bool {
        ui.heading("Export");
        let (finish, status) = (&mut self.finish, desk.status);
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
            f64::from(status.size_mm.max_element()) / 200.0,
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
            f64::from(status.size_mm.max_element()) / 2000.0,
            millimetres,
        );
        ui.colored_label(FAINT, "STL has no colour. The clay itself stays as it is.");
        let answer = answers(ui, ["Choose a file…", "Preview", "Cancel"]);
        match answer {
            Some(0) => self.browse(Errand::Export(endings[self.export_format]), desk),
            Some(1) => desk.requests.push(Request::Preview(Some(self.finish))),
            _ => {}
        }
        answer.is_some()
    }
}
