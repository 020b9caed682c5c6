//! Drops bricks that remember a surface which is gone.
//!
//! A tool stops cutting once the last of a lump has left its way, which leaves small positive
//! distances behind. No cell has a use for them, and they would keep their branches from merging.

use super::neighbourhood::{Direction, Neighbourhood};
use super::node::{Fill, Node};
use super::region::{Bounds, Octant, Region};
use super::tree::{Clay, map_octants};

impl Clay {
    /// Makes uniform each unmasked brick near `changes` that, like all its neighbours, has only one sign.
    pub(super) fn drop_strays(&mut self, changes: &[Bounds]) {
        let around = Neighbourhood::of_root(self.root());
        let strays = find(self.root_region(), &around, changes);
        self.replace_all(strays);
    }
}

fn find(region: Region, around: &Neighbourhood, changes: &[Bounds]) -> Vec<(Region, Node)> {
    /// With this many changed boxes in a branch, its children are worth sharing among the cores.
    const PARALLEL_CHANGES: usize = 500;
    let Some(children) = around.centre().children() else {
        let lacks = |fill| {
            !holds(around.centre(), fill)
                && Direction::all().all(|at| !holds(around.node(at), fill))
        };
        return match () {
            _ if around.centre().is_masked() => Vec::new(),
            _ if lacks(Fill::Clay) => vec![(region, Node::AIR)],
            _ if lacks(Fill::Air) => vec![(region, Node::Uniform(Fill::Clay))],
            _ => Vec::new(),
        };
    };
    // As far as a child's neighbours reach: they are at most this region's size.
    let reach = region.bounds().grown(2.0 * region.half_side());
    let near = Vec::from_iter(changes.iter().copied().filter(|at| at.touches(&reach)));
    if near.is_empty() {
        return Vec::new();
    }
    let below = around.below();
    let in_child = |octant: Octant| match children[octant.index()] {
        Node::Uniform(_) => Vec::new(),
        _ => find(region.child(octant), &below.around(octant), &near),
    };
    map_octants(near.len() >= PARALLEL_CHANGES, in_child).concat()
}

fn holds(node: &Node, fill: Fill) -> bool {
    match node.children() {
        Some(children) => children.iter().any(|child| holds(child, fill)),
        None => node.shows(fill, Direction::CENTRE),
    }
}
