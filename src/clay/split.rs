//! Splits leaves, and with them the coarser neighbours that would end up two levels apart.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::node::Node;
use super::region::Region;
use super::resample;
use super::tree::Clay;

/// Regions waiting for work, by level.
#[derive(Default)]
pub(super) struct ByLevel(BTreeMap<i32, FxHashSet<Region>>);

impl ByLevel {
    pub fn insert(&mut self, region: Region) {
        self.0.entry(region.level).or_default().insert(region);
    }

    pub fn take_finest(&mut self) -> Option<Vec<Region>> {
        self.0
            .pop_first()
            .map(|(_, regions)| regions.into_iter().collect())
    }
}

impl Clay {
    /// Makes branches of `regions`, and of all that the balance then asks for.
    pub(super) fn split(&mut self, regions: Vec<Region>) {
        let mut wanted = ByLevel::default();
        regions.into_iter().for_each(|region| wanted.insert(region));
        let mut levels = Vec::new();
        while let Some(mut regions) = wanted.take_finest() {
            for coarser in regions
                .iter()
                .flat_map(|&region| self.coarser_around(region))
            {
                if !self.find(coarser).0.is_branch() {
                    wanted.insert(coarser);
                }
            }
            regions.retain(|&region| !self.find(region).0.is_branch());
            levels.push(regions);
        }
        // Coarsest first, and each level from the tree as it was, so that order cannot matter.
        for regions in levels.into_iter().rev() {
            let mut bricks = Vec::new();
            let mut branches = Vec::new();
            for region in regions {
                match self.find(region).0 {
                    Node::Brick(_) => bricks.push(region),
                    uniform => branches.push((
                        region,
                        Node::branch(std::array::from_fn(|_| uniform.clone())),
                    )),
                }
            }
            if !bricks.is_empty() {
                branches.par_extend(
                    bricks
                        .into_par_iter()
                        .map(|region| (region, Node::branch(resample::refine(self, region)))),
                );
            }
            self.replace_all(branches);
        }
    }

    /// Splits leaves until none touches a leaf that is two levels finer.
    pub(super) fn balance(&mut self) {
        let mut branches = Vec::new();
        self.walk(&mut |region, node| {
            if node.is_branch() {
                branches.push(region);
            }
        });
        self.split(branches);
    }
}
