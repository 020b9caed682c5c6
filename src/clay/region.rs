//! Where an octree node is.

use glam::IVec3;

/// The cube of one octree node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub level: i32,
    pub index: IVec3,
}
