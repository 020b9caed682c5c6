//! Reads the samples in and around one leaf, whether they are of its level or the next coarser.

use glam::{IVec3, Vec3};

use super::crossing::{Sample, slope};
use crate::clay::{BARE, Brick, Direction, Neighbourhood, Region, SATURATED, Tangent};

/// A sample near the leaf, of its level or the next coarser.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Corner {
    /// Its lowest part, in the leaf's samples from the leaf's low corner.
    at: [i8; 3],
    pub coarse: bool,
}

impl Corner {
    #[inline]
    pub fn fine(at: IVec3) -> Self {
        Self::new(at, false)
    }

    #[inline]
    fn new(at: IVec3, coarse: bool) -> Self {
        Self {
            at: at.to_array().map(|part| part as i8),
            coarse,
        }
    }

    #[inline]
    pub fn at(self) -> IVec3 {
        self.at.map(i32::from).into()
    }

    /// In the leaf's samples.
    #[inline]
    pub fn width(self) -> i32 {
        1 + i32::from(self.coarse)
    }

    /// Where the sample of its own level would be that is `step` further on.
    #[inline]
    pub fn beside(self, step: IVec3) -> Self {
        Self::new(self.at() + step * self.width(), self.coarse)
    }
}

/// The samples around one leaf.
pub struct Surroundings<'a> {
    pub region: Region,
    pub around: &'a Neighbourhood<'a>,
    pub unit_mm: f32,
}

impl Surroundings<'_> {
    fn is_coarse(&self, at: IVec3) -> bool {
        self.around.coarser() & Direction::from_step(at >> 3).bit() != 0
    }

    pub fn corner(&self, at: IVec3) -> Corner {
        let coarse = self.is_coarse(at);
        Corner::new(if coarse { at & !1 } else { at }, coarse)
    }

    /// The stored value at `at`, or a saturated one if the leaf there is of another level.
    fn value(&self, at: IVec3, coarse: bool) -> i16 {
        let samples = self.around.node(Direction::from_step(at >> 3)).samples();
        (samples.filter(|_| self.is_coarse(at) == coarse))
            .map_or(SATURATED, |samples| samples[self.index(at, coarse)])
    }

    /// Where the sample that covers `at` lies in its brick.
    fn index(&self, at: IVec3, coarse: bool) -> usize {
        Brick::index(if coarse {
            (at + 8 * self.region.octant().offset()) >> 1
        } else {
            at
        })
    }

    /// The paint of the sample that covers `at`.
    pub fn paint(&self, at: IVec3) -> [u8; 4] {
        let paint = self.around.node(Direction::from_step(at >> 3)).paint();
        paint.map_or(BARE, |paint| paint[self.index(at, self.is_coarse(at))])
    }

    /// `None` too if the leaf there is of another level.
    pub fn tangent(&self, corner: Corner) -> Option<Tangent> {
        let at = corner.at();
        let tangents = self.around.node(Direction::from_step(at >> 3)).tangents();
        (self.is_coarse(at) == corner.coarse)
            .then(|| Tangent::find(tangents, self.index(at, corner.coarse)))?
    }

    /// In lattice units.
    #[inline]
    pub fn centre(&self, corner: Corner) -> Vec3 {
        self.region.corner()
            + (corner.at().as_vec3() + 0.5 * corner.width() as f32) * self.region.sample_size()
    }

    /// In lattice units.
    #[inline]
    pub fn size(&self, corner: Corner) -> f32 {
        self.region.sample_size() * corner.width() as f32
    }

    pub fn sample(&self, corner: Corner) -> Sample {
        let value = |corner: Corner| self.value(corner.at(), corner.coarse);
        let here = value(corner);
        let [here, slopes @ ..] = self.tangent(corner).map_or_else(
            || {
                let [x, y, z] = IVec3::AXES.map(|axis| {
                    slope(
                        value(corner.beside(-axis)),
                        here,
                        value(corner.beside(axis)),
                    )
                });
                [here, x, y, z]
            },
            |tangent| tangent.jet(here),
        );
        Sample {
            centre: self.centre(corner),
            value: f32::from(here) * self.size(corner),
            gradient: slopes.map(f32::from).into(),
        }
    }
}
