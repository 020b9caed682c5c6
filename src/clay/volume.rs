//! The volume by which two versions of the clay differ, in time that follows the difference.

use super::fullness::filled_share;
use super::node::Node;
use super::region::{Octant, Region};
use super::tree::Clay;

impl Clay {
    /// In cubic lattice units.
    pub fn volume_gained_since(&self, before: &Clay) -> f32 {
        let level = self.root_region().level.max(before.root_region().level);
        let (now, before) = (self.wrapped(level), before.wrapped(level));
        gain(now.root_region(), now.root(), before.root()) as f32
    }
}

fn gain(region: Region, node: &Node, before: &Node) -> f64 {
    match (node.children(), before.children()) {
        _ if node.is(before) => 0.0,
        (Some(children), Some(before)) => {
            let of_child =
                |at: Octant| gain(region.child(at), &children[at.index()], &before[at.index()]);
            Octant::ALL.map(of_child).iter().sum()
        }
        _ => {
            (filled_share(node) - filled_share(before))
                * f64::from(2.0 * region.half_side()).powi(3)
        }
    }
}
