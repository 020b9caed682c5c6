//! The surface as the tool meets it: an eight-way sphere tree over triangles, and its queries.

mod lanes;
mod leaf;
mod nearest;
mod patch;
mod primitives;
mod ray;
mod tree;
mod walk;

pub use tree::{SphereTree, SurfacePoint};
