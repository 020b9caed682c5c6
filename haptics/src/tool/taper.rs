//! The built-in shapes: a trapezium, spun about Z or drawn out along X, with rounded edges.

use crate::simd::f32x8;
use glam::Vec3;

use super::sample::Sample;
use crate::collision::lanes::{TINY, Vec3x8, clamp_to_unit};

/// All points within `rounding` of a core. The other lengths are the core's.
#[derive(Clone, Copy)]
pub(super) struct Taper {
    /// Half of the trapezium's width at its −Z end and at its +Z end.
    half_widths: [f32; 2],
    half_length: f32,
    /// Along X; `None` if the trapezium is spun.
    half_thickness: Option<f32>,
    rounding: f32,
    /// The sine and cosine of its side's lean, and one over that side's length.
    side: [f32; 3],
}

impl Taper {
    /// The radii at the −Z and +Z ends include the rounding.
    pub const fn round([tip, base]: [f32; 2], rounding: f32) -> Self {
        let (flare, length) = (base - tip, 2.0 * (1.0 - rounding));
        // Heron's method, as the library's root is not for constants.
        let (mut slant, mut steps) = (2.0, 0);
        while steps < 32 {
            (slant, steps) = (
                (slant + (flare * flare + length * length) / slant) / 2.0,
                steps + 1,
            );
        }
        Self {
            side: [flare / slant, length / slant, 1.0 / slant],
            half_widths: [tip - rounding, base - rounding],
            half_length: 1.0 - rounding,
            half_thickness: None,
            rounding,
        }
    }

    /// The sizes along X, and along Y at either end, include the rounding.
    pub const fn flat(half_thickness: f32, half_widths: [f32; 2], rounding: f32) -> Self {
        Self {
            half_thickness: Some(half_thickness - rounding),
            ..Self::round(half_widths, rounding)
        }
    }

    pub fn rounding(&self) -> f32 {
        self.rounding
    }

    pub fn half_extent(&self) -> Vec3 {
        let widest = self.half_widths[0].max(self.half_widths[1]);
        let across = self.half_thickness.unwrap_or(widest);
        Vec3::new(across, widest, self.half_length) + self.rounding
    }

    #[inline(always)]
    pub fn sample(&self, Vec3x8 { x, y, z }: Vec3x8) -> Sample {
        let Some(half_thickness) = self.half_thickness else {
            let radius = (x * x + y * y + TINY).sqrt();
            let [distance, aside, along] = self.trapezium(radius, z);
            let aside = aside / radius;
            return Sample {
                distance: distance - self.rounding,
                outward: Vec3x8 {
                    x: x * aside,
                    y: y * aside,
                    z: along,
                },
            };
        };
        let [to_outline, aside, along] = self.trapezium(y.abs(), z);
        let to_face = x.abs() - half_thickness;
        let (past_outline, past_face) = (
            to_outline.fast_max(f32x8::ZERO),
            to_face.fast_max(f32x8::ZERO),
        );
        let outside = (past_outline * past_outline + past_face * past_face + TINY).sqrt();
        let deepest = to_outline.fast_max(to_face);
        let inside = deepest.simd_le(f32x8::ZERO);
        let face_is_nearer = to_face.simd_gt(to_outline) & f32x8::ONE;
        let of_face = inside.select(face_is_nearer, past_face / outside);
        let of_outline = inside.select(f32x8::ONE - face_is_nearer, past_outline / outside);
        Sample {
            distance: inside.select(deepest, outside) - self.rounding,
            outward: Vec3x8 {
                x: of_face.flipsign(x),
                y: (aside * of_outline).flipsign(y),
                z: along * of_outline,
            },
        }
    }

    /// The same for the shape with its faces carried on until they meet. The distance is to the plane of the nearest face.
    #[inline(always)]
    pub fn sharp_sample(&self, Vec3x8 { x, y, z }: Vec3x8) -> Sample {
        let ([sin, cos, _], tip) = (self.side, self.half_widths[0]);
        let (aside, outward) = match self.half_thickness {
            Some(_) => (y.abs(), [f32x8::ZERO, f32x8::ONE.flipsign(y)]),
            None => {
                let radius = (x * x + y * y + TINY).sqrt();
                (radius, [x / radius, y / radius])
            }
        };
        let flank = Sample {
            distance: (aside - tip) * cos - (z + self.half_length) * sin - self.rounding,
            outward: Vec3x8 {
                x: outward[0] * cos,
                y: outward[1] * cos,
                z: f32x8::splat(-sin),
            },
        };
        // A cone ends in a point.
        let along = if tip == 0.0 && self.half_thickness.is_none() {
            z
        } else {
            z.abs()
        };
        let end = Sample {
            distance: along - (self.half_length + self.rounding),
            outward: Vec3x8 {
                z: f32x8::ONE.flipsign(z),
                ..Vec3x8::default()
            },
        };
        let nearest = Sample::select(flank.distance.simd_gt(end.distance), flank, end);
        let Some(half_thickness) = self.half_thickness else {
            return nearest;
        };
        let face = Sample {
            distance: x.abs() - (half_thickness + self.rounding),
            outward: Vec3x8 {
                x: f32x8::ONE.flipsign(x),
                ..Vec3x8::default()
            },
        };
        Sample::select(face.distance.simd_gt(nearest.distance), face, nearest)
    }

    /// The signed distance, and its gradient away from the axis and along it. `aside` is at least 0.
    #[inline(always)]
    fn trapezium(&self, aside: f32x8, z: f32x8) -> [f32x8; 3] {
        let [tip, base] = self.half_widths;
        let (flare, length) = (base - tip, 2.0 * self.half_length);
        let [sin, cos, per_slant] = self.side;

        let (u, v) = (aside - tip, z + self.half_length);
        let past_side = u * cos - v * sin;
        let past_end = z.abs() - self.half_length;
        let deepest = past_side.fast_max(past_end);
        let side_is_nearer = past_side.simd_gt(past_end);
        let within = [
            deepest,
            side_is_nearer & f32x8::splat(cos),
            side_is_nearer.select(f32x8::splat(-sin), f32x8::ONE.flipsign(z)),
        ];

        let share = clamp_to_unit((u * sin + v * cos) * per_slant);
        let from_side = [u - share * flare, v - share * length];
        let end_width = (z.simd_lt(f32x8::ZERO)).select(f32x8::splat(tip), f32x8::splat(base));
        let from_end = [
            (aside - end_width).fast_max(f32x8::ZERO),
            past_end.flipsign(z),
        ];
        let to_side = from_side[0] * from_side[0] + from_side[1] * from_side[1];
        let to_end = from_end[0] * from_end[0] + from_end[1] * from_end[1];
        let is_by_side = to_side.simd_lt(to_end);
        let (u, v) = (
            is_by_side.select(from_side[0], from_end[0]),
            is_by_side.select(from_side[1], from_end[1]),
        );
        let distance = (to_side.fast_min(to_end) + TINY).sqrt();
        let scale = f32x8::ONE / distance;

        // Just outside, the offset is mostly rounding error and has no direction.
        let inside = deepest.simd_lt(f32x8::ZERO) | distance.simd_lt(f32x8::splat(1e-5));
        [
            inside.select(within[0], distance),
            inside.select(within[1], u * scale),
            inside.select(within[2], v * scale),
        ]
    }
}
