//! What brushes are made of: footprints that fade toward their edge, and ways to change the clay under them.
//!
//! Lengths here are lattice units, unless a name says otherwise.

pub mod flow;
mod footprint;
pub mod lanes;
mod padded;
mod repaint;
mod stencil;
mod touch;
mod warp;

pub use footprint::{Footprint, Pattern};
pub use repaint::{Rounding, repaint};
pub use stencil::Stencil;
pub use touch::Touch;
pub use warp::Warp;
