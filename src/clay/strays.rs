//! Drops bricks that remember a surface which is gone.
//!
//! A tool stops cutting once the last of a lump has left its way, which leaves small positive
//! distances behind. No cell has a use for them, and they would keep their branches from merging.

use super::neighbourhood::{Direction, Neighbourhood};
use super::node::{Fill, Node};
use super::region::{Bounds, Octant, Region};
use super::tree::Clay;

impl Clay {
    /// Makes uniform each unmasked brick near `changes` that, like all its neighbours, has only one sign.
    pub(super) fn drop_strays(&mut self, changes: &[Bounds]) {
        let mut strays = Vec::new();
        find(
            self.root_region(),
            &Neighbourhood::of_root(self.root()),
            changes,
            &mut strays,
        );
        for (region, fill) in strays {
            self.replace(region, Node::Uniform(fill));
        }
    }
}

fn find(
    region: Region,
    around: &Neighbourhood,
    changes: &[Bounds],
    strays: &mut Vec<(Region, Fill)>,
) {
    let Some(children) = around.centre().children() else {
        let lacks = |fill| {
            !holds(around.centre(), fill)
                && Direction::all().all(|at| !holds(around.node(at), fill))
        };
        if around.centre().is_masked() {
            return;
        }
        if lacks(Fill::Clay) {
            strays.push((region, Fill::Air));
        } else if lacks(Fill::Air) {
            strays.push((region, Fill::Clay));
        }
        return;
    };
    // As far as a child's neighbours reach: they are at most this region's size.
    let reach = region.bounds().grown(2.0 * region.half_side());
    let near: Vec<Bounds> = changes
        .iter()
        .filter(|change| change.touches(&reach))
        .copied()
        .collect();
    if near.is_empty() {
        return;
    }
    let below = around.below();
    for (octant, child) in Octant::ALL.into_iter().zip(children) {
        if !matches!(child, Node::Uniform(_)) {
            find(region.child(octant), &below.around(octant), &near, strays);
        }
    }
}

fn holds(node: &Node, fill: Fill) -> bool {
    match node.children() {
        Some(children) => children.iter().any(|child| holds(child, fill)),
        None => node.shows(fill, Direction::CENTRE),
    }
}
