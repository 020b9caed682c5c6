//! A mesh on the lattice: which triangles are near a region, how far away they are, and their colour.
//!
//! Lists of what is near hold parts. A part is a triangle, or a cluster of small ones, whose numbers follow the triangles'.

use barro_haptics::simd::f32x8;
use glam::{DMat3, DVec3, U8Vec3, U64Vec3, Vec3};

use super::clusters::{Cluster, clustered};
use super::distance::{Nearest, Triangle};
use super::painted::{Layer, PaintedMesh};
use crate::clay::{BARE, Brick, Lattice, MASK, Paint, Region};
use crate::surface::{Colour, UNPAINTED, blend, nearest_weights};

/// The mean colour comes from about this many triangles.
const PROBES: usize = 4096;

pub struct Skin {
    /// In lattice units, but shifted so that sample centres are whole numbers.
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    clusters: Vec<Cluster>,
    colours: Vec<Colour>,
    layers: Vec<Layer>,
    /// Where each triangle's layers begin, and then where the last one's end. Empty without layers.
    first_layers: Vec<u32>,
    /// For clay that no triangle is near, such as that across a hole.
    mean_colour: Colour,
}

impl Skin {
    pub fn new(mesh: impl Into<PaintedMesh>, lattice: Lattice) -> Self {
        let PaintedMesh { mesh, layers } = mesh.into();
        let to_samples = |position: &DVec3| {
            ((position - lattice.origin_mm) / lattice.spacing_mm - 0.5).as_vec3()
        };
        let mut first_layers = Vec::new();
        for (at, layer) in (0..).zip(&layers) {
            first_layers.resize(layer.triangle as usize + 1, at);
        }
        if !layers.is_empty() {
            first_layers.resize(mesh.triangles.len() + 1, layers.len() as u32);
        }
        let mut skin = Self {
            positions: mesh.positions.iter().map(to_samples).collect(),
            triangles: mesh.triangles,
            clusters: Vec::new(),
            colours: mesh.colours,
            layers,
            first_layers,
            mean_colour: UNPAINTED,
        };
        let probes = (0..skin.triangles.len()).step_by(skin.triangles.len() / PROBES + 1);
        let count = probes.len().max(1) as u64;
        let sum: U64Vec3 = probes
            .map(|at| U8Vec3::from(skin.colour(at, DVec3::splat(1.0 / 3.0))).as_u64vec3())
            .sum();
        skin.mean_colour = (sum / count).as_u8vec3().into();
        skin
    }

    /// Groups the first `count` triangles, and returns all the parts that they make.
    pub fn group(&mut self, count: usize) -> Vec<u32> {
        let (mut parts, clusters) = clustered(count as u32, |at| self.corners_from(Vec3::ZERO, at));
        parts.extend((self.triangles.len() as u32..).take(clusters.len()));
        self.clusters = clusters;
        parts
    }

    #[inline]
    fn cluster(&self, part: u32) -> Option<&Cluster> {
        (self.clusters).get((part as usize).wrapping_sub(self.triangles.len()))
    }

    /// At the point of a triangle that has these weights for its corners.
    fn colour(&self, triangle: usize, weights: DVec3) -> Colour {
        let own = self.triangles[triangle]
            .map(|corner| *self.colours.get(corner as usize).unwrap_or(&UNPAINTED));
        let layers = match self.first_layers.get(triangle..) {
            Some(&[first, end, ..]) => &self.layers[first as usize..end as usize],
            _ => &[],
        };
        layers
            .iter()
            .fold(blend(own, weights.into()), |under, layer| {
                layer.over(under, weights.as_vec3())
            })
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

    /// Those of the parts that may be within `reach` of one of the region's level 0 samples.
    pub fn near(&self, parts: &[u32], region: Region, reach: f32) -> Vec<u32> {
        let (middle, half_side) = (region.middle() - 0.5, region.half_side() - 0.5);
        let is_box_near = |low: Vec3, high: Vec3| {
            (low.max(-high) - half_side)
                .max(Vec3::ZERO)
                .length_squared()
                < reach * reach
        };
        let is_near = |&part: &u32| {
            if let Some(cluster) = self.cluster(part) {
                return is_box_near(cluster.low - middle, cluster.high - middle);
            }
            let corners @ [a, b, c] = self.corners_from(middle, part);
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            // The box round a small triangle is close enough; that round a large one is mostly empty.
            let is_small = (high - low).max_element() < half_side;
            is_box_near(low, high)
                && (is_small || Triangle::new(corners).may_reach_cube(half_side, reach))
        };
        parts.iter().copied().filter(is_near).collect()
    }

    /// The distance from `point` to a part is at least the first of these, and at most the second.
    pub fn distance_bounds(&self, point: Vec3, part: u32) -> [f32; 2] {
        self.cluster(part).map_or_else(
            || [self.distance(point, part); 2],
            |cluster| {
                let least = cluster.least_squared(f32x8::splat(point.x), point.y, point.z);
                [least.as_array()[0].sqrt(), cluster.anchor.distance(point)]
            },
        )
    }

    pub fn distance(&self, point: Vec3, triangle: u32) -> f32 {
        let corners = self.corners_from(point, triangle).map(Vec3::as_dvec3);
        (DMat3::from_cols(corners[0], corners[1], corners[2])
            * nearest_weights(corners, DVec3::ZERO))
        .length() as f32
    }

    /// For each sample of a brick, the nearest triangle in the parts that are `near`.
    pub fn nearest(&self, near: &[u32], brick: Region, reach: f32) -> Nearest {
        Nearest::among(
            (near.iter().copied()).filter(|&part| self.cluster(part).is_none()),
            near.iter().filter_map(|&part| self.cluster(part)),
            |triangle| self.corners_from(brick.corner(), triangle),
            brick.corner(),
            reach,
        )
    }

    /// Each sample takes the colour of the nearest point of the mesh. `None` if that has no colours.
    pub fn paint(&self, near: &[u32], brick: Region, reach: f32) -> Option<Paint> {
        if self.colours.is_empty() && self.layers.is_empty() {
            return None;
        }
        let nearest = self.nearest(near, brick, reach).numbers;
        Some(std::array::from_fn(|index| {
            let [red, green, blue] = Some(nearest.as_flattened().as_flattened()[index])
                .filter(|&triangle| triangle != u32::MAX)
                .map_or(self.mean_colour, |triangle| {
                    let corners = self
                        .corners_from(brick.corner(), triangle)
                        .map(Vec3::as_dvec3);
                    let weights = nearest_weights(corners, Brick::coordinates(index).as_dvec3());
                    self.colour(triangle as usize, weights)
                });
            [red, green, blue, BARE[MASK]]
        }))
    }
}
