//! Moves the clay under a brush along the brush's direction, and then mends its distances.

use barro_haptics::simd::{f32x8, vectorised};
use glam::Vec3;

use super::cover::Cover;
use super::flow::{self, freedoms};
use super::footprint::Footprint;
use super::lanes::{ROWS, Vectors, load, load_paint, rows_in, splat, store_distances, store_paint};
use super::padded::is_approached;
use super::touch::Touch;
use super::window::Window;
use crate::clay::leaves::filter_map;
use crate::clay::sampler::Sampler;
use crate::clay::{
    BARE, Clay, Direction, Fill, MASK, Neighbourhood, Node, Region, SAMPLES, SIDE, UNIT,
};

/// A warp that is this many samples long, or longer, gets all of these passes. A shorter one stretches the band less.
const MENDING_PASSES: f32 = 3.0;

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
        let mut bricks = Vec::from_iter(self.touch.leaves(&source));
        bricks.retain(|(_, leaf)| matches!(leaf, Node::Brick(_)));
        let finest = (bricks.iter()).fold(self.touch.level, |level, (at, _)| level.min(at.level));
        clay.split_within(
            (bricks.iter()).map(|(at, _)| (at.bounds().grown(self.length.abs()), at.level)),
        );
        let warped = filter_map(&self.touch.neighbourhoods(clay), |(region, around)| {
            Some((*region, self.warped(&source, *region, around)?))
                .filter(|(_, new)| new != around.centre())
        });
        clay.replace_all(warped);
        let samples = self.length.abs() / Region::root(finest).sample_size();
        flow::mend(clay, &self.touch, samples.min(MENDING_PASSES).ceil() as u32);
    }

    /// How far the clay that ends at a row has come.
    #[inline(always)]
    fn displacements(&self, cover: &Cover, row: usize) -> Vectors {
        let moves = cover.mean(
            row,
            #[inline(always)]
            |place, offsets| {
                let (image, footprint) = cover.near[place];
                let (shares, Vec3 { x, y, z }) = (
                    (self.shares)(image, footprint, offsets, cover.weights[row]),
                    footprint.direction,
                );
                [shares * x, shares * y, shares * z]
            },
        );
        Vectors(moves).times(splat(self.length))
    }

    fn warped(&self, source: &Clay, region: Region, around: &Neighbourhood) -> Option<Node> {
        let leaf = around.centre();
        let is_short =
            self.length.abs() <= Region::root(region.level.min(self.touch.level)).sample_size();
        if is_short && !is_approached(around, Direction::all()) {
            return None;
        }
        let cover = Cover::new(&self.touch, region);
        if region.level <= self.touch.level {
            return (cover.rows != 0).then(|| {
                vectorised(
                    #[inline(always)]
                    || self.warped_samples(source, region, leaf, &cover),
                )
            })?;
        }
        // No brick ends here, so all of it comes from one side of the surface. Its middle is between eight samples.
        let middle: Vec3 = [27, 28, 35, 36]
            .map(|row| {
                let moves = self.displacements(&cover, row).0;
                Vec3::from(moves.map(|parts| parts.as_array()[3] + parts.as_array()[4]))
                    * (cover.rows >> row & 1) as f32
            })
            .into_iter()
            .sum();
        let fill = Fill::of(
            Sampler::new(source)
                .at(region.middle() - middle / 8.0)
                .distance(),
        );
        (matches!(leaf, Node::Uniform(_)) && self.only.is_none_or(|only| only == fill))
            .then_some(Node::Uniform(fill))
    }

    #[inline(always)]
    fn warped_samples(
        &self,
        source: &Clay,
        region: Region,
        leaf: &Node,
        cover: &Cover,
    ) -> Option<Node> {
        let mut steps = [Vectors::splat(Vec3::ZERO); ROWS];
        for row in rows_in(cover.rows) {
            let back = freedoms(leaf, row) * (-1.0 / region.sample_size());
            steps[row] = self.displacements(cover, row).times(back);
        }
        let window = Window::around(source, region, &mut steps);
        let mut samples = leaf.samples()?.unpacked();
        let mut paint = (window.is_painted() || leaf.paint().is_some())
            .then(|| leaf.paint().copied().unwrap_or([BARE; SAMPLES]));
        for (row, &steps) in steps.iter().enumerate() {
            let mut changes = steps.dot(steps).simd_gt(f32x8::ZERO);
            if !changes.any() {
                continue;
            }
            let old = load(&samples[row * SIDE..]) * (1.0 / f32::from(UNIT));
            let (new, colour) = window.at(row, steps);
            if let Some(only) = self.only {
                changes = changes & ((new - old) * only.sign()).simd_gt(f32x8::ZERO);
            }
            store_distances(&mut samples, row, changes.select(new, old));
            if let Some(paint) = &mut paint {
                let mut channels = load_paint(&paint[row * SIDE..]);
                for (channel, new) in channels[..MASK].iter_mut().zip(colour) {
                    *channel = changes.select(new, *channel);
                }
                store_paint(paint, row, channels);
            }
        }
        Some(leaf.brushed(&samples, paint.as_ref()))
    }
}
