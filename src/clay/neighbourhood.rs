//! A node together with the 26 around it, handed down the tree so that nobody searches for them.

use glam::IVec3;

use super::node::Node;
use super::region::Octant;

/// One of the 27 steps of −1, 0 or 1 along each axis, numbered with X running fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Direction(u8);

impl Direction {
    pub const CENTRE: Self = Self(13);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..27).map(Self)
    }

    #[inline]
    pub const fn from_step(step: IVec3) -> Self {
        Self((13 + step.x + 3 * step.y + 9 * step.z) as u8)
    }

    #[inline]
    pub fn step(self) -> IVec3 {
        let number = i32::from(self.0);
        IVec3::new(number % 3, number / 3 % 3, number / 9) - 1
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self(26 - self.0)
    }

    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    /// This direction in a set of them.
    #[inline]
    pub const fn bit(self) -> u32 {
        1 << self.0
    }
}

#[derive(Clone)]
pub struct Neighbourhood<'a> {
    nodes: [&'a Node; 27],
    coarser: u32,
}

impl<'a> Neighbourhood<'a> {
    /// The root, with air all around.
    pub fn of_root(root: &'a Node) -> Self {
        static AIR: Node = Node::AIR;
        let mut nodes = [&AIR; 27];
        nodes[Direction::CENTRE.index()] = root;
        Self { nodes, coarser: 0 }
    }

    #[inline]
    pub fn centre(&self) -> &'a Node {
        self.node(Direction::CENTRE)
    }

    /// The node of the centre's level in `direction`, or the coarser leaf that covers its place.
    #[inline]
    pub fn node(&self, direction: Direction) -> &'a Node {
        self.nodes[direction.index()]
    }

    /// The set of directions whose node is a coarser leaf.
    #[inline]
    pub fn coarser(&self) -> u32 {
        self.coarser
    }

    /// The set of directions whose node is a branch.
    #[inline]
    pub fn finer(&self) -> u32 {
        (0..27).fold(0, |set, at| {
            set | u32::from(self.nodes[at].is_branch()) << at
        })
    }

    /// The neighbourhood of one of the centre's children.
    pub fn child(&self, octant: Octant) -> Self {
        let mut child = Self {
            nodes: self.nodes,
            coarser: 0,
        };
        for (at, &(direction, octant)) in SOURCES[octant.index()].iter().enumerate() {
            let node = self.nodes[usize::from(direction)];
            let children = node.children();
            child.nodes[at] = children.map_or(node, |nodes| &nodes[usize::from(octant & 7)]);
            child.coarser |= u32::from(children.is_none()) << at;
        }
        child
    }
}

/// For each child and direction: the parent's neighbour that holds it, and which child it is there.
static SOURCES: [[(u8, u8); 27]; 8] = {
    let mut sources = [[(0, 0); 27]; 8];
    let mut entry = 0;
    while entry < 8 * 27 {
        let (octant, direction) = (entry / 27, entry % 27);
        // Counted in children from the low corner of the parent's whole neighbourhood.
        let x = (octant & 1) + direction % 3 + 1;
        let y = (octant >> 1 & 1) + direction / 3 % 3 + 1;
        let z = (octant >> 2) + direction / 9 + 1;
        sources[octant][direction] = (
            (x / 2 + y / 2 * 3 + z / 2 * 9) as u8,
            (x % 2 + y % 2 * 2 + z % 2 * 4) as u8,
        );
        entry += 1;
    }
    sources
};
