//! The palette on a headset's other hand: the choices of every minute, as large targets on four pages.

use barro_haptics::Material;
use egui::{
    Align2, Color32, FontId, Id, Rect, Sense, Stroke, StrokeKind, Ui, UiBuilder, Vec2, vec2,
};
use egui_phosphor::regular as icon;

use super::brush::{SWATCHES, capitalised};
use super::dialogs::Dialog;
use super::motors;
use super::palette::usable_tools;
use super::shortcuts::{Command, SIZE_PER_PRESS, STRENGTH_PER_PRESS};
use super::theme::{DANGER, FAINT};
use super::widgets::named;
use super::{HandView, PanelState, Panels};
use crate::clay::{BARE, Symmetry};
use crate::document::MaterialSetup;
use crate::ui::{Request, ViewRequest};

/// No text here is smaller. At [`MM_PER_POINT`] its capitals are 8.6 mm high, which is 0.7° from 700 mm away.
pub(super) const TEXT_POINTS: f32 = 26.0;
pub const MM_PER_POINT: f32 = 0.48;
/// A row of pages, six of choices, and room for a notice.
const CELL: Vec2 = vec2(140.0, 68.0);
const COLUMNS: usize = 4;
const SIZE: Vec2 = vec2(560.0, 576.0);
const NOTICE_ROW: f32 = 7.0;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Page {
    #[default]
    Tools,
    Size,
    Clay,
    Work,
}

/// Hands out the palette's cells in reading order.
struct Cells<'a> {
    ui: &'a mut Ui,
    whole: Rect,
    next: usize,
}

impl Cells<'_> {
    fn take(&mut self, count: usize) -> Rect {
        let cell = vec2((self.next % COLUMNS) as f32, (self.next / COLUMNS) as f32);
        self.next += count;
        Rect::from_min_size(self.whole.min + cell * CELL, CELL * vec2(count as f32, 1.0))
            .shrink(3.0)
    }

    fn end_row(&mut self) {
        self.next = self.next.next_multiple_of(COLUMNS);
    }

    fn write(&self, place: Rect, lines: [&str; 2], colour: Color32) {
        let apart = if lines.contains(&"") {
            0.0
        } else {
            0.55 * TEXT_POINTS
        };
        for (line, down) in lines.into_iter().zip([-apart, apart]) {
            self.ui.painter().text(
                place.center() + vec2(0.0, down),
                Align2::CENTER_CENTER,
                line,
                FontId::proportional(TEXT_POINTS),
                colour,
            );
        }
    }

    fn label(&mut self, count: usize, text: &str) {
        let place = self.take(count);
        self.write(place, ["", text], FAINT.lerp_to_gamma(Color32::WHITE, 0.5));
    }

    /// Returns its place, and whether it was clicked.
    fn target(&mut self, name: &str, fill: Color32) -> (Rect, bool) {
        let place = self.take(1);
        let response = named(
            self.ui
                .interact(place, Id::new(("palette", self.next, name)), Sense::CLICK),
            name,
        );
        let rim = Stroke::new(if response.hovered() { 2.5 } else { 0.0 }, Color32::WHITE);
        self.ui
            .painter()
            .rect(place, 10, fill, rim, StrokeKind::Inside);
        (place, response.clicked())
    }

    /// Returns whether it was clicked.
    fn button(&mut self, icon: &str, name: &str, is_chosen: bool) -> bool {
        let visuals = self.ui.visuals();
        let fill = if is_chosen {
            visuals.selection.bg_fill
        } else {
            visuals.widgets.inactive.bg_fill
        };
        let (place, is_clicked) = self.target(name, fill);
        self.write(place, [icon, name], Color32::WHITE);
        is_clicked
    }

    /// A row with a value between two buttons. Returns -1, 0 or 1.
    fn stepper(&mut self, [less, more]: [&str; 2], value: &str) -> i8 {
        let is_less = self.button(icon::MINUS, less, false);
        self.label(2, value);
        i8::from(self.button(icon::PLUS, more, false)) - i8::from(is_less)
    }
}

impl Panels {
    /// Returns the part of the sheet that it covers.
    pub(super) fn hand_palette(&mut self, ui: &mut Ui, state: &mut PanelState) -> Rect {
        let whole = Rect::from_center_size(ui.max_rect().center(), SIZE);
        ui.painter()
            .rect_filled(whole.expand(4.0), 0, ui.visuals().extreme_bg_color);
        let cells = &mut Cells { ui, whole, next: 0 };
        for (name, page) in [
            ("Tools", Page::Tools),
            ("Size", Page::Size),
            ("Clay", Page::Clay),
            ("Work", Page::Work),
        ] {
            let is_open = self.page == page;
            let (place, is_clicked) = cells.target(
                name,
                if is_open {
                    cells.ui.visuals().panel_fill
                } else {
                    Color32::TRANSPARENT
                },
            );
            cells.write(
                place,
                ["", name],
                if is_open {
                    super::theme::ACCENT
                } else {
                    Color32::WHITE
                },
            );
            self.page = if is_clicked { page } else { self.page };
        }
        match self.page {
            Page::Tools => self.tools_page(cells, state),
            Page::Size => self.size_page(cells, state),
            Page::Clay => clay_page(cells, state),
            Page::Work => self.work_page(cells, state),
        }
        self.palette_notice(cells, state);
        whole
    }

    fn tools_page(&mut self, cells: &mut Cells, state: &mut PanelState) {
        for (texts, command, is_chosen) in self.form_modes(state) {
            if cells.button(texts[0], texts[1], is_chosen) {
                self.run(command, state);
            }
        }
        for (tool, _) in usable_tools(state.status) {
            if cells.button(tool.icon, tool.label, state.setup.brush.tool == tool) {
                state.setup.brush.choose(tool);
            }
        }
    }

    fn size_page(&mut self, cells: &mut Cells, state: &mut PanelState) {
        let radius = format!("Radius {}", crate::ui::millimetres(state.status.radius_mm));
        if let step @ (-1 | 1) = cells.stepper(["Smaller", "Larger"], &radius) {
            self.run(Command::Resize(SIZE_PER_PRESS.powi(step.into())), state);
        }
        let strength = format!("Strength {:.0}%", 100.0 * state.setup.brush.strength);
        if let step @ (-1 | 1) = cells.stepper(["Weaker", "Stronger"], &strength) {
            self.run(
                Command::Strengthen(STRENGTH_PER_PRESS * f32::from(step)),
                state,
            );
        }
        cells.label(COLUMNS, "Colour of the paint");
        let [red, green, blue, _] = BARE;
        for (name, colour @ [red, green, blue]) in SWATCHES
            .into_iter()
            .chain([("Bare clay", [red, green, blue])])
        {
            let (place, is_clicked) = cells.target(name, Color32::from_rgb(red, green, blue));
            if is_clicked {
                state.setup.brush.colour = colour;
            }
            if state.setup.brush.colour == colour {
                cells.write(
                    place,
                    ["", icon::CHECK],
                    if green > 150 {
                        Color32::BLACK
                    } else {
                        Color32::WHITE
                    },
                );
            }
        }
    }

    fn work_page(&mut self, cells: &mut Cells, state: &mut PanelState) {
        cells.label(1, "Name");
        let (place, piece) = (
            cells.take(COLUMNS - 1),
            state.status.document.active_piece(),
        );
        cells
            .ui
            .scope_builder(UiBuilder::new().max_rect(place).id_salt(piece.id), |ui| {
                ui.style_mut().override_font_id = Some(FontId::proportional(TEXT_POINTS));
                ui.visuals_mut().text_edit_bg_color = Some(ui.visuals().widgets.inactive.bg_fill);
                self.name(ui, piece, place.size(), state);
            });
        for (icon, name, command) in [
            (icon::ARROW_U_UP_LEFT, "Undo", Command::Undo),
            (icon::ARROW_U_UP_RIGHT, "Redo", Command::Redo),
            (icon::FLOPPY_DISK, "Save", Command::Save),
            (icon::EXPORT, "Export", Command::Export),
            (icon::FILE, "New", Command::New),
            (icon::FOLDER_OPEN, "Open", Command::Open),
            (icon::CROSSHAIR, "Recentre", Command::Recentre),
            (icon::RULER, "True size", Command::TrueSize),
        ] {
            if cells.button(icon, name, false) {
                self.run(command, state);
            }
        }
        if cells.button(icon::PLUS_CIRCLE, "Add piece", false) {
            self.dialog = Some(Dialog::stock(true));
        }
        let pieces = &state.status.document.pieces;
        if cells.button(icon::STACK, "Next piece", false) {
            let mut after = pieces
                .iter()
                .cycle()
                .skip_while(|other| other.id != piece.id)
                .skip(1);
            state.requests.extend(
                after
                    .next()
                    .map(|next| Request::Change(crate::document::Change::Select(next.id))),
            );
        }
        state.preferences.seen_headset_guide ^= cells.button(
            icon::QUESTION,
            "Guide",
            !state.preferences.seen_headset_guide,
        );
        if cells.button(icon::SQUARES_FOUR, "All panels", false) {
            self.hand_view = HandView::Panels;
        }
        if let Some(sees_through) = state.status.sees_through
            && cells.button(icon::EYE, "Real room", sees_through)
        {
            state
                .requests
                .push(ViewRequest::SeeThrough(!sees_through).into());
        }
    }

    /// The gravest notice, as far as it fits. A click shows all of it on the full panels.
    fn palette_notice(&mut self, cells: &mut Cells, state: &PanelState) {
        let (status, ordinary) = (state.status, cells.ui.visuals().text_color());
        let message = self.message.as_ref().map(|message| {
            (
                message.text.clone(),
                if message.is_error { DANGER } else { ordinary },
            )
        });
        let job = status
            .jobs
            .first()
            .map(|job| format!("{} {:.0}%", job.label, 100.0 * job.fraction.unwrap_or(0.0)));
        let curve = self
            .sketcher
            .has_open_curve()
            .then(|| "Click the last point again to make the stroke.".into());
        let notice = (status.warning.clone().map(|warning| (warning, DANGER)))
            .or(status.lag_notice().map(|text| (text, ordinary)))
            .or(message)
            .or(job.map(|text| (text, ordinary)))
            .or(motors::notice(status.motors, ordinary))
            .or(curve.map(|text| (text, ordinary)));
        let has_notice = notice.is_some();
        let (text, colour) = notice.unwrap_or_else(|| (status.marked_name(), FAINT));
        let place = cells
            .whole
            .with_min_y(cells.whole.top() + NOTICE_ROW * CELL.y)
            .shrink2(vec2(10.0, 2.0));
        let mut layout = egui::text::LayoutJob::simple(
            text,
            FontId::proportional(TEXT_POINTS),
            colour,
            place.width(),
        );
        layout.wrap.max_rows = 3;
        let text = cells.ui.painter().layout_job(layout);
        cells
            .ui
            .painter()
            .galley(place.center() - text.size() / 2.0, text, colour);
        if has_notice
            && named(
                cells
                    .ui
                    .interact(place, Id::new("palette notice"), Sense::CLICK),
                "The notice",
            )
            .clicked()
        {
            self.hand_view = HandView::Panels;
        }
    }
}

fn clay_page(cells: &mut Cells, state: &mut PanelState) {
    cells.label(COLUMNS, "Material");
    for &(name, preset) in Material::PRESETS {
        let preset = MaterialSetup::in_studio(preset);
        if cells.button("", &capitalised(name), state.setup.material.is_like(preset)) {
            state.setup.material = preset;
        }
    }
    cells.end_row();
    cells.label(COLUMNS, "Symmetry");
    let symmetry = &mut state.setup.symmetry;
    cells.label(1, "Mirror");
    for (is_mirrored, name) in symmetry.mirror.iter_mut().zip(["X", "Y", "Z"]) {
        *is_mirrored ^= cells.button("", name, *is_mirrored);
    }
    let copies = if symmetry.radial < 2 {
        "No radial copies".into()
    } else {
        format!("{} radial copies", symmetry.radial)
    };
    if let step @ (-1 | 1) = cells.stepper(["Fewer", "More"], &copies) {
        symmetry.radial = symmetry
            .radial
            .max(1)
            .saturating_add_signed(step)
            .clamp(1, Symmetry::MOST_COPIES);
    }
}

#[cfg(test)]
mod tests {
    use ab_glyph::Font;

    use super::*;

    #[test]
    fn capitals_subtend_seven_tenths_of_a_degree_at_arm_s_length() {
        let context = egui::Context::default();
        super::super::theme::install(&context);
        context
            .run_ui(Default::default(), |_| {})
            .textures_delta
            .clear();
        let fonts = context.fonts(|fonts| fonts.definitions().clone());
        let data = &fonts.font_data[&fonts.families[&egui::FontFamily::Proportional][0]];
        let font = ab_glyph::FontRef::try_from_slice(&data.font).unwrap();
        let capital_em = font
            .outline(font.glyph_id('H'))
            .unwrap()
            .bounds
            .height()
            .abs()
            / font.units_per_em().unwrap();
        let degrees = (capital_em * TEXT_POINTS * MM_PER_POINT / 700.0)
            .atan()
            .to_degrees();
        assert!(degrees >= 0.7, "{degrees}");
    }
}
