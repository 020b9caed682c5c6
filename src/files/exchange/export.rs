//! Writes a document's visible pieces for other programs.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, ensure};

use super::{Finish, parts};
use crate::clay::{Axis, Progress};
use crate::document::{Document, Setup, ViewSetup};
use crate::files::document::save;
use crate::files::form::{FormFormat, write_form};
use crate::files::model::{OutputFormat, Part};
use crate::files::{about, atomic, has_extension, povray};

/// What an output file is to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Document,
    Mesh(OutputFormat),
    /// For POV-Ray.
    Scene,
    Form(FormFormat),
}

impl Target {
    /// By the path's extension, in either case.
    pub fn of(path: &Path) -> Result<Self> {
        if has_extension(path, "barro") {
            Ok(Self::Document)
        } else if has_extension(path, "pov") {
            Ok(Self::Scene)
        } else if let Some(format) = FormFormat::by_name(path) {
            Ok(Self::Form(format))
        } else {
            let forms = FormFormat::ALL.map(|(ending, _)| ending).join(", .");
            OutputFormat::of(path)
                .map(Self::Mesh)
                .map_err(|error| anyhow!("{error}, .pov, .{forms} or .barro"))
        }
    }

    /// Whether it holds triangles, which a [`Finish`] applies to.
    pub fn has_meshes(self) -> bool {
        matches!(self, Self::Mesh(_) | Self::Scene)
    }

    /// The axis that is up in it.
    pub fn up(self) -> Axis {
        match self {
            Self::Mesh(format) => format.up(),
            _ => Axis::Y,
        }
    }

    /// All that is written for `path`.
    pub fn files(self, path: &Path) -> Vec<PathBuf> {
        if self == Self::Scene {
            povray::files_of(path).into()
        } else {
            vec![path.into()]
        }
    }
}

/// Writes the visible pieces in the format that the extension names. If `upright`, they are turned to its up axis.
pub fn export(
    path: &Path,
    document: &Document,
    finish: Finish,
    upright: bool,
    view: ViewSetup,
    progress: &Progress,
) -> Result<()> {
    let target = Target::of(path)?;
    target
        .files(path)
        .iter()
        .try_for_each(|file| atomic::check_writable(file))?;
    let mut parts = parts(
        document,
        if target.has_meshes() {
            finish
        } else {
            Finish::default()
        },
        progress,
    )
    .map_err(|error| about(path, error))?;
    if let (Target::Mesh(format), true) = (target, upright) {
        format.turn_upright(&mut parts);
    }
    write_target(path, target, document, &parts, view, progress)
}

/// `parts` are the document's, and `view` is the camera of a scene.
pub fn write_target(
    path: &Path,
    target: Target,
    document: &Document,
    parts: &[Part],
    view: ViewSetup,
    progress: &Progress,
) -> Result<()> {
    ensure!(
        !parts.is_empty(),
        "{}: is not written, as no clay is visible; show a piece that has some",
        path.display()
    );
    progress.announce("Writing");
    match target {
        Target::Mesh(format) => atomic::write_file(path, |out| format.write(parts, out)),
        Target::Scene => povray::write_scene(path, parts, document.origin_mm, view),
        Target::Form(format) => write_form(path, format, document),
        Target::Document => {
            let mut shown = document.clone();
            document
                .pieces
                .iter()
                .filter(|piece| !piece.visible)
                .for_each(|hidden| shown.remove(hidden.id));
            save(path, &shown, &Setup::default(), progress)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::files::document::open;
    use crate::files::document::tests::sample;

    const ANY_VIEW: ViewSetup = ViewSetup {
        pivot_mm: [0.0; 3],
        eye_to_world: [0.0, 0.0, 0.0, 1.0],
        distance_mm: 100.0,
        orthographic: false,
    };

    #[test]
    fn an_export_leaves_hidden_pieces_out() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("shown.barro");
        let (mut document, _) = sample();
        export(
            &path,
            &document,
            Finish::default(),
            false,
            ANY_VIEW,
            &Progress::default(),
        )
        .unwrap();
        assert!(open(&path, &Progress::default()).unwrap().0.pieces == document.pieces[..2]);
        document
            .pieces
            .iter_mut()
            .for_each(|piece| piece.visible = false);
        for path in [path.with_extension("stl"), path] {
            let error = export(
                &path,
                &document,
                Finish::default(),
                false,
                ANY_VIEW,
                &Progress::default(),
            )
            .unwrap_err();
            assert!(error.to_string().contains("no clay is visible"));
        }
    }
}
