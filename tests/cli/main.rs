//! The built program, run as its users run it.

mod convert;
mod support;
