//! Joins eight siblings into their parent where it reproduces their surface.

use rayon::prelude::*;

use super::neighbourhood::Direction;
use super::node::Node;
use super::region::{Octant, Region};
use super::split::ByLevel;
use super::tree::Clay;
use super::{repaint, resample};

impl Clay {
    /// Merges where the clay differs from `before`, and around it as far as that frees neighbours.
    /// No single merge moves the surface by more than `tolerance_mm`; with 0 only uniform leaves
    /// merge.
    pub fn merge_since(&mut self, before: &Clay, tolerance_mm: f32) {
        let before = before.wrapped(self.root_region().level);
        self.drop_strays(&self.changes_since(&before));
        self.merge_below(before.root(), tolerance_mm);
    }

    /// Merges uniform leaves everywhere, and changes no brick.
    pub(super) fn merge_uniform(&mut self) {
        self.merge_below(&Node::AIR, 0.0);
    }

    fn merge_below(&mut self, before: &Node, tolerance_mm: f32) {
        let mut candidates = ByLevel::default();
        changed_branches(self.root_region(), self.root(), before, &mut candidates);
        while let Some(regions) = candidates.take_finest() {
            let merged: Vec<(Region, Node)> = regions
                .into_par_iter()
                .filter_map(|region| Some((region, self.merged(region, tolerance_mm)?)))
                .collect();
            for &(region, _) in &merged {
                self.coarser_around(region)
                    .for_each(|coarser| candidates.insert(coarser));
            }
            self.replace_all(merged);
        }
    }

    fn merged(&self, region: Region, tolerance_mm: f32) -> Option<Node> {
        let children = self.find(region).0.children()?;
        if children.iter().any(Node::is_branch) || self.holds_balance(region) {
            return None;
        }
        if let Some(fill) = Node::common_fill(children) {
            return Some(Node::Uniform(fill));
        }
        if tolerance_mm <= 0.0 || region == self.root_region() || !repaint::is_even(children) {
            return None;
        }
        resample::coarsen(
            self,
            region,
            children,
            tolerance_mm / self.lattice().spacing_at_mm(region.level - 1),
        )
    }

    /// Whether `region` must stay a branch because leaves two levels finer touch it.
    pub(super) fn holds_balance(&self, region: Region) -> bool {
        region != self.root_region()
            && Direction::all().any(|direction| {
                let step = direction.step();
                self.find(region.shifted(step))
                    .0
                    .children()
                    .is_some_and(|children| {
                        Octant::ALL.into_iter().any(|octant| {
                            octant.touches_across(step) && children[octant.index()].is_branch()
                        })
                    })
            })
    }
}

fn changed_branches(region: Region, node: &Node, before: &Node, found: &mut ByLevel) {
    let Some(children) = node.children().filter(|_| !node.is(before)) else {
        return;
    };
    found.insert(region);
    for (octant, child) in Octant::ALL.into_iter().zip(children) {
        let before = before
            .children()
            .map_or(before, |children| &children[octant.index()]);
        changed_branches(region.child(octant), child, before, found);
    }
}
