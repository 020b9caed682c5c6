//! Moves the clay under a brush along the brush's direction, and then mends its distances.

use glam::Vec3;
use wide::f32x8;

use super::flow::{self, freedoms};
use super::footprint::Footprint;
use super::lanes::{ROWS, Vectors, clamp, summable};
use super::touch::Touch;
use crate::clay::brick::quantise;
use crate::clay::leaves::filter_map;
use crate::clay::sampler::Sampler;
use crate::clay::{BARE, Bounds, Clay, Fill, Node, Octant, Region, SAMPLES, SIDE};

const MENDING_PASSES: u32 = 3;

/// Its footprints stand where it ends.
pub struct Warp<W> {
    pub touch: Touch,
    pub length: f32,
    /// The share of the length that the clay has come, given a footprint's number and the offsets from it.
    pub weights: W,
    /// Whether the weights change little across a brick.
    pub is_smooth: bool,
}

impl<W: Fn(usize, Vectors) -> f32x8 + Sync> Warp<W> {
    pub fn apply(&self, clay: &mut Clay) {
        self.touch.prepare(clay, false);
        let source = clay.clone();
        let bricks = self
            .touch
            .leaves(&source)
            .into_iter()
            .filter(|(_, leaf)| matches!(leaf, Node::Brick(_)));
        clay.split_within(bricks.map(|(region, _)| (self.destination(region), region.level)));
        let warped = filter_map(&self.touch.leaves(clay), |&(region, leaf)| {
            Some((region, self.warped(&source, region, leaf)?)).filter(|(_, new)| new != leaf)
        });
        clay.replace_all(warped);
        flow::mend(clay, &self.touch, MENDING_PASSES);
    }

    /// How far the clay that ends at `points` has come.
    fn displacements(&self, near: &[(usize, &Footprint)], points: Vectors) -> Vectors {
        let mut sums = Vectors::splat(Vec3::ZERO);
        let mut total = f32x8::ZERO;
        for &(image, footprint) in near {
            let weights = summable((self.weights)(image, footprint.offsets(points)));
            total += weights;
            for (sum, part) in sums
                .0
                .iter_mut()
                .zip((footprint.direction * footprint.flip).to_array())
            {
                *sum += summable(weights * part);
            }
        }
        // Images that overlap move the clay by their mean, so that a tug on a mirror counts once.
        Vectors(
            sums.0
                .map(|sum| sum * self.length / clamp(total, 1.0, f32::MAX)),
        )
    }

    /// A box around where the samples of `region` end.
    fn destination(&self, region: Region) -> Bounds {
        if !self.is_smooth {
            return region.bounds().grown(self.length.abs());
        }
        let all: Vec<_> = self.touch.footprints.iter().enumerate().collect();
        let corners = Octant::ALL.map(|octant| region.sample_centre(7 * octant.offset()));
        let starts = [0, 1, 2].map(|axis| f32x8::from(corners.map(|corner| corner[axis])));
        let mut ends = Vectors(starts);
        // The warp is given by where it ends; each round at least halves the error of its inverse.
        for _ in 0..5 {
            let moves = self.displacements(&all, ends);
            ends = Vectors([0, 1, 2].map(|axis| starts[axis] + moves.0[axis]));
        }
        let furthest = |pick: fn(f32, f32) -> f32| {
            Vec3::from(
                ends.0
                    .map(|parts| parts.to_array().into_iter().fold(f32::NAN, pick)),
            )
        };
        Bounds::new(furthest(f32::min), furthest(f32::max))
    }

    fn warped(&self, source: &Clay, region: Region, leaf: &Node) -> Option<Node> {
        let (near, mut sampler) = (self.touch.near(region), Sampler::new(source));
        if region.level > self.touch.level {
            // No brick ends here, so all of it comes from one side of the surface.
            let moves = self.displacements(&near, Vectors::splat(region.middle()));
            let from = region.middle() - Vec3::from(moves.0.map(|parts| parts.to_array()[0]));
            let fill = Fill::of(sampler.at(from).distance());
            return matches!(leaf, Node::Uniform(_)).then_some(Node::Uniform(fill));
        }
        let mut samples = *leaf.samples()?;
        let mut paint = leaf.paint().copied().unwrap_or([BARE; SAMPLES]);
        for row in 0..ROWS {
            let (points, free) = (Vectors::of_row(region, row), freedoms(leaf, row));
            let moves = self
                .displacements(&near, points)
                .0
                .map(|parts| (parts * free).to_array());
            let points = points.0.map(f32x8::to_array);
            for x in 0..SIDE {
                let [point, moved] =
                    [&points, &moves].map(|parts| Vec3::new(parts[0][x], parts[1][x], parts[2][x]));
                if moved != Vec3::ZERO {
                    let (cell, index) = (sampler.at(point - moved), row * SIDE + x);
                    samples[index] = quantise(cell.distance() / region.sample_size());
                    paint[index][..3].copy_from_slice(&cell.paint()[..3]);
                }
            }
        }
        Some(Node::painted_leaf(&samples, Some(&paint)))
    }
}
