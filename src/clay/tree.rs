//! The octree as a whole: finding and replacing nodes, and growing the root.

use std::sync::Arc;

use glam::DVec3;

use super::neighbourhood::Direction;
use super::node::{Fill, Node};
use super::placement::Placement;
use super::region::{Lattice, Octant, Region};

/// Room kept between the clay and the root's faces, as a share of the clay's extent. Nothing
/// outside the root is meshed, so no sample on its faces may be clay.
const ROOT_MARGIN: f32 = 1.25;

#[derive(Clone, Debug, PartialEq)]
pub struct Clay {
    lattice: Lattice,
    /// Air or a branch, never a brick.
    root: Node,
    root_level: i32,
    /// Its position is not used: that is the lattice's origin.
    placement: Placement,
}

impl Clay {
    pub fn empty(lattice: Lattice) -> Self {
        Self {
            lattice,
            root: Node::AIR,
            root_level: 2,
            placement: Placement::at(DVec3::ZERO),
        }
    }

    /// Checks nothing; see [`Self::assemble`].
    pub(super) fn from_parts(lattice: Lattice, root_level: i32, root: Node) -> Self {
        Self {
            root,
            root_level,
            ..Self::empty(lattice)
        }
    }

    pub fn lattice(&self) -> Lattice {
        self.lattice
    }

    pub fn placement(&self) -> Placement {
        Placement {
            position_mm: self.lattice.origin_mm,
            ..self.placement
        }
    }

    /// The same clay, standing elsewhere. No sample changes.
    pub fn placed(&self, placement: Placement) -> Self {
        Self {
            lattice: Lattice {
                origin_mm: placement.position_mm,
                ..self.lattice
            },
            placement: Placement {
                position_mm: DVec3::ZERO,
                ..placement
            },
            ..self.clone()
        }
    }

    pub fn moved(&self, by_mm: DVec3) -> Self {
        self.placed(self.placement().moved(by_mm))
    }

    /// The spacing of the samples at `level`, as the piece is placed.
    pub fn placed_spacing_mm(&self, level: i32) -> f32 {
        self.lattice.spacing_at_mm(level) * self.placement.scale as f32
    }

    /// The coarsest level whose samples are at most `detail_mm` apart, as the piece is placed.
    pub fn level_for(&self, detail_mm: f32) -> i32 {
        self.lattice
            .level_for(detail_mm / self.placement.scale as f32)
    }

    /// The same clay, with what was `level` as its level 0.
    pub fn rebased(mut self, level: i32) -> Self {
        self.lattice = self.lattice.at_level(level);
        self.root_level -= level;
        self
    }

    pub fn root(&self) -> &Node {
        &self.root
    }

    pub fn root_region(&self) -> Region {
        Region::root(self.root_level)
    }

    /// Whether no sample is clay.
    pub fn is_empty(&self) -> bool {
        fn has_clay(node: &Node) -> bool {
            node.children().map_or_else(
                || node.shows(Fill::Clay, Direction::CENTRE),
                |children| children.iter().any(has_clay),
            )
        }
        !has_clay(&self.root)
    }

    /// Heap memory of the octree.
    pub fn bytes(&self) -> usize {
        self.root.bytes()
    }

    /// The node of `region`, or the coarser leaf that covers it, with its level. Outside the root
    /// that is air.
    pub fn find(&self, region: Region) -> (&Node, i32) {
        static OUTSIDE: Node = Node::AIR;
        let mut here = self.root_region();
        if !here.contains(region) {
            return (&OUTSIDE, i32::MAX);
        }
        let mut node = &self.root;
        while let Some(children) = node.children().filter(|_| here.level > region.level) {
            let octant = here.octant_toward(region);
            (node, here) = (&children[octant.index()], here.child(octant));
        }
        (node, here.level)
    }

    /// Replaces the node of `region`, copying the branches above it that a snapshot shares.
    pub(super) fn replace(&mut self, region: Region, replacement: Node) {
        let mut here = self.root_region();
        let mut node = &mut self.root;
        while here.level > region.level {
            let Node::Branch(children) = node else {
                unreachable!("{region:?} lies inside a leaf");
            };
            let octant = here.octant_toward(region);
            (node, here) = (
                &mut Arc::make_mut(children).children_mut()[octant.index()],
                here.child(octant),
            );
        }
        *node = replacement;
    }

    /// The regions of the next coarser level that hold or touch `region`, inside the root.
    pub(super) fn coarser_around(&self, region: Region) -> impl Iterator<Item = Region> + use<> {
        let root = self.root_region();
        let around = if region.level + 1 == root.level {
            [root; 8]
        } else {
            region.coarser_around()
        };
        around
            .into_iter()
            .filter(move |&coarser| root.contains(coarser))
    }

    /// Grows the root until it holds all within `extent` lattice units of the origin.
    pub(super) fn make_room(&mut self, extent: f32) {
        let mut level = self.root_level;
        while Region::root(level).half_side() < extent * ROOT_MARGIN {
            level += 1;
        }
        if level > self.root_level {
            *self = self.wrapped(level);
            self.balance();
        }
    }

    /// The same nodes under a root of at least `level`. The air around them is not balanced.
    pub fn wrapped(&self, level: i32) -> Self {
        let mut wrapped = self.clone();
        while wrapped.root_level < level {
            if let Some(children) = wrapped.root.children() {
                wrapped.root = Node::branch(Octant::ALL.map(|octant| {
                    let mut around = [Node::AIR; 8];
                    around[octant.opposite().index()] = children[octant.index()].clone();
                    Node::branch(around)
                }));
            }
            wrapped.root_level += 1;
        }
        wrapped
    }

    /// Calls `visit` for every node, parents first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(Region, &'a Node)) {
        fn descend<'a>(region: Region, node: &'a Node, visit: &mut impl FnMut(Region, &'a Node)) {
            visit(region, node);
            for (octant, child) in Octant::ALL
                .into_iter()
                .zip(node.children().into_iter().flatten())
            {
                descend(region.child(octant), child, visit);
            }
        }
        descend(self.root_region(), &self.root, visit);
    }
}

/// `work` for each octant, on all cores if `parallel`.
pub fn map_octants<T: Send>(parallel: bool, work: impl Fn(Octant) -> T + Sync) -> [T; 8] {
    if !parallel {
        return Octant::ALL.map(work);
    }
    let pair = |at: usize| rayon::join(|| work(Octant::ALL[at]), || work(Octant::ALL[at + 1]));
    let half = |at: usize| rayon::join(|| pair(at), || pair(at + 2));
    let (((a, b), (c, d)), ((e, f), (g, h))) = rayon::join(|| half(0), || half(4));
    [a, b, c, d, e, f, g, h]
}
