//! Reads the distances just outside a brick, where its neighbour may be finer or uniform, and so know less far from the surface.

use glam::IVec3;

use super::brick::{BAND, Brick, SATURATED, SIDE, UNIT, dequantise};
use super::node::Node;
use super::packed::SampleView;
use super::region::Octant;

/// The distance at one `sample` of a `node`, in its own samples. Where saturation has lost that, it is `continued` from the brick,
/// but stays on the node's side of the surface: a rough band that is continued freely crosses zero, and makes a crumb.
#[inline]
pub fn distance_in(node: &Node, sample: IVec3, continued: impl FnOnce() -> f32) -> f32 {
    let covered = match node {
        Node::Brick(brick) => return dequantise(brick.samples()[Brick::index(sample)]),
        Node::Uniform(fill) => fill.sign(),
        Node::Branch(children) => {
            let child = &children[Octant::from_offset((sample & 7) >> 2).index()];
            match child
                .samples()
                .map(|samples| mean_of_eight(samples, sample))
            {
                Some((mean, true)) => return mean,
                Some((mean, false)) => mean,
                None => return continued(),
            }
        }
    };
    // Saturated children are no nearer than they say, and dropped ones are a sample away.
    let side = covered.signum();
    (continued() * side).max(covered.abs().min(1.0)) * side
}

/// The mean of the eight `finer` samples that a coarser `sample` covers, in the coarser ones; and whether none is saturated. It
/// is exact, so a mirror changes nothing.
#[inline(always)]
pub fn mean_of_eight(finer: SampleView, sample: IVec3) -> (f32, bool) {
    let first = Brick::index(2 * sample);
    let (row, x) = (first / SIDE, (first % SIDE) & !1);
    let (mut sum, mut furthest) = (0, 0);
    for row in [row, row + 1, row + SIDE, row + SIDE + 1] {
        for value in [finer.row(row)[x], finer.row(row)[x + 1]] {
            (sum, furthest) = (sum + i32::from(value), value.abs().max(furthest));
        }
    }
    (sum as f32 / (16.0 * f32::from(UNIT)), furthest < SATURATED)
}

/// The distance at a sample outside a brick, if its `own` went on in straight lines.
pub fn continued(own: SampleView, at: IVec3) -> f32 {
    let inside = at.clamp(IVec3::ZERO, IVec3::splat(SIDE as i32 - 1));
    let [near, far] = [inside, 2 * inside - at].map(|at| dequantise(own[Brick::index(at)]));
    next_in_line([far, near], (at - inside).as_vec3().length())
}

/// The third of three distances that are `apart` by so many samples. After a saturated one it is the same.
#[inline(always)]
pub fn next_in_line([far, near]: [f32; 2], apart: f32) -> f32 {
    /// A true distance has a slope of 1 at most. A far steeper one is the rim of the band, and says nothing of the surface.
    const STEEPEST: f32 = 1.125;
    if near.abs() == BAND {
        near
    } else {
        near + (near - far).clamp(-STEEPEST * apart, STEEPEST * apart)
    }
}
