//! The mask, which protects a volume of clay and air from the tools.

use super::brick::{MASK, SATURATED, Samples};
use super::node::Node;

/// The mask read as the distance to a solid whose surface lies at half strength, in a brick's steps.
#[inline]
pub fn outside_mask(mask: u8) -> i16 {
    (i32::from(SATURATED) * (255 - 2 * i32::from(mask)) / 255) as i16
}

/// What a cut that would turn `old` into `new` leaves of it under `mask`. It stops at the mask's solid with a smooth
/// wall, and cutting again goes no further.
#[inline]
pub fn protected(old: i16, new: i16, mask: u8) -> i16 {
    stopped(old, new, outside_mask(mask))
}

/// The same for any solid that is kept, given the distance `outside` it.
#[inline]
pub fn stopped(old: i16, new: i16, outside: i16) -> i16 {
    new.clamp(old.min(-outside), old.max(outside))
}

/// Takes back as much of a leaf's `new` samples as its mask forbids.
pub fn protect(leaf: &Node, new: &mut Samples) {
    if let (Some(old), Some(paint)) = (leaf.samples(), leaf.paint().filter(|_| leaf.is_masked())) {
        for ((new, old), paint) in new.iter_mut().zip(old.unpacked()).zip(paint) {
            *new = protected(old, *new, paint[MASK]);
        }
    }
}

/// A leaf with its paint and as much of the `new` samples as its mask allows; `None` if that is
/// what it was.
pub fn reshaped(leaf: &Node, mut new: Samples, heeds_mask: bool) -> Option<Node> {
    if heeds_mask {
        protect(leaf, &mut new);
    }
    (new != leaf.samples()?.unpacked())
        .then(|| leaf.brushed(&new, leaf.paint()))
        .filter(|new| !new.is(leaf))
}
