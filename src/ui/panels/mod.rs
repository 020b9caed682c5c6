//! The panels around the picture. They draw with egui alone, so any display can show them.

mod aids;
mod brush;
mod dialogs;
mod export;
mod files;
mod forms;
mod hand_palette;
mod help;
mod import;
mod keyboard;
mod lettering;
mod making;
mod menus;
mod motors;
mod palette;
mod pieces;
mod placing;
mod shortcuts;
mod status_line;
mod symmetry;
#[cfg(test)]
mod tests;
pub(super) mod theme;
mod widgets;

use std::collections::{HashMap, VecDeque};
use std::path::PathBuf;
use std::time::Instant;

use egui::{CentralPanel, Context, Order, Panel, Popup, Pos2, Rect, ScrollArea, Ui};

use super::modeller::Modeller;
use super::{Handles, JobRequest, Request, Sketcher, Status, Subject};
use crate::document::{Gesture, Setup};
use crate::files::exchange::Finish;
use crate::files::remembered::Preferences;
use crate::tools;
use dialogs::Dialog;
use files::{FilePicker, FilePurpose};
pub use hand_palette::MM_PER_POINT;
use import::ImportForm;
pub use import::in_studio_words;
use shortcuts::Command;

/// What each panel works on in one frame.
struct PanelState<'a> {
    status: &'a Status<'a>,
    setup: &'a mut Setup,
    preferences: &'a mut Preferences,
    requests: Vec<Request>,
}

struct Message {
    text: String,
    is_error: bool,
    since: Instant,
}

/// What a headset's other hand holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum HandView {
    #[default]
    Palette,
    Panels,
    Nothing,
}

#[derive(Default)]
pub struct Panels {
    pub keyboard: keyboard::Keyboard,
    /// What has been chosen. A question needs the full panels whatever this is.
    hand_view: HandView,
    page: hand_palette::Page,
    /// Where the palette is on the sheet, in points, if that was drawn last.
    palette_part: Option<Rect>,
    pub modeller: Modeller,
    pub handles: Handles,
    pub sketcher: Sketcher,
    pub letters: lettering::LetteringFigure,
    pub inspector: making::Inspector,
    /// The widget that was being dragged in the last frame.
    dragged: Option<egui::Id>,
    /// The part of the window that the panels leave to the picture, in points.
    viewport: Option<Rect>,
    /// In points.
    window_size: egui::Vec2,
    dialog: Option<Dialog>,
    picker: Option<FilePicker>,
    /// What waits for the work to be saved.
    after_saving: Option<Request>,
    /// What the window system asked for since the last frame.
    incoming: Vec<Request>,
    /// Models that were dropped on the window, and wait for the dialog.
    dropped: VecDeque<PathBuf>,
    /// What the controllers asked for since the last frame.
    commands: Vec<Command>,
    message: Option<Message>,
    has_offered_recovery: bool,
    /// What the last export had: its place among the formats, and its finish.
    export_format: usize,
    finish: Finish,
    /// Whether exports stay unturned, even in a format that has Z up.
    keeps_axes: bool,
    /// A piece's name while it is being typed.
    name: Option<String>,
    placing: Option<placing::PlacingDraft>,
    /// For each reference picture whose opacity is being dragged.
    opacity_gestures: HashMap<usize, Gesture>,
    /// The thickness of the last shell.
    shell_mm: Option<f32>,
}

impl Panels {
    pub fn viewport(&self) -> Option<Rect> {
        self.viewport
    }

    /// Whether keys and clicks all belong to a dialog.
    pub fn is_modal(&self) -> bool {
        self.dialog.is_some() || self.picker.is_some()
    }

    /// Whether a dialog or a menu is open, which the next click is for.
    pub fn is_blocking(&self, context: &Context) -> bool {
        self.is_modal() || Popup::is_any_open(context)
    }

    /// Whether a click at `point` is for the panels, and not for the clay.
    pub fn covers(&self, context: &Context, point: Pos2) -> bool {
        let is_under_window = context
            .layer_id_at(point)
            .is_some_and(|layer| !matches!(layer.order, Order::Background | Order::Tooltip));
        self.is_blocking(context)
            || is_under_window
            || self.keyboard.covers(point)
            || self
                .viewport
                .is_none_or(|viewport| !viewport.contains(point))
    }

    /// Call this before they are shown in another egui context.
    pub fn restart(&mut self) {
        self.viewport = None;
    }

    /// What a hand would hold of the sheet as it was last drawn, and for the palette its place there.
    pub fn held(&self) -> (HandView, Option<Rect>) {
        match self.palette_part {
            Some(part) => (HandView::Palette, Some(part)),
            None if self.hand_view == HandView::Nothing && !self.is_modal() => {
                (HandView::Nothing, None)
            }
            None => (HandView::Panels, None),
        }
    }

    pub fn show_next_in_hand(&mut self) {
        self.hand_view = match self.hand_view {
            HandView::Palette => HandView::Panels,
            HandView::Panels => HandView::Nothing,
            HandView::Nothing => HandView::Palette,
        };
    }

    pub fn resize_tool(&mut self, factor: f32) {
        self.commands.push(Command::Resize(factor));
    }

    pub fn step_history(&mut self, is_backward: bool) {
        self.commands.push(if is_backward {
            Command::Undo
        } else {
            Command::Redo
        });
    }

    /// An error stays until it is dismissed, and calls off whatever waited for a save.
    pub fn tell(&mut self, text: String, is_error: bool) {
        if is_error {
            self.after_saving = None;
        }
        if is_error
            || self
                .message
                .as_ref()
                .is_none_or(|message| !message.is_error)
        {
            self.message = Some(Message {
                text,
                is_error,
                since: Instant::now(),
            });
        }
    }

    pub fn ask_to_close(&mut self) {
        self.incoming.push(Request::Quit);
    }

    /// A document is opened. A model becomes another piece, once the dialog has asked about its size.
    pub fn take_dropped(&mut self, path: PathBuf) {
        if crate::files::document::is_document(&path) {
            self.incoming
                .push(JobRequest::Open(files::stock_of(path)).into());
        } else {
            self.dropped.push_back(path);
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        status: &Status,
        setup: &mut Setup,
        preferences: &mut Preferences,
    ) -> Vec<Request> {
        if self.viewport.is_none() {
            theme::install(ui.ctx());
            // The fonts take effect in the next pass.
            self.viewport = Some(ui.max_rect());
            return Vec::new();
        }
        self.offer_recovery(status);
        let shows_palette =
            status.is_hand_held && self.hand_view == HandView::Palette && !self.is_modal();
        // The palette's size is set in millimetres.
        ui.ctx().set_zoom_factor(if shows_palette {
            1.0
        } else {
            preferences.ui_scale
        });
        self.window_size = ui.ctx().content_rect().size();
        setup.symmetry.centre_mm = status.document.active_piece().mirror_mm;
        self.modeller.adopt(status.document, status.is_settling);
        let state = &mut PanelState {
            status,
            setup,
            preferences,
            requests: Vec::new(),
        };
        for request in std::mem::take(&mut self.incoming) {
            self.guard(request, state);
        }
        if !self.is_modal()
            && let Some(path) = self.dropped.pop_front()
        {
            self.dialog = Some(Dialog::Import(ImportForm::new(path, true)));
        }
        self.attend_to_overview(ui.input(|input| input.pointer.any_down()), state);
        for command in std::mem::take(&mut self.commands) {
            if !self.is_modal() {
                self.run(command, state);
            }
        }
        if !self.is_modal() && !ui.ctx().text_edit_focused() {
            self.take_shortcuts(ui.ctx(), state);
        }

        if *state.setup.brush.tool != tools::MOVE
            || self.handles.subject.placement(status.document).is_none()
        {
            self.handles.subject = Subject::Piece;
        }
        self.forget_old_message();
        self.palette_part = shows_palette.then(|| self.hand_palette(ui, state));
        match self.palette_part {
            Some(part) => self.viewport = Some(part),
            None => self.all_panels(ui, state),
        }
        let within = self.palette_part.unwrap_or(ui.ctx().content_rect());
        self.keyboard
            .show(ui.ctx(), status.is_in_headset.then_some(within));

        let is_idle = status.jobs.is_empty() && !status.is_settling && state.requests.is_empty();
        if is_idle && !self.is_modal() {
            // If it is still unsaved, the save was cancelled.
            state
                .requests
                .extend(self.after_saving.take().filter(|_| status.is_saved));
        }
        std::mem::take(&mut state.requests)
    }

    fn all_panels(&mut self, ui: &mut Ui, state: &mut PanelState) {
        Panel::top("menus")
            .frame(theme::bar())
            .show(ui, |ui| self.menus(ui, state));
        Panel::bottom("status")
            .frame(theme::bar())
            .show(ui, |ui| status_line::show(ui, state));
        Panel::left("tools")
            .resizable(false)
            .exact_size(palette::WIDTH)
            .frame(theme::side(6))
            .show(ui, |ui| {
                ScrollArea::vertical().show(ui, |ui| self.palette(ui, state));
            });
        Panel::right("properties")
            .resizable(false)
            .exact_size(268.0)
            .frame(theme::side(12))
            .show(ui, |ui| {
                ScrollArea::vertical().show(ui, |ui| {
                    if self.inspector.is_open {
                        self.making(ui, state);
                    }
                    match self
                        .modeller
                        .form()
                        .filter(|_| !state.setup.brush.tool.spares_forms)
                    {
                        Some(form) => self.form(ui, &form, state),
                        None => self.brush(ui, state),
                    }
                    self.symmetry(ui, state);
                    brush::material(ui, &mut state.setup.material);
                    self.pieces(ui, state);
                });
            });
        let viewport = ui.available_rect_before_wrap();
        self.viewport = Some(viewport);
        widgets::named(
            ui.interact(viewport, egui::Id::new("clay"), egui::Sense::hover()),
            "The clay",
        );
        if state.status.is_hand_held {
            CentralPanel::default()
                .frame(theme::bar().inner_margin(40))
                .show(ui, help::controllers);
        }
        menus::view_buttons(ui.ctx(), viewport, state);
        self.aids(ui.ctx(), viewport, state);
        self.notices(ui.ctx(), viewport, state);
        self.dialogs(ui.ctx(), state);
        if let Some(form) = self.pick_file(ui.ctx(), state) {
            self.dialog = Some(Dialog::Import(form));
        }
    }

    /// Passes on a request, but asks first if it would lose unsaved work.
    fn guard(&mut self, request: Request, state: &mut PanelState) {
        let loses_work = matches!(
            request,
            Request::Job(JobRequest::Open(_) | JobRequest::Recover(_)) | Request::Quit
        );
        // Work is opened only after the jobs, and what is sculpted until then must be asked about too.
        let is_behind_jobs = !matches!(request, Request::Quit) && !state.status.jobs.is_empty();
        if loses_work && (state.status.is_settling || is_behind_jobs) {
            self.incoming.push(request);
        } else if loses_work && !state.status.is_saved {
            self.dialog = Some(Dialog::Unsaved(request));
        } else {
            state.requests.push(request);
        }
    }

    fn save(&mut self, state: &mut PanelState) {
        match &state.status.path {
            Some(path) => state.requests.push(JobRequest::Save(path.clone()).into()),
            None => self.browse(FilePurpose::Save, state),
        }
    }
}
