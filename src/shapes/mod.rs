//! Things that become clay.

pub mod limits;
mod mesh;
mod polygon;

pub use mesh::{Repairs, mesh_to_clay, mesh_to_tool};
pub use polygon::triangulate;
