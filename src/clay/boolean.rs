//! Unites, subtracts and intersects pieces.

use glam::Vec3;
use rayon::prelude::*;

use super::brick::{BAND, BARE, Brick, MASK, SAMPLES, quantise};
use super::mask::{protected, reshaped};
use super::node::{Fill, Node};
use super::progress::{Cancelled, Progress};
use super::region::{Bounds, Region};
use super::sampler::Sampler;
use super::tree::Clay;

/// Room is made for this many of the other piece's bricks between two looks at the progress.
const BRICKS_AT_ONCE: usize = 16_384;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boolean {
    Unite,
    Subtract,
    Intersect,
}

impl Boolean {
    /// The fill that the other piece imposes, and the sign that makes its distances describe that.
    fn imposed(self) -> (Fill, f32) {
        match self {
            Self::Unite => (Fill::Clay, 1.0),
            Self::Subtract => (Fill::Air, -1.0),
            Self::Intersect => (Fill::Air, 1.0),
        }
    }
}

/// The other piece, as seen from this one's lattice.
struct Operand<'a> {
    clay: &'a Clay,
    /// Its origin, in our lattice units.
    origin: Vec3,
    /// Its lattice unit, in ours.
    unit: f32,
    boolean: Boolean,
}

impl Clay {
    /// This piece combined with `other`, on this one's lattice and under its mask. Each part of the
    /// surface keeps its paint, and at least its detail.
    pub fn combined(
        &self,
        other: &Clay,
        boolean: Boolean,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let (lattice, theirs) = (self.lattice(), other.lattice());
        let operand = Operand {
            clay: other,
            origin: ((theirs.origin_mm - lattice.origin_mm) / lattice.spacing_mm).as_vec3(),
            unit: (theirs.spacing_mm / lattice.spacing_mm) as f32,
            boolean,
        };
        let unit_mm = lattice.spacing_at_mm(0);
        let boxes: Vec<(Bounds, i32)> = (other.bricks().into_iter())
            .map(|brick| {
                let middle = operand.origin + brick.middle() * operand.unit;
                let bounds = Bounds::new(middle, middle).grown(brick.half_side() * operand.unit);
                let finest_mm = Self::finest_detail_mm(bounds.extent() * unit_mm);
                (
                    bounds,
                    lattice.level_for(theirs.spacing_at_mm(brick.level).max(finest_mm)),
                )
            })
            .collect();

        let mut result = self.clone();
        if boolean == Boolean::Unite {
            let room = |&(bounds, level): &(Bounds, i32)| {
                bounds.extent() + 2.0 * Region::root(level).half_side()
            };
            result.make_room(boxes.iter().map(room).fold(0.0, f32::max));
        }
        progress.begin(boxes.len() as u64);
        for boxes in boxes.chunks(BRICKS_AT_ONCE) {
            result.split_within(boxes.iter().copied());
            progress.advance(boxes.len() as u64)?;
        }
        let leaves = result.leaves_where(|_| true);
        progress.begin(leaves.len() as u64);
        let changed = leaves.into_par_iter().map(|(region, leaf)| {
            progress.advance(1)?;
            Ok(operand.combine(region, leaf).map(|leaf| (region, leaf)))
        });
        let changed = changed
            .filter_map(Result::transpose)
            .collect::<Result<_, _>>()?;
        result.replace_all(changed);
        result.merge_since(self, 0.0);
        Ok(result)
    }
}

impl Operand<'_> {
    /// What becomes of one of our leaves; `None` if it stays.
    fn combine(&self, region: Region, leaf: &Node) -> Option<Node> {
        let (imposed, sign) = self.boolean.imposed();
        if leaf.is(&Node::Uniform(imposed)) {
            return None;
        }
        if let Some(fill) = self.fill_of(region) {
            let is_imposed = fill.sign() * sign == imposed.sign();
            return is_imposed.then(|| reshaped(leaf, *imposed.samples()))?;
        }
        let mut sampler = Sampler::new(self.clay);
        let mut samples = *leaf.samples()?;
        let mut paint = leaf.paint().copied().unwrap_or([BARE; SAMPLES]);
        let to_samples = sign * self.unit / region.sample_size();
        for (index, (sample, paint)) in samples.iter_mut().zip(&mut paint).enumerate() {
            let centre = region.sample_centre(Brick::coordinates(index));
            let cell = sampler.at((centre - self.origin) / self.unit);
            let distance = cell.distance() * to_samples;
            let theirs = protected(*sample, quantise(distance), paint[MASK]);
            if f32::from(theirs - *sample) * imposed.sign() > 0.0 {
                *sample = theirs;
                if distance.abs() < BAND && paint[MASK] == 0 {
                    *paint = cell.paint();
                }
            }
        }
        Some(Node::painted_leaf(&samples, Some(&paint))).filter(|new| new != leaf)
    }

    /// What the other piece is in all of one of our regions, if it has no brick there.
    fn fill_of(&self, region: Region) -> Option<Fill> {
        let middle = (region.middle() - self.origin) / self.unit;
        let bounds = Bounds::new(middle, middle).grown(region.half_side() / self.unit);
        let leaves = self
            .clay
            .leaves_where(|theirs| theirs.bounds().touches(&bounds));
        let root = self.clay.root_region().half_side();
        let is_inside = bounds.extent() < root;
        [Fill::Air, Fill::Clay].into_iter().find(|&fill| {
            (is_inside || fill == Fill::Air)
                && leaves.iter().all(|(_, leaf)| leaf.is(&Node::Uniform(fill)))
        })
    }
}
