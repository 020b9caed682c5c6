//! A node together with the 26 around it, handed down the tree so that nobody searches for them.

use glam::IVec3;

use super::node::{Fill, Node};
use super::region::Octant;

/// One of the 27 steps of −1, 0 or 1 along each axis, numbered with X running fastest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Direction(u8);

impl Direction {
    pub const CENTRE: Self = Self(13);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..27).map(Self)
    }

    /// Those in a set of them.
    #[inline(always)]
    pub fn among(mut set: u32) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let first = (set != 0).then_some(Self(set.trailing_zeros() as u8));
            set &= set.wrapping_sub(1);
            first
        })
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
    /// The directions whose node is a brick, and those whose node is all clay.
    bricks: u32,
    clay: u32,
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
            bricks: 0,
            clay: 0,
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

    /// The set of directions whose node is a brick.
    #[inline]
    pub fn bricks(&self) -> u32 {
        self.bricks
    }

    /// The set of directions whose node is a uniform leaf of `fill`.
    #[inline]
    pub fn uniform(&self, fill: Fill) -> u32 {
        match fill {
            Fill::Clay => self.clay,
            Fill::Air => !(self.clay | self.bricks | self.finer) & ((1 << 27) - 1),
        }
    }

    /// What the neighbourhoods of the centre's children are cut from.
    pub fn below(&self) -> Below<'a> {
        let mut nodes = [self.centre(); 64];
        let mut parts = [&[][..]; 27];
        for (parts, node) in parts.iter_mut().zip(self.nodes) {
            *parts = node
                .children()
                .map_or(std::slice::from_ref(node), |children| children);
        }
        // One byte for each node: all its bits for a branch, a brick, and clay.
        let mut kinds = [[0_i8; 64]; 3];
        for (at, &(direction, octant)) in SOURCES.iter().enumerate() {
            // A leaf stands for each of its eight parts. Masking costs less than a mispredicted branch.
            let parts = parts[usize::from(direction)];
            let node = &parts[usize::from(octant) & (parts.len() - 1)];
            nodes[at] = node;
            kinds[0][at] = -i8::from(node.is_branch());
            kinds[1][at] = -i8::from(matches!(node, Node::Brick(_)));
            kinds[2][at] = -i8::from(matches!(node, Node::Uniform(Fill::Clay)));
        }
        let [finer, bricks, clay] = kinds.map(|kind| {
            let quarters: [wide::i8x16; 4] = bytemuck::cast(kind);
            (quarters.iter().rev()).fold(0, |bits, at| bits << 16 | u64::from(at.to_bitmask()))
        });
        let of_branches = Direction::among(self.finer).fold(0, |all, at| all | PARTS[at.index()]);
        Below {
            nodes,
            coarser: !of_branches,
            finer,
            bricks,
            clay,
        }
    }
}

/// A branch's children with one node more all round: 4×4×4, with X running fastest.
pub struct Below<'a> {
    nodes: [&'a Node; 64],
    coarser: u64,
    finer: u64,
    bricks: u64,
    clay: u64,
}

impl<'a> Below<'a> {
    #[inline]
    pub fn around(&self, octant: Octant) -> Neighbourhood<'a> {
        let first = octant.offset().dot(IVec3::new(1, 4, 16)) as usize;
        let mut nodes = [self.nodes[0]; 27];
        for (row, nodes) in nodes.as_chunks_mut::<3>().0.iter_mut().enumerate() {
            nodes.copy_from_slice(&self.nodes[first + row % 3 * 4 + row / 3 * 16..][..3]);
        }
        let part = |set: u64| {
            // Three bits from each of three rows, and then nine from each of three layers.
            let (set, row) = (set >> first, 0x0007_0007_0007);
            let layers = set & row | (set >> 1) & (row << 3) | (set >> 2) & (row << 6);
            (layers & 0x1FF | (layers >> 7) & (0x1FF << 9) | (layers >> 14) & (0x1FF << 18)) as u32
        };
        Neighbourhood {
            nodes,
            coarser: part(self.coarser),
            finer: part(self.finer),
            bricks: part(self.bricks),
            clay: part(self.clay),
        }
    }
}

/// For each of the parent's neighbours: the set of a [`Below`]'s nodes that it holds.
static PARTS: [u64; 27] = {
    let (mut parts, mut at) = ([0; 27], 0);
    while at < 64 {
        parts[SOURCES[at].0 as usize] |= 1 << at;
        at += 1;
    }
    parts
};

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
