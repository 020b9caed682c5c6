//! Colours, type and spacing: a quiet dark frame, with the clay's own colour as the one accent.

use egui::{
    Color32, Context, FontDefinitions, FontId, Frame, Margin, RichText, Stroke, TextStyle, Theme,
    Ui, Visuals, vec2,
};

pub const ACCENT: Color32 = Color32::from_rgb(232, 146, 98);
pub const DANGER: Color32 = Color32::from_rgb(255, 118, 118);
pub const FAINT: Color32 = Color32::from_rgb(146, 151, 163);
const TEXT: Color32 = Color32::from_rgb(224, 226, 232);
const PANEL: Color32 = Color32::from_rgb(31, 33, 39);
const BAR: Color32 = Color32::from_rgb(23, 25, 30);
const LINE: Color32 = Color32::from_rgb(48, 51, 60);

/// Of a button or a field, so that three fill a [`row`].
pub const THIRD_OF_ROW: egui::Vec2 = vec2(53.0, 22.0);

pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::default();
    egui_phosphor::add_to_fonts(&mut fonts, egui_phosphor::Variant::Regular);
    context.set_fonts(fonts);
    context.set_theme(Theme::Dark);
    // The scale is a setting, and the plus and minus keys are the tool's.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        for (text, size) in [
            (TextStyle::Body, 13.5),
            (TextStyle::Button, 13.5),
            (TextStyle::Small, 11.0),
            (TextStyle::Heading, 18.0),
        ] {
            style.text_styles.insert(text, FontId::proportional(size));
        }
        style.spacing.item_spacing = vec2(6.0, 6.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size.y = 22.0;
        style.spacing.slider_rail_height = 4.0;
        style.interaction.selectable_labels = false;
        // Without a graphics card every frame of an animation is one that the stroke does not get.
        style.animation_time = 0.0;
        style.visuals = visuals();
    });
}

fn visuals() -> Visuals {
    let mut visuals = Visuals::dark();
    (
        visuals.panel_fill,
        visuals.window_fill,
        visuals.extreme_bg_color,
    ) = (PANEL, PANEL, BAR);
    visuals.window_stroke = Stroke::new(1.0, LINE);
    visuals.selection.bg_fill = Color32::from_rgb(146, 84, 52);
    visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.45 };
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke.color = LINE;
    widgets.noninteractive.fg_stroke.color = TEXT;
    for (widget, grey) in [
        (&mut widgets.inactive, 48),
        (&mut widgets.hovered, 64),
        (&mut widgets.active, 78),
        (&mut widgets.open, 56),
    ] {
        let fill = Color32::from_rgb(grey, grey + 3, grey + 12);
        (widget.bg_fill, widget.weak_bg_fill, widget.bg_stroke) = (fill, fill, Stroke::NONE);
        (
            widget.fg_stroke.color,
            widget.corner_radius,
            widget.expansion,
        ) = (TEXT, 5.into(), 0.0);
    }
    visuals
}

pub fn bar() -> Frame {
    Frame::new()
        .fill(BAR)
        .inner_margin(Margin::symmetric(10, 4))
}

pub fn side(margin: i8) -> Frame {
    Frame::new()
        .fill(PANEL)
        .inner_margin(Margin::symmetric(margin, 6))
}

/// For what floats over the picture.
pub fn card() -> Frame {
    Frame::new()
        .fill(BAR.gamma_multiply(0.9))
        .corner_radius(8)
        .inner_margin(6)
}

pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    ui.label(
        RichText::new(title.to_uppercase())
            .small()
            .extra_letter_spacing(1.2)
            .color(ACCENT),
    );
}

/// A name in a column of its own, and its controls.
pub fn row<T>(ui: &mut Ui, name: &str, controls: impl FnOnce(&mut Ui) -> T) -> T {
    let contents = |ui: &mut Ui| {
        let (place, _) = ui.allocate_exact_size(vec2(56.0, 22.0), egui::Sense::hover());
        ui.painter().text(
            place.left_center(),
            egui::Align2::LEFT_CENTER,
            name,
            FontId::proportional(13.0),
            FAINT,
        );
        controls(ui)
    };
    ui.horizontal(contents).inner
}
