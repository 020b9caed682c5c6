//! Averages fine clay before any brush has come to it, so that a stroke on a stand-in begins without a pause.

use super::coarsen::averaged;
use crate::clay::{Clay, Node};

/// The branches that are still to be averaged.
#[derive(Default)]
pub struct PendingSummaries {
    /// The root of the clay that was last planned for.
    root: Option<Node>,
    /// Parents come before their children, and the last is done first.
    branches: Vec<Node>,
}

impl PendingSummaries {
    /// Averages one branch of what is finer than the stock in `clay`, which takes about a tenth of a millisecond. False if none
    /// is left.
    pub fn work_on(&mut self, clay: &Clay) -> bool {
        if !self.root.as_ref().is_some_and(|root| root.is(clay.root())) {
            self.root = Some(clay.root().clone());
            self.branches.clear();
            self.plan(clay.root_region().level, clay.root());
        }
        self.branches
            .pop()
            .inspect(|node| _ = averaged(node))
            .is_some()
    }

    fn plan(&mut self, level: i32, node: &Node) {
        let Node::Branch(branch) = node else { return };
        if branch.summary().is_some() || !branch.iter().any(Node::is_branch) {
            return;
        }
        if level <= 0 {
            self.branches.push(node.clone());
        }
        branch.iter().for_each(|child| self.plan(level - 1, child));
    }
}
