//! A closed mesh as the octree sees it: each region keeps only the triangles near it.

use std::array;

use glam::{DVec3, IVec3, Vec3};

use super::distance::{Triangle, distances};
use super::inside::Inside;
use crate::clay::{BAND, Fill, Lattice, Narrowed, Region, SAMPLES, SIDE, Solid};
use crate::surface::TriangleMesh;

/// The least depth of an enclosed sample, in samples. Any less could be stored as zero, which is air.
const MIN_DEPTH: f32 = 1e-3;
/// How far past a brick its samples look for air.
const MARGIN: usize = BAND as usize;
const PADDED: usize = SIDE + 2 * MARGIN;

/// One bit for each sample of a brick and its margin, indexed `[z][y]` with X in the bits.
type Mask = [[u16; PADDED]; PADDED];

pub struct MeshSolid {
    /// In lattice units, but shifted so that sample centres are whole numbers.
    positions: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    inside: Inside,
}

impl MeshSolid {
    pub fn new(mesh: TriangleMesh, lattice: Lattice) -> Self {
        let to_samples =
            |position: DVec3| ((position - lattice.origin_mm) / lattice.spacing_mm - 0.5).as_vec3();
        let positions: Vec<Vec3> = mesh.positions.into_iter().map(to_samples).collect();
        Self {
            inside: Inside::new(&positions, &mesh.triangles),
            positions,
            triangles: mesh.triangles,
        }
    }

    /// Whether no sample is enclosed.
    pub fn is_empty(&self) -> bool {
        self.inside.is_empty()
    }

    #[inline]
    fn corners_from(&self, origin: Vec3, triangle: u32) -> [Vec3; 3] {
        let [a, b, c] = self.triangles[triangle as usize];
        let corner = |index: u32| self.positions[index as usize] - origin;
        [corner(a), corner(b), corner(c)]
    }

    /// The air round a brick, and then the samples within one, two and three steps of air.
    fn air_masks(&self, first_sample: IVec3) -> [Mask; MARGIN + 1] {
        let row_start =
            |y: usize, z: usize| first_sample - MARGIN as i32 + IVec3::new(0, y as i32, z as i32);
        let air = array::from_fn(|z| array::from_fn(|y| !self.inside.row_bits(row_start(y, z))));
        let mut masks = [air; MARGIN + 1];
        for steps in 1..=MARGIN {
            masks[steps] = spread(&masks[steps - 1]);
        }
        masks
    }
}

impl Solid for MeshSolid {
    /// The triangles that may be within the band of a sample in the region.
    type Scope = Vec<u32>;

    fn whole(&self) -> Vec<u32> {
        (0..self.triangles.len() as u32).collect()
    }

    fn narrow(&self, parent: &Vec<u32>, region: Region) -> Narrowed<Vec<u32>> {
        // The cube through the region's outermost level 0 samples.
        let (middle, half_side) = (region.middle() - 0.5, region.half_side() - 0.5);
        let is_near = |&triangle: &u32| {
            let corners @ [a, b, c] = self.corners_from(middle, triangle);
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            let gap = (low.max(-high) - half_side).max(Vec3::ZERO);
            // The box round a small triangle is close enough; that round a large one is mostly empty.
            let is_small = (high - low).max_element() < half_side;
            gap.length_squared() < BAND * BAND
                && (is_small || Triangle::new(corners).may_reach_cube(half_side, BAND))
        };
        let near: Vec<u32> = parent.iter().copied().filter(is_near).collect();
        if !near.is_empty() {
            Narrowed::Near(near)
        } else if self.inside.contains(region.corner().as_ivec3()) {
            Narrowed::Uniform(Fill::Clay)
        } else {
            Narrowed::Uniform(Fill::Air)
        }
    }

    fn fill(&self, near: &Vec<u32>, region: Region, signed: &mut [f32; SAMPLES]) {
        let mut triangles = near
            .iter()
            .map(|&triangle| self.corners_from(region.corner(), triangle));
        let unsigned = distances(&mut triangles, BAND);
        let masks = self.air_masks(region.corner().as_ivec3());
        for (index, row) in signed.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            let (y, z) = (index % SIDE, index / SIDE);
            let [air, near_air @ ..] = masks
                .each_ref()
                .map(|mask| u32::from(mask[z + MARGIN][y + MARGIN]));
            for (x, (signed, &distance)) in row.iter_mut().zip(&unsigned[z][y]).enumerate() {
                let bit = 1 << (x + MARGIN);
                // Where parts overlap, the nearest triangle may be buried. With no air within n
                // steps, the real surface is at least n away.
                let steps_clear = near_air.iter().map(|near| f32::from(near & bit == 0));
                let depth = distance.max(steps_clear.sum()).max(MIN_DEPTH);
                *signed = if air & bit == 0 { -depth } else { distance };
            }
        }
    }
}

/// Sets every bit that touches a set one, diagonals included. The outermost layer is left unset.
fn spread(mask: &Mask) -> Mask {
    let mut wider = [[0; PADDED]; PADDED];
    for z in 1..PADDED - 1 {
        let layers: [u16; PADDED] =
            array::from_fn(|y| mask[z - 1][y] | mask[z][y] | mask[z + 1][y]);
        for y in 1..PADDED - 1 {
            let rows = layers[y - 1] | layers[y] | layers[y + 1];
            wider[z][y] = rows << 1 | rows | rows >> 1;
        }
    }
    wider
}
