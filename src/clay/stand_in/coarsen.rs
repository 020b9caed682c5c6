//! Makes single leaves of the branches under a brush, whatever detail that loses.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use crate::clay::brush::Touch;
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
                let faces_it = (step * (2 * octant.offset() - 1)).max_element() <= 0;
                if faces_it && child.is_branch() && !is_taken(beside.child(octant)) {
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

fn averaged(node: &Node) -> Node {
    let Some(children) = node.children() else {
        return node.clone();
    };
    let is_deep = (children.iter().filter_map(Node::children).flatten()).any(Node::is_branch);
    let children = map_octants(is_deep, |octant| averaged(&children[octant.index()]));
    if let Some(fill) = Node::common_fill(&children) {
        return Node::Uniform(fill);
    }
    let samples = resample::parent_samples(&children);
    let mut paint = repaint::of_parent(&children, &samples);
    if children.iter().any(Node::is_masked) {
        average_masks(&children, paint.get_or_insert([BARE; SAMPLES]));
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
