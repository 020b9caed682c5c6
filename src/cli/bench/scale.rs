//! Large models: the cost of a dab, and a finely worked piece from the stylus to the headset and the disk.

use anyhow::{Context, Result, ensure};

use super::clay::{dab_ms, with_pores};
use super::touch::{Pass, figure};
use super::{Figures, frames, timed};
use crate::clay::{Clay, Progress};
use crate::document::{Document, Setup};
use crate::files::document;
use crate::files::exchange;
use crate::files::model::OutputFormat;
use crate::station::{Pace, Surfaces};

const DETAIL_MM: f32 = 0.025;
const PORES: u32 = 4000;

pub fn dab_by_size() -> Result<Figures> {
    Ok(vec![
        ("dab_r16_on_256_ms", dab_ms(256, 16.0, 60)),
        ("dab_r16_on_2048_ms", dab_ms(2048, 16.0, 60)),
    ])
}

/// A 100 mm ball with pores all over its top tenth.
pub fn fine_piece() -> Result<Figures> {
    let clay = with_pores(Clay::sphere(100.0, 250), PORES, 0.2, DETAIL_MM);
    let (work, progress) = (Document::of("pores", clay), &Progress::default());

    let keys = &format!("tool = 'carve'\ndetail_mm = {DETAIL_MM}");
    let report = Pass {
        keys,
        radius_mm: 0.5,
        depth_mm: 1.5,
        speed_mm_s: 10.0,
        seconds: 3.0,
    }
    .play(work.clone(), Pace::Real, None)?;
    let mut figures = vec![
        ("fine_tick_p99_us", figure(&report, "tick_us", "p99")),
        (
            "fine_edit_to_geometry_p99_ms",
            figure(&report, "edit_to_geometry_ms", "p99"),
        ),
    ];

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("pores.barro");
    let (saved, save_s) = timed(|| document::save(&path, &work, &Setup::default(), progress));
    let (opened, open_s) = timed(|| saved.and_then(|()| document::open(&path, progress)));
    ensure!(opened?.0 == work, "the piece does not open as it was saved");
    // The studio keeps its surface while it exports.
    let surfaces = Surfaces::of(&work);
    let (exported, export_s) = timed(|| -> Result<()> {
        let parts = exchange::parts(&work, Default::default(), progress)?;
        crate::files::atomic::write_file(&folder.path().join("pores.stl"), |out| {
            OutputFormat::Stl.write(&parts, out)
        })
    });
    exported?;
    figures.extend([
        ("fine_save_s", save_s),
        ("fine_open_s", open_s),
        ("fine_export_s", export_s),
        ("fine_peak_mb", peak_mb()?),
    ]);
    // After the peak is read, because a software Vulkan driver keeps a graphics card's share in this process.
    figures.push(("fine_triangles", surfaces.triangle_count() as f64));
    drop(surfaces);
    figures.extend(frames::whole_frames(work, DETAIL_MM)?);
    Ok(figures)
}

fn peak_mb() -> Result<f64> {
    crate::platform::peak_bytes()
        .map(|bytes| bytes as f64 / 1e6)
        .context("this system does not tell a process's peak memory")
}
