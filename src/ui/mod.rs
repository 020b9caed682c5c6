//! The interface: the camera, what the mouse does, and the panels. It changes nothing itself: it is
//! shown a [`Status`], edits a `Setup`, and asks for the rest with [`Request`]s.

mod camera;
mod controls;
mod overlay;
mod panels;
mod request;
mod toolbox;

pub use camera::{Camera, Ray, Side};
pub use controls::{Controls, stop_request};
pub use overlay::{Overlay, leaf_outlines};
pub use panels::Panels;
pub use request::{GuideChoice, JobStatus, Recovery, Request, Status};
pub use toolbox::tint;
