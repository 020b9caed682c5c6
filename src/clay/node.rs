//! The nodes of the octree.

use std::sync::Arc;

use super::branch::Branch;
use super::brick::{Brick, Paint, Samples};
use super::edges::{Tangent, worn};
use super::neighbourhood::Direction;
use super::packed::SampleView;

/// What a uniform leaf is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fill {
    Air,
    Clay,
}

impl Fill {
    /// The side of the surface that a signed distance lies on. Zero is air.
    pub fn of(distance: f32) -> Self {
        if distance < 0.0 {
            Self::Clay
        } else {
            Self::Air
        }
    }

    /// The sign of distances in this fill.
    #[inline(always)]
    pub fn sign(self) -> f32 {
        match self {
            Self::Air => 1.0,
            Self::Clay => -1.0,
        }
    }

    #[inline]
    pub fn samples(self) -> SampleView<'static> {
        SampleView::uniform(self)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Uniform(Fill),
    Brick(Arc<Brick>),
    Branch(Arc<Branch>),
}

impl Node {
    pub const AIR: Self = Self::Uniform(Fill::Air);

    /// The leaf that holds these samples: uniform if none is near the surface.
    pub fn leaf(samples: &Samples) -> Self {
        Self::leaf_with(samples, None, &[])
    }

    /// The leaf that holds these samples with their paint and tangents: uniform if none is near the surface or masked.
    pub fn leaf_with(samples: &Samples, paint: Option<&Paint>, tangents: &[Tangent]) -> Self {
        Brick::classify(samples, paint, tangents)
            .map_or_else(Self::Uniform, |brick| Self::Brick(Arc::new(brick)))
    }

    /// What becomes of this leaf under a brush, which knows no faces. Edges wear where the samples change.
    pub fn brushed(&self, samples: &Samples, paint: Option<&Paint>) -> Self {
        Self::leaf_with(samples, paint, &worn(self, samples))
    }

    /// This leaf with other paint.
    pub fn repainted(&self, paint: &Paint) -> Self {
        let samples = self.samples().expect("only leaves have paint");
        Self::leaf_with(&samples.unpacked(), Some(paint), self.tangents())
    }

    pub fn branch(children: [Node; 8]) -> Self {
        Self::Branch(Arc::new(Branch::new(children)))
    }

    /// A leaf's samples.
    #[inline]
    pub fn samples(&self) -> Option<SampleView<'_>> {
        match self {
            Self::Uniform(fill) => Some(fill.samples()),
            Self::Brick(brick) => Some(brick.samples()),
            Self::Branch(_) => None,
        }
    }

    /// A leaf's paint, if it has any.
    #[inline]
    pub fn paint(&self) -> Option<&Paint> {
        match self {
            Self::Brick(brick) => brick.paint(),
            _ => None,
        }
    }

    /// A leaf's tangents, in the order of their samples.
    #[inline]
    pub fn tangents(&self) -> &[Tangent] {
        match self {
            Self::Brick(brick) => brick.tangents(),
            _ => &[],
        }
    }

    /// Whether this is a leaf with a masked sample.
    #[inline]
    pub fn is_masked(&self) -> bool {
        matches!(self, Self::Brick(brick) if brick.is_masked())
    }

    #[inline]
    pub fn children(&self) -> Option<&[Node; 8]> {
        match self {
            Self::Branch(children) => Some(children),
            _ => None,
        }
    }

    #[inline]
    pub fn is_branch(&self) -> bool {
        matches!(self, Self::Branch(_))
    }

    /// Whether a leaf has `fill` among its outermost samples in `direction`.
    #[inline]
    pub fn shows(&self, fill: Fill, direction: Direction) -> bool {
        match self {
            Self::Uniform(own) => *own == fill,
            Self::Brick(brick) => brick.shows(fill, direction),
            Self::Branch(_) => false,
        }
    }

    /// Whether both are the very same node, without looking inside.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Uniform(a), Self::Uniform(b)) => a == b,
            (Self::Brick(a), Self::Brick(b)) => Arc::ptr_eq(a, b),
            (Self::Branch(a), Self::Branch(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }

    /// The fill that all of `children` share, if they are uniform.
    pub fn common_fill(children: &[Node; 8]) -> Option<Fill> {
        match children[0] {
            Self::Uniform(fill) if children.iter().all(|child| child.is(&children[0])) => {
                Some(fill)
            }
            _ => None,
        }
    }

    /// Heap memory of this node and all below it, reference counts included. Summaries are not counted.
    pub fn bytes(&self) -> usize {
        const COUNTS: usize = 2 * size_of::<usize>();
        match self {
            Self::Uniform(_) => 0,
            Self::Brick(brick) => COUNTS + size_of::<Brick>() + brick.heap_bytes(),
            Self::Branch(children) => {
                COUNTS + size_of::<Branch>() + children.iter().map(Self::bytes).sum::<usize>()
            }
        }
    }
}
