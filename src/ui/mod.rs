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

mod controllers;

pub use calibration::{Answer, Calibration, Readiness, Step};
pub use camera::{Camera, MAGNIFICATIONS, Ray, Side, Stage, handy_magnification};
pub use controls::{Controls, Modifiers, stop_request};
pub use cursor::{Cursor, stylus_place};
pub use modeller::{Aim, Grip, Modeller};
pub use overlay::{Overlay, guide_lines, leaf_outlines};
pub use panels::Panels;
pub use request::{GuideChoice, JobRequest, JobStatus, Recovery, Request, Status, ViewRequest};

pub use controllers::{Controllers, Gesture, outline, tip_mm};
