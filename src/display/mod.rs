//! Where views come from and pictures go: an image in memory, a window, a mirror rig or a headset.

mod client;

mod desktop;
mod eyes;
mod frame_log;
mod frames;
mod gui;
mod head_tracker;
mod headset;
mod input;
mod mirror;
mod monitors;
mod offscreen;
mod pacing;
mod painter;
mod rehearsal;
mod surface;
mod swapchain;
mod window;
mod window_output;

use anyhow::Result;
use barro_calibration::Rig;
use barro_haptics::Histogram;
use parking_lot::Mutex;

pub use client::{Anchor, Client, Controller, Frame, Room};
pub use head_tracker::HeadTracker;
pub use headset::{HeadsetOptions, load_openxr, openxr_manifest};
pub use input::{Button, Input};
pub use offscreen::{Offscreen, capture_rig};
pub use rehearsal::Rehearsal;

use crate::render::Counters;

#[derive(Clone, Copy)]
pub enum Display<'a> {
    Window,
    /// The eyes and the screens' corners may be changed while it runs.
    Mirror(&'a Mutex<Rig>, Option<&'a HeadTracker>),
    Headset(HeadsetOptions),
    Rehearsal(&'a Rehearsal<'a>),
}

/// What a display did.
#[derive(Default)]
pub struct Shown {
    pub counters: Counters,
    /// The render thread's time for each frame, less its waits on the device and the display.
    pub frame_times: Histogram,
    pub headset: Option<headset::Report>,
}

/// Opens the display, makes a client for it, and serves that on a render thread until the client
/// closes it or its window is destroyed. `watch` sees each input of a window first, on this thread, which
/// no frame holds up. It alone is told of a runtime that hangs. A process may call this once, on its main thread.
pub fn run<C: Client + Send>(
    display: Display,
    make_client: impl FnOnce() -> Result<C> + Send,
    watch: impl Fn(&Input) + Sync,
) -> Result<(C, Shown)> {
    match display {
        Display::Window => window::run(make_client, watch),
        Display::Mirror(rig, tracker) => mirror::run(rig, tracker, make_client, watch),
        Display::Headset(options) => headset::run(options, make_client, watch),
        Display::Rehearsal(rehearsal) => rehearsal::run(rehearsal, make_client),
    }
}
