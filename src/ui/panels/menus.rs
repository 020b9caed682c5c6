//! The menu bar, and the view buttons in the picture's corner.

use egui::{Align, Align2, Area, Button, Context, Id, Layout, MenuBar, Rect, RichText, Ui, vec2};
use egui_phosphor::regular as icon;

use super::dialogs::Dialog;
use super::files::{Errand, stock_of};
use super::shortcuts::Command;
use super::theme::{ACCENT, FAINT, card};
use super::{Desk, Panels};
use crate::document::Shading;
use crate::files::form::examples;
use crate::files::stock::{Shape, Stock};
use crate::shapes::limits::DEFAULT_RESOLUTION;
use crate::ui::{GuideChoice, Request, Side};

const VIEWS: [(&str, Option<Side>); 4] = [
    ("Front", Some(Side::Front)),
    ("Side", Some(Side::Right)),
    ("Top", Some(Side::Top)),
    ("Oblique", None),
];
const SHADINGS: [(&str, &str, Shading); 3] = [
    ("Smooth", icon::CIRCLE_HALF, Shading::Smooth),
    ("Flat", icon::POLYGON, Shading::Flat),
    ("Wireframe", icon::GLOBE, Shading::Wireframe),
];

impl Panels {
    pub(super) fn menus(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let status = desk.status;
        MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 8.0;
            ui.label(RichText::new("Barro").size(16.0).color(ACCENT));
            ui.add_space(14.0);
            ui.menu_button("File", |ui| self.file_menu(ui, desk));
            ui.menu_button("Edit", |ui| {
                self.item(ui, desk, "Undo", Command::Undo, status.steps.0 > 0);
                self.item(ui, desk, "Redo", Command::Redo, status.steps.1 > 0);
                ui.separator();
                self.item(ui, desk, "Duplicate the piece", Command::Duplicate, true);
                if ui.button("Settings…").clicked() {
                    self.dialog = Some(Dialog::Settings);
                }
            });
            ui.menu_button("View", |ui| self.view_menu(ui, desk));
            ui.menu_button("Stylus", |ui| {
                self.item(ui, desk, "Home the stylus", Command::Home, true);
                ui.separator();
                for (name, guide) in [
                    ("No guide", GuideChoice::None),
                    ("Plane guide", GuideChoice::Plane),
                    ("Line guide", GuideChoice::Line),
                ] {
                    if ui
                        .radio(status.guide == guide, name)
                        .on_hover_text("It passes through the tool, and faces you.")
                        .clicked()
                    {
                        desk.requests.push(Request::Guide(guide));
                    }
                }
            });
            if ui.button("Help").clicked() {
                self.run(Command::Help, desk);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                for (icon, help, command, is_enabled) in [
                    (icon::FLOPPY_DISK, "Save", Command::Save, true),
                    (
                        icon::ARROW_U_UP_RIGHT,
                        "Redo",
                        Command::Redo,
                        status.steps.1 > 0,
                    ),
                    (
                        icon::ARROW_U_UP_LEFT,
                        "Undo",
                        Command::Undo,
                        status.steps.0 > 0,
                    ),
                ] {
                    if ui
                        .add_enabled(is_enabled, Button::new(RichText::new(icon).size(17.0)))
                        .on_hover_text(help)
                        .clicked()
                    {
                        self.run(command, desk);
                    }
                }
                ui.add_space(8.0);
                ui.colored_label(
                    FAINT,
                    status.name() + if status.is_saved { "" } else { " (unsaved)" },
                );
            });
        });
    }

    fn item(
        &mut self,
        ui: &mut Ui,
        desk: &mut Desk,
        name: &str,
        command: Command,
        is_enabled: bool,
    ) {
        let keys = command
            .shortcut()
            .map(|keys| ui.ctx().format_shortcut(&keys))
            .unwrap_or_default();
        if ui
            .add_enabled(is_enabled, Button::new(name).shortcut_text(keys))
            .clicked()
        {
            self.run(command, desk);
        }
    }

    fn file_menu(&mut self, ui: &mut Ui, desk: &mut Desk) {
        self.item(ui, desk, "New…", Command::New, true);
        self.item(ui, desk, "Open…", Command::Open, true);
        ui.add_enabled_ui(!desk.preferences.recent.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                for path in desk.preferences.recent.clone() {
                    let name = path.file_name().unwrap_or_default().to_string_lossy();
                    if ui
                        .button(name)
                        .on_hover_text(path.to_string_lossy())
                        .clicked()
                    {
                        self.guard(Request::Open(stock_of(path)), desk);
                    }
                }
            });
        });
        ui.menu_button("Open an example", |ui| {
            for (name, form) in examples() {
                if ui.button(name).clicked() {
                    let shape = Shape::Form {
                        name,
                        form: form.into(),
                        size_mm: 150.0,
                    };
                    self.guard(
                        Request::Open(Stock {
                            shape,
                            resolution: DEFAULT_RESOLUTION,
                        }),
                        desk,
                    );
                }
            }
        });
        self.item(ui, desk, "Import as a piece…", Command::Import, true);
        if ui.button("Import a folder of slices…").clicked() {
            self.browse(Errand::Slices, desk);
        }
        if ui
            .add_enabled(
                !desk.status.recoveries.is_empty(),
                Button::new("Recover unsaved work…"),
            )
            .clicked()
        {
            self.dialog = Some(Dialog::Recovery);
        }
        ui.separator();
        self.item(ui, desk, "Save", Command::Save, true);
        self.item(ui, desk, "Save as…", Command::SaveAs, true);
        self.item(ui, desk, "Export…", Command::Export, true);
        ui.separator();
        match desk.status.is_recording {
            true if ui.button("Stop recording").clicked() => {
                desk.requests.push(Request::Record(None))
            }
            false if ui.button("Record the sitting…").clicked() => {
                self.browse(Errand::Record, desk)
            }
            _ => {}
        }
        self.item(ui, desk, "Quit", Command::Quit, true);
    }

    fn view_menu(&mut self, ui: &mut Ui, desk: &mut Desk) {
        self.item(ui, desk, "Frame the work", Command::Frame, true);
        let is_immersed = desk.status.magnification.is_some();
        if is_immersed {
            self.item(ui, desk, "True size", Command::TrueSize, true);
        }
        if desk.status.is_in_headset {
            self.item(
                ui,
                desk,
                "Bring the work before you",
                Command::Recentre,
                true,
            );
        }
        let others = [
            ("Back", Some(Side::Back)),
            ("Other side", Some(Side::Left)),
            ("Bottom", Some(Side::Bottom)),
        ];
        for (name, side) in VIEWS.into_iter().chain(others) {
            self.item(ui, desk, name, Command::View(side), true);
        }
        let projection = if desk.status.is_orthographic {
            "Use perspective"
        } else {
            "Use parallel projection"
        };
        self.item(ui, desk, projection, Command::Perspective, !is_immersed);
        ui.separator();
        for (name, _, shading) in SHADINGS {
            ui.radio_value(&mut desk.setup.shading, shading, name);
        }
        let leaves = if desk.status.shows_leaves {
            "Hide the octree's leaves"
        } else {
            "Show the octree's leaves"
        };
        self.item(ui, desk, leaves, Command::Leaves, true);
    }
}

pub(super) fn view_buttons(context: &Context, viewport: Rect, desk: &mut Desk) {
    let area = Area::new(Id::new("views"))
        .pivot(Align2::RIGHT_TOP)
        .fixed_pos(viewport.right_top() + vec2(-10.0, 10.0));
    area.show(context, |ui| {
        card().inner_margin(4).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 2.0;
                for (name, side) in VIEWS {
                    if ui
                        .selectable_label(false, RichText::new(name).size(12.5))
                        .clicked()
                    {
                        desk.requests.push(Request::View(side));
                    }
                }
                ui.separator();
                for (name, icon, shading) in SHADINGS {
                    ui.selectable_value(&mut desk.setup.shading, shading, icon)
                        .on_hover_text(name);
                }
                if ui
                    .selectable_label(desk.status.shows_leaves, icon::GRID_NINE)
                    .on_hover_text("The octree's leaves")
                    .clicked()
                {
                    desk.requests
                        .push(Request::ShowLeaves(!desk.status.shows_leaves));
                }
            })
        });
    });
}
