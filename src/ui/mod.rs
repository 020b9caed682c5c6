//! The interface: the camera, what the mouse does, and the panels. It changes nothing itself: it is
//! shown a [`Status`], edits a `Setup`, and asks for the rest with [`Request`]s.

mod aim;
mod calibration;
mod camera;
mod controller_props;
mod controllers;
mod controls;
mod cursor;
mod handles;
mod lessons;
mod modeller;
mod overlay;
mod panels;
mod request;
pub mod scene_lines;
mod signs;
mod sketch;
#[cfg(test)]
mod tests;

pub use aim::{Aim, Grip};
pub use calibration::{Answer, Calibration, Readiness, Step};
pub use camera::{Camera, MAGNIFICATIONS, Ray, Side, Stage, handy_magnification};
pub use controller_props::ControllerProps;
pub use controllers::{Controllers, Gesture, tip_mm};
pub use controls::{Controls, Modifiers, stop_request};
pub use cursor::{Cursor, stylus_place};
pub use handles::{HandleSetting, Handles, Subject};
pub use lessons::{Deed, Lessons};
pub use overlay::{Overlay, millimetres};
pub use panels::{HandView, MM_PER_POINT, Panels, in_studio_words};
pub use request::{
    GuideChoice, JobRequest, JobStatus, MotorState, Recovery, Request, StampUse, Status,
    UNCHECKED_FORCE_N, ViewRequest,
};
pub use scene_lines::{guide_lines, leaf_outlines};
pub use sketch::{Sketch, SketchKind, Sketcher};
