//! A signed distance function that is interpolated in a grid around the shape.

use crate::simd::f32x8;
use glam::{UVec3, Vec3};

use super::sample::Sample;
use crate::collision::lanes::{TINY, Vec3x8};

/// Nodes along each axis, however short, so that a thin shape is sampled finely across.
pub(super) const NODES: usize = 64;
/// How far the grid reaches beyond the shape's box.
const MARGIN: f32 = 0.125;

/// Where the nodes lie. X varies fastest.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub half_extent: Vec3,
}

impl Layout {
    /// The highest node; the lowest is opposite.
    pub fn corner(self) -> Vec3 {
        self.half_extent + MARGIN
    }

    pub fn cell(self) -> Vec3 {
        self.corner() * (2.0 / (NODES - 1) as f32)
    }

    pub fn position(self, index: usize) -> Vec3 {
        let node = [1, NODES, NODES * NODES].map(|stride| (index / stride % NODES) as u32);
        UVec3::from(node).as_vec3() * self.cell() - self.corner()
    }
}

pub(super) struct Grid {
    pub layout: Layout,
    pub distances: Box<[f32]>,
}

impl Grid {
    pub fn half_extent(&self) -> Vec3 {
        self.layout.half_extent
    }

    /// How far the deepest node is from the surface.
    pub fn depth(&self) -> f32 {
        -self.distances.iter().copied().fold(0.0, f32::min)
    }

    #[inline(always)]
    pub fn sample(&self, points: Vec3x8) -> Sample {
        let (corner, per_cell) = (self.layout.corner(), self.layout.cell().recip());
        let (i, u, x) = locate(points.x, corner.x, per_cell.x);
        let (j, v, y) = locate(points.y, corner.y, per_cell.y);
        let (k, w, z) = locate(points.z, corner.z, per_cell.z);
        let firsts = i + (j + k * NODES as f32) * NODES as f32;
        let mut corners = [f32x8::ZERO; 8];
        for (lane, first) in firsts.to_array().into_iter().enumerate() {
            let cell = &self.distances[first as usize..][..NODES * NODES + NODES + 2];
            for (at, values) in corners.iter_mut().enumerate() {
                values.as_mut_array()[lane] =
                    cell[(at & 1) + (at >> 1 & 1) * NODES + (at >> 2) * NODES * NODES];
            }
        }

        let (mut rises, mut edges) = ([f32x8::ZERO; 4], [f32x8::ZERO; 4]);
        for at in 0..4 {
            rises[at] = corners[2 * at + 1] - corners[2 * at];
            edges[at] = corners[2 * at] + rises[at] * u;
        }
        let faces = [mix(edges[0], edges[1], v), mix(edges[2], edges[3], v)];
        let within = mix(faces[0], faces[1], w);
        let slope = Vec3x8 {
            x: mix(mix(rises[0], rises[1], v), mix(rises[2], rises[3], v), w) * per_cell.x,
            y: mix(edges[1] - edges[0], edges[3] - edges[2], w) * per_cell.y,
            z: (faces[1] - faces[0]) * per_cell.z,
        };

        // The way from beyond the grid to the shape bends by at most a right angle at the grid's
        // side, so Pythagoras gives a lower bound.
        let beyond = Vec3x8 { x, y, z };
        let is_beyond = beyond.length_squared().simd_gt(f32x8::ZERO);
        let far = (within * within + beyond.length_squared()).sqrt();
        let outward = Vec3x8::select(is_beyond, slope * within + beyond, slope);
        Sample {
            distance: is_beyond.select(far, within),
            outward: outward * (f32x8::ONE / (outward.length() + TINY)),
        }
    }
}

/// Along one axis: the cell of each point, its share of the way across that, and how far it is beyond the grid.
#[inline(always)]
fn locate(along: f32x8, corner: f32, per_cell: f32) -> (f32x8, f32x8, f32x8) {
    let limit = f32x8::splat(corner);
    let held = along.fast_max(-limit).fast_min(limit);
    let nodes = (held + limit) * per_cell;
    let cell = nodes
        .fast_min(f32x8::splat((NODES - 2) as f32))
        .whole_part();
    (cell, nodes - cell, along - held)
}

#[inline(always)]
fn mix(from: f32x8, to: f32x8, share: f32x8) -> f32x8 {
    from + (to - from) * share
}
