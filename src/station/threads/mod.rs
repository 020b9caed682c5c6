//! The haptic and the volume thread, and the channels that join them to each other and to the render thread.
//!
//! A [`Station`] holds each thread's part. [`Station::step`] runs them in lockstep on a virtual clock; [`Threads`] gives the
//! same parts to real threads.

mod backlog;
mod command;
mod felt;
mod force_cap;
mod haptic;
mod latency;
mod links;
mod real_time;
mod report;
mod save_state;
mod settings;
mod snapshot;
mod station;
mod stops;
mod stylus_search;
mod surfaces;
mod task;
mod volume;

pub use haptic::Drivers;
pub use links::RenderLinks;
pub use real_time::Threads;
pub use report::Outcome;
pub use save_state::SaveState;
pub use settings::Settings;
pub use snapshot::{Snapshot, SnapshotSlot};
pub use station::Station;
#[cfg(test)]
pub use stylus_search::StylusSlot;
pub use stylus_search::{ConnectedStylus, MIRRORED_JOINT_ADVICE, WantedStylus};
pub use surfaces::Surfaces;
pub use task::{Playback, ServoControls, ServoTool, Task};
pub use volume::Order;
