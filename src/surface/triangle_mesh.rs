//! One indexed mesh in the model's coordinates: what files hold.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::leaf_mesh::LeafMesh;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TriangleMesh {
    /// In millimetres.
    pub positions: Vec<DVec3>,
    /// Counter-clockwise seen from outside.
    pub triangles: Vec<[u32; 3]>,
}

impl TriangleMesh {
    /// Joins leaf meshes at the vertices that they share, and moves them by `origin_mm`.
    pub(super) fn weld<'a>(leaves: impl Iterator<Item = &'a LeafMesh>, origin_mm: DVec3) -> Self {
        let mut mesh = Self::default();
        let mut index_of = FxHashMap::default();
        let mut indices = Vec::new();
        for leaf in leaves {
            indices.clear();
            indices.resize(leaf.vertices.len(), None);
            for triangle in &leaf.triangles {
                mesh.triangles.push(triangle.map(usize::from).map(|corner| {
                    *indices[corner].get_or_insert_with(|| {
                        let position = leaf.vertices[corner].position;
                        *index_of
                            .entry(position.to_array().map(f32::to_bits))
                            .or_insert_with(|| {
                                mesh.positions.push(origin_mm + position.as_dvec3());
                                (mesh.positions.len() - 1) as u32
                            })
                    })
                }));
            }
        }
        mesh
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [DVec3; 3] {
        triangle.map(|index| self.positions[index as usize])
    }

    /// The enclosed volume of a closed mesh; negative if it is inside out.
    pub fn volume_mm3(&self) -> f64 {
        // Measuring from a point of the mesh keeps the digits of one that is far from the origin.
        let apex = self.positions.first().copied().unwrap_or_default();
        let tetrahedron = |&triangle| {
            let [a, b, c] = self.corners(triangle).map(|corner| corner - apex);
            a.dot(b.cross(c)) / 6.0
        };
        self.triangles.iter().map(tetrahedron).sum()
    }

    /// The lowest and highest corner of the box around the triangles, if there are any.
    pub fn bounds(&self) -> Option<(DVec3, DVec3)> {
        (self
            .triangles
            .iter()
            .flat_map(|&triangle| self.corners(triangle)))
        .map(|corner| (corner, corner))
        .reduce(|(low, high), (corner, _)| (low.min(corner), high.max(corner)))
    }
}
