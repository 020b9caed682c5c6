//! Moves the clay under a brush along the brush's direction, and then mends its distances.

use glam::Vec3;
use wide::f32x8;

use super::flow::{self, freedoms};
use super::footprint::Footprint;
use super::lanes::{ROWS, Vectors};
use super::touch::Touch;
use crate::clay::brick::quantise;
use crate::clay::leaves::filter_map;
use crate::clay::sampler::Sampler;
use crate::clay::{BARE, Clay, Fill, Node, Region, SAMPLES, SIDE};

const MENDING_PASSES: u32 = 3;

/// Its footprints stand where it ends.
pub struct Warp<W> {
    pub touch: Touch,
    pub length: f32,
    /// The share of the length that the clay has come, given an image's number and footprint, the offsets from that and the weight
    /// there.
    pub shares: W,
    /// What all that changes becomes, if the warp only adds clay or only takes it away.
    pub only: Option<Fill>,
}

impl<W: Fn(usize, &Footprint, Vectors, f32x8) -> f32x8 + Sync> Warp<W> {
    pub fn apply(&self, clay: &mut Clay) {
        self.touch.prepare(clay, false);
        let source = clay.clone();
        let bricks = self
            .touch
            .leaves(&source)
            .into_iter()
            .filter(|(_, leaf)| matches!(leaf, Node::Brick(_)));
        clay.split_within(
            bricks.map(|(region, _)| (region.bounds().grown(self.length.abs()), region.level)),
        );
        let warped = filter_map(&self.touch.leaves(clay), |&(region, leaf)| {
            Some((region, self.warped(&source, region, leaf)?)).filter(|(_, new)| new != leaf)
        });
        clay.replace_all(warped);
        flow::mend(clay, &self.touch, MENDING_PASSES);
    }

    /// How far the clay that ends at `points` has come.
    fn displacements(&self, near: &[(usize, &Footprint)], points: Vectors) -> Vectors {
        let moves = self.touch.blend(near, points, |image, offsets, weight| {
            let footprint = &self.touch.footprints[image];
            let shares = (self.shares)(image, footprint, offsets, weight);
            footprint.direction.to_array().map(|part| shares * part)
        });
        Vectors(moves.map_or([f32x8::ZERO; 3], |(_, moves)| {
            moves.map(|part| part * self.length)
        }))
    }

    fn warped(&self, source: &Clay, region: Region, leaf: &Node) -> Option<Node> {
        let (near, mut sampler) = (self.touch.near(region), Sampler::new(source));
        if region.level > self.touch.level {
            // No brick ends here, so all of it comes from one side of the surface.
            let moves = self.displacements(&near, Vectors::splat(region.middle()));
            let from = region.middle() - Vec3::from(moves.0.map(|parts| parts.to_array()[0]));
            let fill = Fill::of(sampler.at(from).distance());
            return (matches!(leaf, Node::Uniform(_)) && self.only.is_none_or(|only| only == fill))
                .then_some(Node::Uniform(fill));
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
                    let value = quantise(cell.distance() / region.sample_size());
                    if self
                        .only
                        .is_none_or(|only| f32::from(value - samples[index]) * only.sign() > 0.0)
                    {
                        samples[index] = value;
                        paint[index][..3].copy_from_slice(&cell.paint()[..3]);
                    }
                }
            }
        }
        Some(leaf.brushed(&samples, Some(&paint)))
    }
}
