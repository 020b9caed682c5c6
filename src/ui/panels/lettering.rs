//! The settings of the Letters tool.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Button, DragValue, TextEdit, Ui};
use egui_phosphor::regular as icon;

use super::files::FilePurpose;
use super::theme::{DANGER, FAINT, row};
use super::widgets::{length, named, optional};
use super::{PanelState, Panels};
use crate::clay::Axis;
use crate::document::LetteringSetup;
use crate::files::figure::{FigureSource, Font};
use crate::shapes::Figure;

/// The first letters' height as a share of the work's size, and their depth as a share of that.
const FIRST_HEIGHT: f32 = 0.1;
const FIRST_DEPTH: f32 = 0.1;

/// The error is for the sculptor.
type Made = Result<Arc<Figure>, String>;

/// The figure that the setup's text or drawing comes to.
#[derive(Default)]
pub struct LetteringFigure {
    /// The file that was read last.
    source: Option<(PathBuf, FigureSource)>,
    /// With the text and the file that it was made from.
    made: Option<([String; 2], Made)>,
}

impl LetteringFigure {
    pub fn choose(&mut self, path: PathBuf, source: FigureSource, setup: &mut LetteringSetup) {
        setup.file = path.to_string_lossy().into_owned();
        (self.source, self.made) = (Some((path, source)), None);
    }

    /// As of the last frame of the tool's panel.
    pub fn figure(&self) -> Made {
        self.made.as_ref().map_or_else(
            || Err("there is no text to letter".into()),
            |(_, figure)| figure.clone(),
        )
    }

    fn source_of(&self, setup: &LetteringSetup) -> Option<&FigureSource> {
        self.source
            .as_ref()
            .filter(|(path, _)| path == Path::new(&setup.file))
            .map(|(_, source)| source)
    }

    fn follow(&mut self, setup: &LetteringSetup) {
        if self
            .made
            .as_ref()
            .is_some_and(|([text, file], _)| (text, file) == (&setup.text, &setup.file))
        {
            return;
        }
        let figure = match self.source_of(setup) {
            Some(FigureSource::Drawing(figure)) => Ok(figure.clone()),
            Some(FigureSource::Font(font)) => font.set(&setup.text).map(Arc::new),
            None => Font::default().set(&setup.text).map(Arc::new),
        };
        self.made = Some((
            [setup.text.clone(), setup.file.clone()],
            figure.map_err(|error| format!("{error:#}")),
        ));
    }
}

impl Panels {
    pub(super) fn lettering(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let (size_mm, setup) = (
            state.status.size_mm().max_element().max(1.0),
            &mut state.setup.lettering,
        );
        if !matches!(
            self.letters.source_of(setup),
            Some(FigureSource::Drawing(_))
        ) {
            let text = TextEdit::multiline(&mut setup.text)
                .desired_rows(2)
                .char_limit(2000)
                .hint_text("Type here");
            named(ui.add(text.desired_width(f32::INFINITY)), "Text");
        }
        self.letters.follow(setup);
        if let Err(error) = self.letters.figure() {
            ui.colored_label(
                if setup.text.trim().is_empty() {
                    FAINT
                } else {
                    DANGER
                },
                super::brush::capitalised(&error),
            );
        }
        let is_browsing = row(ui, "From", |ui| {
            if !setup.file.is_empty()
                && named(
                    ui.add(Button::new(icon::X).frame(false)),
                    "Use the default font",
                )
                .on_hover_text("Use the default font")
                .clicked()
            {
                setup.file.clear();
            }
            let name = Path::new(&setup.file)
                .file_name()
                .map_or("A font or an SVG…".into(), |name| name.to_string_lossy());
            ui.add(Button::new(name).truncate()).clicked()
        });
        let height_mm = setup
            .height_mm
            .get_or_insert((FIRST_HEIGHT * size_mm * 10.0).round() / 10.0);
        let depth_mm = setup.depth_mm.get_or_insert(FIRST_DEPTH * *height_mm);
        row(ui, "Height", |ui| {
            named(length(ui, height_mm), "Height")
                .on_hover_text("Of a capital, or of the whole drawing")
        });
        row(ui, "Depth", |ui| {
            named(length(ui, depth_mm), "Depth");
            ui.spacing_mut().item_spacing.x = 1.0;
            ui.spacing_mut().button_padding.x = 3.0;
            ui.selectable_value(&mut setup.is_engraved, false, "Raise");
            ui.selectable_value(&mut setup.is_engraved, true, "Engrave");
        });
        row(ui, "Turn", |ui| {
            ui.add(
                DragValue::new(&mut setup.turn_deg)
                    .range(-180.0..=180.0)
                    .suffix("°"),
            )
        });
        optional(
            ui,
            ["Arc", "Straight"],
            &mut setup.arc_mm,
            0.35 * size_mm,
            |ui, arc_mm| {
                let (mut radius_mm, mut is_under) = (arc_mm.abs(), *arc_mm < 0.0);
                length(ui, &mut radius_mm)
                    .on_hover_text("The radius of a circle about the point that you click");
                ui.toggle_value(&mut is_under, "Under");
                *arc_mm = if is_under { -radius_mm } else { radius_mm };
            },
        );
        row(ui, "Wrap", |ui| {
            ui.selectable_value(&mut setup.wrap, None, "No");
            for axis in Axis::ALL {
                let button = ui.selectable_value(&mut setup.wrap, Some(axis), axis.name());
                named(button, &format!("Wrap round {}", axis.name()))
                    .on_hover_text("Wraps them round a ring that has this axis");
            }
        });
        if is_browsing {
            self.browse(FilePurpose::FigureSource, state);
        }
    }
}
