//! Unites, subtracts and intersects pieces, and copies one side of a piece to the other.

use glam::{Affine3A, DAffine3, DVec3, Mat3, Vec3};
use rayon::prelude::*;

use super::brick::{BARE, Brick, MASK, SAMPLES, SATURATED, Samples, quantise};
use super::edges::{Origin, Plane, Tangent, after_cut, carried, worn};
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
    /// From our lattice units to its own.
    to_theirs: Affine3A,
    /// Its lattice unit, in ours.
    unit: f32,
    action: Action,
}

#[derive(Clone, Copy)]
enum Action {
    Combine(Boolean),
    /// Takes the place of all whose height along a unit normal is above this, in lattice units.
    Replace(Vec3, f32),
}

impl Clay {
    /// This piece combined with `other`, as both are placed, on this one's lattice and under its mask. Each part of the
    /// surface keeps its paint, and at least its detail.
    pub fn combined(
        &self,
        other: &Clay,
        boolean: Boolean,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let from_lattice = |clay: &Clay| {
            let placement = clay.placement().moved(-self.lattice().origin_mm);
            placement.to_model() * DAffine3::from_scale(DVec3::splat(clay.lattice().spacing_mm))
        };
        let to_theirs = from_lattice(other).inverse() * from_lattice(self);
        let operand = Operand {
            clay: other,
            to_theirs: to_theirs.as_affine3a(),
            unit: to_theirs.x_axis.length_recip() as f32,
            action: Action::Combine(boolean),
        };
        self.with_operand(&operand, progress)
    }

    /// With the side of a plane that the unit `normal` points to replaced by the other side's mirror image, except under the mask.
    pub fn symmetrized(
        &self,
        through_mm: Vec3,
        normal: Vec3,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let height = through_mm.dot(normal) / self.lattice().spacing_at_mm(0);
        let [x, y, z] = Vec3::AXES.map(|axis| axis.reflect(normal));
        let operand = Operand {
            clay: self,
            to_theirs: Affine3A::from_mat3_translation(
                Mat3::from_cols(x, y, z),
                2.0 * height * normal,
            ),
            unit: 1.0,
            action: Action::Replace(normal, height),
        };
        // Emptied first, so that the image gets its original's levels and not those of what it replaces.
        let leaves = self.leaves_where(|_| true).into_iter();
        let replaced =
            leaves.filter(|(region, leaf)| operand.lowest(*region) >= 0.0 && !leaf.is_masked());
        let mut emptied = self.clone();
        emptied.replace_all(replaced.map(|(region, _)| (region, Node::AIR)).collect());
        emptied.merge_uniform();
        let mut result = emptied.with_operand(&operand, progress)?;
        result.merge_since(self, 0.0);
        Ok(result)
    }

    fn with_operand(&self, operand: &Operand, progress: &Progress) -> Result<Self, Cancelled> {
        let (lattice, to_ours) = (self.lattice(), operand.to_theirs.inverse());
        let unit_mm = lattice.spacing_at_mm(0);
        let boxes: Vec<(Bounds, i32)> = (operand.clay.bricks().into_iter())
            .filter(|&brick| operand.lowest(brick) < 0.0)
            .map(|brick| {
                let bounds = brick.bounds().mapped(to_ours);
                let finest_mm = Self::finest_detail_mm(bounds.extent() * unit_mm);
                (
                    bounds,
                    lattice
                        .level_for((brick.sample_size() * operand.unit * unit_mm).max(finest_mm)),
                )
            })
            .collect();

        let mut result = self.clone();
        if matches!(
            operand.action,
            Action::Combine(Boolean::Unite) | Action::Replace(..)
        ) {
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
            Ok(operand.apply(region, leaf).map(|leaf| (region, leaf)))
        });
        let changed = changed
            .filter_map(Result::transpose)
            .collect::<Result<_, _>>()?;
        result.replace_all(changed);
        if let Action::Combine(_) = operand.action {
            result.merge_since(self, 0.0);
        }
        Ok(result)
    }
}

impl Operand<'_> {
    /// How far above the plane of a replacement the lowest point of a region is. Without one, all is below.
    fn lowest(&self, region: Region) -> f32 {
        match self.action {
            Action::Combine(_) => f32::NEG_INFINITY,
            Action::Replace(normal, height) => {
                region.middle().dot(normal)
                    - height
                    - region.half_side() * normal.abs().element_sum()
            }
        }
    }

    /// What becomes of one of our leaves; `None` if it stays.
    fn apply(&self, region: Region, leaf: &Node) -> Option<Node> {
        match self.action {
            Action::Combine(boolean) => self.combine(boolean, region, leaf),
            Action::Replace(normal, height) => {
                self.replace(|point| point.dot(normal) > height, region, leaf)
            }
        }
    }

    fn replace(
        &self,
        is_replaced: impl Fn(Vec3) -> bool,
        region: Region,
        leaf: &Node,
    ) -> Option<Node> {
        let centre = |index: usize| region.sample_centre(Brick::coordinates(index));
        let is_replaced = |index: usize| is_replaced(centre(index));
        let (old, mut sampler) = (&leaf.samples()?.unpacked(), Sampler::new(self.clay));
        let (mut samples, mut paint) = (*old, leaf.paint().copied().unwrap_or([BARE; SAMPLES]));
        for index in (0..SAMPLES).filter(|&index| is_replaced(index)) {
            let cell = sampler.at(self.to_theirs.transform_point3(centre(index)));
            samples[index] = protected(
                old[index],
                quantise(cell.distance() / region.sample_size()),
                paint[index][MASK],
            );
            if paint[index][MASK] == 0 {
                paint[index][..MASK].copy_from_slice(&cell.paint()[..MASK]);
            }
        }
        let is_image = |index: usize| is_replaced(index) && paint[index][MASK] == 0;
        let mut tangents = self.carried(region, &mut samples, is_image);
        tangents.extend(
            worn(leaf, &samples)
                .into_iter()
                .filter(|tangent| !is_image(tangent.sample())),
        );
        tangents.sort_by_key(|tangent| tangent.sample());
        Some(Node::leaf_with(&samples, Some(&paint), &tangents)).filter(|new| new != leaf)
    }

    /// Gives the other piece's edges to those of a region's `samples` that were read from it.
    fn carried(
        &self,
        region: Region,
        samples: &mut Samples,
        is_theirs: impl Fn(usize) -> bool,
    ) -> Vec<Tangent> {
        let steps = Mat3::from(self.to_theirs.matrix3) * region.sample_size();
        carried(
            self.clay,
            region.bounds().mapped(self.to_theirs),
            samples,
            |index| {
                let centre = region.sample_centre(Brick::coordinates(index));
                is_theirs(index).then(|| Origin {
                    point: self.to_theirs.transform_point3(centre),
                    steps,
                })
            },
        )
    }

    fn combine(&self, boolean: Boolean, region: Region, leaf: &Node) -> Option<Node> {
        let (imposed, sign) = boolean.imposed();
        if leaf.is(&Node::Uniform(imposed)) {
            return None;
        }
        if let Some(fill) = self.fill_of(region) {
            let is_imposed = fill.sign() * sign == imposed.sign();
            return is_imposed.then(|| reshaped(leaf, imposed.samples().unpacked(), true))?;
        }
        let (mut sampler, to_samples) = (Sampler::new(self.clay), self.unit / region.sample_size());
        let mut read = |index: usize| {
            sampler.at(self
                .to_theirs
                .transform_point3(region.sample_centre(Brick::coordinates(index))))
        };
        let mut theirs: Samples =
            std::array::from_fn(|index| quantise(read(index).distance() * to_samples));
        let their_tangents = self.carried(region, &mut theirs, |_| true);
        let cut = theirs.map(|distance| distance * sign as i16);

        let mut samples = leaf.samples()?.unpacked();
        let mut paint = leaf.paint().copied().unwrap_or([BARE; SAMPLES]);
        for (index, (sample, paint)) in samples.iter_mut().zip(&mut paint).enumerate() {
            let allowed = protected(*sample, cut[index], paint[MASK]);
            if f32::from(allowed - *sample) * imposed.sign() > 0.0 {
                *sample = allowed;
                if cut[index].abs() < SATURATED && paint[MASK] == 0 {
                    *paint = read(index).paint();
                }
            }
        }
        let stored = |index: usize| Tangent::find(&their_tangents, index);
        let tangents = after_cut(
            leaf,
            [&leaf.samples()?.unpacked(), &cut, &samples],
            |index| {
                (stored(index).map(|tangent| tangent.plane().scaled(sign)))
                    .or_else(|| Plane::of_samples(&cut, index))
            },
            (!their_tangents.is_empty()).then_some(|index, _| stored(index).is_some()),
        );
        Some(Node::leaf_with(&samples, Some(&paint), &tangents)).filter(|new| new != leaf)
    }

    /// What the other piece is in all of one of our regions, if it has no brick there.
    fn fill_of(&self, region: Region) -> Option<Fill> {
        let bounds = region.bounds().mapped(self.to_theirs);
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
