//! The interface: the camera, what the mouse does, and the panels. It changes nothing itself: it is
//! shown a [`Status`], edits a `Setup`, and asks for the rest with [`Request`]s.

mod calibration;
mod camera;
mod controls;
mod cursor;
mod modeller;
mod overlay;
mod panels;
mod request;
mod toolbox;
mod wands;

pub use calibration::{Answer, Calibration, Readiness, Step};
pub use camera::{Camera, MAGNIFICATIONS, Ray, Side, Stage, handy_magnification};
pub use controls::{Controls, Modifiers, stop_request};
pub use cursor::{Cursor, stylus_place};
pub use modeller::{Aim, Grip};
pub use overlay::{Overlay, guide_lines, leaf_outlines};
pub use panels::Panels;
pub use request::{GuideChoice, JobStatus, Recovery, Request, Status};
pub use toolbox::tint;
pub use wands::{Gesture, Wands, outline, tip_mm};
