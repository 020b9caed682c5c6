//! Finds what differs between two versions of the clay, in time that follows the difference.

use glam::IVec3;
use multiversion::multiversion;

use super::brick::{Brick, SIDE, sign_bits};
use super::node::Node;
use super::packed::SampleView;
use super::region::{Bounds, Octant, Region};
use super::tree::{Clay, map_octants};

/// With fewer changed branches than this among a branch's children, it does not pay to share them among the cores.
const LEAST_BRANCHES_TO_SHARE: usize = 3;

impl Clay {
    /// Boxes, in lattice units, around every sample whose value, gradient, tangent or paint differs in `before`,
    /// which must have a root of the same level.
    pub fn changes_since(&self, before: &Clay) -> Vec<Bounds> {
        debug_assert_eq!(self.root_region(), before.root_region());
        let mut changes = Vec::new();
        compare(self.root_region(), self.root(), before.root(), &mut changes);
        changes
    }
}

fn compare(region: Region, node: &Node, before: &Node, changes: &mut Vec<Bounds>) {
    if node.is(before) {
        return;
    }
    if let (Some(children), Some(before)) = (node.children(), before.children()) {
        let in_child = |octant: Octant, changes: &mut Vec<Bounds>| {
            let at = octant.index();
            compare(region.child(octant), &children[at], &before[at], changes);
        };
        if is_much_work(children, before) {
            let parts = map_octants(true, |octant| {
                let mut changes = Vec::new();
                in_child(octant, &mut changes);
                changes
            });
            changes.extend(parts.into_iter().flatten());
        } else {
            Octant::ALL.into_iter().for_each(|at| in_child(at, changes));
        }
        return;
    }
    let mut changed = match (node.samples(), before.samples()) {
        (Some(samples), Some(old)) if node.paint() == before.paint() => differing(samples, old),
        _ => Some((IVec3::ZERO, IVec3::splat(SIDE as i32 - 1))),
    };
    let (mut new, mut old) = (node.tangents(), before.tangents());
    while let Some(first) = [new.first(), old.first()]
        .into_iter()
        .flatten()
        .map(|tangent| tangent.sample())
        .min()
    {
        let [is, was] = [&mut new, &mut old].map(|list| {
            list.first()
                .filter(|tangent| tangent.sample() == first)
                .inspect(|_| *list = &list[1..])
        });
        if is != was {
            let at = Brick::coordinates(first);
            changed = Some(changed.map_or((at, at), |(first, last)| (first.min(at), last.max(at))));
        }
    }
    // Half a sample from centres to faces, and one more for the gradients beside them.
    changes.extend(changed.map(|(first, last)| {
        Bounds::new(region.sample_centre(first), region.sample_centre(last))
            .grown(1.5 * region.sample_size())
    }));
}

fn is_much_work(children: &[Node; 8], before: &[Node; 8]) -> bool {
    let differs = |(node, before): &(&Node, &Node)| node.is_branch() && !node.is(before);
    children.iter().zip(before).filter(differs).count() >= LEAST_BRANCHES_TO_SHARE
}

/// The first and last sample along each axis at which the two differ.
#[multiversion(targets("x86_64+avx2"))]
fn differing(a: SampleView<'_>, b: SampleView<'_>) -> Option<(IVec3, IVec3)> {
    let (a, b) = (&a.unpacked(), &b.unpacked());
    let [a, b]: [&[[i16; 16]]; 2] = [bytemuck::cast_slice(a), bytemuck::cast_slice(b)];
    let [mut xs, mut ys, mut zs] = [0u8; 3];
    for (at, (a, b)) in a.iter().zip(b).enumerate() {
        let mut differs = [0; 16];
        for lane in 0..16 {
            differs[lane] = -i16::from(a[lane] != b[lane]);
        }
        let [even, odd] = sign_bits(&differs).to_le_bytes();
        xs |= even | odd;
        ys |= (u8::from(even != 0) | u8::from(odd != 0) << 1) << (at % 4 * 2);
        zs |= u8::from(even | odd != 0) << (at / 4);
    }
    let first = [xs, ys, zs].map(|bits| bits.trailing_zeros() as i32);
    let last = [xs, ys, zs].map(|bits| 7 - bits.leading_zeros() as i32);
    (xs != 0).then_some((first.into(), last.into()))
}
