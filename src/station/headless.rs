//! Runs the station without a display.

use std::time::Duration;

use anyhow::{Result, bail, ensure};
use barro_haptics::{TICK, Workspace};
use glam::{Quat, Vec3};

use super::live::{LiveStation, Recorder, RunOptions};
use super::terminal_keys::TerminalKeys;
use super::threads::{Outcome, RenderLinks, Station};
use crate::display::Offscreen;
use crate::surface::Selection;
use crate::tools::{CARVE, HeldTool};
use crate::ui::handy_magnification;

/// On the virtual clock nobody watches, so frames are only frequent enough to keep uploads small.
const VIRTUAL_FRAME_TICKS: u32 = 4000;
const REAL_FRAME_PERIOD: Duration = Duration::from_millis(11);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Lockstep: the same script gives the same bytes.
    Virtual,
    Real,
}

/// Runs until the script ends, passing each tick to `record`. Afterwards `picture` holds the final
/// geometry.
pub fn play<'a>(
    (mut station, mut links): (Station, RenderLinks),
    pace: Pace,
    mut picture: Option<&mut Offscreen>,
    record: &'a mut Recorder<'a>,
) -> Result<Outcome> {
    const INTERRUPTED: &str = "interrupted; nothing was written";
    let camera = picture
        .as_ref()
        .map(|picture| station.volume.surfaces.camera(picture.size()));
    let (snapshots, mut selection) = (links.snapshots.clone(), Selection::default());
    let mut frame = |draw: bool| -> Result<()> {
        if let (Some(picture), Some(camera)) = (&mut picture, camera) {
            let surfaces = &snapshots.snapshot().surfaces;
            picture.apply(selection.show(surfaces.leaves()));
            if draw {
                picture.draw(&surfaces.placed_in(camera.scene(), None))?;
            }
        }
        Ok(())
    };

    frame(true)?;
    let outcome = match pace {
        Pace::Virtual => {
            while (0..VIRTUAL_FRAME_TICKS).all(|_| station.step() && !links.stops.is_ending()) {
                links.record(record)?;
                frame(true)?;
            }
            ensure!(!links.stops.is_ending(), INTERRUPTED);
            links.record(record)?;
            station.finish()
        }
        Pace::Real => {
            let mut live = LiveStation::start((station, links), record)?;
            while !live.threads.is_idle() {
                std::thread::sleep(REAL_FRAME_PERIOD);
                frame(true)?;
                ensure!(live.attend()?, INTERRUPTED);
            }
            let lost = TICK * live.links.trace.lost_rows() as u32;
            ensure!(
                lost.is_zero(),
                "frames took so long that {lost:?} of the trace were lost; use --no-picture, or leave out --realtime"
            );
            live.finish(false)?
        }
    };
    if let Some(failure) = outcome.failure {
        bail!(failure);
    }
    frame(false)?;
    Ok(outcome)
}

/// Lets a stylus carve by touch alone, with a ball of 5 mm in the hand, until a signal comes or the time is up.
pub fn run_unseen<'a>(
    (station, mut links): (Station, RenderLinks),
    options: &RunOptions,
    record: &'a mut Recorder<'a>,
) -> Result<Outcome> {
    let is_scripted = station.haptic.is_playing_script();
    let scale = station
        .volume
        .surfaces
        .bounds()
        .filter(|_| !is_scripted)
        .map_or(1.0, handy_magnification);
    if !is_scripted {
        links
            .controls
            .set_workspace(Workspace::new(Vec3::ZERO, Quat::IDENTITY, scale)?);
    }
    let held = HeldTool::new(&CARVE, (5.0 / scale).clamp(0.01, 1000.0));
    let clay = &station.volume.editor.document().active_piece().clay;
    links
        .controls
        .set_tool(held.for_servo(held.default_detail_mm(clay), 1.0)?);
    let mut live = LiveStation::start_with((station, links), options, record)?;
    let mut keys = None;
    while live.attend()? && !live.threads.is_idle() {
        if live.threads.stylus().is_some() {
            keys.get_or_insert_with(TerminalKeys::listen)
                .serve(&mut live.links.controls);
        }
        std::thread::sleep(REAL_FRAME_PERIOD);
    }
    live.finish(false)
}
