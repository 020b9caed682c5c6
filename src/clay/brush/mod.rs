//! What brushes are made of: footprints that fade toward their edge, and ways to change the clay under them.
//!
//! Lengths here are lattice units, unless a name says otherwise.

mod cover;
pub mod flow;
mod footprint;
mod forms;
pub mod lanes;
mod padded;
mod repaint;
mod stencil;
mod touch;
mod warp;
mod window;

pub use cover::Cover;
pub use footprint::{Footprint, Pattern};
pub use forms::{FormCurvature, form_normals};
pub use padded::Padded;
pub use repaint::{Rounding, repaint};
pub use stencil::Stencil;
pub use touch::Touch;
pub use warp::Warp;
pub(super) use window::Window;
