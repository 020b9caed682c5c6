//! The mask, which protects a volume of clay and air from the tools.

use super::brick::{MASK, SATURATED, Samples};
use super::leaves::filter_map;
use super::node::Node;
use super::tree::Clay;

impl Clay {
    /// Takes the mask off everywhere. Paint stays.
    pub fn clear_mask(&mut self) {
        let before = self.clone();
        let cleared = filter_map(&self.leaves_where(|_| true), |&(region, node)| {
            let mut paint = *node.paint().filter(|_| node.is_masked())?;
            paint.iter_mut().for_each(|sample| sample[MASK] = 0);
            Some((region, Node::painted_leaf(node.samples()?, Some(&paint))))
        });
        self.replace_all(cleared);
        self.merge_since(&before, 0.0);
    }
}

/// The share of a brush's effect that a sample with this paint lets through.
#[inline]
pub fn freedom(paint: [u8; 4]) -> f32 {
    f32::from(u8::MAX - paint[MASK]) / 255.0
}

/// The mask read as the distance to a solid whose surface lies at half strength, in a brick's steps.
#[inline]
pub fn outside_mask(mask: u8) -> i16 {
    (i32::from(SATURATED) * (255 - 2 * i32::from(mask)) / 255) as i16
}

/// What a cut that would turn `old` into `new` leaves of it under `mask`. It stops at the mask's solid with a smooth
/// wall, and cutting again goes no further.
#[inline]
pub fn protected(old: i16, new: i16, mask: u8) -> i16 {
    let outside = outside_mask(mask);
    new.clamp(old.min(-outside), old.max(outside))
}

/// A leaf with its paint and as much of the `new` samples as its mask allows; `None` if that is
/// what it was.
pub fn reshaped(leaf: &Node, mut new: Samples) -> Option<Node> {
    let old = leaf.samples()?;
    if let Some(paint) = leaf.paint().filter(|_| leaf.is_masked()) {
        for ((new, &old), paint) in new.iter_mut().zip(old).zip(paint) {
            *new = protected(old, *new, paint[MASK]);
        }
    }
    (new != *old)
        .then(|| Node::painted_leaf(&new, leaf.paint()))
        .filter(|new| !new.is(leaf))
}
