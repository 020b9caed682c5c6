//! The overlay that lists the controls.

use egui::{Grid, Ui};

use super::theme::{ACCENT, section};

const WORKING: &[(&str, &str)] = &[
    ("Drag", "Sculpt"),
    ("Shift + drag", "Smooth"),
    ("Ctrl + drag", "Do the opposite"),
    ("[  ]", "Radius"),
    ("-  =", "Strength"),
    ("Wheel, while tugging", "Scale; with Shift, twist"),
    ("X", "Mirror left and right"),
    ("Ctrl+Z", "Undo"),
    ("Ctrl+Shift+Z", "Redo"),
    ("Ctrl+S", "Save"),
    ("Ctrl+E", "Export"),
];
const LOOKING: &[(&str, &str)] = &[
    ("Right-drag", "Turn"),
    ("Middle-drag", "Pan; or Shift + right-drag"),
    ("Wheel", "Zoom"),
    ("F", "Frame the work"),
    ("2", "True size, in a rig or a headset"),
    ("1  3  7  0", "Front, side, top, oblique"),
    ("Z  O", "Shading, the octree"),
];
const FORMS: &[(&str, &str)] = &[
    ("Q  N", "Select, place"),
    ("Ctrl+A", "Select all; with Shift, none"),
    ("Ctrl+Shift+I", "Invert"),
    ("[  ]  Delete", "Scale, delete"),
    ("Ctrl+B", "Turn into clay"),
];
const STYLUS: &[(&str, &str)] = &[
    ("Space, Escape", "Stop the force"),
    ("Enter", "Resume it"),
    ("B  V  H", "Its button, grab the work, home"),
];
const CONTROLLERS: &[(&str, &str)] = &[
    ("Trigger", "Sculpt, or click on this panel"),
    ("Other trigger, held", "Smooth"),
    ("A, held", "Do the opposite"),
    ("Squeeze", "Carry the work; both hands scale it"),
    ("Stick left, right", "Undo, redo"),
    ("Stick up, down", "Radius; on this panel, scroll"),
    ("B", "Bring the work before you"),
    ("Other A or X", "The palette, these panels, or neither"),
    ("Other B or Y", "Lead with that hand"),
];

pub(super) fn controllers(ui: &mut Ui) {
    table(ui, "Controllers", CONTROLLERS.iter().copied());
}

fn table<'a>(ui: &mut Ui, title: &str, rows: impl IntoIterator<Item = (&'a str, &'a str)>) {
    section(ui, title);
    Grid::new(title)
        .spacing([14.0, 0.0])
        .min_col_width(0.0)
        .show(ui, |ui| {
            for (keys, effect) in rows {
                ui.colored_label(ACCENT.lerp_to_gamma(egui::Color32::WHITE, 0.5), keys);
                ui.label(effect);
                ui.end_row();
            }
        });
}

pub(super) fn show(ui: &mut Ui) {
    const COLUMNS_WIDTH: f32 = 800.0;
    let columns: [fn(&mut Ui); 3] = [
        |ui| {
            table(ui, "Working", WORKING.iter().copied());
            table(ui, "Blobs, patches and profiles", FORMS.iter().copied());
        },
        |ui| {
            table(
                ui,
                "Tools",
                crate::tools::offered().map(|(tool, key)| (key, tool.label)),
            )
        },
        |ui| {
            table(ui, "Looking", LOOKING.iter().copied());
            table(ui, "With a stylus", STYLUS.iter().copied());
        },
    ];
    let room = ui.ctx().content_rect().size() - egui::vec2(60.0, 150.0);
    ui.set_max_width(room.x.min(COLUMNS_WIDTH));
    ui.heading("Controls");
    ui.spacing_mut().scroll = egui::style::ScrollStyle::solid();
    egui::ScrollArea::both()
        .max_height(room.y)
        .min_scrolled_height(room.y)
        .show(ui, |ui| {
            if room.x < COLUMNS_WIDTH {
                return columns.iter().for_each(|column| column(ui));
            }
            ui.horizontal_top(|ui| {
                ui.spacing_mut().item_spacing.x = 24.0;
                columns
                    .into_iter()
                    .for_each(|column| _ = ui.vertical(column));
            });
        });
}
