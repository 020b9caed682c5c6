//! The fast path: cells whose corners are all of one level.

use glam::{I16Vec2, IVec3, Vec3, Vec3A};

use super::block::{
    self, BitRows, Block, CORNER_ROWS, LANES, LAYER, PLACES, STRIDES, edge_slot, for_each_place,
    vector_at,
};
use super::cases::{CASES, Case, Corners, EdgeRows, ROW_SLOTS};
use super::crossing::{Sample, crossing, crossing_colour};
use super::cube::Edge;
use super::leaf_mesh::Vertex;
use super::sharp::{Sharp, is_one_face};
use super::surroundings::{Corner, Surroundings};
use crate::clay::{Plane, Region};

/// A power of two above the 3×9×9×8 edges of a leaf's regular cells.
const EDGES: usize = 2048;
/// Vertices are computed in whole batches, so that the vector loop has no scalar tail.
const BATCH: usize = 8;

pub struct Regular {
    /// The vertex on each crossed edge, by [`edge_slot`]. Other entries are stale and never used.
    vertex_on: [u16; 4 * PLACES],
    /// The crossed edges, by [`edge_slot`].
    slots: [u16; EDGES],
    /// For each of those edges and each of its ends: what [`Block::jets`] has there.
    ends: [[[u32; 2]; EDGES]; 2],
    /// Three for each triangle.
    corners: [u16; 9 * 9 * 9 * size_of::<Corners>() / 2],
}

impl Regular {
    pub fn new() -> Self {
        Self {
            vertex_on: [0; _],
            slots: [0; _],
            ends: [[[0; _]; _]; _],
            corners: [0; _],
        }
    }

    /// Replaces `vertices` with one for each crossed edge of `cells`.
    #[inline(always)]
    pub fn compute_vertices(
        &mut self,
        block: &mut Block,
        cells: &BitRows,
        region: Region,
        unit_mm: f32,
        vertices: &mut Vec<Vertex>,
    ) {
        let mut count = 0;
        let crossed = crossed_edges(&block.signs, cells);
        block.compute_slopes(&crossed);
        for (axis, edges) in crossed.iter().enumerate() {
            for_each_place(
                edges,
                #[inline(always)]
                |place| {
                    let (edge, slot) = (count % EDGES, edge_slot(axis, place));
                    self.vertex_on[slot % (4 * PLACES)] = edge as u16;
                    self.slots[edge] = slot as u16;
                    self.ends[0][edge] = block.jets[place % PLACES];
                    self.ends[1][edge] = block.jets[(place + STRIDES[axis]) % PLACES];
                    count += 1;
                },
            );
        }
        vertices.clear();
        for first in (0..count.min(EDGES)).step_by(BATCH) {
            let [x, y, z, normal] = self.batch(first / BATCH * BATCH % EDGES, region, unit_mm);
            let bare = u32::from_le_bytes(crate::clay::BARE);
            let words: [[u32; 5]; BATCH] =
                std::array::from_fn(|at| [x[at], y[at], z[at], normal[at], bare]);
            vertices.extend_from_slice(bytemuck::cast_slice(&words));
        }
        vertices.truncate(count);
    }

    /// Moves those of the vertices whose ends lie at different faces onto the right one.
    pub fn sharpen_vertices(&self, sharp: &Sharp, vertices: &mut [Vertex]) {
        for (edge, vertex) in vertices.iter_mut().enumerate() {
            let (place, axis) = (self.slots[edge] / 4, usize::from(self.slots[edge] % 4));
            let has_tangent = sharp.block.is_sharp(place.into())
                || sharp.block.is_sharp(usize::from(place) + STRIDES[axis]);
            if has_tangent
                && !is_one_face([0, 1].map(|end| self.end(end, edge, Vec3::ZERO, 1.0).gradient))
            {
                let low = block::sample_at(place);
                let ends = [low, low + IVec3::AXES[axis]].map(Corner::fine);
                let samples = [0, 1].map(|end| {
                    self.end(
                        end,
                        edge,
                        sharp.leaf.centre(ends[end]),
                        sharp.leaf.size(ends[end]),
                    )
                });
                *vertex = sharp.crossing(ends, samples).unwrap_or(*vertex);
            }
        }
    }

    /// Takes those out of `cells` that a sharp edge may pass through, for which the table has no case.
    pub fn take_sharp_cells(
        &self,
        block: &Block,
        cells: &mut BitRows,
        vertices: &[Vertex],
    ) -> BitRows {
        let (mut taken, cases) = ([0; _], &*CASES);
        for_each_place(&block.cells_with_tangents(cells), |cell| {
            let pattern = block.pattern(cell);
            let case = &cases[usize::from(pattern)];
            let corners = || {
                case.edges()
                    .iter()
                    .map(|&edge| &vertices[usize::from(self.vertex_on(cell, edge))])
            };
            // Folded normals that are this near together are less than an edge apart, and need not be unfolded.
            let is_smooth = || {
                let folded = corners().map(|vertex| I16Vec2::from(vertex.octahedral_normal));
                let (low, high) = folded.fold((I16Vec2::MAX, I16Vec2::MIN), |(low, high), at| {
                    (low.min(at), high.max(at))
                });
                (high.as_vec2() - low.as_vec2()).length_squared() < (0.1 * 32767.0_f32).powi(2)
            };
            let has_edge = || {
                let normals = corners().map(|vertex| Vec3A::from(vertex.normal()));
                let (low, high) = normals.fold((Vec3A::MAX, Vec3A::MIN), |(low, high), at| {
                    (low.min(at), high.max(at))
                });
                // With room to spare, since a cell that is left to the table must have no side that its neighbour divides.
                Plane::is_edge_between(Vec3::ZERO, (1.05 * (high - low)).into())
            };
            if case.is_ambiguous || !is_smooth() && has_edge() {
                taken[cell / LANES] |= 1 << (cell % LANES);
                cells[cell / LANES] &= !(1 << (cell % LANES));
            }
        });
        taken
    }

    /// The vertex on a crossed edge of a cell.
    #[inline]
    pub fn vertex_on(&self, cell: usize, edge: Edge) -> u16 {
        self.vertex_on[edge_slot(
            edge.axis(),
            cell + block::offset(edge.corners()[0].offset()),
        )]
    }

    /// Colours the vertices that [`Self::compute_vertices`] gave.
    pub fn paint_vertices(&self, leaf: &Surroundings, vertices: &mut [Vertex]) {
        for (edge, vertex) in vertices.iter_mut().enumerate() {
            let (place, axis) = (self.slots[edge] / 4, usize::from(self.slots[edge] % 4));
            let low = block::sample_at(place);
            let values = [0, 1].map(|end| self.end(end, edge, Vec3::ZERO, 1.0).value);
            let paint = [low, low + IVec3::AXES[axis]].map(|at| leaf.paint(at));
            vertex.colour = crossing_colour(values, paint);
        }
    }

    /// The four words of each vertex, one array for each, which is the form that vectorises.
    #[inline(always)]
    fn batch(&self, first: usize, region: Region, unit_mm: f32) -> [[u32; BATCH]; 4] {
        let size = region.sample_size();
        let first_centre = region.sample_centre(IVec3::ZERO);
        let mut words = [[0; BATCH]; 4];
        for (lane, edge) in (first..first + BATCH).enumerate() {
            let (place, axis) = (self.slots[edge] / 4, self.slots[edge] % 4);
            let step = |along| if axis == along { size } else { 0.0 };
            let low = first_centre + block::sample_at(place).as_vec3() * size;
            let high = low + Vec3::new(step(0), step(1), step(2));
            let (low, high) = (self.end(0, edge, low, size), self.end(1, edge, high, size));
            let Vertex {
                position,
                octahedral_normal: [u, v],
                ..
            } = crossing(low, high, unit_mm);
            words[0][lane] = position.x.to_bits();
            words[1][lane] = position.y.to_bits();
            words[2][lane] = position.z.to_bits();
            words[3][lane] = u32::from(u as u16) | u32::from(v as u16) << 16;
        }
        words
    }

    #[inline(always)]
    fn end(&self, end: usize, edge: usize, centre: Vec3, size: f32) -> Sample {
        // Whole words, which vectorise better than their halves.
        let [first, second] = self.ends[end][edge];
        let half = |word: u32, high: bool| {
            ((word
                << if high == cfg!(target_endian = "little") {
                    0
                } else {
                    16
                }) as i32
                >> 16) as f32
        };
        Sample {
            centre,
            value: half(first, false) * size,
            gradient: Vec3::new(half(first, true), half(second, false), half(second, true)),
        }
    }

    /// The triangles of `cells`, after [`Self::compute_vertices`].
    #[inline(always)]
    pub fn triangles(&mut self, block: &Block, cells: &BitRows) -> &[[u16; 3]] {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") {
            // SAFETY: the processor has the features that the function needs.
            return unsafe { self.shuffled_triangles(block, cells) };
        }
        self.triangles_by(block, cells, Case::picked)
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,bmi1")]
    fn shuffled_triangles(&mut self, block: &Block, cells: &BitRows) -> &[[u16; 3]] {
        self.triangles_by(block, cells, |case, rows| case.shuffled(rows))
    }

    #[inline(always)]
    fn triangles_by(
        &mut self,
        block: &Block,
        cells: &BitRows,
        corners_of: impl Fn(&Case, &EdgeRows) -> Corners,
    ) -> &[[u16; 3]] {
        let cases = &*CASES;
        let mut count = 0;
        for_each_place(
            cells,
            #[inline(always)]
            |cell| {
                let case = &cases[usize::from(block.pattern(cell))];
                let around = &self.vertex_on[edge_slot(0, cell)..][..ROW_SLOTS[3] + 8];
                let row = |at: usize| *around[ROW_SLOTS[at]..].first_chunk().expect("a whole row");
                let corners = corners_of(case, &[row(0), row(1), row(2), row(3)]);
                // Writing the spare ones too costs less than a mispredicted branch.
                self.corners[count..][..corners.len()].copy_from_slice(&corners);
                count += case.corner_count;
            },
        );
        self.corners[..count].as_chunks().0
    }
}

/// For each axis, the edges of `cells` whose ends differ in sign.
#[inline(always)]
fn crossed_edges(signs: &BitRows, cells: &BitRows) -> [BitRows; 3] {
    let mut edges = [[0; _]; 3];
    for row in CORNER_ROWS.step_by(LANES) {
        let (here, below) = (vector_at(cells, row), vector_at(cells, row - 1));
        let (behind, across) = (
            vector_at(cells, row - LAYER),
            vector_at(cells, row - LAYER - 1),
        );
        let (sign, above, ahead) = (
            vector_at(signs, row),
            vector_at(signs, row + 1),
            vector_at(signs, row + LAYER),
        );
        let (beside_y, beside_z) = (here | behind, here | below);
        let crossed = [
            (sign ^ sign >> 1_u32) & (beside_y | below | across),
            (sign ^ above) & (beside_y | beside_y << 1_u32),
            (sign ^ ahead) & (beside_z | beside_z << 1_u32),
        ];
        for (edges, crossed) in edges.iter_mut().zip(crossed) {
            edges[row..][..LANES].copy_from_slice(crossed.as_array());
        }
    }
    edges
}
