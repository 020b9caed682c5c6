//! The clay that the mask protects, as a solid of its own, which a tool can be stopped by.

use super::brick::MASK;
use super::mask::outside_mask;
use super::node::Node;
use super::tree::Clay;

/// Follows a piece's clay from version to version, in time that follows the difference.
#[derive(Clone)]
pub struct MaskedClay {
    source: Clay,
    /// Branches of nothing but air are left out, so it is not balanced.
    sparse: Clay,
}

impl MaskedClay {
    pub fn of(clay: &Clay) -> Self {
        let empty = Clay::empty(clay.lattice());
        let mut masked = Self {
            source: empty.clone(),
            sparse: empty,
        };
        masked.update(clay);
        masked
    }

    /// `clay` may be any version on the same lattice. Returns whether the solid has changed.
    pub fn update(&mut self, clay: &Clay) -> bool {
        let level = clay
            .root_region()
            .level
            .max(self.source.root_region().level);
        let [clay, source, sparse] =
            [clay, &self.source, &self.sparse].map(|clay| clay.wrapped(level));
        let root = masked_part(clay.root(), source.root(), sparse.root());
        let has_changed = !root.is(sparse.root());
        (self.sparse, self.source) = (Clay::from_parts(clay.lattice(), level, root), clay);
        has_changed
    }

    pub fn solid(&self) -> Clay {
        let mut solid = self.sparse.clone();
        solid.balance();
        solid
    }
}

/// `old_part` is what this gave for `old`.
fn masked_part(node: &Node, old: &Node, old_part: &Node) -> Node {
    if node.is(old) {
        return old_part.clone();
    }
    let part = match (node.children(), node.samples().zip(node.paint())) {
        (Some(children), _) => {
            let child = |node: &Node, at: usize| {
                node.children()
                    .map_or(Node::AIR, |children| children[at].clone())
            };
            let parts: [Node; 8] = std::array::from_fn(|at| {
                masked_part(&children[at], &child(old, at), &child(old_part, at))
            });
            if parts.iter().all(|part| part.is(&Node::AIR)) {
                return Node::AIR;
            }
            if (old_part.children())
                .is_some_and(|old| old.iter().zip(&parts).all(|(old, new)| old.is(new)))
            {
                return old_part.clone();
            }
            return Node::branch(parts);
        }
        (_, Some((samples, paint))) if node.is_masked() => Node::leaf(&std::array::from_fn(|at| {
            samples[at].max(outside_mask(paint[at][MASK]))
        })),
        _ => Node::AIR,
    };
    if part == *old_part {
        old_part.clone()
    } else {
        part
    }
}
