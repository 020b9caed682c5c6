//! The fast path: cells whose corners are all of one level.

use glam::{IVec3, Vec3};

use super::block::{self, BitRows, Block, LAYER, PLACES, ROWS, STRIDES, edge_slot, for_each_place};
use super::cases::{CASES, MOST_TRIANGLES};
use super::crossing::{Sample, crossing};
use super::leaf_mesh::Vertex;
use crate::clay::Region;

/// A power of two above the 9×9×8 edges along one axis.
const EDGES: usize = 1024;
/// Vertices are computed in whole batches, so that the vector loop has no scalar tail.
const BATCH: usize = 8;

pub struct Regular {
    /// The vertex on each crossed edge, by [`edge_slot`]. Other entries are stale and never used.
    vertex_on: [u16; 4 * PLACES],
    /// The crossed edges along one axis.
    places: [u16; EDGES],
    /// For each of those edges and each of its ends: the value, then the three slopes.
    ends: [[[i16; EDGES]; 4]; 2],
    triangles: [[u16; 3]; 8 * 8 * 8 * MOST_TRIANGLES],
}

impl Regular {
    pub fn new() -> Self {
        Self {
            vertex_on: [0; _],
            places: [0; _],
            ends: [[[0; _]; _]; _],
            triangles: [[0; 3]; _],
        }
    }

    /// Adds a vertex for each crossed edge of `cells`.
    #[inline(always)]
    pub fn add_vertices(
        &mut self,
        block: &Block,
        cells: &BitRows,
        region: Region,
        unit_mm: f32,
        vertices: &mut Vec<Vertex>,
    ) {
        let size = region.sample_size();
        let first_centre = region.sample_centre(IVec3::ZERO);
        for (axis, edges) in crossed_edges(&block.signs, cells).iter().enumerate() {
            let start = vertices.len();
            let mut count = 0;
            for_each_place(edges, |place| {
                let edge = count % EDGES;
                self.vertex_on[edge_slot(axis, place) % (4 * PLACES)] = (start + count) as u16;
                self.places[edge] = place as u16;
                for (end, place) in self.ends.iter_mut().zip([place, place + STRIDES[axis]]) {
                    end[0][edge] = block.values[place % PLACES];
                    for (slopes, source) in end[1..].iter_mut().zip(&block.slopes) {
                        slopes[edge] = source[place % PLACES];
                    }
                }
                count += 1;
            });
            let padded = count.next_multiple_of(BATCH).min(EDGES);
            vertices.resize(start + padded, bytemuck::Zeroable::zeroed());
            let step = Vec3::AXES[axis] * size;
            for (edge, vertex) in (0..padded).zip(&mut vertices[start..]) {
                let sample = |end: &[[i16; EDGES]; 4], centre| Sample {
                    centre,
                    value: f32::from(end[0][edge]) * size,
                    gradient: Vec3::new(
                        end[1][edge].into(),
                        end[2][edge].into(),
                        end[3][edge].into(),
                    ),
                };
                let low = first_centre + block::sample_at(self.places[edge]).as_vec3() * size;
                *vertex = crossing(
                    sample(&self.ends[0], low),
                    sample(&self.ends[1], low + step),
                    unit_mm,
                );
            }
            vertices.truncate(start + count);
        }
    }

    /// The triangles of `cells`, after [`Self::add_vertices`].
    #[inline(always)]
    pub fn triangles(&mut self, block: &Block, cells: &BitRows) -> &[[u16; 3]] {
        /// Most cells have no more, and writing spare ones costs less than a mispredicted branch.
        const ALWAYS_WRITTEN: usize = 3;
        let cases = &*CASES;
        let mut count = 0;
        for_each_place(cells, |cell| {
            let case = &cases[usize::from(block.pattern(cell))];
            let target = &mut self.triangles[count..count + MOST_TRIANGLES];
            let mut write = |range: std::ops::Range<usize>| {
                for at in range {
                    for corner in 0..3 {
                        let slot = edge_slot(0, cell) + usize::from(case.triangles[at][corner]);
                        target[at][corner] = self.vertex_on[slot % (4 * PLACES)];
                    }
                }
            };
            write(0..ALWAYS_WRITTEN);
            if usize::from(case.count) > ALWAYS_WRITTEN {
                write(ALWAYS_WRITTEN..MOST_TRIANGLES);
            }
            count += usize::from(case.count);
        });
        &self.triangles[..count]
    }
}

/// For each axis, the edges of `cells` whose ends differ in sign.
#[inline(always)]
fn crossed_edges(signs: &BitRows, cells: &BitRows) -> [BitRows; 3] {
    let [mut along_x, mut along_y, mut along_z] = [[0; _]; 3];
    // Regular cells start at sample 0, which is one layer and one row into the block.
    for row in LAYER + 1..ROWS {
        let (here, below, behind) = (cells[row], cells[row - 1], cells[row - LAYER]);
        let (beside_y, beside_z) = (here | behind, here | below);
        let sign = signs[row];
        along_x[row] = (sign ^ sign >> 1) & (here | below | behind | cells[row - LAYER - 1]);
        along_y[row] = (sign ^ signs[row + 1]) & (beside_y | beside_y << 1);
        along_z[row] = (sign ^ signs[row + LAYER]) & (beside_z | beside_z << 1);
    }
    [along_x, along_y, along_z]
}
