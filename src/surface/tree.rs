//! The whole surface: a tree of leaf meshes that follows the octree and is remeshed locally.

use std::sync::Arc;

use glam::Vec3;

use super::leaf_mesh::{LeafKey, LeafMesh};
use super::part::{Companion, Content, Part, Slot};
use super::remesh::Remesh;
use super::triangle_mesh::TriangleMesh;
use crate::clay::{Bounds, Clay, Neighbourhood, Octant, Region};

/// The surface of one version of the clay. Cloning it is a snapshot.
#[derive(Clone)]
pub struct Surface<C = ()> {
    /// What the meshes were made from; the next update compares with it.
    clay: Clay,
    root: Slot<C>,
    piece: u32,
    /// Added to every vertex.
    offset_mm: Vec3,
}

impl Surface {
    pub fn new(clay: &Clay) -> Self {
        Self::placed(clay, 0, Vec3::ZERO)
    }
}

impl<C: Companion> Surface<C> {
    /// The surface of one of several pieces, whose lattice has its origin at `offset_mm`.
    pub fn placed(clay: &Clay, piece: u32, offset_mm: Vec3) -> Self {
        let mut surface = Self {
            clay: Clay::empty(clay.lattice()),
            root: None,
            piece,
            offset_mm,
        };
        surface.update(clay);
        surface
    }

    /// Whether [`Self::update`] can follow `clay`, standing at `offset_mm`.
    pub fn can_follow(&self, clay: &Clay, offset_mm: Vec3) -> bool {
        (clay.lattice(), offset_mm) == (self.clay.lattice(), self.offset_mm)
    }

    /// Follows `clay`, which may be any version on the same lattice, by meshing again the leaves
    /// whose cells touch a difference.
    pub fn update(&mut self, clay: &Clay) {
        assert_eq!(
            clay.lattice(),
            self.clay.lattice(),
            "a surface keeps its lattice"
        );
        for _ in self.clay.root_region().level..clay.root_region().level {
            self.root = self.root.as_deref().and_then(wrapped);
        }
        let before = self.clay.wrapped(clay.root_region().level);
        self.clay = clay.wrapped(before.root_region().level);
        let dirty = self.clay.changes_since(&before);
        if !dirty.is_empty() {
            let remesh = Remesh {
                unit_mm: self.spacing_at_mm(0),
                offset_mm: self.offset_mm,
            };
            self.root = remesh.node(
                self.clay.root_region(),
                &Neighbourhood::of_root(self.clay.root()),
                &self.root,
                &dirty,
            );
        }
    }

    /// Makes the meshes for drawing it from afar now, so that no frame has to.
    pub fn prepare_coarse_meshes(&self) {
        self.root()
            .map(|(region, root)| root.mesh(self.spacing_at_mm(region.level)));
    }

    pub(super) fn root(&self) -> Option<(Region, &Part<C>)> {
        Some((self.clay.root_region(), self.root.as_deref()?))
    }

    pub(super) fn spacing_at_mm(&self, level: i32) -> f32 {
        self.clay.lattice().spacing_at_mm(level)
    }

    pub(super) fn key(&self, region: Region) -> LeafKey {
        (self.piece, region)
    }

    /// The companion of the whole surface; `None` when no clay is left.
    pub fn companion(&self) -> Option<&C> {
        self.root.as_ref().map(|part| &part.companion)
    }

    pub fn triangle_count(&self) -> usize {
        self.root.as_ref().map_or(0, |part| part.triangles)
    }

    /// `None` when no clay is left.
    pub fn bounds(&self) -> Option<Bounds> {
        self.root.as_ref().map(|part| part.bounds)
    }

    pub fn volume_mm3(&self) -> f64 {
        self.root.as_ref().map_or(0.0, |part| part.volume_mm3())
    }

    pub fn leaves(&self) -> Vec<(LeafKey, &Arc<LeafMesh>)> {
        let (mut leaves, mut waiting) = (Vec::new(), Vec::from_iter(self.root()));
        while let Some((region, part)) = waiting.pop() {
            if let Content::Leaf(mesh) = &part.content {
                leaves.push((self.key(region), mesh));
            }
            waiting.extend(part.placed_children(region));
        }
        leaves
    }

    /// The surface as one welded mesh, in the model's coordinates.
    pub fn to_mesh(&self) -> TriangleMesh {
        let leaves = self.leaves().into_iter().rev().map(|(_, mesh)| &**mesh);
        TriangleMesh::weld(
            leaves,
            self.clay.lattice().origin_mm - self.offset_mm.as_dvec3(),
        )
    }
}

/// The same parts under a root of the next level, as [`Clay::wrapped`] places its nodes.
fn wrapped<C: Companion>(root: &Part<C>) -> Slot<C> {
    Part::branch(Octant::ALL.map(|octant| {
        let mut around = [const { None }; 8];
        around[octant.opposite().index()] = root.children()[octant.index()].clone();
        Part::branch(around)
    }))
}

#[cfg(test)]
impl Surface {
    /// Every leaf's mesh, as the changes that would create it.
    pub fn meshes(&self) -> Vec<super::MeshChange> {
        super::Selection::default().show(self.leaves())
    }

    /// Updates it, and returns what a renderer that held all its leaves would be told.
    pub fn changes_to(&mut self, clay: &Clay) -> Vec<super::MeshChange> {
        let mut selection = super::Selection::default();
        selection.show(self.leaves());
        self.update(clay);
        selection.show(self.leaves())
    }
}
