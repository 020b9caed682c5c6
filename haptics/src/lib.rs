//! Barro's sense of touch.

mod collision;

pub use collision::{SphereTree, SurfacePoint};
