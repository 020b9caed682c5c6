//! Halves or doubles the spacing of a piece as a whole.

use rayon::prelude::*;

use super::node::Node;
use super::progress::{Cancelled, Progress};
use super::region::Region;
use super::resample;
use super::tree::Clay;

impl Clay {
    /// The same shape with every sample half as wide, as far as [`Self::finest_detail_mm`] allows.
    pub fn refined(&self, progress: &Progress) -> Result<Self, Cancelled> {
        let bricks = self.bricks();
        progress.begin(bricks.len() as u64);
        let branches = bricks.into_par_iter().filter_map(|region| {
            if let Err(cancelled) = progress.advance(1) {
                return Some(Err(cancelled));
            }
            let finest = Self::finest_detail_mm(region.bounds().extent());
            (region.sample_size() / 2.0 >= finest)
                .then(|| Ok((region, Node::branch(resample::refine(self, region)))))
        });
        let mut refined = self.clone();
        refined.replace_all(branches.collect::<Result<_, _>>()?);
        refined.balance();
        progress.advance(0)?;
        Ok(refined.rebased(-1))
    }

    /// The shape with every sample twice as wide, except under a mask and where finer leaves beside
    /// a brick hold it at its level.
    pub fn coarsened(&self, progress: &Progress) -> Result<Self, Cancelled> {
        let mut coarse = self.clone();
        // A brick's parent reaches at most twice as far, and the root must stay above level 2.
        coarse.make_room((2.0 * self.extent()).max(Region::root(3).half_side()));
        let mut parents = Vec::new();
        coarse.walk(&mut |region, node| {
            let is_free = |child: &Node| !child.is_branch() && !child.is_masked();
            if node
                .children()
                .is_some_and(|children| children.iter().all(is_free))
            {
                parents.push(region);
            }
        });
        parents.sort_by_key(|region| region.level);
        progress.begin(parents.len() as u64);
        for level in parents.chunk_by(|a, b| a.level == b.level) {
            let leaves = level.par_iter().map(|&region| {
                progress.advance(1)?;
                let children = coarse.find(region).0.children();
                let children = children.filter(|_| !coarse.holds_balance(region));
                Ok(children.map(|children| {
                    let leaf = Node::common_fill(children)
                        .map_or_else(|| resample::average(self, region, children), Node::Uniform);
                    (region, leaf)
                }))
            });
            let leaves = leaves
                .filter_map(Result::transpose)
                .collect::<Result<_, _>>()?;
            coarse.replace_all(leaves);
        }
        Ok(coarse.rebased(1))
    }
}
