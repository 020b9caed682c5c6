//! Exact distances from a brick's samples to triangles, a row of eight at a time.
//!
//! Positions are in samples, with the brick's first sample at the origin.

use glam::{DVec3, Vec3};
use multiversion::multiversion;

use crate::clay::SIDE;

/// One number for each sample of a brick, indexed `[z][y][x]`.
pub type Block = [[[f32; SIDE]; SIDE]; SIDE];

/// One side of a triangle.
struct Edge {
    start: Vec3,
    along: Vec3,
    /// Its dot product with an offset from `start` is the fraction of the edge travelled.
    to_fraction: Vec3,
    /// In the triangle's plane, square to the edge and pointing into the triangle.
    inward: Vec3,
}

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

/// The distance from each sample to the nearest of the triangles, or `reach` if that is less.
#[multiversion(targets("x86_64+avx2"))]
pub fn distances(triangles: &mut dyn Iterator<Item = [Vec3; 3]>, reach: f32) -> Block {
    let mut block = [[[reach * reach; SIDE]; SIDE]; SIDE];
    for corners in triangles {
        for_rows_near(
            corners,
            reach,
            #[inline(always)]
            |y, z, squared| {
                for (nearest, squared) in block[z][y].iter_mut().zip(squared) {
                    *nearest = lesser(squared, *nearest);
                }
            },
        );
    }
    for squared in block.as_flattened_mut().as_flattened_mut() {
        *squared = squared.sqrt();
    }
    block
}

/// For each sample, which of the triangles is nearest; `u32::MAX` if none is within `reach`.
#[multiversion(targets("x86_64+avx2"))]
pub fn nearest_triangles(
    triangles: &mut dyn Iterator<Item = [Vec3; 3]>,
    reach: f32,
) -> [[[u32; SIDE]; SIDE]; SIDE] {
    let (mut block, mut numbers) = (
        [[[reach * reach; SIDE]; SIDE]; SIDE],
        [[[u32::MAX; SIDE]; SIDE]; SIDE],
    );
    for (number, corners) in (0..).zip(triangles) {
        for_rows_near(
            corners,
            reach,
            #[inline(always)]
            |y, z, squared| {
                for ((nearest, best), squared) in
                    block[z][y].iter_mut().zip(&mut numbers[z][y]).zip(squared)
                {
                    *best = if squared < *nearest { number } else { *best };
                    *nearest = lesser(squared, *nearest);
                }
            },
        );
    }
    numbers
}

/// Gives `take` the Y, the Z and the squared distances of each row that may be within `reach` of the triangle.
#[inline(always)]
fn for_rows_near(corners: [Vec3; 3], reach: f32, mut take: impl FnMut(usize, usize, [f32; SIDE])) {
    const LAST: f32 = (SIDE - 1) as f32;
    let triangle = Triangle::new(corners);
    let first = (triangle.low - reach).ceil().as_usizevec3();
    let end = (triangle.high + reach + 1.0)
        .min(Vec3::splat(SIDE as f32))
        .as_usizevec3();
    let gap_x = (triangle.low.x - LAST).max(-triangle.high.x).max(0.0);
    let plane_reach = reach + triangle.normal.x.abs() * LAST / 2.0;
    for z in first.z..end.z {
        for y in first.y..end.y {
            let middle = Vec3::new(LAST / 2.0, y as f32, z as f32);
            let gap = (triangle.low - middle)
                .max(middle - triangle.high)
                .max(Vec3::ZERO);
            let height = (middle - corners[0]).dot(triangle.normal);
            if gap.with_x(gap_x).length_squared() < reach * reach && height.abs() < plane_reach {
                let mut row = [0.0; SIDE];
                for (x, squared) in (0_i32..).zip(&mut row) {
                    *squared = triangle.squared_distance(middle.with_x(x as f32));
                }
                take(y, z, row);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
            let block = distances(&mut [triangle].into_iter(), 3.0);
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
}
