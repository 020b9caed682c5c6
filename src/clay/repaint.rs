//! Carries the paint and mask of a region from one level to the next.
//!
//! Colour is a skin: it means something only at samples that are not saturated.

use glam::UVec4;

use super::brick::{BARE, Brick, MASK, Paint, SATURATED, Samples};
use super::node::Node;
use super::region::{Octant, Region};
use super::sampler::Sampler;
use super::tree::Clay;

/// The paint for one child of the leaf at `region`. A full mask stays full.
pub fn of_child(clay: &Clay, region: Region, octant: Octant) -> Option<Paint> {
    let own = clay.find(region).0.paint()?;
    let mut sampler = Sampler::new(clay);
    Some(std::array::from_fn(|index| {
        let at = Brick::coordinates(index);
        let mut paint = sampler.at(region.child(octant).sample_centre(at)).paint();
        if own[Brick::index((at + 8 * octant.offset()) >> 1)][MASK] == u8::MAX {
            paint[MASK] = u8::MAX;
        }
        paint
    }))
}

/// Whether eight leaves have no mask and a skin of one colour, so that a merge loses none of it.
pub fn is_even(children: &[Node; 8]) -> bool {
    if children.iter().all(|child| child.paint().is_none()) {
        return true;
    }
    let mut colours = skin(children);
    let first = colours.next();
    !children.iter().any(Node::is_masked) && colours.all(|colour| Some(colour) == first)
}

/// The paint for the `parent` of eight unmasked leaves.
pub fn of_parent(children: &[Node; 8], parent: &Samples) -> Option<Paint> {
    children.iter().find_map(Node::paint)?;
    // The parent's skin is twice as deep as its children's.
    let deeper = mean(skin(children))?;
    Some(std::array::from_fn(|index| {
        let at = Brick::coordinates(index);
        let child = &children[Octant::from_offset(at >> 2).index()];
        let covered = Octant::ALL.map(|part| skin_at(child, Brick::index(2 * at + part.offset())));
        let otherwise = if parent[index].abs() < SATURATED {
            deeper
        } else {
            BARE
        };
        mean(covered.into_iter().flatten()).unwrap_or(otherwise)
    }))
}

fn skin_at(leaf: &Node, index: usize) -> Option<[u8; 4]> {
    (leaf.samples()?[index].abs() < SATURATED)
        .then(|| leaf.paint().map_or(BARE, |paint| paint[index]))
}

fn skin(leaves: &[Node; 8]) -> impl Iterator<Item = [u8; 4]> {
    (leaves.iter())
        .flat_map(|leaf| (0..super::SAMPLES).filter_map(move |index| skin_at(leaf, index)))
}

fn mean(colours: impl Iterator<Item = [u8; 4]>) -> Option<[u8; 4]> {
    let (sum, count) = colours.fold((UVec4::ZERO, 0), |(sum, count), colour| {
        (sum + UVec4::from(colour.map(u32::from)), count + 1)
    });
    (count > 0).then(|| {
        ((sum + count / 2) / count)
            .to_array()
            .map(|part| part as u8)
    })
}
