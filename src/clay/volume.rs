//! The volume by which two versions of the clay differ, in time that follows the difference.

use super::brick::UNIT;
use super::node::Node;
use super::region::{Octant, Region};
use super::tree::Clay;

impl Clay {
    /// In cubic lattice units. A sample counts as full by the share of it that a plane at its distance would fill.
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
        _ => volume(region, node) - volume(region, before),
    }
}

fn volume(region: Region, node: &Node) -> f64 {
    if let Some(children) = node.children() {
        return Octant::ALL
            .map(|at| volume(region.child(at), &children[at.index()]))
            .iter()
            .sum();
    }
    let filled = node
        .samples()
        .into_iter()
        .flatten()
        .map(|&distance| i32::from((UNIT / 2 - distance).clamp(0, UNIT)));
    f64::from(filled.sum::<i32>()) / f64::from(UNIT) * f64::from(region.sample_size()).powi(3)
}
