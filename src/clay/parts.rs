//! Finds the loose parts of the clay, and makes clay of each.
//!
//! Samples belong together where they share a face, or lie in one sharp ridge, as they do for the mesher.

use glam::IVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::brick::{Brick, SAMPLES, SIDE, Samples, UNIT};
use super::edges::Tangent;
use super::neighbourhood::Direction;
use super::node::{Fill, Node};
use super::progress::{Cancelled, Progress};
use super::region::{Bounds, Octant, Region};
use super::tree::Clay;

/// For each sample of a leaf, which of the leaf's lumps it is in, counted from 1. Air is 0.
type Labels = [u16; SAMPLES];

struct Lumps {
    labels: Box<Labels>,
    /// How many samples each has.
    sizes: Vec<u32>,
    /// The number of the first among those of all leaves.
    first: usize,
}

impl Lumps {
    fn of(samples: &Samples) -> Self {
        let (mut labels, mut sizes, mut waiting) = (Box::new([0; SAMPLES]), Vec::new(), Vec::new());
        for seed in 0..SAMPLES {
            let (label, mut size) = (sizes.len() as u16 + 1, 0);
            waiting.push(Brick::coordinates(seed));
            while let Some(at) = waiting.pop() {
                let index = Brick::index(at);
                if at & 7 == at && samples[index] < 0 && labels[index] == 0 {
                    (labels[index], size) = (label, size + 1);
                    waiting.extend(faces().map(|step| at + step));
                }
            }
            sizes.extend((size > 0).then_some(size));
        }
        Self {
            labels,
            sizes,
            first: 0,
        }
    }

    fn number_at(&self, index: usize) -> Option<usize> {
        usize::from(self.labels[index])
            .checked_sub(1)
            .map(|lump| self.first + lump)
    }
}

fn faces() -> impl Iterator<Item = IVec3> {
    IVec3::AXES.into_iter().flat_map(|axis| [axis, -axis])
}

/// Follows `joined` to the lump that stands for all that are one with `lump`.
fn root_of(joined: &mut [usize], mut lump: usize) -> usize {
    while joined[lump] != lump {
        joined[lump] = joined[joined[lump]];
        lump = joined[lump];
    }
    lump
}

impl Clay {
    /// The largest first. If there are more than `most`, the last holds all the smallest.
    pub fn loose_parts(&self, most: usize, progress: &Progress) -> Result<Vec<Self>, Cancelled> {
        self.grouped_parts(
            |volumes| {
                (0..volumes.len())
                    .map(|rank| Some(rank.min(most - 1)))
                    .collect()
            },
            progress,
        )
    }

    /// Without the loose parts that have less than `share` of the largest one's volume; `None` if there are none.
    pub fn without_crumbs(
        &self,
        share: f64,
        progress: &Progress,
    ) -> Result<Option<Self>, Cancelled> {
        self.without_parts(|own, largest| own < share * largest, progress)
    }

    /// `is_dropped` is given a part's volume and the largest one's, in cubic lattice units. `None` if it picks none.
    pub fn without_parts(
        &self,
        is_dropped: impl Fn(f64, f64) -> bool,
        progress: &Progress,
    ) -> Result<Option<Self>, Cancelled> {
        let mut drops_any = false;
        let groups = |volumes: &[f64]| {
            drops_any = volumes.iter().any(|&own| is_dropped(own, volumes[0]));
            volumes
                .iter()
                .map(|&own| (drops_any && !is_dropped(own, volumes[0])).then_some(0))
                .collect()
        };
        let kept = self.grouped_parts(groups, progress)?.pop();
        Ok(drops_any
            .then(|| kept.unwrap_or_else(|| Self::empty(self.lattice()).placed(self.placement()))))
    }

    /// `groups` is given the parts' volumes, the largest first, and says which of the results each goes into.
    fn grouped_parts(
        &self,
        groups: impl FnOnce(&[f64]) -> Vec<Option<usize>>,
        progress: &Progress,
    ) -> Result<Vec<Self>, Cancelled> {
        let leaves = self.leaves_where(|_| true).into_par_iter();
        let mut lumps: FxHashMap<Region, Lumps> = leaves
            .filter(|(_, leaf)| leaf.shows(Fill::Clay, Direction::CENTRE))
            .filter_map(|(region, leaf)| Some((region, Lumps::of(&leaf.samples()?.unpacked()))))
            .collect();
        let mut count = 0;
        for leaf in lumps.values_mut() {
            (leaf.first, count) = (count, count + leaf.sizes.len());
        }
        let mut joined = self.joined_lumps(&lumps, count);

        let mut parts: FxHashMap<usize, (f64, Bounds)> = FxHashMap::default();
        for (region, leaf) in &lumps {
            for (lump, &size) in (leaf.first..).zip(&leaf.sizes) {
                let part = parts
                    .entry(root_of(&mut joined, lump))
                    .or_insert((0.0, region.bounds()));
                *part = (
                    part.0 + f64::from(size) * f64::from(region.sample_size()).powi(3),
                    part.1.union(region.bounds()),
                );
            }
        }
        let mut parts = Vec::from_iter(parts);
        // Equal ones go from left to right.
        parts.sort_by(|(_, a), (_, b)| {
            b.0.total_cmp(&a.0).then(
                a.1.low
                    .to_array()
                    .partial_cmp(&b.1.low.to_array())
                    .unwrap_or(std::cmp::Ordering::Equal),
            )
        });
        let groups = groups(&Vec::from_iter(
            parts.iter().map(|(_, (volume, _))| *volume),
        ));
        let group_of =
            FxHashMap::from_iter(parts.iter().map(|part| part.0).zip(groups.iter().copied()));
        let ranks = Vec::from_iter((0..count).map(|lump| group_of[&root_of(&mut joined, lump)]));
        let group_count = groups.iter().flatten().max().map_or(0, |last| last + 1);

        progress.begin(group_count as u64);
        let part = |rank: usize| {
            let own = parts
                .iter()
                .zip(&groups)
                .filter(|(_, group)| **group == Some(rank));
            let bounds = own
                .map(|((_, (_, bounds)), _)| *bounds)
                .reduce(Bounds::union)
                .expect("no group is skipped");
            let keeps = |region: Region, index: usize| {
                lumps[&region]
                    .number_at(index)
                    .is_some_and(|lump| ranks[lump] == Some(rank))
            };
            let mut part = self.clone();
            part.replace(
                self.root_region(),
                only(self.root_region(), self.root(), &bounds, &keeps),
            );
            part.balance();
            part.merge_since(&Self::empty(self.lattice()), 0.0);
            progress.advance(1).map(|()| part)
        };
        (0..group_count).map(part).collect()
    }

    /// For each lump, another that it is one with; see [`root_of`].
    fn joined_lumps(&self, lumps: &FxHashMap<Region, Lumps>, count: usize) -> Vec<usize> {
        let mut joined = Vec::from_iter(0..count);
        for ((&region, leaf), step) in lumps
            .iter()
            .flat_map(|entry| faces().map(move |step| (entry, step)))
        {
            // A finer neighbour makes the link from its own side. The tree is balanced, so a coarser one is of the next level.
            let beside = region.shifted(step);
            let (other, coarser) = match self.find(beside).1 - region.level {
                0 => (lumps.get(&beside), 0),
                _ => (lumps.get(&beside.ancestor(1)), 1),
            };
            let Some(other) = other else { continue };
            for at in (0..SAMPLES)
                .map(Brick::coordinates)
                .filter(|&at| (at + step) & 7 != at + step)
            {
                let there = (((at + step) & 7) + beside.octant().offset() * SIDE as i32 * coarser)
                    >> coarser;
                if let Some((own, theirs)) = leaf
                    .number_at(Brick::index(at))
                    .zip(other.number_at(Brick::index(there)))
                {
                    let root = root_of(&mut joined, own);
                    joined[root] = root_of(&mut joined, theirs);
                }
            }
        }
        for [own, theirs] in self.links_in_ridges(lumps) {
            let root = root_of(&mut joined, own);
            joined[root] = root_of(&mut joined, theirs);
        }
        joined
    }

    /// The lumps of samples that lie across a square from each other, where their tangents show clay between them.
    fn links_in_ridges(&self, lumps: &FxHashMap<Region, Lumps>) -> Vec<[usize; 2]> {
        let diagonals = || {
            Direction::all()
                .map(Direction::step)
                .filter(|step| step.length_squared() == 2)
        };
        let mut links = Vec::new();
        for (&region, leaf) in lumps {
            for tangent in self.find(region).0.tangents() {
                let Some(own) = leaf.number_at(tangent.sample()) else {
                    continue;
                };
                let is_clay = |tangent: Tangent, step: IVec3| {
                    tangent.plane().distance_at(step.as_vec3() / 2.0) < 0.0
                };
                links.extend(
                    diagonals()
                        .filter(|&step| is_clay(*tangent, step))
                        .filter_map(|step| {
                            let there = Brick::coordinates(tangent.sample()) + step;
                            let (beside, index) = (region.shifted(there >> 3), Brick::index(there));
                            let theirs = lumps.get(&beside)?.number_at(index)?;
                            let other = Tangent::find(self.find(beside).0.tangents(), index);
                            other
                                .is_none_or(|other| is_clay(other, -step))
                                .then_some([own, theirs])
                        }),
                );
            }
        }
        links
    }
}

/// `node` with air in place of every sample of clay that it does not keep, and of all that is away from `bounds`.
fn only(
    region: Region,
    node: &Node,
    bounds: &Bounds,
    keeps: &impl Fn(Region, usize) -> bool,
) -> Node {
    if !bounds.touches(&region.bounds()) {
        return Node::AIR;
    }
    if let Some(children) = node.children() {
        return Node::branch(
            Octant::ALL.map(|at| only(region.child(at), &children[at.index()], bounds, keeps)),
        );
    }
    let old = node.samples().expect("it is a leaf").unpacked();
    let new = std::array::from_fn(|at| {
        if old[at] < 0 && !keeps(region, at) {
            UNIT - old[at].max(-2 * UNIT)
        } else {
            old[at]
        }
    });
    if new == old {
        node.clone()
    } else {
        node.brushed(&new, node.paint())
    }
}
