//! A mesh on the lattice: which triangles are near a region, how far away they are, and their colour.

use glam::{DMat3, DVec3, U8Vec3, U64Vec3, Vec3};

use super::distance::{Block, Triangle, distances, nearest_triangles};
use crate::clay::{BARE, Brick, Lattice, Paint, Region};
use crate::surface::{Colour, TriangleMesh, blend, nearest_weights};

pub struct Skin {
    /// In lattice units, but shifted so that sample centres are whole numbers.
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    colours: Vec<Colour>,
    /// For clay that no triangle is near, such as that across a hole.
    mean_colour: Colour,
}

impl Skin {
    pub fn new(mesh: TriangleMesh, lattice: Lattice) -> Self {
        let to_samples = |position: &DVec3| {
            ((position - lattice.origin_mm) / lattice.spacing_mm - 0.5).as_vec3()
        };
        let sum: U64Vec3 = mesh
            .colours
            .iter()
            .map(|&colour| U8Vec3::from(colour).as_u64vec3())
            .sum();
        Self {
            positions: mesh.positions.iter().map(to_samples).collect(),
            triangles: mesh.triangles,
            mean_colour: (sum / mesh.colours.len().max(1) as u64).as_u8vec3().into(),
            colours: mesh.colours,
        }
    }

    #[inline]
    pub fn corners_from(&self, origin: Vec3, triangle: u32) -> [Vec3; 3] {
        let [a, b, c] = self.triangles[triangle as usize];
        let corner = |index: u32| self.positions[index as usize] - origin;
        [corner(a), corner(b), corner(c)]
    }

    /// `None` if the triangle is too thin for its corners' rounding to leave it one.
    pub fn normal(&self, triangle: u32) -> Option<Vec3> {
        let [a, b, c] = self.corners_from(Vec3::ZERO, triangle).map(Vec3::as_dvec3);
        let (normal, doubled_area) = (b - a).cross(c - a).normalize_and_length();
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        (doubled_area > 1e-5 * longest * a.abs().max_element().max(1.0)).then(|| normal.as_vec3())
    }

    /// Those of the triangles that may be within `reach` of one of the region's level 0 samples.
    pub fn near(&self, triangles: &[u32], region: Region, reach: f32) -> Vec<u32> {
        let (middle, half_side) = (region.middle() - 0.5, region.half_side() - 0.5);
        let is_near = |&triangle: &u32| {
            let corners @ [a, b, c] = self.corners_from(middle, triangle);
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            let gap = (low.max(-high) - half_side).max(Vec3::ZERO);
            // The box round a small triangle is close enough; that round a large one is mostly empty.
            let is_small = (high - low).max_element() < half_side;
            gap.length_squared() < reach * reach
                && (is_small || Triangle::new(corners).may_reach_cube(half_side, reach))
        };
        triangles.iter().copied().filter(is_near).collect()
    }

    pub fn distance(&self, point: Vec3, triangle: u32) -> f32 {
        let corners = self.corners_from(point, triangle).map(Vec3::as_dvec3);
        (DMat3::from_cols(corners[0], corners[1], corners[2])
            * nearest_weights(corners, DVec3::ZERO))
        .length() as f32
    }

    pub fn distances(&self, near: &[u32], brick: Region, reach: f32) -> Block {
        distances(
            &mut near
                .iter()
                .map(|&triangle| self.corners_from(brick.corner(), triangle)),
            reach,
        )
    }

    /// Each sample takes the colour of the nearest point of the mesh. `None` if that has no colours.
    pub fn paint(&self, near: &[u32], brick: Region, reach: f32) -> Option<Paint> {
        self.colours.first()?;
        let nearest = nearest_triangles(
            &mut near
                .iter()
                .map(|&triangle| self.corners_from(brick.corner(), triangle)),
            reach,
        );
        Some(std::array::from_fn(|index| {
            let [red, green, blue] = near
                .get(nearest.as_flattened().as_flattened()[index] as usize)
                .map_or(self.mean_colour, |&triangle| {
                    let corners = self
                        .corners_from(brick.corner(), triangle)
                        .map(Vec3::as_dvec3);
                    let weights = nearest_weights(corners, Brick::coordinates(index).as_dvec3());
                    blend(
                        self.triangles[triangle as usize]
                            .map(|corner| self.colours[corner as usize]),
                        weights.into(),
                    )
                });
            [red, green, blue, BARE[3]]
        }))
    }
}
