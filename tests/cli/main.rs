//! The built program, run as its users run it.

mod about;
mod blocking;
mod calibrate;
mod convert;
mod desktop;
mod documents;
mod exports;
mod failures;
mod feel;
mod forms;
mod frames;
mod grooves;
mod hardware;
mod head_tracking;
mod headset;
mod layers;
mod making;
mod pictures;
mod play;
mod puppet;
mod real_files;
mod refusals;
mod released;
mod rig;
mod safety;
mod scans;
mod sculpting;
#[path = "../../haptics/tests/touch/support/smoothness.rs"]
mod smoothness;
mod studio;
mod support;
mod tools;
mod window;
