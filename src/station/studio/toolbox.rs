//! The sculptor's choice of tool, with the files that it needs, and what that comes to in the hand.

use std::path::{Path, PathBuf};

use barro_haptics::{Action, Shape};

use crate::document::{BrushSetup, Document, PathKind, Setup};
use crate::files::tool_files::ToolFiles;
use crate::tools::{self, Drawing, HeldTool, Setting, Stamp, Tip};
use crate::ui::{JobRequest, Modifiers, SketchKind, StampUse};

#[derive(Default)]
pub struct Toolbox {
    pub setup: Setup,
    /// The last model and the last pictures that were read.
    shape_file: ToolFiles,
    stamp_file: ToolFiles,
    tip_file: ToolFiles,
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
            jobs.push(JobRequest::Stamp(
                StampUse::Emboss,
                std::mem::take(image).into(),
            ));
        }
        if !self.setup.brush.tip.is_empty() && self.tip().is_none() {
            jobs.push(JobRequest::Stamp(
                StampUse::Tip,
                std::mem::take(&mut self.setup.brush.tip).into(),
            ));
        }
        if !self.setup.lettering.file.is_empty() {
            jobs.push(JobRequest::FigureSource(
                std::mem::take(&mut self.setup.lettering.file).into(),
            ));
        }
        jobs
    }

    pub fn choose_shape(&mut self, path: PathBuf, file: ToolFiles) {
        self.setup.brush.shape = path.to_string_lossy().into_owned();
        self.replaced
            .push(std::mem::replace(&mut self.shape_file, file));
    }

    pub fn choose_stamp(&mut self, purpose: StampUse, path: PathBuf, file: ToolFiles) {
        let (name, loaded) = match purpose {
            StampUse::Emboss => (&mut self.setup.brush.image, &mut self.stamp_file),
            StampUse::Tip => (&mut self.setup.brush.tip, &mut self.tip_file),
        };
        *name = path.to_string_lossy().into_owned();
        self.replaced.push(std::mem::replace(loaded, file));
    }

    fn tip(&self) -> Option<Tip> {
        let BrushSetup {
            tip: name,
            is_tip_rolled,
            ..
        } = &self.setup.brush;
        let preset = Stamp::presets()
            .find(|(preset, _)| preset == name)
            .map(|(_, stamp)| stamp);
        Some(Tip {
            stamp: preset.or_else(|| self.tip_file.stamp(Path::new(name)))?,
            is_rolled: *is_tip_rolled,
        })
    }

    fn path_of(&self, held: HeldTool) -> PathKind {
        if held.tool.has(Setting::Path) {
            self.setup.brush.path
        } else {
            PathKind::Free
        }
    }

    /// What the hand draws with this tool, if it does not work the clay itself.
    pub fn sketch_kind(&self, held: HeldTool) -> Option<SketchKind> {
        match (held.tool.drawing(), self.path_of(held)) {
            (Some(Drawing::Outline), _) => Some(SketchKind::Outline),
            (Some(Drawing::Measurement), _) => Some(SketchKind::Measurement),
            (Some(Drawing::Spot), _) => Some(SketchKind::Spot),
            (None, PathKind::Line) => Some(SketchKind::Line),
            (None, PathKind::Curve) => Some(SketchKind::Curve),
            (None, PathKind::Free | PathKind::Steady) => None,
        }
    }

    /// The length of the string on which this tool trails the hand; 0 for none.
    pub fn steady_mm(&self, held: HeldTool) -> f32 {
        if self.path_of(held) == PathKind::Steady {
            self.setup.brush.steady_radii.clamp(0.0, 20.0) * held.radius_mm
        } else {
            0.0
        }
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
        document.active_piece().form.is_some() && !self.setup.brush.tool.spares_forms
    }

    /// The chosen tool, as Shift and Ctrl change it.
    pub fn held(&self, document: &Document, modifiers: Modifiers) -> HeldTool {
        let (brush, making) = (&self.setup.brush, &self.setup.making);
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
            strength: brush.strength_of(tool).clamp(0.0, 1.0),
            inverted: modifiers.ctrl,
            colour: brush.colour,
            symmetry: self.setup.symmetry,
            tip: self
                .tip()
                .filter(|_| tool == brush.tool && tool.has(Setting::Tip)),
            snap: self.setup.snap,
            min_wall_mm: if making.is_wall_kept {
                making.min_wall_mm.clamp(0.0, 1000.0)
            } else {
                0.0
            },
            stamp: self
                .stamp_file
                .stamp(Path::new(&brush.image))
                .unwrap_or_default(),
            ..HeldTool::new(tool, 1.0)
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
        let default_mm = || held.default_detail_mm(&document.active_piece().clay);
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
            toolbox.choose_stamp(StampUse::Emboss, path.clone(), file);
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

    #[test]
    fn a_first_tug_is_large_and_the_next_new_tool_is_not() {
        let mut brush = BrushSetup {
            radius_mm: Some(6.0),
            ..BrushSetup::default()
        };
        let radii_mm = [&tools::TUG, &tools::SMOOTH].map(|tool| {
            brush.choose(tool);
            brush.radius_mm
        });
        assert_eq!(radii_mm, [Some(24.0), Some(6.0)]);
    }

    #[test]
    fn each_tool_comes_back_with_its_own_radius_and_strength() {
        let (mut toolbox, document) = (
            Toolbox::default(),
            Document::of("ball", Clay::sphere(10.0, 8)),
        );
        let settings = [
            (&tools::CARVE, 2.0, 0.9),
            (&tools::SMOOTH, 9.0, 0.2),
            (&tools::TUG, 30.0, 0.5),
        ];
        for (tool, radius_mm, strength) in settings {
            toolbox.setup.brush.choose(tool);
            (toolbox.setup.brush.radius_mm, toolbox.setup.brush.strength) =
                (Some(radius_mm), strength);
        }
        for (tool, radius_mm, strength) in settings.into_iter().flat_map(|setting| [setting; 2]) {
            toolbox.setup.brush.choose(tool);
            let held = toolbox.held(&document, Modifiers::default());
            assert_eq!(
                (held.tool, held.radius_mm, held.strength),
                (tool, radius_mm, strength)
            );
        }
    }
}
