//! The built program, run as its users run it.

mod convert;
mod desktop;
mod documents;
mod feel;
mod hardware;
mod pictures;
mod play;
mod refusals;
mod safety;
mod sculpting;
mod studio;
mod support;
mod tools;
mod window;
