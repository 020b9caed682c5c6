//! The whole winding number of a closed mesh at each sample.
//!
//! Each plane of samples cuts the mesh into closed outlines, and each row
//! counts the outlines that it crosses. Two triangles compute the point on their shared edge from
//! the same numbers in the same order, so no row slips between them, even through a vertex.
//!
//! Only the places where a row enters and leaves are kept, so memory grows with the surface.
//! Positions are in samples, with sample centres at whole numbers.

use std::ops::Range;

use glam::{DVec2, IVec3, Vec3};
use rayon::prelude::*;

/// Planes are cut this many at a time, from one list of the triangles that reach them.
const PLANES_PER_SLAB: usize = 8;

pub struct Inside {
    first_z: i32,
    planes: Vec<Plane>,
}

/// The enclosed samples that share a Z.
#[derive(Default)]
struct Plane {
    first_y: i32,
    /// Where each row's runs start in `runs`, and then where the last row's end.
    row_starts: Vec<u32>,
    /// Stretches along X, in order, each with its winding number, which is not zero.
    runs: Vec<(Range<i32>, i32)>,
}

/// A row passing through the surface.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Crossing {
    y: i32,
    /// The first sample past the surface.
    x: i32,
    winding_change: i32,
}

impl Inside {
    pub fn new(positions: &[Vec3], triangles: &[[u32; 3]]) -> Self {
        Self::within(positions, triangles, i32::MAX)
    }

    /// Only the rows within `reach` of the origin, in Y and in Z, are cut. The others read as air.
    pub fn within(positions: &[Vec3], triangles: &[[u32; 3]], reach: i32) -> Self {
        let planes_through = |points: &[Vec3]| {
            let planes = planes_through(points);
            planes.start.clamp(-reach, reach)..planes.end.clamp(-reach, reach)
        };
        let corners = |triangle: &[u32; 3]| triangle.map(|corner| positions[corner as usize]);
        let Range {
            start: first_z,
            end,
        } = planes_through(positions);
        let slab_of = |z: i32| (z - first_z) as usize / PLANES_PER_SLAB;
        let mut slabs = vec![Vec::new(); slab_of(end) + 1];
        for triangle in triangles {
            let planes = planes_through(&corners(triangle));
            if !planes.is_empty() {
                let reached = &mut slabs[slab_of(planes.start)..=slab_of(planes.end - 1)];
                reached
                    .iter_mut()
                    .for_each(|slab| slab.push((planes.clone(), triangle)));
            }
        }
        let cut = |z: i32| {
            let mut crossings = Vec::new();
            for (_, triangle) in slabs[slab_of(z)]
                .iter()
                .filter(|(planes, _)| planes.contains(&z))
            {
                if let Some(segment) = cut_triangle(corners(triangle), z as f32) {
                    cross_rows(segment, reach, &mut crossings);
                }
            }
            Plane::new(crossings)
        };
        Self {
            first_z,
            planes: (first_z..end).into_par_iter().map(cut).collect(),
        }
    }

    fn runs_from(&self, first: IVec3) -> &[(Range<i32>, i32)] {
        let plane = self.planes.get((first.z - self.first_z) as usize);
        let runs = plane.map_or(&[][..], |plane| plane.row(first.y));
        &runs[runs.partition_point(|(run, _)| run.end <= first.x)..]
    }

    pub fn winding(&self, sample: IVec3) -> i32 {
        let run = self
            .runs_from(sample)
            .first()
            .filter(|(run, _)| run.start <= sample.x);
        run.map_or(0, |(_, winding)| *winding)
    }

    /// Bit `i` tells whether the sample `i` steps along X from `first` is enclosed.
    pub fn row_bits(&self, first: IVec3) -> u16 {
        let bits_below = |x: i32| (1_u32 << (x - first.x).clamp(0, 16)) - 1;
        let within = self
            .runs_from(first)
            .iter()
            .take_while(|(run, _)| run.start < first.x + 16);
        within.fold(0, |bits, (run, _)| {
            bits | (bits_below(run.end) - bits_below(run.start)) as u16
        })
    }
}

impl Plane {
    fn new(mut crossings: Vec<Crossing>) -> Self {
        crossings.sort_unstable();
        let mut plane = Self {
            first_y: crossings.first().map_or(0, |crossing| crossing.y),
            ..Self::default()
        };
        let (mut winding, mut run_start) = (0, 0);
        for together in crossings.chunk_by(|a, b| (a.y, a.x) == (b.y, b.x)) {
            let Crossing { y, x, .. } = together[0];
            let rows_so_far = (y - plane.first_y) as usize + 1;
            plane
                .row_starts
                .resize(rows_so_far, plane.runs.len() as u32);
            let change: i32 = together
                .iter()
                .map(|crossing| crossing.winding_change)
                .sum();
            if change != 0 {
                plane
                    .runs
                    .extend((winding != 0).then_some((run_start..x, winding)));
                (winding, run_start) = (winding + change, x);
            }
        }
        plane.row_starts.push(plane.runs.len() as u32);
        plane
    }

    fn row(&self, y: i32) -> &[(Range<i32>, i32)] {
        match self.row_starts.get((y - self.first_y) as usize..) {
            Some(&[start, end, ..]) => &self.runs[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// The planes that have some of the points on or below them, and some above.
fn planes_through(points: &[Vec3]) -> Range<i32> {
    let heights = points.iter().map(|point| point.z.ceil() as i32);
    heights.clone().min().unwrap_or(0)..heights.max().unwrap_or(0)
}

/// Where the triangle's outline goes down through the plane, and where it comes back up.
fn cut_triangle([a, b, c]: [Vec3; 3], z: f32) -> Option<[DVec2; 2]> {
    let pierce = |below: Vec3, above: Vec3| {
        let (below, above) = (below.as_dvec3(), above.as_dvec3());
        let fraction = (f64::from(z) - below.z) / (above.z - below.z);
        (below + (above - below) * fraction).truncate()
    };
    let (mut down, mut up) = (None, None);
    for (from, to) in [(a, b), (b, c), (c, a)] {
        match (from.z > z, to.z > z) {
            (true, false) => down = Some(pierce(to, from)),
            (false, true) => up = Some(pierce(from, to)),
            _ => {}
        }
    }
    Some([down?, up?])
}

fn cross_rows([from, to]: [DVec2; 2], reach: i32, crossings: &mut Vec<Crossing>) {
    let (low, high, winding_change) = if from.y < to.y {
        (from, to, -1)
    } else {
        (to, from, 1)
    };
    let [first, end] = [low, high].map(|point| (point.y.ceil() as i32).clamp(-reach, reach));
    crossings.extend((first..end).map(|y| {
        let fraction = (f64::from(y) - low.y) / (high.y - low.y);
        Crossing {
            y,
            x: (low.x + (high.x - low.x) * fraction).ceil() as i32,
            winding_change,
        }
    }));
}
