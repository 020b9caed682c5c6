//! Works on the leaves in part of the tree, for the operations that need more than an [`super::edit::Edit`].

use glam::Vec3;
use rayon::prelude::*;

use super::neighbourhood::Neighbourhood;
use super::node::Node;
use super::region::{Bounds, Octant, Region};
use super::tree::Clay;

/// Fewer leaves than this are done before another core has woken.
const LEAVES_IN_A_TASK: usize = 32;

impl Clay {
    /// The leaves that `reaches` accepts. It must accept the branches above them too.
    pub(super) fn leaves_where(&self, reaches: impl Fn(Region) -> bool) -> Vec<(Region, &Node)> {
        self.each_leaf_where(reaches).collect()
    }

    /// The same, found only as far as they are asked for.
    pub(super) fn each_leaf_where(
        &self,
        reaches: impl Fn(Region) -> bool,
    ) -> impl Iterator<Item = (Region, &Node)> {
        let mut pending = vec![(self.root_region(), self.root())];
        std::iter::from_fn(move || {
            loop {
                let (region, node) = pending.pop()?;
                match node.children() {
                    _ if !reaches(region) => {}
                    Some(children) => pending
                        .extend(Octant::ALL.map(|at| (region.child(at), &children[at.index()]))),
                    None => return Some((region, node)),
                }
            }
        })
    }

    /// The same leaves, each with what surrounds it.
    pub(super) fn neighbourhoods_where(
        &self,
        reaches: impl Fn(Region) -> bool,
    ) -> Vec<(Region, Neighbourhood<'_>)> {
        let mut leaves = Vec::new();
        let mut pending = vec![(self.root_region(), Neighbourhood::of_root(self.root()))];
        pending.retain(|(region, _)| reaches(*region));
        while let Some((region, around)) = pending.pop() {
            if around.centre().is_branch() {
                let below = around.below();
                let reached = Octant::ALL
                    .into_iter()
                    .filter(|&at| reaches(region.child(at)));
                pending.extend(reached.map(|at| (region.child(at), below.around(at))));
            } else {
                leaves.push((region, around));
            }
        }
        leaves
    }

    /// The regions of all bricks.
    pub fn bricks(&self) -> Vec<Region> {
        let mut bricks = Vec::new();
        self.walk(&mut |region, node| {
            if matches!(node, Node::Brick(_)) {
                bricks.push(region);
            }
        });
        bricks
    }

    /// The level of its finest brick, or 0 if that is finer.
    pub fn finest_level(&self) -> i32 {
        self.bricks()
            .into_iter()
            .map(|brick| brick.level)
            .fold(0, i32::min)
    }

    /// The largest coordinate in any brick, in lattice units and ignoring sign.
    pub(super) fn extent(&self) -> f32 {
        let extents = self
            .bricks()
            .into_iter()
            .map(|brick| brick.bounds().extent());
        extents.fold(0.0, f32::max)
    }

    /// A box around all the clay, in millimetres from the lattice's origin.
    pub(super) fn box_mm(&self) -> Bounds {
        Bounds::new(Vec3::ZERO, Vec3::ZERO).grown(self.extent() * self.lattice().spacing_at_mm(0))
    }

    /// Splits the bricks that `reaches` accepts down to `level`; uniform leaves too if it `fills_volume`.
    pub(super) fn split_down_to(
        &mut self,
        level: i32,
        reaches: impl Fn(Region) -> bool,
        fills_volume: bool,
    ) {
        loop {
            let leaves = self
                .leaves_where(|region| region.level > level && reaches(region))
                .into_iter();
            let coarse = leaves.filter(|(_, leaf)| fills_volume || matches!(leaf, Node::Brick(_)));
            let coarse = Vec::from_iter(coarse.map(|(region, _)| region));
            if coarse.is_empty() {
                return;
            }
            self.split(coarse);
        }
    }

    pub(super) fn replace_all(&mut self, nodes: Vec<(Region, Node)>) {
        for (region, node) in nodes {
            self.replace(region, node);
        }
    }

    /// Splits leaves until none in any of the boxes, which are in lattice units, is coarser than
    /// that box's level.
    pub(super) fn split_within(&mut self, boxes: impl IntoIterator<Item = (Bounds, i32)>) {
        let root = self.root_region();
        let mut parents = Vec::new();
        for (bounds, level) in boxes {
            let inside = Bounds {
                low: bounds.low.max(root.bounds().low),
                high: bounds.high.min(root.bounds().high),
            };
            let covering = Region::all_within(inside, (level + 1).min(root.level - 1));
            parents.extend(covering.filter(|&parent| !self.find(parent).0.is_branch()));
        }
        self.split(parents);
    }
}

/// What `work` gives for the items, on all cores if they are many.
pub fn filter_map<I: Sync, T: Send>(
    items: &[I],
    work: impl Fn(&I) -> Option<T> + Sync + Send,
) -> Vec<T> {
    (items.par_iter().with_min_len(LEAVES_IN_A_TASK))
        .filter_map(work)
        .collect()
}
