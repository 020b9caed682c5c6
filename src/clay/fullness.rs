//! The share of each cell of a coarse grid that is clay, which says what the large forms are whatever detail they carry.

use glam::IVec3;
use multiversion::multiversion;

use super::brick::{SIDE, Samples, UNIT};
use super::grid::Grid;
use super::node::{Fill, Node};
use super::packed::SampleView;
use super::region::{Bounds, Octant, Region};
use super::sampler::Sampler;
use super::tree::Clay;

/// A cell has 2³ samples of the next finer level, and a brick is this many levels coarser than its samples.
const BRICK_LEVELS: i32 = SIDE.ilog2() as i32;

impl Clay {
    /// From 0 to 1, for the samples of `level` that overlap `bounds`. The sums are exact, so a mirror changes nothing.
    pub(super) fn fullness(&self, level: i32, bounds: Bounds) -> Grid<f32> {
        let mut grid = Grid::over(level, bounds, 0.0);
        self.add_fullness(self.root_region(), self.root(), &mut grid);
        grid
    }

    fn add_fullness(&self, region: Region, node: &Node, grid: &mut Grid<f32>) {
        if node.is(&Node::AIR) || !grid.bounds().touches(&region.bounds()) {
            return;
        }
        let size = Region::root(grid.level).sample_size();
        let first = (region.corner() / size).floor().as_ivec3();
        let end = first + ((2.0 * region.half_side() / size) as i32).max(1);
        let finer = grid.level - region.level;
        match node {
            _ if finer >= BRICK_LEVELS && region.centre != IVec3::ZERO => {
                grid.for_rows(first, end, |_, cell| {
                    cell[0] = filled_share(node) as f32;
                });
            }
            Node::Branch(children) => {
                for (octant, child) in Octant::ALL.into_iter().zip(children.iter()) {
                    self.add_fullness(region.child(octant), child, grid);
                }
            }
            Node::Uniform(_) => grid.for_rows(first, end, |_, cells| cells.fill(1.0)),
            Node::Brick(brick) if finer >= 0 => {
                let sums = cell_sums(&brick.samples().unpacked(), finer as u32);
                let whole = (i32::from(UNIT) << (3 * finer)) as f32;
                grid.for_rows(first, end, |start, cells| {
                    let at = (start - first).as_usizevec3();
                    for (cell, &sum) in cells.iter_mut().zip(&sums[at.z][at.y][at.x..]) {
                        *cell = sum as f32 / whole;
                    }
                });
            }
            Node::Brick(_) => {
                let mut sampler = Sampler::new(self);
                grid.for_rows(first, end, |start, cells| {
                    for (x, cell) in (0..).zip(cells) {
                        let centre = ((start + IVec3::X * x).as_vec3() + 0.5) * size;
                        *cell = (0.5 - sampler.at(centre).distance() / size).clamp(0.0, 1.0);
                    }
                });
            }
        }
    }
}

/// How much of a node is clay. A sample counts as full by the share of it that a plane at its distance would fill.
pub(super) fn filled_share(node: &Node) -> f64 {
    match node {
        Node::Uniform(fill) => f64::from(*fill == Fill::Clay),
        Node::Brick(brick) => f64::from(sum(brick.samples())) / (f64::from(UNIT) * 512.0),
        Node::Branch(branch) => branch.summary().map_or_else(
            || branch.iter().map(filled_share).sum::<f64>() / 8.0,
            |summary| summary.filled_share,
        ),
    }
}

#[inline(always)]
fn filled(distance: i16) -> i32 {
    (UNIT / 2).wrapping_sub(distance).clamp(0, UNIT).into()
}

#[multiversion(targets("x86_64+avx2"))]
fn sum(samples: SampleView<'_>) -> i32 {
    let saturated = i32::from(samples.clay_rows()) * SIDE as i32 * i32::from(UNIT);
    let stored = samples.stored_rows().as_flattened().iter();
    stored.fold(saturated, |sum, &distance| {
        sum.wrapping_add(filled(distance))
    })
}

/// For cubes of `2^finer` samples a side, indexed `[z][y][x]`.
#[multiversion(targets("x86_64+avx2"))]
fn cell_sums(samples: &Samples, finer: u32) -> [[[i32; SIDE]; SIDE]; SIDE] {
    let mut sums = [[[0_i32; SIDE]; SIDE]; SIDE];
    for (at, row) in samples.as_chunks::<SIDE>().0.iter().enumerate() {
        let sums = &mut sums[(at / SIDE) >> finer][(at % SIDE) >> finer];
        for (sum, &distance) in sums.iter_mut().zip(row) {
            *sum = sum.wrapping_add(filled(distance));
        }
    }
    let cells = SIDE >> finer;
    for row in sums[..cells]
        .iter_mut()
        .flat_map(|layer| &mut layer[..cells])
    {
        for x in 0..cells {
            row[x] = row[x << finer..][..1 << finer].iter().sum();
        }
    }
    sums
}
