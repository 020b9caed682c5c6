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
    finer: u32,
}

impl<'a> Neighbourhood<'a> {
    /// The root, with air all around.
    pub fn of_root(root: &'a Node) -> Self {
        static AIR: Node = Node::AIR;
        let mut nodes = [&AIR; 27];
        nodes[Direction::CENTRE.index()] = root;
        Self {
            nodes,
            coarser: 0,
            finer: u32::from(root.is_branch()) * Direction::CENTRE.bit(),
        }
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
        self.finer
    }

    /// What the neighbourhoods of the centre's children are cut from.
    pub fn below(&self) -> Below<'a> {
        let mut below = Below {
            nodes: [self.centre(); 64],
            coarser: 0,
            finer: 0,
        };
        let mut parts = [&[][..]; 27];
        for (parts, node) in parts.iter_mut().zip(self.nodes) {
            *parts = node
                .children()
                .map_or(std::slice::from_ref(node), |children| children);
        }
        for (at, &(direction, octant)) in SOURCES.iter().enumerate() {
            // A leaf stands for each of its eight parts. Masking costs less than a mispredicted branch.
            let parts = parts[usize::from(direction)];
            let node = &parts[usize::from(octant) & (parts.len() - 1)];
            below.nodes[at] = node;
            below.coarser |= u64::from(parts.len() == 1) << at;
            below.finer |= u64::from(node.is_branch()) << at;
        }
        below
    }
}

/// A branch's children with one node more all round: 4×4×4, with X running fastest.
pub struct Below<'a> {
    nodes: [&'a Node; 64],
    coarser: u64,
    finer: u64,
}

impl<'a> Below<'a> {
    #[inline]
    pub fn around(&self, octant: Octant) -> Neighbourhood<'a> {
        let first = octant.offset().dot(IVec3::new(1, 4, 16)) as usize;
        let mut around = Neighbourhood {
            nodes: [self.nodes[0]; 27],
            coarser: 0,
            finer: 0,
        };
        for (row, nodes) in around.nodes.as_chunks_mut::<3>().0.iter_mut().enumerate() {
            let from = first + row % 3 * 4 + row / 3 * 16;
            nodes.copy_from_slice(&self.nodes[from..][..3]);
            around.coarser |= (self.coarser >> from & 7) as u32 * (1 << (3 * row));
            around.finer |= (self.finer >> from & 7) as u32 * (1 << (3 * row));
        }
        around
    }
}

/// For each node of a [`Below`]: the parent's neighbour that holds it, and which child it is there.
static SOURCES: [(u8, u8); 64] = {
    let mut sources = [(0, 0); 64];
    let mut at = 0;
    while at < 64 {
        // Counted in children from the low corner of the parent's whole neighbourhood.
        let (x, y, z) = (at % 4 + 1, at / 4 % 4 + 1, at / 16 + 1);
        sources[at] = (
            (x / 2 + y / 2 * 3 + z / 2 * 9) as u8,
            (x % 2 + y % 2 * 2 + z % 2 * 4) as u8,
        );
        at += 1;
    }
    sources
};
