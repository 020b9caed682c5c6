//! The sculptor's choice of tool, with the files that it needs, and what that comes to in the hand.

use std::path::{Path, PathBuf};

use barro_haptics::{Action, Shape};

use crate::document::{Document, Setup};
use crate::files::tool_files::ToolFiles;
use crate::tools::{self, HeldTool};
use crate::ui::{JobRequest, Modifiers};

#[derive(Default)]
pub struct Toolbox {
    pub setup: Setup,
    /// The last model and the last picture that were read.
    shape_file: ToolFiles,
    stamp_file: ToolFiles,
    /// Those before them, which a stroke may still be using.
    pub replaced: Vec<ToolFiles>,
}

impl Toolbox {
    /// Takes over the setup of work that has been opened. Returns the jobs that read the files which it names.
    pub fn adopt(&mut self, setup: Setup) -> Vec<JobRequest> {
        self.setup = setup;
        let mut jobs = Vec::new();
        if self.shape().is_none() {
            let file = std::mem::replace(&mut self.setup.brush.shape, Shape::PRESETS[0].0.into());
            jobs.push(JobRequest::ToolShape(file.into()));
        }
        let image = &mut self.setup.brush.image;
        if !image.is_empty() && self.stamp_file.stamp(Path::new(image)).is_none() {
            jobs.push(JobRequest::Stamp(std::mem::take(image).into()));
        }
        jobs
    }

    pub fn choose_shape(&mut self, path: PathBuf, file: ToolFiles) {
        self.setup.brush.shape = path.to_string_lossy().into_owned();
        self.replaced
            .push(std::mem::replace(&mut self.shape_file, file));
    }

    pub fn choose_stamp(&mut self, path: PathBuf, file: ToolFiles) {
        self.setup.brush.image = path.to_string_lossy().into_owned();
        self.replaced
            .push(std::mem::replace(&mut self.stamp_file, file));
    }

    fn shape(&self) -> Option<Shape> {
        let name = &self.setup.brush.shape;
        let preset = Shape::PRESETS.iter().find(|preset| preset.0 == name);
        preset
            .map(|preset| preset.1)
            .or_else(|| self.shape_file.shape(Path::new(name)))
    }

    /// Whether the hand edits a form, and only touches the clay.
    pub fn is_modelling(&self, document: &Document) -> bool {
        document.active_piece().form.is_some() && *self.setup.brush.tool != tools::MOVE
    }

    /// The chosen tool, as Shift and Ctrl change it.
    pub fn held(&self, document: &Document, modifiers: Modifiers) -> HeldTool {
        let brush = &self.setup.brush;
        let tool = if self.is_modelling(document) {
            &tools::TOUCH
        } else if modifiers.shift && document.active_piece().form.is_none() {
            &tools::SMOOTH
        } else {
            brush.tool
        };
        HeldTool {
            tool,
            shape: self.shape().unwrap_or_default(),
            radius_mm: brush.radius_mm.unwrap_or(5.0).clamp(0.01, 1000.0),
            strength: brush.strength.clamp(0.0, 1.0),
            inverted: modifiers.ctrl,
            colour: brush.colour,
            symmetry: self.setup.symmetry,
            stamp: self
                .stamp_file
                .stamp(Path::new(&brush.image))
                .unwrap_or_default(),
        }
    }

    pub fn detail_mm(&self, held: HeldTool, document: &Document) -> f32 {
        let chosen_mm = self
            .setup
            .brush
            .detail_mm
            .filter(|_| held.action() != Action::Click);
        // A detail that was chosen for another radius must not make a dab of a billion samples.
        let chosen_mm = chosen_mm.map(|mm| mm.clamp(held.radius_mm / 128.0, held.radius_mm / 2.0));
        let default_mm = || held.default_detail_mm(document.active_piece().clay.lattice());
        chosen_mm.unwrap_or_else(default_mm).clamp(0.0001, 1000.0)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::clay::Clay;
    use crate::files::picture::write_png;
    use crate::shapes::{Blobs, Form};

    #[test]
    fn shift_smooths_plain_clay_and_a_form_is_only_touched_or_moved() {
        let (mut toolbox, mut work) = (
            Toolbox::default(),
            Document::of("ball", Clay::sphere(10.0, 8)),
        );
        let shift = Modifiers {
            shift: true,
            ctrl: false,
        };
        assert_eq!(toolbox.held(&work, shift).tool.name, "smooth");
        assert_eq!(
            toolbox
                .held(
                    &work,
                    Modifiers {
                        shift: false,
                        ctrl: true
                    }
                )
                .action(),
            Action::Add
        );
        work.pieces[0].form = Some(Form::Blobs(Blobs::one()).into());
        assert_eq!(toolbox.held(&work, shift).tool.name, "touch");
        toolbox.setup.brush.tool = &tools::MOVE;
        assert_eq!(toolbox.held(&work, shift).tool.name, "move");
    }

    #[test]
    fn a_picture_is_kept_until_it_has_been_replaced_and_let_go() {
        let (folder, work) = (
            tempfile::tempdir().unwrap(),
            Document::of("ball", Clay::sphere(10.0, 8)),
        );
        let path = folder.path().join("grey.png");
        write_png(
            &mut std::fs::File::create(&path).unwrap(),
            [2, 2],
            &[200; 16],
        )
        .unwrap();
        let mut toolbox = Toolbox::default();
        let pictures = [(); 2].map(|()| {
            let mut file = ToolFiles::default();
            file.load_stamp(&path).unwrap();
            toolbox.choose_stamp(path.clone(), file);
            Arc::downgrade(&toolbox.held(&work, Modifiers::default()).stamp.heights())
        });
        assert_eq!(
            pictures.each_ref().map(|picture| picture.strong_count()),
            [1, 1]
        );
        toolbox.replaced.clear();
        assert_eq!(
            pictures.each_ref().map(|picture| picture.strong_count()),
            [0, 1]
        );
    }
}
