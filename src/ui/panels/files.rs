//! Choosing a file. The dialog is drawn with egui too, so it needs no desktop portal.

use std::path::{Path, PathBuf};

use egui::Context;
use egui_file_dialog::{DialogState, FileDialog, Filter};
use egui_phosphor::regular as icon;

use super::import::ImportForm;
use super::{PanelState, Panels};
use crate::files::exchange::is_opened_as_document;
use crate::files::figure::FigureSource;
use crate::files::has_extension;
use crate::files::stock::{Shape, Stock};
use crate::shapes::limits::DEFAULT_RESOLUTION;
use crate::ui::{JobRequest, Request, StampUse};

const READABLE: [&str; 27] = [
    "barro", "obj", "stl", "ply", "gltf", "glb", "3mf", "dcm", "dicom", "ima", "nii", "gz", "hdr",
    "img", "nrrd", "nhdr", "raw", "tif", "tiff", "btf", "png", "jpg", "jpeg", "toml", "bpt", "inc",
    "pov",
];
const PICTURES: [&str; 5] = ["png", "jpg", "jpeg", "tif", "tiff"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FilePurpose {
    Open,
    Import,
    Slices,
    ToolShape,
    Stamp(StampUse),
    Reference,
    FigureSource,
    Save,
    /// With the format's extension.
    Export(&'static str),
    Record,
}

pub(super) struct FilePicker {
    purpose: FilePurpose,
    dialog: Box<FileDialog>,
    has_appeared: bool,
}

pub(super) fn stock_of(path: PathBuf) -> Stock {
    Stock {
        shape: Shape::File {
            path,
            size_mm: None,
            hints: Default::default(),
        },
        resolution: DEFAULT_RESOLUTION,
    }
}

impl FilePurpose {
    /// The dialog's title, and the extension of the file that is written, if one is.
    fn describe(self) -> (&'static str, Option<&'static str>) {
        match self {
            Self::Open => ("Open", None),
            Self::Import => ("Import as a piece", None),
            Self::ToolShape => ("Use a model as the tool", None),
            Self::Stamp(StampUse::Emboss) => ("Emboss a grey picture", None),
            Self::Stamp(StampUse::Tip) => ("Use a grey picture as the tip", None),
            Self::Reference => ("Add a reference picture", None),
            Self::FigureSource => ("Letter with a font or a drawing", None),
            Self::Save => ("Save", Some("barro")),
            Self::Export(extension) => ("Export", Some(extension)),
            Self::Slices => ("Import a folder of slices or DICOM", None),
            Self::Record => ("Record the sitting", Some("sitting")),
        }
    }
}

impl Panels {
    pub(super) fn browse(&mut self, purpose: FilePurpose, state: &PanelState) {
        let (title, extension) = purpose.describe();
        let beside = state
            .status
            .path
            .as_ref()
            .and_then(|path| path.parent())
            .filter(|folder| folder.is_dir());
        let folder = beside
            .map(PathBuf::from)
            .or_else(|| std::env::current_dir().ok());
        let mut dialog = (FileDialog::new()
            .title(title)
            .initial_directory(folder.unwrap_or_default()))
        .anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0])
        .default_size(egui::vec2(720.0, 440.0).min(self.window_size - egui::vec2(40.0, 70.0)))
        .default_file_icon(icon::FILE)
        .default_folder_icon(icon::FOLDER)
        .device_icon(icon::HARD_DRIVE)
        .removable_device_icon(icon::USB)
        .parent_directory_icon(icon::ARROW_UP)
        .back_icon(icon::ARROW_LEFT)
        .forward_icon(icon::ARROW_RIGHT)
        .new_folder_icon(icon::FOLDER_PLUS)
        .menu_icon(icon::LIST)
        .search_icon(icon::MAGNIFYING_GLASS)
        .path_edit_icon(icon::PENCIL_SIMPLE);
        if let Some(extension) = extension {
            dialog = dialog.default_file_name(&format!("{}.{extension}", state.status.name()));
            // The dialog would take the first half of a double extension for part of the name.
            if !extension.contains('.') {
                dialog = dialog
                    .add_save_extension(extension, extension)
                    .default_save_extension(extension);
            }
            dialog.save_file();
        } else if purpose == FilePurpose::Slices {
            dialog.pick_directory();
        } else {
            let (name, kinds): (_, &[&str]) = match purpose {
                FilePurpose::Reference => ("Pictures", &PICTURES),
                FilePurpose::FigureSource => ("Fonts and drawings", &FigureSource::EXTENSIONS),
                FilePurpose::Stamp(_) => ("Grey pictures", &PICTURES),
                _ => ("Work and models", &READABLE),
            };
            let filter = Filter::new(|path: &Path| {
                // DICOM files are often named by a number, with or without dots in it.
                let is_unmarked = path
                    .extension()
                    .is_none_or(|ending| ending.as_encoded_bytes().iter().all(u8::is_ascii_digit));
                kinds.iter().any(|kind| has_extension(path, kind))
                    || (is_unmarked && kinds.contains(&"dcm"))
            });
            dialog = dialog
                .add_file_filter(name, filter)
                .default_file_filter(name);
            dialog.pick_file();
        }
        self.picker = Some(FilePicker {
            purpose,
            dialog: Box::new(dialog),
            has_appeared: false,
        });
    }

    /// Returns the questions that remain about the file that was picked, if there are any.
    pub(super) fn pick_file(
        &mut self,
        context: &Context,
        state: &mut PanelState,
    ) -> Option<Box<ImportForm>> {
        let picker = self.picker.as_mut()?;
        // A dialog that has just closed holds the keyboard for another frame, and the name would not get it.
        picker.has_appeared |= context.memory(|memory| memory.top_modal_layer().is_none());
        if !picker.has_appeared {
            return None;
        }
        picker.dialog.update(context);
        let (purpose, picked) = (picker.purpose, picker.dialog.take_picked());
        self.picker
            .take_if(|picker| !matches!(picker.dialog.state(), DialogState::Open));
        let mut path = picked?;
        if let Some(extension) = purpose
            .describe()
            .1
            .filter(|&wanted| !path.to_string_lossy().ends_with(&format!(".{wanted}")))
        {
            path.add_extension(extension);
            // The dialog asked only about the name as it was typed.
            if path.exists() {
                self.tell(
                    format!(
                        "{} exists. To replace it, choose it by its whole name.",
                        path.display()
                    ),
                    true,
                );
                return None;
            }
        }
        let request = match purpose {
            FilePurpose::Open | FilePurpose::Import | FilePurpose::Slices
                if !is_opened_as_document(&path) =>
            {
                return Some(ImportForm::new(path, purpose != FilePurpose::Open));
            }
            FilePurpose::Open => JobRequest::Open(stock_of(path)).into(),
            FilePurpose::Import | FilePurpose::Slices => JobRequest::Insert(stock_of(path)).into(),
            FilePurpose::ToolShape => JobRequest::ToolShape(path).into(),
            FilePurpose::Stamp(purpose) => JobRequest::Stamp(purpose, path).into(),
            FilePurpose::Reference => {
                let (height_mm, placement) = super::aids::new_reference(state.status);
                JobRequest::Reference {
                    path,
                    height_mm,
                    placement,
                }
                .into()
            }
            FilePurpose::FigureSource => JobRequest::FigureSource(path).into(),
            FilePurpose::Save => JobRequest::Save(path).into(),
            FilePurpose::Export(_) => JobRequest::Export {
                path,
                finish: self.finish,
                upright: !self.keeps_axes,
            }
            .into(),
            FilePurpose::Record => Request::Record(Some(path)),
        };
        self.guard(request, state);
        None
    }
}
