//! Differences of the distance around a row of samples, counted in those samples.
//!
//! Opposite neighbours always meet first in a sum, so that a mirror changes no rounding.

use wide::f32x8;

use super::lanes::{Vectors, clamp, splat};
use super::padded::{Padded, STRIDES, place};
use crate::clay::{BAND, Brick, SIDE};

pub struct Stencil<'a> {
    padded: &'a Padded<'a>,
    place: usize,
    /// Signed.
    pub distance: f32x8,
    /// −1 in the clay and 1 in the air.
    pub side: f32x8,
    /// Along each axis, the lesser neighbour's distance, negative if it is across the surface.
    nearer: [f32x8; 3],
    /// Set where the surface passes between the sample and a neighbour.
    pub at_surface: f32x8,
}

impl<'a> Stencil<'a> {
    /// `None` if the row and its neighbours are all beyond the band.
    #[inline]
    pub fn of_row(padded: &'a Padded<'a>, row: usize) -> Option<Self> {
        let place = place(Brick::coordinates(row * SIDE));
        let distance = padded.row(place);
        let side = distance
            .simd_lt(f32x8::ZERO)
            .select(splat(-1.0), f32x8::ONE);
        let along = |stride| {
            (side * padded.row(place - stride)).fast_min(side * padded.row(place + stride))
        };
        let nearer = [along(STRIDES[0]), along(STRIDES[1]), along(STRIDES[2])];
        let nearest = nearer[0].fast_min(nearer[1]).fast_min(nearer[2]);
        let at_surface = nearest.simd_le(f32x8::ZERO);
        (nearest.fast_min(distance.abs()).simd_lt(splat(BAND)).any()).then_some(Self {
            padded,
            place,
            distance,
            side,
            nearer,
            at_surface,
        })
    }

    /// The distances `stride` places before and after.
    #[inline]
    fn beside(&self, stride: usize) -> (f32x8, f32x8) {
        (
            self.padded.row(self.place - stride),
            self.padded.row(self.place + stride),
        )
    }

    /// The outward normal. It shortens to nothing where the distance has no slope.
    #[inline]
    pub fn normal(&self) -> Vectors {
        let slope = |stride| {
            let (before, after) = self.beside(stride);
            after - before
        };
        let [x, y, z] = [slope(STRIDES[0]), slope(STRIDES[1]), slope(STRIDES[2])];
        let scale = 1.0 / (x * x + y * y + z * z).fast_max(splat(0.01)).sqrt();
        Vectors([x * scale, y * scale, z * scale])
    }

    /// The sum of the principal curvatures, positive where the clay is convex, and where that can
    /// be trusted.
    #[inline]
    pub fn curvature(&self) -> (f32x8, f32x8) {
        let normal = self.normal().0;
        let mut furthest = f32x8::ZERO;
        let mut bend = |(before, after): (f32x8, f32x8)| {
            furthest = furthest.fast_max(before.abs().fast_max(after.abs()));
            (before + after) - self.distance * 2.0
        };
        let bends = STRIDES.map(|stride| bend(self.beside(stride)));
        let mut curvature = f32x8::ZERO;
        for (axis, a, b) in [(0, 0, 1), (1, 0, 2), (2, 1, 2)] {
            // Of the two diagonals, the one along the surface stays inside the band.
            let tilt = normal[a] * normal[b];
            let (rising, falling) = (
                self.beside(STRIDES[b] + STRIDES[a]),
                self.beside(STRIDES[b] - STRIDES[a]),
            );
            let along = |rising, falling| {
                let level = tilt.simd_eq(f32x8::ZERO).select(self.distance, rising);
                tilt.simd_gt(f32x8::ZERO).select(falling, level)
            };
            let diagonal = bend((along(rising.0, falling.0), along(rising.1, falling.1)));
            curvature += bends[axis] * (1.0 - normal[axis] * normal[axis])
                - tilt.abs() * (bends[a] + bends[b] - diagonal);
        }
        (curvature, self.at_surface | furthest.simd_lt(splat(BAND)))
    }

    /// How fast the distance grows on the way from the surface: 1 for a true distance. Differences
    /// are upwind and of second order, with the smoother of two stencils (ENO).
    #[inline]
    pub fn steepness(&self) -> f32x8 {
        let here = self.distance.abs();
        let mut squared = f32x8::ZERO;
        for stride in STRIDES {
            let ((before, after), (first, last)) = (self.beside(stride), self.beside(2 * stride));
            let bend = (before + after) * self.side - here * 2.0;
            let rise_from = |near: f32x8, far: f32x8| {
                let outer_bend = (far - near * 2.0) * self.side + here;
                let lesser = bend.fast_min(outer_bend).fast_max(f32x8::ZERO)
                    + bend.fast_max(outer_bend).fast_min(f32x8::ZERO);
                here - near * self.side + lesser * 0.5
            };
            let rise = rise_from(before, first)
                .fast_max(rise_from(after, last))
                .fast_max(f32x8::ZERO);
            squared += rise * rise;
        }
        squared.sqrt()
    }

    /// The least distance among the neighbours, without its sign.
    #[inline]
    pub fn nearest(&self) -> f32x8 {
        self.nearer[0]
            .fast_min(self.nearer[1])
            .fast_min(self.nearer[2])
    }

    /// The unsigned distance that the neighbours alone imply, by the eikonal equation.
    #[inline]
    pub fn implied(&self) -> f32x8 {
        let [x, y, z] = self.nearer;
        let (a, c) = (self.nearest(), x.fast_max(y).fast_max(z));
        let b = x.fast_min(y).fast_max(x.fast_max(y).fast_min(z));
        let root = |value| clamp(value, 0.0, f32::MAX).sqrt();
        let one = a + 1.0;
        let two = (a + b + root(2.0 - (a - b) * (a - b))) * 0.5;
        let spread = (a - b) * (a - b) + (b - c) * (b - c) + (a - c) * (a - c);
        let three = (a + b + c + root(3.0 - spread)) / 3.0;
        one.simd_le(b)
            .select(one, two.simd_le(c).select(two, three))
    }
}
