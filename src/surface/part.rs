//! The nodes of a surface: the octree's own, less those without triangles.

use std::sync::{Arc, OnceLock};

use glam::{Vec3, Vec3A};

use super::coarse::clustered;
use super::leaf_mesh::LeafMesh;
use crate::clay::{Bounds, Octant, Region, map_octants};

/// A part with this many triangles is worth sharing among the cores.
const PARALLEL_TRIANGLES: usize = 30_000;

/// Something built for each node of the surface while it is meshed, such as a collision tree. Like
/// the meshes, it is rebuilt only along the branches that changed.
pub trait Companion: Clone + Send + Sync {
    fn of_leaf(mesh: &LeafMesh) -> Self;

    /// At least one child is present.
    fn of_branch(children: [Option<Self>; 8]) -> Self;
}

impl Companion for () {
    fn of_leaf(_: &LeafMesh) {}

    fn of_branch(_: [Option<()>; 8]) {}
}

pub struct Part<C> {
    pub content: Content<C>,
    pub companion: C,
    pub triangles: usize,
    /// In millimetres.
    pub bounds: Bounds,
    volume_mm3: OnceLock<f64>,
}

pub type Slot<C> = Option<Arc<Part<C>>>;

pub enum Content<C> {
    Leaf(Arc<LeafMesh>),
    /// With what stands for all of them from afar, once that has been asked for.
    Branch([Slot<C>; 8], OnceLock<Option<Arc<LeafMesh>>>),
}

impl<C: Companion> Part<C> {
    pub fn leaf(mesh: LeafMesh) -> Slot<C> {
        let companion = C::of_leaf(&mesh);
        Self::leaf_with(mesh, companion)
    }

    pub fn leaf_with(mesh: LeafMesh, companion: C) -> Slot<C> {
        Some(Arc::new(Self {
            companion,
            triangles: mesh.triangles.len(),
            bounds: mesh.bounds(),
            volume_mm3: OnceLock::new(),
            content: Content::Leaf(Arc::new(mesh)),
        }))
    }

    pub fn branch(children: [Slot<C>; 8]) -> Slot<C> {
        Self::branch_with(children, |children| {
            C::of_branch(
                children
                    .each_ref()
                    .map(|child| Some(child.as_ref()?.companion.clone())),
            )
        })
    }

    pub fn branch_with(
        children: [Slot<C>; 8],
        companion: impl FnOnce(&[Slot<C>; 8]) -> C,
    ) -> Slot<C> {
        let parts = || children.iter().flatten();
        Some(Arc::new(Self {
            bounds: parts().map(|part| part.bounds).reduce(Bounds::union)?,
            triangles: parts().map(|part| part.triangles).sum(),
            companion: companion(&children),
            volume_mm3: OnceLock::new(),
            content: Content::Branch(children, OnceLock::new()),
        }))
    }

    /// None, for a leaf.
    pub fn children(&self) -> &[Slot<C>] {
        match &self.content {
            Content::Leaf(_) => &[],
            Content::Branch(children, _) => children,
        }
    }

    /// Each child with its region, given this part's.
    pub fn placed_children(&self, region: Region) -> impl Iterator<Item = (Region, &Self)> {
        Octant::ALL
            .into_iter()
            .zip(self.children())
            .filter_map(move |(octant, child)| Some((region.child(octant), child.as_deref()?)))
    }

    /// The greatest product of `direction` with any of its vertices, if that is more than `least`; otherwise `least`.
    pub fn furthest_along(&self, direction: Vec3, least: f32) -> f32 {
        let most = |part: &Self| {
            Vec3A::select(
                Vec3A::from(direction).cmpgt(Vec3A::ZERO),
                part.bounds.high,
                part.bounds.low,
            )
            .dot(direction.into())
        };
        match &self.content {
            _ if most(self) <= least => least,
            Content::Leaf(mesh) => mesh
                .vertices
                .iter()
                .map(|vertex| vertex.position.dot(direction))
                .fold(least, f32::max),
            Content::Branch(children, _) => {
                let mut children = Vec::from_iter(children.iter().flatten());
                children.sort_by(|a, b| most(b).total_cmp(&most(a)));
                // The slack spares a look at every leaf of a flat face.
                let slack = 1e-5 * most(self).abs();
                children.into_iter().fold(least, |least, child| {
                    if most(child) > least + slack {
                        child.furthest_along(direction, least)
                    } else {
                        least
                    }
                })
            }
        }
    }

    /// The signed volume between its triangles and the origin. It is worked out when first asked for, since it
    /// costs a quarter as much as the meshing.
    pub fn volume_mm3(&self) -> f64 {
        *self.volume_mm3.get_or_init(|| match &self.content {
            Content::Leaf(mesh) => mesh.cone_volume_mm3(),
            Content::Branch(children, _) => children
                .iter()
                .flatten()
                .map(|part| part.volume_mm3())
                .sum(),
        })
    }

    /// One mesh for all of it, about as fine as a leaf of its size would be, whose samples are `spacing_mm`
    /// apart. `None` if its rim alone is too long for one.
    pub fn mesh(&self, spacing_mm: f32) -> Option<&Arc<LeafMesh>> {
        let (children, coarse) = match &self.content {
            Content::Leaf(mesh) => return Some(mesh),
            Content::Branch(children, coarse) => (children, coarse),
        };
        if coarse.get().is_none() {
            // Outside the lock: a worker that waits for others may be handed a task that asks for this very part.
            let meshes = map_octants(self.triangles > PARALLEL_TRIANGLES, |octant| {
                children[octant.index()]
                    .as_ref()
                    .map(|child| child.mesh(spacing_mm / 2.0))
            });
            let meshes: Option<Vec<&LeafMesh>> = meshes
                .into_iter()
                .flatten()
                .map(|mesh| mesh.map(Arc::as_ref))
                .collect();
            coarse
                .set(
                    meshes
                        .and_then(|meshes| clustered(&meshes, spacing_mm))
                        .map(Arc::new),
                )
                .ok();
        }
        coarse.get()?.as_ref()
    }
}
