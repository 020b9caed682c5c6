//! Whole frames of the studio in a pretended headset: the panels, the controllers, a cut and a head that moves.

use anyhow::Result;
use barro_calibration::{Frustum, View};
use barro_haptics::PointerDevice;
use glam::{Affine3A, Mat4, Quat, UVec2, Vec3};

use super::{Figures, median};
use crate::display::{Controller, Display, Rehearsal, Room};
use crate::document::{Document, Setup};
use crate::station::{self, Drivers, RunOptions, Settings, Station};

/// Each eye's, as in a headset with a field of 100 degrees.
const EYE_PIXELS: UVec2 = UVec2::new(2016, 2240);
const SWING_FRAMES: u32 = 180;
/// After the swing the head jumps to the far side, and stays for this long.
const JUMP_FRAMES: u32 = 30;
/// Where the studio stands the work before eyes that are 1.6 m above the origin.
const WORK_MM: Vec3 = Vec3::new(0.0, 1400.0, -450.0);

/// The head swings round a 100 mm ball, from arm's length to 40 mm above its top, while a controller cuts there.
fn room(frame: u32) -> Room {
    let share = frame.min(SWING_FRAMES) as f32 / SWING_FRAMES as f32;
    let (heading, tilt, distance_mm) = match frame > SWING_FRAMES {
        true => (5.0, -0.7, 110.0),
        false => (2.0 * share, -0.418 - 0.9 * share, 492.4 - 402.4 * share),
    };
    let head_to_room = Quat::from_rotation_y(heading) * Quat::from_rotation_x(tilt);
    let eye_mm = WORK_MM + head_to_room * Vec3::Z * distance_mm;
    let view = |x: f32| {
        let eye_to_room =
            Mat4::from_rotation_translation(head_to_room, eye_mm + head_to_room * Vec3::X * x);
        View::perspective(
            eye_to_room.inverse(),
            Frustum {
                left: -1.15,
                right: 1.15,
                bottom: -1.28,
                top: 1.28,
            },
            10.0,
        )
    };
    let hand = |nose_mm: Vec3, trigger| {
        Some(Controller {
            aim_to_room: Affine3A::from_translation(WORK_MM + nose_mm),
            trigger,
            ..Controller::default()
        })
    };
    let tip_mm = Quat::from_rotation_z(0.4 * share) * Vec3::Y * 50.0;
    Room {
        views: vec![view(-31.5), view(31.5)],
        pixels: EYE_PIXELS,
        eye_mm,
        head_to_room,
        controllers: [
            hand(Vec3::new(-250.0, -50.0, 100.0), 0.0),
            hand(tip_mm + Vec3::Z * 40.0, (frame > 0).into()),
        ],
        is_attended: true,
        has_floor: true,
        ..Room::default()
    }
}

pub fn whole_frames(work: Document, detail_mm: f32) -> Result<Figures> {
    let (folder, mut setup) = (tempfile::tempdir()?, Setup::default());
    (setup.brush.radius_mm, setup.brush.detail_mm) = (Some(0.5), Some(detail_mm));
    let options = RunOptions {
        journal_folder: Some(folder.path().into()),
        setup,
        ..RunOptions::default()
    };
    let (mouse, pointer) = PointerDevice::new(Vec3::ZERO);
    let parts = Station::new(
        work,
        Drivers {
            mouse: Some(mouse),
            ..Drivers::default()
        },
        Settings::default(),
    );
    let rehearsal = Rehearsal {
        rooms: &|frame| (frame <= SWING_FRAMES + JUMP_FRAMES).then(|| room(frame)),
        frames: Default::default(),
    };
    let (_, shown) = station::run_studio(
        (Display::Rehearsal(&rehearsal), None),
        parts,
        Some(pointer),
        &options,
        &mut |_| Ok(()),
    )?;

    let frames = rehearsal.frames.into_inner();
    let uploads_mb = Vec::from_iter(
        frames
            .windows(2)
            .map(|pair| (pair[1].1.uploaded_bytes - pair[0].1.uploaded_bytes) as f64 / 1e6),
    );
    let times_ms = Vec::from_iter(frames[1..].iter().map(|(time, _)| 1e3 * time.as_secs_f64()));
    let highest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
    let most = |count: fn(&crate::render::Counters) -> u64| {
        frames
            .iter()
            .map(|(_, counters)| count(counters))
            .max()
            .unwrap_or(0) as f64
    };
    let mut figures = vec![
        ("frame_triangles_max", most(|counters| counters.triangles)),
        ("frame_meshes_max", most(|counters| counters.meshes)),
        ("frame_upload_max_mb", highest(&uploads_mb)),
        ("frame_upload_p50_mb", median(uploads_mb)),
        ("frame_cpu_max_ms", highest(&times_ms)),
        ("frame_cpu_p50_ms", median(times_ms)),
    ];
    for (pass, mean_ms) in shown.counters.pass_times.means_ms() {
        let key = format!("device_{pass}_ms").leak();
        figures.push((&*key, mean_ms));
    }
    Ok(figures)
}
