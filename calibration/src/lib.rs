//! The geometry that relates eyes, screens and the workspace. Lengths are millimetres.

mod view;

pub use view::{Frustum, View};
