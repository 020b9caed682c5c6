//! The triangles that one leaf owns, in the form that the renderer uploads.

use std::sync::Arc;

use barro_haptics::packed::{PackedVertex, folded, unfolded};
use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec3A, Vec4};

use crate::clay::{BARE, Bounds, Region};

/// A point of the surface, 20 bytes. One on a sharp edge is there once for each face, with the normal of that.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    /// Millimetres from the lattice's origin. Leaves that share a vertex give it the same bits.
    pub position: Vec3,
    /// The outward normal, folded onto an octahedron about Z, as two signed normalised numbers.
    pub octahedral_normal: [i16; 2],
    /// sRGB, then how strongly the clay is masked.
    pub colour: [u8; 4],
}

impl Vertex {
    /// `normal` may have any length but zero.
    #[inline(always)]
    pub fn new(position: Vec3, normal: Vec3) -> Self {
        Self {
            position,
            colour: BARE,
            octahedral_normal: folded(normal),
        }
    }

    /// The outward unit normal.
    #[inline]
    pub fn normal(&self) -> Vec3 {
        Self::unfolded(self.octahedral_normal).normalize()
    }

    /// It lies on the octahedron, and so is not of unit length.
    #[inline(always)]
    pub(super) fn unfolded(folded: [i16; 2]) -> Vec3 {
        unfolded(folded)
    }
}

/// The cosine between a triangle's normal and the mean of its corners'.
#[inline]
pub(super) fn facing([a, b, c]: [&Vertex; 3]) -> f32 {
    let normal: Vec3 = [a, b, c]
        .map(|vertex| Vertex::unfolded(vertex.octahedral_normal))
        .into_iter()
        .sum();
    let area = (b.position - a.position).cross(c.position - a.position);
    area.normalize_or_zero().dot(normal.normalize_or_zero())
}

/// A list of vertices, in the form that a sphere tree can share.
#[derive(Clone, Debug, PartialEq)]
pub struct Vertices(pub(super) Arc<[PackedVertex]>);

impl std::ops::Deref for Vertices {
    type Target = [Vertex];

    #[inline(always)]
    fn deref(&self) -> &[Vertex] {
        bytemuck::cast_slice(&self.0)
    }
}

impl<T: AsRef<[Vertex]>> From<T> for Vertices {
    fn from(vertices: T) -> Self {
        Self(bytemuck::cast_slice::<_, PackedVertex>(vertices.as_ref()).into())
    }
}

impl FromIterator<Vertex> for Vertices {
    fn from_iter<I: IntoIterator<Item = Vertex>>(vertices: I) -> Self {
        Self(vertices.into_iter().map(bytemuck::cast).collect())
    }
}

impl<'a> IntoIterator for &'a Vertices {
    type Item = &'a Vertex;
    type IntoIter = std::slice::Iter<'a, Vertex>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// A piece of the surface: typically 150 triangles, never more than a few thousand.
#[derive(Debug, PartialEq)]
pub struct LeafMesh {
    pub vertices: Vertices,
    /// Counter-clockwise seen from the air.
    pub triangles: Arc<[[u16; 3]]>,
}

impl LeafMesh {
    pub fn bounds(&self) -> Bounds {
        // Four lanes are one load, and the fourth is dropped. Two chains of comparisons overlap.
        let lanes = |vertex: &Vertex| {
            let [x, y, z, w, _]: [f32; 5] = bytemuck::cast(*vertex);
            Vec3A::from_vec4(Vec4::new(x, y, z, w))
        };
        let last = lanes(self.vertices.last().expect("a leaf mesh has triangles"));
        let mut halves = [Bounds {
            low: last,
            high: last,
        }; 2];
        for pair in self.vertices.as_chunks::<2>().0 {
            for (half, point) in halves.iter_mut().zip(pair.each_ref().map(lanes)) {
                *half = half.union(Bounds {
                    low: point,
                    high: point,
                });
            }
        }
        halves[0].union(halves[1])
    }

    /// Whether the two differ in their colours at most.
    pub(super) fn has_shape_of(&self, other: &Self) -> bool {
        self.vertices.len() == other.vertices.len()
            && (self.vertices.0.iter().zip(&*other.vertices.0)).all(|(a, b)| a[..4] == b[..4])
            && self.triangles == other.triangles
    }

    /// Whether a triangle is so far from its corners' normals that it may be part of a fold.
    pub(super) fn is_astray(&self, triangle: [u16; 3]) -> bool {
        // At a thin edge, a slight tilt is enough. The two vertices of an edge's point follow one another.
        let is_on_edge = |at: usize| {
            [at.wrapping_sub(1), at + 1].iter().any(|&beside| {
                self.vertices
                    .get(beside)
                    .is_some_and(|beside| beside.position == self.vertices[at].position)
            })
        };
        let (corners, facing) = (
            triangle.map(usize::from),
            facing(triangle.map(|at| &self.vertices[usize::from(at)])),
        );
        facing < 0.8 || facing < 0.995 && corners.into_iter().any(is_on_edge)
    }

    /// The signed volume between the triangles and the origin.
    pub(super) fn cone_volume_mm3(&self) -> f64 {
        let cone = |triangle: &[u16; 3]| {
            let [a, b, c] = triangle.map(|at| self.vertices[usize::from(at)].position.as_dvec3());
            a.dot(b.cross(c)) / 6.0
        };
        self.triangles.iter().map(cone).sum()
    }
}

/// A piece's number, and the region of one of its meshes.
pub type LeafKey = (u32, Region);

/// What became of one mesh since the last frame.
#[derive(Clone, Debug)]
pub struct MeshChange {
    pub key: LeafKey,
    /// Replaces whatever the key had; `None` leaves it without triangles.
    pub mesh: Option<Arc<LeafMesh>>,
}
