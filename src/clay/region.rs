//! Where an octree node is, on the lattice and in the model.

use glam::{Affine3A, DVec3, IVec3, Mat3A, Vec3, Vec3A};

use super::brick::SIDE;

/// Ties the octree to the model. One lattice unit is the spacing of level 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice {
    /// The model coordinates of the root's centre. Edits and meshes are relative to it, so that
    /// `f32` is enough however far away the model lies.
    pub origin_mm: DVec3,
    pub spacing_mm: f64,
}

impl Lattice {
    pub fn spacing_at_mm(&self, level: i32) -> f32 {
        self.spacing_mm as f32 * power_of_two(level)
    }

    /// The one whose level 0 is this one's `level`.
    pub fn at_level(self, level: i32) -> Self {
        Self {
            spacing_mm: self.spacing_mm * f64::from(level).exp2(),
            ..self
        }
    }

    /// The coarsest level whose samples are at most `detail_mm` apart.
    pub fn level_for(&self, detail_mm: f32) -> i32 {
        // The slack keeps a detail that equals a level's spacing, but for rounding, at that level.
        (f64::from(detail_mm) / self.spacing_mm * 1.0001)
            .log2()
            .floor() as i32
    }
}

/// One of a node's eight children. Bits 0, 1 and 2 are set on the +X, +Y and +Z side.
///
/// ```text
///     2---3      Y
///    /|  /|      |
///   6---7 |      o--X
///   | 0-|-1     /
///   4---5      Z
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Octant(u8);

impl Octant {
    pub const ALL: [Self; 8] = [
        Self(0),
        Self(1),
        Self(2),
        Self(3),
        Self(4),
        Self(5),
        Self(6),
        Self(7),
    ];

    /// The ends of a cube's edges.
    pub const EDGES: [[Self; 2]; 12] = {
        let (mut edges, mut at) = ([[Self(0); 2]; 12], 0);
        while at < 12 {
            let (axis, others) = (at / 4, at % 4);
            let low = (others & 1) << ((axis + 1) % 3) | (others >> 1) << ((axis + 2) % 3);
            edges[at] = [Self(low as u8), Self((low | 1 << axis) as u8)];
            at += 1;
        }
        edges
    };

    /// From 0 or 1 along each axis.
    #[inline]
    pub fn from_offset(offset: IVec3) -> Self {
        Self(((offset.x & 1) | (offset.y & 1) << 1 | (offset.z & 1) << 2) as u8)
    }

    /// 0 or 1 along each axis.
    #[inline]
    pub fn offset(self) -> IVec3 {
        let bits = i32::from(self.0);
        IVec3::new(bits & 1, bits >> 1 & 1, bits >> 2)
    }

    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0 & 7)
    }

    pub fn opposite(self) -> Self {
        Self(7 - self.0)
    }

    /// Whether this child of the region that lies one `step` away touches the region that the step came from.
    #[inline]
    pub fn touches_across(self, step: IVec3) -> bool {
        (step * (2 * self.offset() - 1)).max_element() <= 0
    }
}

/// The cube of one octree node: 8 samples a side, each `2^level` lattice units wide.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub level: i32,
    /// In half sides of this cube: zero for the root and odd for every other node. The root grows
    /// about its centre, so a region keeps its name for good.
    pub centre: IVec3,
}

impl Region {
    pub fn root(level: i32) -> Self {
        Self {
            level,
            centre: IVec3::ZERO,
        }
    }

    /// The region that holds a sample of `level`, counted from the lattice's origin.
    #[inline]
    pub fn of_sample(level: i32, sample: IVec3) -> Self {
        Self {
            level,
            centre: (sample >> 2) | 1,
        }
    }

    #[inline]
    pub fn child(self, octant: Octant) -> Self {
        Self {
            level: self.level - 1,
            centre: 2 * (self.centre + octant.offset()) - 1,
        }
    }

    /// The region that holds it, so many `levels` up. That must be below the root.
    #[inline]
    pub fn ancestor(self, levels: i32) -> Self {
        Self {
            level: self.level + levels,
            centre: (self.centre >> levels) | 1,
        }
    }

    /// Its lowest sample, counted from the lattice's origin.
    #[inline]
    pub fn first_sample(self) -> IVec3 {
        (self.centre - 1) * (SIDE as i32 / 2)
    }

    /// Which child of its parent this is, for every region below the root's children.
    #[inline]
    pub fn octant(self) -> Octant {
        Octant::from_offset(self.centre >> 1)
    }

    /// The child on the way down to `descendant`.
    #[inline]
    pub fn octant_toward(self, descendant: Self) -> Octant {
        let centre = self.centre << (self.level - descendant.level);
        Octant(descendant.centre.cmpgt(centre).bitmask() as u8)
    }

    /// The region of this level that lies `steps` sides away.
    #[inline]
    pub fn shifted(self, steps: IVec3) -> Self {
        Self {
            level: self.level,
            centre: self.centre + 2 * steps,
        }
    }

    /// The eight regions of the next coarser level that hold or touch this one.
    pub fn coarser_around(self) -> [Self; 8] {
        Octant::ALL.map(|octant| self.shifted(2 * octant.offset() - 1).ancestor(1))
    }

    /// The regions of `level` that overlap a box. It is rounded outward alike at both ends, so a mirror changes nothing.
    pub fn all_within(bounds: Bounds, level: i32) -> impl Iterator<Item = Self> {
        let side = Self::root(level).sample_size() * SIDE as f32;
        let (first, end) = (
            (bounds.low / side).floor().as_ivec3(),
            (bounds.high / side).ceil().as_ivec3(),
        );
        let rows = (first.z..end.z).flat_map(move |z| (first.y..end.y).map(move |y| (y, z)));
        rows.flat_map(move |(y, z)| {
            (first.x..end.x).map(move |x| Self {
                level,
                centre: 2 * IVec3::new(x, y, z) + 1,
            })
        })
    }

    pub fn contains(self, other: Self) -> bool {
        let depth = self.level - other.level;
        depth >= 0 && (other.centre - (self.centre << depth)).abs().max_element() < 1 << depth
    }

    /// In lattice units.
    #[inline]
    pub fn sample_size(self) -> f32 {
        power_of_two(self.level)
    }

    /// In lattice units.
    #[inline]
    pub fn half_side(self) -> f32 {
        self.sample_size() * (SIDE / 2) as f32
    }

    /// In lattice units.
    #[inline]
    pub fn middle(self) -> Vec3 {
        self.centre.as_vec3() * self.half_side()
    }

    /// The low corner, in lattice units.
    #[inline]
    pub fn corner(self) -> Vec3 {
        self.middle() - self.half_side()
    }

    /// The centre of a sample, counted from the low corner, in lattice units. Exact.
    #[inline]
    pub fn sample_centre(self, sample: IVec3) -> Vec3 {
        self.corner() + (sample.as_vec3() + 0.5) * self.sample_size()
    }

    /// From the middle to a corner, in lattice units.
    #[inline]
    pub fn radius(self) -> f32 {
        self.half_side() * 3f32.sqrt()
    }

    #[inline]
    pub fn bounds(self) -> Bounds {
        Bounds::new(self.middle(), self.middle()).grown(self.half_side())
    }
}

/// A closed axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub low: Vec3A,
    pub high: Vec3A,
}

impl Bounds {
    #[inline]
    pub fn new(low: Vec3, high: Vec3) -> Self {
        Self {
            low: low.into(),
            high: high.into(),
        }
    }

    #[inline]
    pub fn grown(self, margin: f32) -> Self {
        Self {
            low: self.low - margin,
            high: self.high + margin,
        }
    }

    #[inline]
    pub fn scaled(self, factor: f32) -> Self {
        Self {
            low: self.low * factor,
            high: self.high * factor,
        }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    #[inline]
    pub fn touches(&self, other: &Self) -> bool {
        (self.low.cmple(other.high) & other.low.cmple(self.high)).all()
    }

    /// A box around what `map` makes of this one.
    pub fn mapped(&self, map: Affine3A) -> Self {
        if map.matrix3 == Mat3A::IDENTITY {
            return Self {
                low: self.low + map.translation,
                high: self.high + map.translation,
            };
        }
        let middle = map.transform_point3a(self.low.midpoint(self.high));
        let half = map.matrix3.abs() * (self.high - self.low) / 2.0;
        Self {
            low: middle - half,
            high: middle + half,
        }
    }

    /// The largest coordinate inside, ignoring sign.
    pub fn extent(&self) -> f32 {
        self.low.abs().max(self.high.abs()).max_element()
    }
}

#[inline]
fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((127 + exponent) as u32) << 23)
}
