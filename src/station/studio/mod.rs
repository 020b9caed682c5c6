//! The station on any display. Each file here is a part with one concern, and `frame` passes each frame through them.

mod chooser;
mod errands;
mod frame;
mod frame_state;
mod furnishing;
mod gestures;
mod picture;
mod pointing;
mod preferences;
mod readings;
mod requests;
mod rescue;
mod room;
mod scene;
mod slice;
mod steering;
mod toolbox;

use std::sync::OnceLock;

use anyhow::{Result, anyhow};
use barro_calibration::Placement;
use barro_haptics::Pointer;

use super::live::{LiveStation, Recorder, RunOptions};
use super::threads::{Outcome, RenderLinks, SaveState, Station};
use crate::display::{self, Display, Input, Shown};
use crate::ui::stop_request;
use frame::Studio;

/// Runs until the display is closed, or the run's time is up. `calibrated` is where the stylus stands in the display's room.
pub fn run_studio<'a>(
    (display, calibrated): (Display, Option<Placement>),
    parts: (Station, RenderLinks),
    pointer: Option<Pointer>,
    options: &'a RunOptions,
    record: &'a mut Recorder<'a>,
) -> Result<(Outcome, Shown)> {
    let stops = parts.1.stops.clone();
    stops.set_away(matches!(display, Display::Headset(_)));
    // On the thread that takes the keys, so that a slow frame cannot delay it.
    let watch_for_stop = |input: &Input| match stop_request(input) {
        Some(true) => stops.press_stop_key(),
        Some(false) => stops.press_resume_key(),
        None if let Input::Hung(is_hung) = *input => stops.set_hung(is_hung),
        None => {}
    };
    // The threads start once the window is open, so that no part of a script goes unseen.
    let save_state = &OnceLock::<SaveState>::new();
    let open = move || {
        let live = LiveStation::start_with(parts, options, record)?;
        live.save_state.clone().map(|own| save_state.set(own));
        Studio::new(live, pointer, calibrated, options.setup.clone())
    };
    let (studio, shown) =
        display::run(display, open, watch_for_stop).map_err(|error| match save_state.get() {
            Some(save_state) if save_state.has_unsaved_work() => {
                anyhow!("{error:#}. The next start offers the unsaved work")
            }
            _ => error,
        })?;
    Ok((studio.close()?, shown))
}
