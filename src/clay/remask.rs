//! Changes the mask of a whole piece: inverts, blurs, grows or shrinks it.

use glam::Vec3;
use rayon::prelude::*;

use super::brick::{BARE, Brick, MASK, NEAR, SAMPLES, SATURATED};
use super::neighbourhood::Direction;
use super::node::{Fill, Node};
use super::progress::{Cancelled, Progress};
use super::region::Region;
use super::sampler::Sampler;
use super::tree::Clay;

/// Fewer would leave steps in a blur.
const BLUR_PASSES: u32 = 4;
/// How far one pass of growing looks, in samples of level 0, so that it does not step over a narrow mark.
const PASS: f32 = 1.5;
const MOST_PASSES: f32 = 8.0;

/// Lengths are the piece's own millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MaskChange {
    Clear,
    Invert,
    /// Spreads its edge by about this much each way.
    Blur(f32),
    /// Moves its edge outward by this much, or inward if it is negative.
    Grow(f32),
}

impl Clay {
    pub fn remasked(&self, change: MaskChange, progress: &Progress) -> Result<Self, Cancelled> {
        let mut clay = self.clone();
        match change {
            // Air beyond the band is left free, or nothing could be pulled or added into it.
            MaskChange::Invert => clay.change_mask(
                progress,
                |_| true,
                |_, _, distance, mask| if distance < SATURATED { !mask } else { 0 },
            )?,
            MaskChange::Clear => clay.change_mask(progress, |_| true, |_, _, _, _| 0)?,
            MaskChange::Blur(width_mm) => {
                clay.filter_mask(width_mm / 2.0, BLUR_PASSES, progress, |masks| {
                    masks.iter().sum::<f32>() / masks.len() as f32
                })?
            }
            MaskChange::Grow(width_mm) => {
                let pick = if width_mm < 0.0 { f32::min } else { f32::max };
                let passes = (width_mm.abs() / self.lattice().spacing_at_mm(0) / PASS)
                    .ceil()
                    .clamp(1.0, MOST_PASSES);
                clay.filter_mask(width_mm.abs() / passes, passes as u32, progress, |masks| {
                    masks.iter().copied().fold(f32::NAN, pick)
                })?;
            }
        }
        clay.merge_since(self, 0.0);
        Ok(clay)
    }

    /// Gives `new` each sample's centre, distance and mask, in the leaves that are `wanted`.
    fn change_mask(
        &mut self,
        progress: &Progress,
        wanted: impl Fn(Region) -> bool + Sync,
        new: impl Fn(&mut Sampler, Vec3, i16, u8) -> u8 + Sync,
    ) -> Result<(), Cancelled> {
        let leaves = self.leaves_where(|_| true);
        progress.begin(leaves.len() as u64);
        let changed = leaves.into_par_iter().map(|(region, leaf)| {
            progress.advance(1)?;
            let Some(samples) = leaf
                .samples()
                .filter(|_| !leaf.is(&Node::AIR) && wanted(region))
            else {
                return Ok(None);
            };
            let (old, mut sampler) = (leaf.paint().unwrap_or(&[BARE; SAMPLES]), Sampler::new(self));
            let mut paint = *old;
            for (index, paint) in paint.iter_mut().enumerate() {
                paint[MASK] = new(
                    &mut sampler,
                    region.sample_centre(Brick::coordinates(index)),
                    samples[index],
                    paint[MASK],
                );
            }
            Ok((paint != *old).then(|| (region, leaf.repainted(&paint))))
        });
        let changed = changed
            .filter_map(Result::transpose)
            .collect::<Result<_, _>>()?;
        self.replace_all(changed);
        Ok(())
    }

    /// Sets each sample's mask to what `combine` makes of those around it. The open air has no say, as it may have no mask.
    fn filter_mask(
        &mut self,
        look_mm: f32,
        passes: u32,
        progress: &Progress,
        combine: impl Fn(&[f32]) -> f32 + Sync,
    ) -> Result<(), Cancelled> {
        let look = look_mm / self.lattice().spacing_at_mm(0);
        let offsets = Vec::from_iter(
            Direction::all().map(|direction| direction.step().as_vec3().normalize_or_zero() * look),
        );
        for _ in 0..passes {
            let source = self.clone();
            let is_at_edge =
                |region: Region| source.has_mask_edge_near(region, look + region.sample_size());
            // The edge keeps its detail as it moves into coarser leaves.
            let leaves = source.leaves_where(|_| true).into_par_iter();
            let edges = leaves.filter(|&(region, leaf)| {
                leaf.is_masked() && region.level <= 0 && is_at_edge(region)
            });
            self.split_within(
                edges
                    .map(|(region, _)| (region.bounds().grown(look), 0))
                    .collect::<Vec<_>>(),
            );
            self.change_mask(progress, is_at_edge, |sampler, centre, distance, mask| {
                let mut masks = [0.0; 27];
                let mut count = 0;
                for offset in offsets.iter().filter(|_| distance < SATURATED) {
                    let cell = sampler.at(centre + offset);
                    if cell.distance() < sampler.sample_size() * super::brick::dequantise(NEAR) {
                        (masks[count], count) = (cell.mask().round(), count + 1);
                    }
                }
                if count == 0 {
                    mask
                } else {
                    combine(&masks[..count]).round() as u8
                }
            })?;
        }
        Ok(())
    }

    /// Whether the clay within `margin` lattice units of `region` is masked unevenly.
    fn has_mask_edge_near(&self, region: Region, margin: f32) -> bool {
        let bounds = region.bounds().grown(margin);
        let (mut least, mut most) = (u8::MAX, 0);
        for (_, leaf) in self.leaves_where(|other| other.bounds().touches(&bounds)) {
            match leaf
                .paint()
                .zip(leaf.samples())
                .filter(|_| leaf.is_masked())
            {
                Some((paint, samples)) => {
                    for (paint, _) in paint
                        .iter()
                        .zip(samples.unpacked())
                        .filter(|(_, distance)| *distance < NEAR)
                    {
                        (least, most) = (least.min(paint[MASK]), most.max(paint[MASK]));
                    }
                }
                None if leaf.shows(Fill::Clay, Direction::CENTRE) => least = 0,
                None => {}
            }
        }
        least < most
    }
}
