//! The clay's surface as triangles, one small mesh for each leaf of the octree.

mod leaf_mesh;

pub use leaf_mesh::{LeafMesh, MeshChange, Vertex};
