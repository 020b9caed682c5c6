//! Groups triangles that are smaller than a sample, so that a dense mesh is sorted and searched a group at a time.

use barro_haptics::simd::f32x8;
use glam::{UVec3, Vec3};
use rayon::prelude::*;

/// In samples. A triangle that is wider than this stays by itself.
const WIDEST: f32 = 1.5;
const MOST_TRIANGLES: usize = 8;
/// Triangles are ordered by their place in steps of this many to a sample, and a cluster's lie in one cube of two samples.
const STEPS: f32 = 8.0;
const BITS_IN_CUBE: u32 = 3 * 4;

/// A few small triangles, and the box and the flat cylinder around them. Lengths are samples.
pub struct Cluster {
    /// The first stands again in the places that are left over.
    triangles: [u32; MOST_TRIANGLES],
    pub low: Vec3,
    pub high: Vec3,
    /// The middle of one of the triangles.
    pub anchor: Vec3,
    centre: Vec3,
    /// Of unit length.
    axis: Vec3,
    radius: f32,
    half_height: f32,
}

impl Cluster {
    fn new(numbers: &[(u64, u32)], corners: impl Fn(u32) -> [Vec3; 3]) -> Self {
        let (mut triangles, mut all) = (
            [numbers[0].1; MOST_TRIANGLES],
            [[Vec3::ZERO; 3]; MOST_TRIANGLES],
        );
        for (at, &(_, number)) in numbers.iter().enumerate() {
            (triangles[at], all[at]) = (number, corners(number));
        }
        let all = &all[..numbers.len()];
        let points = || all.as_flattened().iter().copied();
        let [low, high] = [Vec3::min, Vec3::max].map(|pick| points().fold(all[0][0], pick));
        let areas = all.iter().map(|&[a, b, c]| (b - a).cross(c - a));
        let (centre, axis) = (
            low.midpoint(high),
            areas.sum::<Vec3>().normalize_or(Vec3::Y),
        );
        let (mut lowest, mut highest, mut widest) = (f32::MAX, f32::MIN, 0.0_f32);
        for offset in points().map(|point| point - centre) {
            let height = offset.dot(axis);
            (lowest, highest) = (lowest.min(height), highest.max(height));
            widest = widest.max((offset - axis * height).length_squared());
        }
        let middles = all.iter().map(|&[a, b, c]| a + ((b - a) + (c - a)) / 3.0);
        let apart = |middle: &Vec3| middle.distance_squared(centre);
        let slack = rounding(centre);
        Self {
            triangles,
            low,
            high,
            anchor: (middles.min_by(|a, b| apart(a).total_cmp(&apart(b)))).unwrap_or(centre),
            centre: centre + axis * lowest.midpoint(highest),
            axis,
            radius: widest.sqrt() + slack,
            half_height: (highest - lowest) / 2.0 + slack,
        }
    }

    pub fn numbers(&self) -> &[u32; MOST_TRIANGLES] {
        &self.triangles
    }

    /// No triangle is nearer than the root of this to the points with these X, and this Y and Z.
    #[inline(always)]
    pub fn least_squared(&self, x: f32x8, y: f32, z: f32) -> f32x8 {
        let (x, y, z) = (x - self.centre.x, y - self.centre.y, z - self.centre.z);
        let height = x * self.axis.x + (y * self.axis.y + z * self.axis.z);
        let across = (x * x + (y * y + z * z) - height * height).fast_max(f32x8::ZERO);
        let beside = (across.sqrt() - self.radius).fast_max(f32x8::ZERO);
        let above = (height.abs() - self.half_height).fast_max(f32x8::ZERO);
        beside * beside + above * above
    }
}

/// More than `f32` loses in a few steps of arithmetic near `point`.
fn rounding(point: Vec3) -> f32 {
    2e-4 + 4.0 * f32::EPSILON * point.abs().max_element()
}

/// Those of the first `count` triangles that stay by themselves, and the clusters of the others.
pub fn clustered(
    count: u32,
    corners: impl Fn(u32) -> [Vec3; 3] + Sync,
) -> (Vec<u32>, Vec<Cluster>) {
    let place = |number: u32| {
        let [a, b, c] = corners(number);
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let steps = low.midpoint(high) * STEPS + 1_048_576.0;
        let fits = steps.min_element() > 0.0 && steps.max_element() < 2_097_152.0;
        match fits && (high - low).max_element() < WIDEST {
            true => (interleaved(steps.as_uvec3()), number),
            false => (u64::MAX, number),
        }
    };
    let mut places: Vec<(u64, u32)> = (0..count).into_par_iter().map(place).collect();
    places.par_sort_unstable();
    let (small, large) = places.split_at(places.partition_point(|&(place, _)| place < u64::MAX));
    let mut singles = Vec::from_iter(large.iter().map(|&(_, number)| number));
    let mut groups = Vec::new();
    for cube in small.chunk_by(|a, b| (a.0 ^ b.0) >> BITS_IN_CUBE == 0) {
        divide(cube, &mut groups);
    }
    singles.extend(
        groups
            .extract_if(.., |group| group.len() == 1)
            .map(|group| group[0].1),
    );
    let clusters = groups
        .into_par_iter()
        .map(|group| Cluster::new(group, &corners));
    (singles, clusters.collect())
}

/// Halves the box around sorted `places` until each part is small enough, so that clusters are compact.
fn divide<'a>(places: &'a [(u64, u32)], groups: &mut Vec<&'a [(u64, u32)]>) {
    let differing = places[0].0 ^ places[places.len() - 1].0;
    if places.len() <= MOST_TRIANGLES || differing == 0 {
        return groups.extend(places.chunks(MOST_TRIANGLES));
    }
    let (low, high) =
        places.split_at(places.partition_point(|(place, _)| place >> differing.ilog2() & 1 == 0));
    divide(low, groups);
    divide(high, groups);
}

/// The lowest 21 bits of each part, in turn (Morton's order).
fn interleaved(steps: UVec3) -> u64 {
    let spread = |part: u32| {
        [
            (32, 0x001F_0000_0000_FFFF),
            (16, 0x001F_0000_FF00_00FF),
            (8, 0x100F_00F0_0F00_F00F),
            (4, 0x10C3_0C30_C30C_30C3),
            (2, 0x1249_2492_4924_9249),
        ]
        .into_iter()
        .fold(u64::from(part), |bits, (shift, mask)| {
            (bits | bits << shift) & mask
        })
    };
    spread(steps.x) | spread(steps.y) << 1 | spread(steps.z) << 2
}
