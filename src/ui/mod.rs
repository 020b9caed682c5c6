//! The camera, and what the mouse and the keys do.

mod camera;
mod controls;

pub use camera::{Camera, Ray};
pub use controls::{Command, Controls, stop_request};
