//! Plays a script through the whole station without a display.

use std::time::Duration;

use anyhow::{Result, ensure};
use barro_haptics::TICK;
use glam::DVec3;

use super::{Front, Outcome, Station};
use crate::display::Offscreen;
use crate::files::trace::TraceRow;
use crate::ui::Camera;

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
pub fn play(
    (mut station, mut front): (Station, Front),
    pace: Pace,
    mut picture: Option<&mut Offscreen>,
    mut record: impl FnMut(&TraceRow) -> Result<()>,
) -> Result<Outcome> {
    let origin_mm = station.volume.clay.lattice().origin_mm;
    let camera = picture
        .as_ref()
        .map(|picture| Camera::showing(&station.volume.surface, picture.size()));
    let mut frame = |front: &mut Front, draw: bool| -> Result<()> {
        while let Some(row) = front.trace.next_row() {
            record(&in_model_coordinates(row, origin_mm))?;
        }
        let (changes, _) = front.geometry.receive();
        if let (Some(picture), Some(camera)) = (&mut picture, camera) {
            picture.apply(changes);
            if draw {
                picture.draw(&camera.scene())?;
            }
        }
        Ok(())
    };

    frame(&mut front, true)?;
    let outcome = match pace {
        Pace::Virtual => {
            while (0..VIRTUAL_FRAME_TICKS).all(|_| station.step()) {
                frame(&mut front, true)?;
            }
            station.finish()
        }
        Pace::Real => {
            let running = station.start()?;
            while running.is_playing_script() && !running.has_failed() {
                std::thread::sleep(REAL_FRAME_PERIOD);
                frame(&mut front, true)?;
            }
            running.finish()?
        }
    };
    frame(&mut front, false)?;
    let lost = TICK * front.trace.lost_rows() as u32;
    ensure!(
        lost.is_zero(),
        "frames took so long that {lost:?} of the trace were lost; use --no-picture, or leave out --realtime"
    );
    Ok(outcome)
}

fn in_model_coordinates(row: barro_haptics::TraceRow, origin_mm: DVec3) -> TraceRow {
    TraceRow {
        time_s: row.time_s,
        stroke: row.stroke,
        stylus_mm: origin_mm + row.pose.stylus_mm.as_dvec3(),
        proxy_mm: origin_mm + row.pose.proxy_mm.as_dvec3(),
        force_n: row.pose.force_n.as_dvec3(),
    }
}
