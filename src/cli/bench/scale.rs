//! Large models: the cost of a dab, and a finely worked piece from the stylus to the headset and the disk.

use anyhow::{Context, Result, ensure};
use barro_calibration::{Frustum, View};
use glam::{Mat4, Quat, UVec2, Vec3};

use super::clay::{dab_ms, hole};
use super::touch::{Pass, figure};
use super::{Figures, median, timed};
use crate::clay::{Clay, Progress};
use crate::display::Offscreen;
use crate::document::{Document, Setup};
use crate::files::document;
use crate::files::exchange;
use crate::files::model::OutputFormat;
use crate::files::remembered::Preferences;
use crate::render::Scene;
use crate::station::{Pace, Surfaces};
use crate::surface::{Selection, Surface};

const DETAIL_MM: f32 = 0.025;
const PORES: u32 = 4000;
/// Each eye's, as in a headset with a field of 100 degrees.
const EYE_PIXELS: UVec2 = UVec2::new(2016, 2240);
const FRAMES: u32 = 180;

pub fn dab_by_size() -> Result<Figures> {
    Ok(vec![
        ("dab_r16_on_256_ms", dab_ms(256, 16.0, 60)),
        ("dab_r16_on_2048_ms", dab_ms(2048, 16.0, 60)),
    ])
}

/// A 100 mm ball with pores all over its top tenth.
pub fn fine_piece() -> Result<Figures> {
    let mut clay = Clay::sphere(100.0, 250);
    for pore in 0..PORES {
        let height = 1.0 - 0.2 * (pore as f32 + 0.5) / PORES as f32;
        let outward = Quat::from_rotation_y(2.399_963 * pore as f32)
            * Vec3::new((1.0 - height * height).sqrt(), height, 0.0);
        clay.apply(&hole(outward * 50.45, 0.7), DETAIL_MM);
    }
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
    figures.extend(frames(work, surfaces)?);
    Ok(figures)
}

/// Two seconds in which the head swings round the piece, from arm's length to 40 mm above the pores, while a tool cuts.
fn frames(mut work: Document, mut surfaces: Surfaces) -> Result<Figures> {
    let mut selection = Selection::default();
    surfaces.iter().for_each(Surface::prepare_coarse_meshes);
    // The meshes are chosen for the headset, but drawn small: only the processor's part is measured.
    let mut picture = Offscreen::new(EYE_PIXELS / 16, 2)?;
    let (mut times_ms, mut uploads_mb, mut most) = (Vec::new(), Vec::new(), [0; 2]);
    for frame in 0..=FRAMES {
        let share = frame as f32 / FRAMES as f32;
        work.pieces[0].clay.apply(
            &hole(Quat::from_rotation_z(0.4 * share) * Vec3::Y * 50.0, 0.5),
            DETAIL_MM,
        );
        surfaces.update(&work);
        let turn = Quat::from_rotation_y(2.0 * share) * Quat::from_rotation_x(-0.4 - 0.9 * share);
        let head = Mat4::from_rotation_translation(turn, turn * Vec3::Z * (450.0 - 360.0 * share));
        let frustum = Frustum {
            left: -1.15,
            right: 1.15,
            bottom: -1.28,
            top: 1.28,
        };
        let views = [-31.5, 31.5].map(|x| {
            View::perspective(
                (head * Mat4::from_translation(Vec3::X * x)).inverse(),
                frustum,
                10.0,
            )
        });
        let (scene, before) = (Scene::new(views.into(), turn), picture.counters());
        let (drawn, seconds) = timed(|| {
            picture.apply(selection.follow(
                surfaces.iter(),
                scene.px_per_mm(EYE_PIXELS),
                Preferences::default().triangle_budget as usize,
            ));
            picture.draw(&scene)
        });
        // Reading it back waits for the device, which the next frame then does not have to.
        drawn.and_then(|()| picture.capture(&scene))?;
        let after = picture.counters();
        if frame > 0 {
            times_ms.push(1e3 * seconds);
            uploads_mb.push((after.uploaded_bytes - before.uploaded_bytes) as f64 / 1e6);
            most = [most[0].max(after.triangles), most[1].max(after.meshes)];
        }
    }
    let highest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    Ok(vec![
        ("fine_triangles", surfaces.triangle_count() as f64),
        ("frame_triangles_max", most[0] as f64),
        ("frame_meshes_max", most[1] as f64),
        ("frame_upload_max_mb", highest(&uploads_mb)),
        ("frame_upload_p50_mb", median(uploads_mb)),
        ("frame_cpu_max_ms", highest(&times_ms)),
        ("frame_cpu_p50_ms", median(times_ms)),
    ])
}

fn peak_mb() -> Result<f64> {
    crate::platform::peak_bytes()
        .map(|bytes| bytes as f64 / 1e6)
        .context("this system does not tell a process's peak memory")
}
