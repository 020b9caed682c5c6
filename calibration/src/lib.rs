//! The geometry that relates eyes, screens, the stylus and the workspace. Lengths are millimetres.
//!
//! A [`Rig`] turns measured screens and mirrors into a [`View`] for each eye. [`fit`] finds the
//! [`Placement`] of a stylus from touches of known targets.

mod eigen;
mod pane;
mod placement;
mod registration;
mod rig;
mod screen;
mod view;

/// The version whose vectors this crate takes and gives.
pub use glam;
pub use pane::Pane;
pub use placement::Placement;
pub use registration::{Fit, FitError, Touch, fit, targets};
pub use rig::{Rig, RigError, Stereo};
pub use screen::{Mirror, Screen};
pub use view::{Frustum, View};

/// The bundled rig profiles: each one's name, and its TOML.
pub const PROFILES: &[(&str, &str)] = &[
    ("mirror", include_str!("../profiles/mirror.toml")),
    (
        "beam-splitter",
        include_str!("../profiles/beam-splitter.toml"),
    ),
    (
        "desk-anaglyph",
        include_str!("../profiles/desk-anaglyph.toml"),
    ),
];
