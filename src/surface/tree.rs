//! The whole surface: a tree of leaf meshes that follows the octree and is remeshed locally.

use std::sync::{Arc, OnceLock};

use glam::Vec3;

use super::leaf_mesh::{LeafMesh, MeshChange};
use super::mesher::mesh_leaf;
use super::triangle_mesh::TriangleMesh;
use crate::clay::{Bounds, Clay, Neighbourhood, Octant, Region, map_octants};

/// With this many changed boxes in a branch, its children are worth sharing among the cores.
const PARALLEL_CHANGES: usize = 12;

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

/// A node that has triangles in it.
struct Part<C> {
    content: Content<C>,
    companion: C,
    triangles: usize,
    /// In millimetres.
    bounds: Bounds,
    /// The signed volume between its triangles and the origin.
    volume_mm3: OnceLock<f64>,
}

impl<C> Part<C> {
    /// Worked out when first asked for, since it costs a quarter as much as the meshing.
    fn volume_mm3(&self) -> f64 {
        *self.volume_mm3.get_or_init(|| match &self.content {
            Content::Leaf(mesh) => mesh.cone_volume_mm3(),
            Content::Branch(children) => children
                .iter()
                .flatten()
                .map(|part| part.volume_mm3())
                .sum(),
        })
    }
}

type Slot<C> = Option<Arc<Part<C>>>;

enum Content<C> {
    Leaf(Arc<LeafMesh>),
    Branch([Slot<C>; 8]),
}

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
    /// whose cells touch a difference. Returns those whose triangles changed.
    pub fn update(&mut self, clay: &Clay) -> Vec<MeshChange> {
        assert_eq!(
            clay.lattice(),
            self.clay.lattice(),
            "a surface keeps its lattice"
        );
        for _ in self.clay.root_region().level..clay.root_region().level {
            self.root = wrap(&self.root);
        }
        let before = self.clay.wrapped(clay.root_region().level);
        self.clay = clay.wrapped(before.root_region().level);

        let mut changes = Vec::new();
        let remesh = Remesh {
            unit_mm: clay.lattice().spacing_at_mm(0),
            offset_mm: self.offset_mm,
        };
        let dirty = self.clay.changes_since(&before);
        if !dirty.is_empty() {
            let around = Neighbourhood::of_root(self.clay.root());
            let root = self.clay.root_region();
            self.root = remesh.node(root, &around, &self.root, &dirty, &mut changes);
        }
        changes
            .iter_mut()
            .for_each(|change| change.piece = self.piece);
        changes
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

    /// Every leaf's mesh, as the changes that would create it.
    pub fn meshes(&self) -> Vec<MeshChange> {
        let mut meshes = Vec::new();
        for_each_leaf(self.clay.root_region(), &self.root, &mut |region, mesh| {
            meshes.push(MeshChange {
                piece: self.piece,
                region,
                mesh: Some(mesh.clone()),
            });
        });
        meshes
    }

    /// The surface as one welded mesh, in the model's coordinates.
    pub fn to_mesh(&self) -> TriangleMesh {
        let meshes = self.meshes();
        let leaves = meshes.iter().filter_map(|change| change.mesh.as_deref());
        TriangleMesh::weld(
            leaves,
            self.clay.lattice().origin_mm - self.offset_mm.as_dvec3(),
        )
    }
}

struct Remesh {
    unit_mm: f32,
    offset_mm: Vec3,
}

impl Remesh {
    /// The new part for a node that touches the `dirty` boxes.
    fn node<C: Companion>(
        &self,
        region: Region,
        around: &Neighbourhood,
        old: &Slot<C>,
        dirty: &[Bounds],
        changes: &mut Vec<MeshChange>,
    ) -> Slot<C> {
        if around.centre().is_branch() {
            self.branch(region, around, old, dirty, changes)
        } else {
            self.leaf(region, around, old, changes)
        }
    }

    fn leaf<C: Companion>(
        &self,
        region: Region,
        around: &Neighbourhood,
        old: &Slot<C>,
        changes: &mut Vec<MeshChange>,
    ) -> Slot<C> {
        let mut mesh = mesh_leaf(region, around, self.unit_mm);
        if let Some(mesh) = mesh.as_mut().filter(|_| self.offset_mm != Vec3::ZERO) {
            mesh.vertices
                .iter_mut()
                .for_each(|vertex| vertex.position += self.offset_mm);
        }
        match (old.as_ref().map(|part| &part.content), &mesh) {
            (Some(Content::Leaf(old_mesh)), Some(mesh)) if **old_mesh == *mesh => {
                return old.clone();
            }
            (Some(Content::Leaf(_)), Some(_)) => {}
            _ => remove(region, old, changes),
        }
        let mesh = Arc::new(mesh?);
        changes.push(MeshChange {
            piece: 0,
            region,
            mesh: Some(mesh.clone()),
        });
        Some(Arc::new(Part {
            companion: C::of_leaf(&mesh),
            triangles: mesh.triangles.len(),
            bounds: mesh.bounds(),
            volume_mm3: OnceLock::new(),
            content: Content::Leaf(mesh),
        }))
    }

    fn branch<C: Companion>(
        &self,
        region: Region,
        around: &Neighbourhood,
        old: &Slot<C>,
        dirty: &[Bounds],
        changes: &mut Vec<MeshChange>,
    ) -> Slot<C> {
        let changes_before = changes.len();
        let old_children = match old.as_ref().map(|part| &part.content) {
            Some(Content::Branch(children)) => children,
            _ => {
                remove(region, old, changes);
                &[const { None }; 8]
            }
        };
        let remesh_child = |octant: Octant, changes: &mut Vec<MeshChange>| {
            let (child, old) = (region.child(octant), &old_children[octant.index()]);
            let bounds = child.bounds();
            let mut touching = dirty
                .iter()
                .filter(|dirty| dirty.touches(&bounds))
                .peekable();
            if touching.peek().is_none() {
                return old.clone();
            }
            let around = around.child(octant);
            let dirty: Vec<Bounds> = if around.centre().is_branch() {
                touching.copied().collect()
            } else {
                Vec::new()
            };
            self.node(child, &around, old, &dirty, changes)
        };
        let has_grandchildren = around
            .centre()
            .children()
            .into_iter()
            .flatten()
            .any(|child| child.is_branch());
        // One box stands for a whole new subtree.
        let is_large = dirty.len() >= PARALLEL_CHANGES || old.is_none() && dirty.len() == 1;
        let children = if is_large && has_grandchildren {
            let results = map_octants(true, |octant| {
                let mut changes = Vec::new();
                (remesh_child(octant, &mut changes), changes)
            });
            results.map(|(child, mut found)| {
                changes.append(&mut found);
                child
            })
        } else {
            Octant::ALL.map(|octant| remesh_child(octant, changes))
        };
        if changes.len() == changes_before {
            old.clone()
        } else {
            join(children)
        }
    }
}

fn join<C: Companion>(children: [Slot<C>; 8]) -> Slot<C> {
    let parts = || children.iter().flatten();
    let bounds = parts().map(|part| part.bounds).reduce(Bounds::union)?;
    let triangles = parts().map(|part| part.triangles).sum();
    let companion = C::of_branch(
        children
            .each_ref()
            .map(|child| Some(child.as_ref()?.companion.clone())),
    );
    Some(Arc::new(Part {
        content: Content::Branch(children),
        companion,
        triangles,
        bounds,
        volume_mm3: OnceLock::new(),
    }))
}

/// The same parts under a root of the next level, as [`Clay::wrapped`] places its nodes.
fn wrap<C: Companion>(root: &Slot<C>) -> Slot<C> {
    let Content::Branch(children) = &root.as_ref()?.content else {
        unreachable!("a root that is a leaf is air");
    };
    join(Octant::ALL.map(|octant| {
        let mut around = [const { None }; 8];
        around[octant.opposite().index()] = children[octant.index()].clone();
        join(around)
    }))
}

fn remove<C>(region: Region, part: &Slot<C>, changes: &mut Vec<MeshChange>) {
    for_each_leaf(region, part, &mut |region, _| {
        changes.push(MeshChange {
            piece: 0,
            region,
            mesh: None,
        })
    });
}

fn for_each_leaf<C>(
    region: Region,
    part: &Slot<C>,
    visit: &mut impl FnMut(Region, &Arc<LeafMesh>),
) {
    match part.as_ref().map(|part| &part.content) {
        None => {}
        Some(Content::Leaf(mesh)) => visit(region, mesh),
        Some(Content::Branch(children)) => {
            for (octant, child) in Octant::ALL.into_iter().zip(children) {
                for_each_leaf(region.child(octant), child, visit);
            }
        }
    }
}
