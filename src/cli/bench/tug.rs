//! A large tug on the default ball.

use std::path::Path;

use anyhow::Result;
use glam::{Quat, Vec3};

use super::touch::figure;
use super::{Figures, median, timed};
use crate::clay::Clay;
use crate::document::{Document, Editor, Trees};
use crate::files::script::Script;
use crate::station::{self, Drivers, Pace, Settings, Station, Surfaces};
use crate::tools::{HeldTool, Motion, TUG};

const RADIUS_MM: f32 = 25.0;

/// The hand takes hold of the top and pulls it up by one radius, at 30 mm/s.
pub fn tugging() -> Result<Figures> {
    let document = Document::of("ball", Clay::sphere(100.0, 256));
    let text = format!(
        "[stock]\nshape = 'sphere'\nsize_mm = 100\n[[stroke]]\ntool = 'tug'\nradius_mm = {RADIUS_MM}\nspeed_mm_s = 30\npath_mm = [[0, 78, 0], [0, 74.5, 0], [0, 100, 0]]"
    );
    let script = Script::parse(&text, "the benchmark", Path::new(""))?;
    let stylus = Drivers {
        script: Some(station::playback_of(&script, &document)?),
        ..Drivers::default()
    };
    let parts = Station::new(document.clone(), stylus, Settings::of(&script));
    let report =
        station::play(parts, Pace::Real, None, &mut |_| Ok(()))?.report(Default::default());
    let resampling_s = median((0..5).map(|_| letting_go_s(&document)).collect());
    Ok(vec![
        (
            "tug_to_geometry_p99_ms",
            figure(&report, "edit_to_geometry_ms", "p99"),
        ),
        ("tug_resampled_ms", 1e3 * resampling_s),
    ])
}

/// From the button coming up to the new meshes and sphere tree.
fn letting_go_s(document: &Document) -> f64 {
    let (mut surfaces, mut editor) = (
        Surfaces::of(document),
        Editor::new(document.clone(), usize::MAX),
    );
    let (held, tree) = (HeldTool::new(&TUG, RADIUS_MM), surfaces.tree(|_| true));
    let motion = Motion::instant(
        held,
        [Vec3::Y * 75.0, Vec3::Y * 100.0],
        Quat::IDENTITY,
        held.default_detail_mm(&document.pieces[0].clay),
    );
    editor.follow(
        &motion,
        Trees {
            surface: tree.as_ref(),
            masked: None,
        },
    );
    timed(|| {
        editor.end_stroke(None);
        surfaces.update(editor.document());
    })
    .1
}
