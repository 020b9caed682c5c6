//! A shape's signed distances, from a formula or from a grid.

use glam::Vec3;

use super::grid::Grid;
use super::sample::Sample;
use super::taper::Taper;
use crate::collision::lanes::Vec3x8;
use crate::simd::vectorised;

pub(super) enum Field {
    Taper(Taper),
    /// One without its rounding.
    Sharp(Taper),
    Grid(Grid),
}

impl Field {
    #[inline(always)]
    pub fn sample(&self, points: Vec3x8) -> Sample {
        match self {
            Self::Taper(taper) => taper.sample(points),
            Self::Sharp(taper) => taper.sharp_sample(points),
            Self::Grid(grid) => vectorised(
                #[inline(always)]
                || grid.sample(points),
            ),
        }
    }

    pub fn distance(&self, point: Vec3) -> f32 {
        self.sample(Vec3x8::splat(point)).distance.as_array()[0]
    }

    pub fn half_extent(&self) -> Vec3 {
        match self {
            Self::Taper(taper) | Self::Sharp(taper) => taper.half_extent(),
            Self::Grid(grid) => grid.half_extent(),
        }
    }

    /// The radius of its sharpest edge, as far as that is known.
    pub fn rounding(&self) -> f32 {
        match self {
            Self::Taper(taper) => taper.rounding(),
            Self::Grid(_) | Self::Sharp(_) => 0.0,
        }
    }
}
