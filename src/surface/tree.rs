//! The whole surface: a tree of leaf meshes that follows the octree and is remeshed locally.

use std::sync::Arc;

use glam::{DVec3, Mat3A, Vec3};

use super::leaf_mesh::{LeafKey, LeafMesh};
use super::part::{Companion, Content, Part, Slot};
use super::pulled::pulled;
use super::remesh::Remesh;
use super::triangle_mesh::TriangleMesh;
use crate::clay::{Bounds, Clay, Flow, Neighbourhood, Octant, PieceSpace, Pull, Region};

/// The surface of one version of the clay. Its meshes and companions are in the piece's own space. Cloning it is a snapshot.
#[derive(Clone)]
pub struct Surface<C = ()> {
    /// What the meshes were made from; the next update compares with it.
    clay: Clay,
    root: Slot<C>,
    piece: u32,
    /// The model coordinates of the origin of the space around it.
    origin_mm: DVec3,
    space: PieceSpace,
    /// In that space.
    bounds: Option<Bounds>,
}

impl Surface {
    pub fn new(clay: &Clay) -> Self {
        Self::of_piece(clay, 0, clay.lattice().origin_mm)
    }
}

impl<C: Companion> Surface<C> {
    /// The surface of one of several pieces, in a space that has its origin at `origin_mm`.
    pub fn of_piece(clay: &Clay, piece: u32, origin_mm: DVec3) -> Self {
        let mut surface = Self {
            clay: Clay::empty(clay.lattice()),
            root: None,
            piece,
            origin_mm,
            space: PieceSpace::default(),
            bounds: None,
        };
        surface.update(clay);
        surface
    }

    /// Whether [`Self::update`] can follow `clay`, in a space that has its origin at `origin_mm`.
    pub fn can_follow(&self, clay: &Clay, origin_mm: DVec3) -> bool {
        (clay.lattice().spacing_mm, origin_mm) == (self.clay.lattice().spacing_mm, self.origin_mm)
    }

    /// Follows `clay`, which may be any version with the same spacing, by meshing again the leaves
    /// whose cells touch a difference. A change of placement meshes nothing.
    pub fn update(&mut self, clay: &Clay) {
        assert!(
            self.can_follow(clay, self.origin_mm),
            "a surface keeps its spacing"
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
            };
            self.root = remesh.node(
                self.clay.root_region(),
                &Neighbourhood::of_root(self.clay.root()),
                &self.root,
                &dirty,
            );
        }
        let space = clay.placement().space_from(self.origin_mm);
        if std::mem::replace(&mut self.space, space) != space || !dirty.is_empty() {
            self.measure();
        }
    }

    fn measure(&mut self) {
        let to_outer = self.space.to_outer;
        self.bounds = self.root.as_ref().map(|root| {
            if to_outer.matrix3 == Mat3A::IDENTITY {
                return root.bounds.mapped(to_outer);
            }
            let furthest = |sign: f32| {
                Vec3::from([0, 1, 2].map(|axis| {
                    root.furthest_along((to_outer.matrix3.row(axis) * sign).into(), f32::MIN) * sign
                }))
            };
            Bounds::new(furthest(-1.0), furthest(1.0)).mapped(glam::Affine3A::from_translation(
                to_outer.translation.into(),
            ))
        });
    }

    /// How it looks during a tug. That cannot be updated, and its companion knows nothing of the tug.
    pub fn pulled(&self, pull: &Pull) -> Self {
        let mut surface = self.clone();
        if let Some(flow) = Flow::new(pull, 1.0) {
            surface.root = pulled(&self.root, &flow);
            surface.measure();
        }
        surface
    }

    pub fn space(&self) -> &PieceSpace {
        &self.space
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

    /// Where the piece stands; `None` when no clay is left.
    pub fn bounds(&self) -> Option<Bounds> {
        self.bounds
    }

    pub fn own_bounds(&self) -> Option<Bounds> {
        self.root.as_ref().map(|part| part.bounds)
    }

    pub fn volume_mm3(&self) -> f64 {
        self.root.as_ref().map_or(0.0, |part| part.volume_mm3())
            * self.clay.placement().scale.powi(3)
    }

    pub fn own_area_mm2(&self) -> f64 {
        let areas = self.leaves().into_iter().flat_map(|(_, mesh)| {
            mesh.triangles.iter().map(|triangle| {
                let [a, b, c] = triangle.map(|at| mesh.vertices[usize::from(at)].position);
                f64::from((b - a).cross(c - a).length()) / 2.0
            })
        });
        areas.sum()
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
        TriangleMesh::weld(self.triangle_count(), self.clay.placement(), |add| {
            (self.leaves().into_iter().rev()).for_each(|(_, mesh)| add(mesh))
        })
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
