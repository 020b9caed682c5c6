//! The surface as the tool meets it: an eight-way sphere tree over triangles, and its queries.

pub(crate) mod lanes;
mod leaf;
mod nearest;
mod pairs;
mod patch;
mod primitives;
mod ray;
mod space;
mod touching;
mod tree;
mod walk;

pub(crate) use leaf::Leaf;
pub(crate) use pairs::{Meeting, Pairs, ToolFrame, ToolNode, ToolTree};
pub(crate) use primitives::{Discs, Pieces, Spheres, Triangles, nearest_on_segment};
pub(crate) use space::Space;
pub(crate) use touching::{Collector, Effort};
pub use tree::{SphereTree, SurfacePoint};
pub(crate) use walk::Query;
