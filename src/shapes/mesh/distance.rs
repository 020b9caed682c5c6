//! Exact distances from a brick's samples to triangles, a row of eight at a time.
//!
//! Positions are in samples, with the brick's first sample at the origin.

use std::ops::Range;

use barro_haptics::simd::{f32x8, vectorised};
use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use multiversion::multiversion;

use super::clusters::Cluster;
use crate::clay::SIDE;
use crate::clay::brush::lanes::rows_in;

/// One number for each sample of a brick, indexed `[z][y][x]`.
pub type Block = [[[f32; SIDE]; SIDE]; SIDE];

/// One side of a triangle.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Edge {
    start: Vec3,
    along: Vec3,
    /// Its dot product with an offset from `start` is the fraction of the edge travelled.
    to_fraction: Vec3,
    /// In the triangle's plane, square to the edge and pointing into the triangle.
    inward: Vec3,
}

/// The numbers that make up a [`Triangle`].
const PARTS: usize = size_of::<Triangle>() / size_of::<f32>();

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Triangle {
    edges: [Edge; 3],
    /// Zero if the triangle has no area.
    normal: Vec3,
    low: Vec3,
    high: Vec3,
}

impl Triangle {
    #[inline(always)]
    pub fn new(corners: [Vec3; 3]) -> Self {
        // Single precision would give a long sliver a normal that is mostly rounding.
        let [a, b, c] = [
            corners[0].as_dvec3(),
            corners[1].as_dvec3(),
            corners[2].as_dvec3(),
        ];
        let normal = (b - a).cross(c - a).normalize_or_zero();
        let edge = |from: DVec3, to: DVec3| {
            let along = to - from;
            Edge {
                start: from.as_vec3(),
                along: along.as_vec3(),
                to_fraction: (along * along.length_squared().max(1e-20).recip()).as_vec3(),
                inward: normal.cross(along).as_vec3(),
            }
        };
        Self {
            edges: [edge(a, b), edge(b, c), edge(c, a)],
            normal: normal.as_vec3(),
            low: corners[0].min(corners[1]).min(corners[2]),
            high: corners[0].max(corners[1]).max(corners[2]),
        }
    }

    /// False only if the triangle is farther than `reach` from a cube centred on the origin.
    pub fn may_reach_cube(&self, half_side: f32, reach: f32) -> bool {
        let spread = |axis: Vec3| half_side * axis.abs().element_sum() + reach * axis.length();
        self.edges[0].start.dot(self.normal).abs() <= spread(self.normal)
            && self
                .edges
                .iter()
                .all(|edge| edge.start.dot(edge.inward) <= spread(edge.inward))
    }

    /// Free of branches, so that a loop over points becomes vector code.
    #[inline(always)]
    fn squared_distance(&self, point: Vec3) -> f32 {
        let mut to_outline = f32::INFINITY;
        let mut is_over_face = true;
        for edge in &self.edges {
            let offset = point - edge.start;
            let fraction = offset.dot(edge.to_fraction);
            let fraction = lesser(if fraction > 0.0 { fraction } else { 0.0 }, 1.0);
            to_outline = lesser(
                (offset - edge.along * fraction).length_squared(),
                to_outline,
            );
            is_over_face &= offset.dot(edge.inward) > 0.0;
        }
        let height = (point - self.edges[0].start).dot(self.normal);
        if is_over_face {
            height * height
        } else {
            to_outline
        }
    }
}

/// One instruction, which `f32::min` is not, as it has to handle NaN.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The search for the triangle that is nearest to each sample.
pub struct Nearest {
    reach: f32,
    /// Of the distance to the nearest so far, or of the reach.
    squared: Block,
    /// Which triangle that is; `u32::MAX` if none is within the reach.
    pub numbers: [[[u32; SIDE]; SIDE]; SIDE],
}

impl Nearest {
    /// `corners` gives those of a triangle, counted from `origin`, where the brick's first sample is.
    pub fn among<'a>(
        singles: impl Iterator<Item = u32>,
        clusters: impl Iterator<Item = &'a Cluster> + Clone,
        corners: impl Fn(u32) -> [Vec3; 3],
        origin: Vec3,
        reach: f32,
    ) -> Self {
        let mut nearest = Self {
            reach,
            squared: [[[reach * reach; SIDE]; SIDE]; SIDE],
            numbers: [[[u32::MAX; SIDE]; SIDE]; SIDE],
        };
        singles.for_each(|number| offer(&mut nearest, number, corners(number)));
        vectorised(
            #[inline(always)]
            || {
                let xs = f32x8::from([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]) + origin.x;
                // Some triangle is at least as near as the root of this, so a cluster that is further off can be passed over.
                let mut bounds = nearest.squared;
                for cluster in clusters.clone() {
                    let (anchor, slack) =
                        (cluster.anchor, 1e-3 + 1e-5 * origin.abs().max_element());
                    let (across, [ys, zs]) =
                        (xs - anchor.x, rows_near([anchor - origin; 2], reach));
                    for z in zs {
                        for y in ys.clone() {
                            let aside =
                                (origin + Vec3::new(0.0, y as f32, z as f32) - anchor).with_x(0.0);
                            let squared =
                                across * across + (aside.length_squared() + slack * reach);
                            bounds[z][y] = squared.fast_min(bounds[z][y].into()).to_array();
                        }
                    }
                }
                for cluster in clusters {
                    let [ys, zs] = rows_near([cluster.low - origin, cluster.high - origin], reach);
                    // Each sample that it may be nearest to, as the number of its row and a bit for its X.
                    let (mut wanted, mut rows) = ([0; SIDE * SIDE], 0);
                    for z in zs {
                        for y in ys.clone() {
                            let least =
                                cluster.least_squared(xs, origin.y + y as f32, origin.z + z as f32);
                            let best =
                                f32x8::from(bounds[z][y]).fast_min(nearest.squared[z][y].into());
                            wanted[z * SIDE + y] = least.simd_lt(best).to_bitmask() as u8;
                            rows |= u64::from(wanted[z * SIDE + y] != 0) << (z * SIDE + y);
                        }
                    }
                    if rows != 0 {
                        offer_eight(&mut nearest, cluster.numbers(), &corners, rows, &wanted);
                    }
                }
            },
        );
        nearest
    }

    /// The reach where that is less.
    pub fn distances(&self) -> Block {
        let mut block = self.squared;
        for squared in block.as_flattened_mut().as_flattened_mut() {
            *squared = squared.sqrt();
        }
        block
    }

    #[inline(always)]
    fn offer_row(&mut self, number: u32, triangle: &Triangle, y: usize, z: usize) {
        let mut row = [0.0; SIDE];
        for (x, squared) in (0_i32..).zip(&mut row) {
            *squared = triangle.squared_distance(Vec3::new(x as f32, y as f32, z as f32));
        }
        let (least, numbers) = (&mut self.squared[z][y], &mut self.numbers[z][y]);
        for ((least, best), squared) in least.iter_mut().zip(numbers).zip(row) {
            *best = if squared < *least { number } else { *best };
            *least = lesser(squared, *least);
        }
    }
}

/// The Y and the Z of the rows that may be within `reach` of a box.
#[inline(always)]
fn rows_near([low, high]: [Vec3; 2], reach: f32) -> [Range<usize>; 2] {
    let first = (low - reach).ceil().max(Vec3::ZERO).as_ivec3();
    let end = (high + reach + 1.0)
        .clamp(Vec3::ZERO, Vec3::splat(SIDE as f32))
        .as_ivec3();
    [
        first.y as usize..end.y as usize,
        first.z as usize..end.z as usize,
    ]
}

/// Tries eight triangles at once at each `wanted` sample.
#[multiversion(targets("x86_64+avx2"))]
fn offer_eight(
    nearest: &mut Nearest,
    numbers: &[u32; 8],
    corners: &impl Fn(u32) -> [Vec3; 3],
    rows: u64,
    wanted: &[u8; SIDE * SIDE],
) {
    // The first triangle stands in all lanes that have none of their own.
    let first: [f32; PARTS] = bytemuck::cast(Triangle::new(corners(numbers[0])));
    let mut parts = [[0.0; 8]; PARTS];
    for (part, first) in parts.iter_mut().zip(first) {
        *part = [first; 8];
    }
    for lane in (1..8).take_while(|&lane| numbers[lane] != numbers[0]) {
        let own: [f32; PARTS] = bytemuck::cast(Triangle::new(corners(numbers[lane])));
        for (part, own) in parts.iter_mut().zip(own) {
            part[lane] = own;
        }
    }
    for row in rows_in(rows) {
        let (y, z) = (row % SIDE, row / SIDE);
        for x in rows_in(wanted[row].into()) {
            let (point, mut squared) = (Vec3::new(x as f32, y as f32, z as f32), [0.0; 8]);
            for (lane, squared) in squared.iter_mut().enumerate() {
                let mut own = [0.0; PARTS];
                for (own, part) in own.iter_mut().zip(&parts) {
                    *own = part[lane];
                }
                *squared = bytemuck::cast::<_, Triangle>(own).squared_distance(point);
            }
            let least = f32x8::from(squared).fast_reduce_min();
            if least < nearest.squared[z][y][x % SIDE] {
                let lanes = f32x8::from(squared)
                    .simd_eq(f32x8::splat(least))
                    .to_bitmask();
                nearest.squared[z][y][x % SIDE] = least;
                nearest.numbers[z][y][x % SIDE] = numbers[lanes.trailing_zeros() as usize % 8];
            }
        }
    }
}

/// Tries a triangle at all the rows that may be within reach of it.
#[multiversion(targets("x86_64+avx2"))]
fn offer(nearest: &mut Nearest, number: u32, corners: [Vec3; 3]) {
    const LAST: f32 = (SIDE - 1) as f32;
    let (triangle, reach) = (Triangle::new(corners), nearest.reach);
    let gap_x = (triangle.low.x - LAST).max(-triangle.high.x).max(0.0);
    let plane_reach = reach + triangle.normal.x.abs() * LAST / 2.0;
    let [ys, zs] = rows_near([triangle.low, triangle.high], reach);
    for z in zs {
        for y in ys.clone() {
            let middle = Vec3::new(LAST / 2.0, y as f32, z as f32);
            let gap = (triangle.low - middle)
                .max(middle - triangle.high)
                .max(Vec3::ZERO);
            let height = (middle - corners[0]).dot(triangle.normal);
            if gap.with_x(gap_x).length_squared() < reach * reach && height.abs() < plane_reach {
                nearest.offer_row(number, &triangle, y, z);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::clusters::clustered;
    use super::*;
    use crate::testing::random_point;

    /// The distance to the nearest of many points spread over the triangle, which is too large by
    /// at most their spacing.
    fn distance_by_search([a, b, c]: [Vec3; 3], point: Vec3, steps: u16) -> f32 {
        let weights = (0..=steps).flat_map(|u| (0..=steps - u).map(move |v| (u, v)));
        let spot =
            |(u, v)| a + ((b - a) * f32::from(u) + (c - a) * f32::from(v)) / f32::from(steps);
        weights
            .map(|weight| spot(weight).distance(point))
            .fold(f32::INFINITY, f32::min)
    }

    #[test]
    fn distances_agree_with_a_search_over_the_triangle() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut corner = || Vec3::from_array([(); 3].map(|()| random.f32() * 14.0 - 3.5));
        let mut triangles: Vec<_> = (0..8).map(|_| [corner(), corner(), corner()]).collect();
        triangles.push([Vec3::ZERO, Vec3::splat(2.0), Vec3::splat(6.0)]);
        triangles.push([Vec3::splat(2.5); 3]);
        for triangle in triangles {
            let block = Nearest::among(0..1, [].iter(), |_| triangle, Vec3::ZERO, 3.0).distances();
            for (index, &found) in block.as_flattened().as_flattened().iter().enumerate() {
                let point =
                    Vec3::from_array([index % 8, index / 8 % 8, index / 64].map(|c| c as f32));
                let searched = distance_by_search(triangle, point, 300).min(3.0);
                assert!(
                    (-1e-4..0.05).contains(&(searched - found)),
                    "{triangle:?} from {point}"
                );
            }
        }
    }

    #[test]
    fn clusters_give_the_same_distances_as_trying_every_triangle() {
        let mut random = fastrand::Rng::with_seed(4);
        for case in 0..24 {
            // A sheet through the brick, which is smooth, rough, or a mere heap of triangles.
            let origin = (random_point(&mut random) * 2000.0).round();
            let (across, along) = random_point(&mut random).normalize().any_orthonormal_pair();
            let (side, roughness) = (0.15 + random.f32(), [0.0, 0.1, 2.0][case % 3]);
            let triangles = Vec::from_iter((0..3000).map(|_| {
                let place = random_point(&mut random);
                let middle = (across * place.x + along * place.y) * 9.0 + origin + 3.5;
                [(); 3].map(|()| {
                    let (flat, off) = (random_point(&mut random), random_point(&mut random));
                    middle + (across * flat.x + along * flat.y + off * roughness) * side / 2.0
                })
            }));
            let (singles, clusters) = clustered(3000, |at| triangles[at as usize]);
            assert!(roughness > 1.0 || singles.len() < 300);
            let corners = |at: u32| triangles[at as usize].map(|corner| corner - origin);
            let reach = [1.5, 3.0, 9.0][case / 3 % 3];
            assert_eq!(
                Nearest::among(singles.into_iter(), clusters.iter(), corners, origin, reach)
                    .squared,
                Nearest::among(0..3000, [].iter(), corners, origin, reach).squared,
                "case {case}"
            );
        }
    }
}
