//! Builds the haptic thread's sphere tree alongside the surface's meshes.

use barro_haptics::SphereTree;

use super::{Companion, LeafMesh, Surface};

impl Companion for SphereTree {
    fn of_leaf(mesh: &LeafMesh) -> Self {
        Self::shared_leaf(mesh.vertices.0.clone(), mesh.triangles.clone())
            .expect("a leaf mesh has triangles")
    }

    fn of_branch(children: [Option<Self>; 8]) -> Self {
        Self::branch(children).expect("a branch has a child")
    }
}

impl Surface<SphereTree> {
    /// Where the piece stands.
    pub fn placed_tree(&self) -> Option<SphereTree> {
        Some(self.companion()?.placed(self.space().to_outer))
    }
}
