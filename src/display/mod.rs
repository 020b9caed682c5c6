//! Where views come from and pictures go: an image in memory, a window, a mirror rig or a headset.

mod client;

mod desktop;
mod eyes;
mod frame_log;
mod frames;
mod gui;
mod headset;
mod input;
mod mirror;
mod monitors;
mod offscreen;
mod painter;
mod surface;
mod swapchain;
mod window;
mod window_output;

use anyhow::Result;
use barro_calibration::Rig;
use parking_lot::Mutex;

pub use client::{Client, Controller, Frame, Room};
pub use headset::{load_openxr, openxr_manifest};
pub use input::{Button, Input};
pub use offscreen::{Offscreen, capture_rig};

use crate::render::Counters;

#[derive(Clone, Copy)]
pub enum Display<'a> {
    Window,
    /// The eyes and the screens' corners may be changed while it runs.
    Mirror(&'a Mutex<Rig>),
    Headset,
}

/// What a display did.
#[derive(Default)]
pub struct Shown {
    pub counters: Counters,
    pub headset: Option<headset::Report>,
}

/// Opens the display, makes a client for it, and serves that on a render thread until the client
/// closes it or its window is destroyed. `watch` sees each input of a window first, on this thread, which
/// no frame holds up. A process may call this once, on its main thread.
pub fn run<C: Client + Send>(
    display: Display,
    make_client: impl FnOnce() -> Result<C> + Send,
    watch: impl Fn(&Input),
) -> Result<(C, Shown)> {
    let (client, counters) = match display {
        Display::Window => window::run(make_client, watch)?,
        Display::Mirror(rig) => mirror::run(rig, make_client, watch)?,
        Display::Headset => return headset::run(make_client, watch),
    };
    Ok((
        client,
        Shown {
            counters,
            headset: None,
        },
    ))
}
