//! A node with eight children, which remembers what they come to when seen from afar.

use std::ops::Deref;
use std::sync::OnceLock;

use super::node::Node;

/// It dereferences to its children, which are in the order of [`super::Octant`].
#[derive(Debug)]
pub struct Branch {
    children: [Node; 8],
    /// It follows from the children alone, so no result depends on whether it is there yet.
    summary: OnceLock<Box<Summary>>,
}

#[derive(Debug)]
pub struct Summary {
    /// One leaf for all below the branch, whatever detail that loses.
    pub leaf: Node,
    /// How much of the branch is clay, from 0 to 1.
    pub filled_share: f64,
}

impl Branch {
    #[inline]
    pub fn new(children: [Node; 8]) -> Self {
        Self {
            children,
            summary: OnceLock::new(),
        }
    }

    #[inline]
    pub fn children_mut(&mut self) -> &mut [Node; 8] {
        self.summary.take();
        &mut self.children
    }

    #[inline]
    pub fn summary(&self) -> Option<&Summary> {
        self.summary.get().map(Box::as_ref)
    }

    pub fn remember(&self, summary: Summary) {
        // Another thread may have found the same meanwhile.
        self.summary.set(Box::new(summary)).ok();
    }
}

impl Deref for Branch {
    type Target = [Node; 8];

    #[inline(always)]
    fn deref(&self) -> &[Node; 8] {
        &self.children
    }
}

/// A copy is made only to be changed, so it has no summary.
impl Clone for Branch {
    fn clone(&self) -> Self {
        Self::new(self.children.clone())
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Self) -> bool {
        self.children == other.children
    }
}
