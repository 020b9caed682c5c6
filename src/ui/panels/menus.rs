//! The menu bar, and the view buttons in the picture's corner.

use egui::{
    Align, Align2, Area, Button, Context, Id, Layout, MenuBar, Rect, RichText, ScrollArea, Ui, vec2,
};
use egui_phosphor::regular as icon;

use super::dialogs::Dialog;
use super::files::{FilePurpose, stock_of};
use super::shortcuts::Command;
use super::theme::{ACCENT, FAINT, card};
use super::widgets::named;
use super::{PanelState, Panels};
use crate::document::Shading;
use crate::files::form::examples;
use crate::files::stock::{Shape, Stock};
use crate::shapes::limits::DEFAULT_RESOLUTION;
use crate::ui::{GuideChoice, Request, Side};
use crate::ui::{JobRequest, ViewRequest};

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
    pub(super) fn menus(&mut self, ui: &mut Ui, state: &mut PanelState) {
        let status = state.status;
        MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 8.0;
            ui.label(RichText::new("Barro").size(16.0).color(ACCENT));
            ui.add_space(14.0);
            // In a low window a menu scrolls.
            let height = self.window_size.y - 50.0;
            let list = || {
                ScrollArea::vertical()
                    .max_height(height)
                    .min_scrolled_height(height)
            };
            ui.menu_button("File", |ui| list().show(ui, |ui| self.file_menu(ui, state)));
            ui.menu_button("Edit", |ui| {
                self.item(ui, state, "Undo", Command::Undo, status.steps.0 > 0);
                self.item(ui, state, "Redo", Command::Redo, status.steps.1 > 0);
                ui.separator();
                self.item(ui, state, "Duplicate the piece", Command::Duplicate, true);
                if ui.button("Settings…").clicked() {
                    self.dialog = Some(Dialog::Settings);
                }
            });
            ui.menu_button("View", |ui| list().show(ui, |ui| self.view_menu(ui, state)));
            ui.menu_button("Stylus", |ui| {
                self.item(ui, state, "Home the stylus", Command::Home, true);
                if ui.button("Check the motors…").clicked() {
                    self.dialog = Some(Dialog::MotorCheck);
                }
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
                        state.requests.push(Request::Guide(guide));
                    }
                }
            });
            if ui
                .add(Button::new("Inspect").selected(self.inspector.is_open))
                .on_hover_text("Is it fit to print or cast?")
                .clicked()
            {
                self.inspector.toggle();
            }
            if ui.button("Help").clicked() {
                self.run(Command::Help, state);
            }
            if status.is_hand_held && ui.button("Palette").clicked() {
                self.hand_view = super::HandView::Palette;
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
                    let button =
                        ui.add_enabled(is_enabled, Button::new(RichText::new(icon).size(17.0)));
                    if named(button, help).on_hover_text(help).clicked() {
                        self.run(command, state);
                    }
                }
                ui.add_space(8.0);
                ui.colored_label(FAINT, status.marked_name());
            });
        });
    }

    fn item(
        &mut self,
        ui: &mut Ui,
        state: &mut PanelState,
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
            self.run(command, state);
        }
    }

    fn file_menu(&mut self, ui: &mut Ui, state: &mut PanelState) {
        self.item(ui, state, "New…", Command::New, true);
        self.item(ui, state, "Open…", Command::Open, true);
        ui.add_enabled_ui(!state.preferences.recent.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                for path in state.preferences.recent.clone() {
                    let name = path.file_name().unwrap_or_default().to_string_lossy();
                    if ui
                        .button(name)
                        .on_hover_text(path.to_string_lossy())
                        .clicked()
                    {
                        self.guard(JobRequest::Open(stock_of(path)).into(), state);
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
                        JobRequest::Open(Stock {
                            shape,
                            resolution: DEFAULT_RESOLUTION,
                        })
                        .into(),
                        state,
                    );
                }
            }
        });
        self.item(ui, state, "Import as a piece…", Command::Import, true);
        if ui.button("Import a folder of slices or DICOM…").clicked() {
            self.browse(FilePurpose::Slices, state);
        }
        if ui
            .add_enabled(
                !state.status.recoveries.is_empty(),
                Button::new("Recover unsaved work…"),
            )
            .clicked()
        {
            self.dialog = Some(Dialog::Recovery);
        }
        ui.separator();
        self.item(ui, state, "Save", Command::Save, true);
        self.item(ui, state, "Save as…", Command::SaveAs, true);
        self.item(ui, state, "Export…", Command::Export, true);
        ui.separator();
        match state.status.is_recording {
            true if ui.button("Stop recording").clicked() => {
                state.requests.push(Request::Record(None))
            }
            false if ui.button("Record the sitting…").clicked() => {
                self.browse(FilePurpose::Record, state)
            }
            _ => {}
        }
        self.item(ui, state, "Quit", Command::Quit, true);
    }

    fn view_menu(&mut self, ui: &mut Ui, state: &mut PanelState) {
        if ui.button("Add a reference picture…").clicked() {
            self.browse(FilePurpose::Reference, state);
        }
        let mut has_section = state.setup.section.is_some();
        if ui.checkbox(&mut has_section, "Section plane").changed() {
            state.setup.section = has_section.then(|| super::aids::new_section(state.status));
        }
        ui.checkbox(&mut state.setup.shows_floor, "Floor grid");
        ui.separator();
        self.item(ui, state, "Frame the work", Command::Frame, true);
        let is_immersed = state.status.magnification.is_some();
        if is_immersed {
            self.item(ui, state, "True size", Command::TrueSize, true);
        }
        if state.status.is_in_headset {
            self.item(
                ui,
                state,
                "Bring the work before you",
                Command::Recentre,
                true,
            );
        }
        if let Some(mut sees_through) = state.status.sees_through
            && ui
                .checkbox(&mut sees_through, "See the real room")
                .changed()
        {
            state
                .requests
                .push(ViewRequest::SeeThrough(sees_through).into());
        }
        let others = [
            ("Back", Some(Side::Back)),
            ("Other side", Some(Side::Left)),
            ("Bottom", Some(Side::Bottom)),
        ];
        for (name, side) in VIEWS.into_iter().chain(others) {
            self.item(ui, state, name, Command::View(side), true);
        }
        let projection = if state.status.is_orthographic {
            "Use perspective"
        } else {
            "Use parallel projection"
        };
        self.item(ui, state, projection, Command::Perspective, !is_immersed);
        ui.separator();
        for (name, _, shading) in SHADINGS {
            ui.radio_value(&mut state.setup.shading, shading, name);
        }
        let leaves = if state.status.shows_leaves {
            "Hide the octree's leaves"
        } else {
            "Show the octree's leaves"
        };
        self.item(ui, state, leaves, Command::Leaves, true);
    }
}

/// What does not fit in the picture is left to the View menu.
pub(super) fn view_buttons(context: &Context, viewport: Rect, state: &mut PanelState) {
    const WIDTH_OF_VIEWS: f32 = 235.0;
    const WIDTH_OF_ALL: f32 = 380.0;
    if viewport.width() < WIDTH_OF_VIEWS {
        return;
    }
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
                        state.requests.push(ViewRequest::From(side).into());
                    }
                }
                if viewport.width() < WIDTH_OF_ALL {
                    return;
                }
                ui.separator();
                for (name, icon, shading) in SHADINGS {
                    ui.selectable_value(&mut state.setup.shading, shading, icon)
                        .on_hover_text(name);
                }
                if ui
                    .selectable_label(state.status.shows_leaves, icon::GRID_NINE)
                    .on_hover_text("The octree's leaves")
                    .clicked()
                {
                    state
                        .requests
                        .push(ViewRequest::ShowLeaves(!state.status.shows_leaves).into());
                }
            })
        });
    });
}
