//! The station: the threads, what drives the tool, the background jobs, and the studio that joins them to a display.
//!
//! Positions in here are millimetres from the document's origin.

mod calibrator;
mod headless;
mod input;
mod jobs;
mod live;
mod studio;
mod terminal_keys;
#[cfg(test)]
mod tests;
mod threads;

pub use calibrator::{Findings, calibrate};
pub use headless::{Pace, play, run_unseen};
pub use input::{playback_of, views_of};
pub use jobs::Work;
pub use live::{Recorder, RunOptions, describe};
pub use studio::run_studio;
pub use threads::{Drivers, MIRRORED_JOINT_ADVICE, Settings, Station, Surfaces, WantedStylus};
