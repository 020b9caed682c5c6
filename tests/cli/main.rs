//! The built program, run as its users run it.

mod convert;
mod desktop;
mod pictures;
mod play;
mod refusals;
mod support;
mod window;
