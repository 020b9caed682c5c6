//! A headset that is only pretended, for measuring whole frames.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use parking_lot::Mutex;

use super::gui::Gui;
use super::headset::SHEET;
use super::{Client, Offscreen, Room, Shown};
use crate::render::Counters;

const PERIOD: Duration = Duration::from_micros(11_111);
/// A software device's time says nothing of a graphics card's, so it draws this much smaller.
const SOFTWARE_SHRINKING: u32 = 16;

pub struct Rehearsal<'a> {
    /// For each frame in turn, until it gives none. The first is repeated until all the work is shown.
    pub rooms: &'a (dyn Fn(u32) -> Option<Room> + Sync),
    /// The render thread's time for each frame, and the counters after it.
    pub frames: Mutex<Vec<(Duration, Counters)>>,
}

pub fn run<C: Client>(
    rehearsal: &Rehearsal,
    make_client: impl FnOnce() -> Result<C>,
) -> Result<(C, Shown)> {
    let gpu = Offscreen::open_gpu()?;
    let pixels = (rehearsal.rooms)(0)
        .context("the rehearsal has no frames")?
        .pixels;
    let size = pixels
        / if gpu.is_software() {
            SOFTWARE_SHRINKING
        } else {
            1
        };
    let mut picture = Offscreen::on(&gpu, size, 2, ash::vk::Format::R8G8B8A8_UNORM)?;
    let mut client = make_client()?;
    let mut gui = Gui::new(None, Some(SHEET), picture.renderer(), &mut client);
    let mut number = 0;
    while let Some(room) = (rehearsal.rooms)(number) {
        let due = Instant::now() + PERIOD;
        gui.begin_frame();
        let (Some(frame), _) = gui.run(None, Some(&room), picture.renderer(), &mut client)? else {
            break;
        };
        picture.apply(frame.changes);
        picture.draw(&frame.scene)?;
        let is_busy = frame.is_busy || picture.renderer().is_uploading();
        let time = gui.end_frame(is_busy);
        picture.renderer().finish_frames()?;
        if number > 0 || (!is_busy && picture.counters().triangles > 0) {
            rehearsal.frames.lock().push((time, picture.counters()));
            number += 1;
        }
        thread::sleep(due.saturating_duration_since(Instant::now()));
    }
    Ok((client, gui.shown(picture.renderer())))
}
