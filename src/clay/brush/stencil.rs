//! Differences of the distance around a row of samples, counted in those samples.
//!
//! Opposite neighbours always meet first in a sum, so that a mirror changes no rounding.

use barro_haptics::simd::f32x8;

use super::lanes::{ROWS, Vectors, splat};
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
    #[inline(always)]
    pub fn of_row(padded: &'a Padded<'a>, row: usize) -> Self {
        let place = place(Brick::coordinates(row % ROWS * SIDE));
        let distance = padded.row(place);
        let side = distance
            .simd_lt(f32x8::ZERO)
            .select(splat(-1.0), f32x8::ONE);
        let mut nearer = [f32x8::ZERO; 3];
        for (nearer, stride) in nearer.iter_mut().zip(STRIDES) {
            *nearer =
                (side * padded.row(place - stride)).fast_min(side * padded.row(place + stride));
        }
        let nearest = nearer[0].fast_min(nearer[1]).fast_min(nearer[2]);
        let at_surface = nearest.simd_le(f32x8::ZERO);
        Self {
            padded,
            place,
            distance,
            side,
            nearer,
            at_surface,
        }
    }

    /// The distances `stride` places before and after.
    #[inline(always)]
    pub(super) fn beside(&self, stride: usize) -> (f32x8, f32x8) {
        (
            self.padded.row(self.place - stride),
            self.padded.row(self.place + stride),
        )
    }

    /// Over two samples.
    #[inline(always)]
    fn rise(&self, axis: usize) -> f32x8 {
        let (before, after) = self.beside(STRIDES[axis]);
        after - before
    }

    /// The second difference, and the greater of the two outer distances.
    #[inline(always)]
    fn bend(&self, (before, after): (f32x8, f32x8)) -> (f32x8, f32x8) {
        (
            (before + after) - self.distance * 2.0,
            before.abs().fast_max(after.abs()),
        )
    }

    /// The outward normal. It shortens to nothing where the distance has no slope.
    #[inline(always)]
    pub fn normal(&self) -> Vectors {
        let (x, y, z) = (self.rise(0), self.rise(1), self.rise(2));
        let scale = 1.0 / (x * x + y * y + z * z).fast_max(splat(0.01)).sqrt();
        Vectors([x * scale, y * scale, z * scale])
    }

    /// The sum of the principal curvatures, positive where the clay is convex, and where that can
    /// be trusted.
    #[inline(always)]
    pub fn curvature(&self) -> (f32x8, f32x8) {
        let normal = self.normal().0;
        let [(x, far_x), (y, far_y), (z, far_z)] = [
            self.bend(self.beside(STRIDES[0])),
            self.bend(self.beside(STRIDES[1])),
            self.bend(self.beside(STRIDES[2])),
        ];
        let [(xy, far_xy), (xz, far_xz), (yz, far_yz)] = [
            self.twist(normal[0] * normal[1], [0, 1], x + y),
            self.twist(normal[0] * normal[2], [0, 2], x + z),
            self.twist(normal[1] * normal[2], [1, 2], y + z),
        ];
        let curvature = (x * (1.0 - normal[0] * normal[0]) - xy)
            + (y * (1.0 - normal[1] * normal[1]) - xz)
            + (z * (1.0 - normal[2] * normal[2]) - yz);
        let furthest = (far_x.fast_max(far_y).fast_max(far_z))
            .fast_max(far_xy.fast_max(far_xz).fast_max(far_yz));
        (curvature, self.at_surface | furthest.simd_lt(splat(BAND)))
    }

    /// The curvature's mixed term for two axes, given the product of the normal's parts and the sum of the bends along them;
    /// and the greatest distance that it reads.
    #[inline(always)]
    fn twist(&self, tilt: f32x8, [a, b]: [usize; 2], bends: f32x8) -> (f32x8, f32x8) {
        // Of the two diagonals, the one along the surface stays inside the band.
        let (rising, falling) = (
            self.beside(STRIDES[b] + STRIDES[a]),
            self.beside(STRIDES[b] - STRIDES[a]),
        );
        let (is_level, falls) = (tilt.simd_eq(f32x8::ZERO), tilt.simd_gt(f32x8::ZERO));
        let (diagonal, furthest) = self.bend((
            falls.select(falling.0, is_level.select(self.distance, rising.0)),
            falls.select(falling.1, is_level.select(self.distance, rising.1)),
        ));
        (tilt.abs() * (bends - diagonal), furthest)
    }

    /// How fast the distance grows on the way from the surface: 1 for a true distance. Differences
    /// are upwind and of second order, with the smoother of two stencils (ENO).
    #[inline(always)]
    pub fn steepness(&self) -> f32x8 {
        let (x, y, z) = (
            self.upwind_rise(STRIDES[0]),
            self.upwind_rise(STRIDES[1]),
            self.upwind_rise(STRIDES[2]),
        );
        (x * x + y * y + z * z).sqrt()
    }

    #[inline(always)]
    fn upwind_rise(&self, stride: usize) -> f32x8 {
        let ((before, after), (first, last)) = (self.beside(stride), self.beside(2 * stride));
        let bend = (before + after) * self.side - self.distance.abs() * 2.0;
        self.rise_from(before, first, bend)
            .fast_max(self.rise_from(after, last, bend))
            .fast_max(f32x8::ZERO)
    }

    #[inline(always)]
    fn rise_from(&self, near: f32x8, far: f32x8, bend: f32x8) -> f32x8 {
        let here = self.distance.abs();
        let outer_bend = (far - near * 2.0) * self.side + here;
        let lesser = bend.fast_min(outer_bend).fast_max(f32x8::ZERO)
            + bend.fast_max(outer_bend).fast_min(f32x8::ZERO);
        here - near * self.side + lesser * 0.5
    }

    /// The least distance among the neighbours, without its sign.
    #[inline(always)]
    pub fn nearest(&self) -> f32x8 {
        self.nearer[0]
            .fast_min(self.nearer[1])
            .fast_min(self.nearer[2])
    }

    /// The unsigned distance that the neighbours alone imply, by the eikonal equation.
    #[inline(always)]
    pub fn implied(&self) -> f32x8 {
        let [x, y, z] = self.nearer;
        let (a, c) = (self.nearest(), x.fast_max(y).fast_max(z));
        let b = x.fast_min(y).fast_max(x.fast_max(y).fast_min(z));
        let one = a + 1.0;
        let two = (a + b + (2.0 - (a - b) * (a - b)).fast_max(f32x8::ZERO).sqrt()) * 0.5;
        let spread = (a - b) * (a - b) + (b - c) * (b - c) + (a - c) * (a - c);
        let three = (a + b + c + (3.0 - spread).fast_max(f32x8::ZERO).sqrt()) * (1.0 / 3.0);
        one.simd_le(b)
            .select(one, two.simd_le(c).select(two, three))
    }
}
