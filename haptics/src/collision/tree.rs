//! The tree and how it is built.

use std::fmt;
use std::sync::Arc;

use crate::simd::f32x8;
use glam::{Affine3A, Vec3, Vec3A};

use super::leaf::Leaf;
use super::patch::Patch;
use super::primitives::{Discs, Spheres};
use super::space::Similarity;
use crate::packed::{PackedVertex, pack};

/// An immutable eight-way tree of bounding spheres over a surface's triangles, in millimetres.
///
/// A clone shares its nodes, so after an edit only the changed leaves and their ancestors are
/// built again. Queries do not allocate.
#[derive(Clone)]
pub struct SphereTree(pub(super) Arc<Node>);

/// A point of the surface that a query found.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// Where it is.
    pub position_mm: Vec3,
    /// The vertex normals blended there: of unit length, pointing into the air.
    pub normal: Vec3,
    /// How far it is from the query's point or the ray's origin.
    pub distance_mm: f32,
}

impl SurfacePoint {
    /// How far above the surface `point_mm` is, whose nearest point this is; negative in the clay.
    pub(crate) fn height_mm(&self, point_mm: Vec3) -> f32 {
        self.distance_mm
            .copysign((point_mm - self.position_mm).dot(self.normal))
    }
}

pub(super) struct Node {
    /// Lowest and highest corner of the box around the triangles. The sphere shares its centre.
    extent: [Vec3A; 2],
    radius: f32,
    patch: Patch,
    /// Stand-ins for a branch's children, or for the octants of a leaf.
    pub discs: Discs,
    /// The least grain at which each disc may stand in: its radius, or more where it is rough.
    pub disc_grain: f32x8,
    pub content: Content,
}

pub(super) enum Content {
    Leaf(Leaf),
    Branch {
        spheres: Spheres,
        children: [Option<SphereTree>; 8],
    },
    Placed(SphereTree, Similarity),
}

impl SphereTree {
    /// Builds a leaf from vertices, as (position, unit normal), and triangles that are
    /// counter-clockwise seen from the air. Returns `None` if there are no triangles.
    ///
    /// Positions must be finite. Queries are fastest with up to a few hundred triangles a leaf,
    /// in an order that keeps neighbours together. Slivers and degenerate triangles are fine.
    ///
    /// # Panics
    ///
    /// If a triangle names a vertex that is not there.
    pub fn leaf(
        vertices: impl ExactSizeIterator<Item = (Vec3, Vec3)>,
        triangles: &[[u16; 3]],
    ) -> Option<Self> {
        let vertices = vertices.map(|(position, normal)| pack(position, normal));
        Self::shared_leaf(vertices.collect(), triangles.into())
    }

    /// The same without a copy, for the program's own meshes. It is no part of this crate's interface.
    #[doc(hidden)]
    pub fn shared_leaf(vertices: Arc<[PackedVertex]>, triangles: Arc<[[u16; 3]]>) -> Option<Self> {
        if triangles.is_empty() {
            return None;
        }
        let (leaf, extent) = Leaf::new(vertices, triangles);
        let octants = Patch::of_octants(leaf.vertices(), extent[0].midpoint(extent[1]));
        let radius = 0.5 * extent[0].distance(extent[1]);
        Some(Self(Arc::new(Node {
            extent,
            radius,
            patch: Patch::merge(&octants)?,
            discs: Patch::discs(&octants),
            disc_grain: roughness(&octants) * (0.5 * radius),
            content: Content::Leaf(leaf),
        })))
    }

    /// Joins subtrees of any sizes, in any order. Returns `None` if there are none.
    pub fn branch(children: [Option<Self>; 8]) -> Option<Self> {
        let nodes = || children.iter().flatten().map(|child| &child.0);
        if nodes().count() < 2 {
            return children.into_iter().flatten().next();
        }
        let low = nodes().fold(Vec3A::INFINITY, |low, node| low.min(node.extent[0]));
        let high = nodes().fold(Vec3A::NEG_INFINITY, |high, node| high.max(node.extent[1]));
        let centre = Vec3::from(low.midpoint(high));
        let around_spheres = nodes()
            .map(|node| node.centre().distance(centre) + node.radius)
            .fold(0.0, f32::max);

        let mut spheres = Spheres::unused();
        let mut patches = [None; 8];
        for (lane, child) in children.iter().enumerate() {
            if let Some(Self(node)) = child {
                spheres.set(lane, node.centre(), node.radius);
                patches[lane] = Some(node.patch);
            }
        }
        Some(Self(Arc::new(Node {
            extent: [low, high],
            radius: around_spheres.min(0.5 * low.distance(high)),
            patch: Patch::merge(&patches)?,
            discs: Patch::discs(&patches),
            disc_grain: roughness(&patches) * spheres.radius,
            content: Content::Branch { spheres, children },
        })))
    }

    /// The same surface, standing where `own_to_outer` takes it. That may move, turn, reflect and scale it, equally along
    /// all axes. The nodes are shared, so this costs the same for a tree of any size.
    pub fn placed(&self, own_to_outer: Affine3A) -> Self {
        if own_to_outer == Affine3A::IDENTITY {
            return self.clone();
        }
        let (node, placement) = (&*self.0, Similarity::new(own_to_outer));
        let centre = placement.point(node.centre());
        let half_extent = placement.half_extent((node.extent[1] - node.extent[0]).to_vec3() / 2.0);
        let extent = [centre - half_extent, centre + half_extent].map(Vec3A::from);
        Self(Arc::new(Node {
            extent,
            radius: node.radius * placement.scale * 1.000_01,
            patch: node.patch.placed(&placement, extent),
            discs: Discs::default(),
            disc_grain: f32x8::ZERO,
            content: Content::Placed(self.clone(), placement),
        }))
    }
}

/// Asks the cache for the children whose bit is set in `lanes`. Another core has just built the nodes around a cut, and
/// this lets the waits for them overlap.
#[inline(always)]
pub(super) fn prefetch(children: &[Option<SphereTree>; 8], lanes: u32) {
    #[cfg(target_arch = "x86_64")]
    for (lane, child) in children.iter().enumerate() {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        if let Some(child) = child.as_ref().filter(|_| lanes >> lane & 1 != 0) {
            for line in (0..size_of::<Node>()).step_by(64) {
                let address = Arc::as_ptr(&child.0).cast::<i8>().wrapping_add(line);
                // SAFETY: every x86-64 processor has the instruction, and it only gives a hint.
                unsafe { _mm_prefetch::<_MM_HINT_T0>(address) };
            }
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (children, lanes);
}

fn roughness(patches: &[Option<Patch>; 8]) -> f32x8 {
    f32x8::from_array(patches.map(|patch| patch.map_or(1.0, |patch| patch.roughness())))
}

impl Node {
    fn centre(&self) -> Vec3 {
        self.extent[0].midpoint(self.extent[1]).into()
    }
}

impl fmt::Debug for SphereTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SphereTree")
            .field("centre_mm", &self.0.centre())
            .field("radius_mm", &self.0.radius)
            .finish_non_exhaustive()
    }
}
