//! Commands that have both a place in a menu and a key, and the keys for the tool.

use egui::{Context, Key, KeyboardShortcut, Modifiers};

use super::brush::radii_mm;
use super::dialogs::Dialog;
use super::files::FilePurpose;
use super::{PanelState, Panels};
use crate::document::{Change, Shading};
use crate::tools;
use crate::ui::ViewRequest;
use crate::ui::{Request, Side};

pub(super) const SIZE_PER_PRESS: f32 = 1.2;
pub(super) const STRENGTH_PER_PRESS: f32 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Command {
    New,
    Open,
    Import,
    Save,
    SaveAs,
    Export,
    Quit,
    Undo,
    Redo,
    Duplicate,
    Frame,
    TrueSize,
    Recentre,
    View(Option<Side>),
    Perspective,
    NextShading,
    Leaves,
    Mirror,
    Home,
    Help,
    Resize(f32),
    Strengthen(f32),
    /// These are for a form.
    Place(bool),
    SelectAll,
    SelectNone,
    InvertSelection,
    Delete,
    Bake,
}

const NONE: Modifiers = Modifiers::NONE;
const CTRL: Modifiers = Modifiers::CTRL;
const CTRL_SHIFT: Modifiers = Modifiers::CTRL.plus(Modifiers::SHIFT);

/// Those with more modifiers come first, since a spare Shift does not stop a match.
const KEYS: [(Modifiers, Key, Command); 36] = [
    (CTRL_SHIFT, Key::A, Command::SelectNone),
    (CTRL_SHIFT, Key::I, Command::InvertSelection),
    (CTRL_SHIFT, Key::S, Command::SaveAs),
    (CTRL_SHIFT, Key::Z, Command::Redo),
    (CTRL, Key::N, Command::New),
    (CTRL, Key::O, Command::Open),
    (CTRL, Key::I, Command::Import),
    (CTRL, Key::S, Command::Save),
    (CTRL, Key::E, Command::Export),
    (CTRL, Key::Q, Command::Quit),
    (CTRL, Key::Z, Command::Undo),
    (CTRL, Key::Y, Command::Redo),
    (CTRL, Key::D, Command::Duplicate),
    (CTRL, Key::A, Command::SelectAll),
    (CTRL, Key::B, Command::Bake),
    (NONE, Key::Delete, Command::Delete),
    (NONE, Key::Q, Command::Place(false)),
    (NONE, Key::N, Command::Place(true)),
    (NONE, Key::F, Command::Frame),
    (NONE, Key::Num2, Command::TrueSize),
    (NONE, Key::Home, Command::Recentre),
    (NONE, Key::Num1, Command::View(Some(Side::Front))),
    (NONE, Key::Num3, Command::View(Some(Side::Right))),
    (NONE, Key::Num7, Command::View(Some(Side::Top))),
    (NONE, Key::Num0, Command::View(None)),
    (NONE, Key::Num5, Command::Perspective),
    (NONE, Key::Z, Command::NextShading),
    (NONE, Key::O, Command::Leaves),
    (NONE, Key::X, Command::Mirror),
    (NONE, Key::H, Command::Home),
    (NONE, Key::F1, Command::Help),
    (NONE, Key::Questionmark, Command::Help),
    (
        NONE,
        Key::OpenBracket,
        Command::Resize(1.0 / SIZE_PER_PRESS),
    ),
    (NONE, Key::CloseBracket, Command::Resize(SIZE_PER_PRESS)),
    (NONE, Key::Minus, Command::Strengthen(-STRENGTH_PER_PRESS)),
    (NONE, Key::Equals, Command::Strengthen(STRENGTH_PER_PRESS)),
];

impl Command {
    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        KEYS.iter()
            .find(|entry| entry.2 == self)
            .map(|&(modifiers, key, _)| KeyboardShortcut::new(modifiers, key))
    }
}

impl Panels {
    /// In the order typed: a slow frame may bring several.
    pub(super) fn take_shortcuts(&mut self, context: &Context, state: &mut PanelState) {
        for event in context.input(|input| input.events.clone()) {
            let egui::Event::Key {
                key,
                modifiers,
                pressed: true,
                ..
            } = event
            else {
                continue;
            };
            let fits = |wanted: Modifiers| {
                wanted.ctrl == modifiers.ctrl
                    && (!wanted.shift || modifiers.shift)
                    && !modifiers.alt
            };
            if let Some(&(.., command)) = KEYS.iter().find(|entry| entry.1 == key && fits(entry.0))
            {
                self.run(command, state);
            } else if let Some((tool, _)) =
                tools::offered().find(|(_, letter)| key.name() == *letter && fits(NONE))
            {
                state.setup.brush.choose(tool);
            }
        }
    }

    pub(super) fn run(&mut self, command: Command, state: &mut PanelState) {
        let (status, setup) = (state.status, &mut *state.setup);
        let request = match command {
            Command::New => return self.dialog = Some(Dialog::stock(false)),
            Command::Help => return self.dialog = Some(Dialog::Help),
            Command::Open => return self.browse(FilePurpose::Open, state),
            Command::Import => return self.browse(FilePurpose::Import, state),
            Command::SaveAs => return self.browse(FilePurpose::Save, state),
            Command::Export => return self.dialog = Some(Dialog::Export),
            Command::Save => return self.save(state),
            Command::Mirror => return setup.symmetry.mirror[0] ^= true,
            Command::Strengthen(step) => {
                return setup.brush.strength = (setup.brush.strength + step).clamp(0.02, 1.0);
            }
            Command::SelectAll | Command::InvertSelection => {
                return self.modeller.select_others(command == Command::SelectAll);
            }
            Command::SelectNone => return self.modeller.selected.clear(),
            Command::Delete if self.sketcher.has_open_curve() => return self.sketcher.cancel(),
            Command::Undo if self.sketcher.take_back() => return,
            Command::Delete => return self.modeller.delete(setup.symmetry),
            Command::Bake if self.modeller.form().is_none() => return,
            Command::Bake => Request::Change(Change::Bake(status.document.active)),
            Command::Place(is_placing) => {
                if setup.brush.tool.spares_forms && self.modeller.form().is_some() {
                    setup.brush.choose(&tools::CARVE);
                }
                return self.modeller.is_placing = is_placing;
            }
            Command::Resize(factor)
                if !self.modeller.is_placing && !self.modeller.selected.is_empty() =>
            {
                return self.modeller.scale(factor, setup.symmetry);
            }
            Command::Resize(factor) => {
                let (radius_mm, radii_mm) = (
                    setup.brush.radius_mm.unwrap_or(status.radius_mm),
                    radii_mm(status),
                );
                return setup.brush.radius_mm = Some(
                    (radius_mm * factor)
                        .max(*radii_mm.start())
                        .min(*radii_mm.end()),
                );
            }
            Command::NextShading => {
                return setup.shading = match setup.shading {
                    Shading::Smooth => Shading::Flat,
                    Shading::Flat => Shading::Wireframe,
                    Shading::Wireframe => Shading::Smooth,
                };
            }
            Command::Quit => Request::Quit,
            Command::Undo => Request::Change(Change::Undo),
            Command::Redo => Request::Change(Change::Redo),
            Command::Duplicate => Request::Change(Change::Duplicate(status.document.active)),
            Command::Frame => ViewRequest::Frame.into(),
            Command::TrueSize => ViewRequest::TrueSize.into(),
            Command::Recentre => ViewRequest::Recentre.into(),
            Command::View(side) => ViewRequest::From(side).into(),
            Command::Perspective => ViewRequest::Orthographic(!status.is_orthographic).into(),
            Command::Leaves => ViewRequest::ShowLeaves(!status.shows_leaves).into(),
            Command::Home => Request::Home,
        };
        self.guard(request, state);
    }
}
