//! The clay: an octree of small bricks of signed distances.

mod region;

pub use region::Region;
