//! The clay's surface as triangles: marching cubes on the octree's dual grid.
//!
//! The grid's corners are the centres of the samples, so each of its cells surrounds one point where
//! samples meet. The finest leaf at that point owns the cell, ties going to the lowest Z, then Y,
//! then X. Cells between levels are cubes with repeated corners, so nothing needs stitching.
//!
//! The surface is closed, oriented and manifold, also when welded by position. It keeps the sharp edges
//! that the samples have tangents for. It is not promised to keep features thinner than a sample, and it may hold slivers.

mod block;
mod cases;
mod coarse;
mod collision;
mod crossing;
mod cube;
mod decimate;
mod depths;
mod leaf_mesh;
mod loops;
mod mesher;
mod ownership;
mod part;
mod pulled;
mod refine;
mod regular;
mod remesh;
mod selection;
mod sharp;
#[cfg(test)]
mod soundness;
mod surroundings;
#[cfg(test)]
mod tests;
mod traced;
mod tree;
mod triangle_mesh;
mod unfold;
mod weld;

pub use depths::{Depth, Depths};
pub use leaf_mesh::{LeafKey, LeafMesh, MeshChange, Vertex};
pub use part::Companion;
pub use refine::{Field, Probe, Refinement};
pub use selection::Selection;
pub use tree::Surface;
pub use triangle_mesh::{Colour, TriangleMesh, UNPAINTED, blend, nearest_weights};
