//! Samples a solid anew in part of the tree, as finely as the solid asks for there.

use super::brick::{SAMPLES, quantise};
use super::build::{Narrowed, Solid};
use super::node::Node;
use super::region::Region;
use super::tree::{Clay, map_octants};

impl Clay {
    /// Makes the clay that of `solid` in every leaf that `is_stale`, which must accept the branches above
    /// those too. The solid lies within `half_extent` lattice units of the origin along each axis.
    pub fn refill(
        &mut self,
        solid: &impl Solid,
        half_extent: f32,
        is_stale: impl Fn(Region) -> bool + Sync,
    ) {
        let before = self.clone();
        self.make_room(half_extent + super::BAND);
        let (root, whole) = (self.root_region(), solid.whole());
        let mut too_coarse = Vec::new();
        find_too_coarse(solid, &whole, root, &is_stale, &mut too_coarse);
        self.split(too_coarse);
        let refilled = refilled(solid, &whole, root, self.root(), &is_stale);
        self.replace(root, refilled);
        self.merge_since(&before, 0.0);
    }
}

fn find_too_coarse<S: Solid>(
    solid: &S,
    parent: &S::Scope,
    region: Region,
    is_stale: &(impl Fn(Region) -> bool + Sync),
    found: &mut Vec<Region>,
) {
    if region.level > solid.finest_level(parent)
        && is_stale(region)
        && let Narrowed::Near(scope) = solid.narrow(parent, region)
        && region.level > solid.finest_level(&scope)
    {
        found.push(region);
        let below = map_octants(region.level > 2, |octant| {
            let mut found = Vec::new();
            find_too_coarse(solid, &scope, region.child(octant), is_stale, &mut found);
            found
        });
        found.extend(below.into_iter().flatten());
    }
}

/// It has the branches that `node` has, so the tree stays balanced.
fn refilled<S: Solid>(
    solid: &S,
    parent: &S::Scope,
    region: Region,
    node: &Node,
    is_stale: &(impl Fn(Region) -> bool + Sync),
) -> Node {
    if !is_stale(region) {
        return node.clone();
    }
    let new = match (solid.narrow(parent, region), node.children()) {
        (Narrowed::Uniform(fill), _) => return levelled(node, &Node::Uniform(fill)),
        (Narrowed::Near(scope), Some(children)) => {
            let new = map_octants(children.iter().any(Node::is_branch), |octant| {
                refilled(
                    solid,
                    &scope,
                    region.child(octant),
                    &children[octant.index()],
                    is_stale,
                )
            });
            return rejoined(node, new);
        }
        (Narrowed::Near(scope), None) => {
            let mut distances = [0.0; SAMPLES];
            solid.fill(&scope, region, &mut distances);
            Node::leaf(&distances.map(quantise))
        }
    };
    // What stays the same node is not meshed again.
    if new == *node { node.clone() } else { new }
}

fn levelled(node: &Node, leaf: &Node) -> Node {
    node.children().map_or_else(
        || leaf.clone(),
        |children| rejoined(node, children.each_ref().map(|child| levelled(child, leaf))),
    )
}

fn rejoined(branch: &Node, new: [Node; 8]) -> Node {
    let is_same = branch
        .children()
        .is_some_and(|old| old.iter().zip(&new).all(|(old, new)| old.is(new)));
    if is_same {
        branch.clone()
    } else {
        Node::branch(new)
    }
}
