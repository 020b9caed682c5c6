//! Makes single leaves of the branches under a brush, whatever detail that loses.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::clay::branch::Summary;
use crate::clay::brush::Touch;
use crate::clay::fullness::filled_share;
use crate::clay::{BARE, Brick, Clay, Direction, MASK, Node, Octant, Paint, Region, SAMPLES};
use crate::clay::{map_octants, repaint, resample};

/// A brush reads, and a warp draws from, this many samples beyond its footprint.
const MARGIN: f32 = 2.0;

/// A leaf for each branch of `level` under `touch`, and for each finer one that would then be two levels from its neighbour. No
/// region among them lies in another.
pub fn under(clay: &Clay, touch: &Touch, level: i32) -> Vec<(Region, Node)> {
    let margin = MARGIN * Region::root(level).sample_size();
    let mut ring = Vec::new();
    let mut pending = vec![(clay.root_region(), clay.root())];
    while let Some((region, node)) = pending.pop() {
        match node
            .children()
            .filter(|_| touch.comes_within(margin, region))
        {
            Some(_) if region.level == level => ring.push(region),
            Some(children) => {
                pending.extend(Octant::ALL.map(|at| (region.child(at), &children[at.index()])))
            }
            None => {}
        }
    }
    let (mut all, mut taken) = (Vec::new(), FxHashSet::default());
    while !ring.is_empty() {
        taken.extend(ring.iter().copied());
        let is_taken = |region: Region| {
            (1..=level - region.level).any(|up| taken.contains(&region.ancestor(up)))
        };
        let mut next = FxHashSet::default();
        for (&region, step) in ring
            .iter()
            .flat_map(|at| Direction::all().map(move |to| (at, to.step())))
        {
            let beside = region.shifted(step);
            let children = clay.find(beside).0.children().into_iter().flatten();
            for (octant, child) in Octant::ALL.into_iter().zip(children) {
                if octant.touches_across(step)
                    && child.is_branch()
                    && !is_taken(beside.child(octant))
                {
                    next.insert(beside.child(octant));
                }
            }
        }
        all.extend(std::mem::replace(&mut ring, Vec::from_iter(next)));
    }
    (all.into_par_iter())
        .map(|region| (region, averaged(clay.find(region).0)))
        .collect()
}

/// One leaf for all of `node`. A branch with grandchildren remembers it, which adds a twelfth to the memory of its bricks.
pub fn averaged(node: &Node) -> Node {
    let Node::Branch(branch) = node else {
        return node.clone();
    };
    if let Some(summary) = branch.summary() {
        return summary.leaf.clone();
    }
    let is_much_work = |node: &Node| matches!(node, Node::Branch(child) if child.summary().is_none() && child.iter().any(Node::is_branch));
    let leaf = parent_of(&map_octants(branch.iter().any(is_much_work), |octant| {
        averaged(&branch[octant.index()])
    }));
    if branch.iter().any(Node::is_branch) {
        branch.remember(Summary {
            leaf: leaf.clone(),
            filled_share: filled_share(node),
        });
    }
    leaf
}

fn parent_of(leaves: &[Node; 8]) -> Node {
    if let Some(fill) = Node::common_fill(leaves) {
        return Node::Uniform(fill);
    }
    let samples = resample::parent_samples(leaves);
    let mut paint = repaint::of_parent(leaves, &samples);
    if leaves.iter().any(Node::is_masked) {
        average_masks(leaves, paint.get_or_insert([BARE; SAMPLES]));
    }
    Node::leaf_with(&samples, paint.as_ref(), &[])
}

/// Unlike colour, a mask fills the volume.
fn average_masks(children: &[Node; 8], paint: &mut Paint) {
    for (index, paint) in paint.iter_mut().enumerate() {
        let at = Brick::coordinates(index);
        let child = children[Octant::from_offset(at >> 2).index()].paint();
        let mask = |part: Octant| {
            child.map_or(0, |paint| {
                u16::from(paint[Brick::index(2 * at + part.offset())][MASK])
            })
        };
        paint[MASK] = (Octant::ALL.map(mask).iter().sum::<u16>() / 8) as u8;
    }
}
