//! The one traversal that every query shares.

use crate::simd::{f32x8, vectorised};

use super::lanes::{FAR, least};
use super::leaf::Leaf;
use super::primitives::{Discs, Spheres};
use super::space::Space;
use super::tree::{Content, SphereTree, prefetch};

/// A search through the tree, which skips whatever lies at or beyond its limit.
pub(crate) trait Query {
    /// Whether the limit shrinks with each find, so that it pays to take near spheres first.
    const NEAREST_FIRST: bool = true;

    /// A lower bound on the distance, in the query's own sense, to anything in each sphere.
    fn bound(&self, spheres: &Spheres) -> f32x8;

    fn limit(&self) -> f32;

    /// Flat nodes of at most this radius, in mm, stand in by a disc. Below zero, none does.
    fn grain(&self) -> f32 {
        -1.0
    }

    fn visit_triangles(&mut self, space: Space, leaf: &Leaf, packet: usize);

    /// Only the lanes of the mask `wanted` count.
    fn visit_discs(&mut self, _discs: &Discs, _wanted: f32x8) {}
}

impl SphereTree {
    pub(crate) fn walk<Q: Query>(&self, query: &mut Q) {
        self.walk_in(Space::default(), query);
    }

    fn walk_in<Q: Query>(&self, space: Space, query: &mut Q) {
        vectorised(
            #[inline(always)]
            || {
                let node = &*self.0;
                let small = node
                    .disc_grain
                    .simd_le(f32x8::splat(query.grain() / space.scale()));
                match &node.content {
                    Content::Placed(tree, placement) => {
                        tree.walk_in(Space(Some(&space.around(placement))), query)
                    }
                    Content::Leaf(_) if small.all() => {
                        query.visit_discs(&space.discs(&node.discs), small);
                    }
                    Content::Leaf(leaf) => {
                        for (entry, spheres) in leaf.packet_spheres().iter().enumerate() {
                            each_within_limit(
                                query.bound(&space.spheres(spheres)),
                                query,
                                #[inline(always)]
                                |query, lane| {
                                    query.visit_triangles(space, leaf, 8 * entry + lane);
                                },
                            );
                        }
                    }
                    Content::Branch { spheres, children } => {
                        let bounds = query.bound(&space.spheres(spheres));
                        let standing_in = small & bounds.simd_lt(f32x8::splat(query.limit()));
                        if standing_in.any() {
                            query.visit_discs(&space.discs(&node.discs), standing_in);
                        }
                        let bounds = small.select(FAR, bounds);
                        prefetch(
                            children,
                            bounds.simd_lt(f32x8::splat(query.limit())).to_bitmask(),
                        );
                        each_within_limit(
                            bounds,
                            query,
                            #[inline(always)]
                            |query, lane| {
                                if let Some(child) = &children[lane] {
                                    child.walk_in(space, query);
                                }
                            },
                        );
                    }
                }
            },
        )
    }
}

#[inline(always)]
fn each_within_limit<Q: Query>(bounds: f32x8, query: &mut Q, mut visit: impl FnMut(&mut Q, usize)) {
    let within = bounds.simd_lt(f32x8::splat(query.limit()));
    let mut waiting = within.select(bounds, FAR);
    let mut lanes = within.to_bitmask();
    while lanes != 0 {
        let lane = if Q::NEAREST_FIRST {
            least(waiting).0
        } else {
            lanes.trailing_zeros() as usize
        };
        if bounds.as_array()[lane] >= query.limit() {
            return;
        }
        lanes &= !(1 << lane);
        waiting.as_mut_array()[lane] = f32::INFINITY;
        visit(query, lane);
    }
}
