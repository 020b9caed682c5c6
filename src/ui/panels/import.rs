//! The dialog that asks how a file is to be read.

use egui::{DragValue, TextEdit, Ui};

use super::theme::{DANGER, row};
use super::widgets::{answers, detail_row, millimetres, optional};
use super::{PanelState, Panels};
use crate::files::grid::is_grid;
use crate::files::has_extension;
use crate::files::picture::is_single_picture;
use crate::files::stock::{Shape, Stock, parse_triple};
use crate::ui::Request;

pub(super) struct ImportForm {
    stock: Stock,
    as_piece: bool,
    is_grid: bool,
    is_picture: bool,
    /// A raw volume's size and type, as typed.
    layout: Option<[String; 2]>,
}

impl ImportForm {
    pub fn new(stock: Stock, as_piece: bool) -> Self {
        let is_picture =
            matches!(&stock.shape, Shape::File { path, .. } if is_single_picture(path));
        let (is_grid, is_raw) = match &stock.shape {
            Shape::File { path, hints, .. } => (is_grid(path, hints), has_extension(path, "raw")),
            _ => (false, false),
        };
        Self {
            stock,
            as_piece,
            is_grid,
            is_picture,
            layout: is_raw.then(Default::default),
        }
    }
}

impl Panels {
    pub(super) fn import_form(
        &mut self,
        ui: &mut Ui,
        form: &mut ImportForm,
        state: &mut PanelState,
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
                Request::open_or_insert(form.stock.clone(), form.as_piece),
                state,
            );
        }
        answer.is_some()
    }
}
