//! One component, ready to be sampled. Lengths are in a unit that the caller chooses.

use std::f32::consts::TAU;

use glam::{Mat3, Vec3};
use multiversion::multiversion;

use super::{Blob, Blobs, Falloff, Skeleton};
use crate::clay::{Bounds, SAMPLES};

/// A number for each sample of a brick.
pub type Lanes = [f32; SAMPLES];

#[derive(Clone, Copy)]
enum Core {
    Point,
    /// `growth` is how much the radius grows from end to end.
    Segment {
        along: Vec3,
        growth: f32,
    },
    Box {
        half: Vec3,
        axes: [Vec3; 3],
    },
    Ring {
        radius: f32,
        axis: Vec3,
    },
}

#[derive(Clone, Copy)]
pub struct Source {
    centre: Vec3,
    radius: f32,
    core: Core,
    /// As a multiple of the threshold.
    pub strength: f32,
    /// In radii: where its field ends, and where its surface would be if it were alone.
    pub reach: f32,
    pub lone: f32,
}

impl Source {
    pub fn new(blob: &Blob, blobs: &Blobs, unit_mm: f32) -> Self {
        let core = match blob.skeleton {
            Skeleton::Point => Core::Point,
            Skeleton::Segment {
                end_mm,
                end_radius_mm,
            } => Core::Segment {
                along: (end_mm - blob.centre_mm) / unit_mm,
                growth: (end_radius_mm - blob.radius_mm) / unit_mm,
            },
            Skeleton::Box { size_mm, turn } => Core::Box {
                half: size_mm / (2.0 * unit_mm),
                axes: Vec3::AXES.map(|axis| turn.normalize() * axis),
            },
            Skeleton::Torus {
                ring_radius_mm,
                turn,
            } => Core::Ring {
                radius: ring_radius_mm / unit_mm,
                axis: turn.normalize() * Vec3::Y,
            },
        };
        let strength = blob.strength / blobs.threshold;
        let (reach, lone) = (
            blobs.falloff.reach(strength),
            blobs.falloff.lone_distance(strength),
        );
        Self {
            centre: blob.centre_mm / unit_mm,
            radius: blob.radius_mm / unit_mm,
            core,
            strength,
            reach,
            lone,
        }
    }

    /// The offset of a point from the core, the radius there, and the gradient of that radius.
    #[inline(always)]
    fn measure(&self, core: Core, point: Vec3) -> (Vec3, f32, Vec3) {
        let clamp = |value: f32, low: f32, high: f32| {
            if value < low {
                low
            } else if value > high {
                high
            } else {
                value
            }
        };
        let offset = point - self.centre;
        match core {
            Core::Point => (offset, self.radius, Vec3::ZERO),
            Core::Segment { along, growth } => {
                let to_share = along / (along.length_squared() + 1e-20);
                let share = offset.dot(to_share);
                let within = clamp(share, 0.0, 1.0);
                (
                    offset - along * within,
                    self.radius + growth * within,
                    to_share * if within == share { growth } else { 0.0 },
                )
            }
            Core::Box {
                half,
                axes: [x, y, z],
            } => {
                let within = |axis: Vec3, half: f32| axis * clamp(offset.dot(axis), -half, half);
                (
                    offset - within(x, half.x) - within(y, half.y) - within(z, half.z),
                    self.radius,
                    Vec3::ZERO,
                )
            }
            Core::Ring { radius, axis } => {
                // The nudge picks a side for a point on the axis.
                let outward =
                    offset - axis * offset.dot(axis) + axis.any_orthonormal_vector() * 1e-4;
                (
                    offset - outward * (radius / (outward.length() + 1e-20)),
                    self.radius,
                    Vec3::ZERO,
                )
            }
        }
    }

    #[inline(always)]
    fn field(&self, core: Core, falloff: Falloff, point: Vec3) -> (f32, Vec3) {
        let (offset, radius, widening) = self.measure(core, point);
        let length = offset.length();
        let distance = length / radius;
        let (value, slope) = falloff.at(distance);
        let strength = if distance < self.reach {
            self.strength
        } else {
            0.0
        };
        (
            strength * value,
            (offset * (length + 1e-20).recip() - widening * distance) * (strength * slope / radius),
        )
    }

    /// Its field, as a multiple of the threshold, and the gradient of that.
    pub fn at(&self, falloff: Falloff, point: Vec3) -> (f32, Vec3) {
        self.field(self.core, falloff, point)
    }

    /// The least and the greatest distance, in radii, within a ball; and the least radius there.
    pub fn distances(&self, middle: Vec3, ball: f32) -> ([f32; 2], f32) {
        let (offset, radius, _) = self.measure(self.core, middle);
        let [least, most] = match self.core {
            Core::Segment { along, growth } => {
                let (change, [first, last]) = (
                    growth.abs() * ball / (along.length() + 1e-20),
                    [self.radius, self.radius + growth],
                );
                [
                    (radius - change).max(first.min(last)),
                    (radius + change).min(first.max(last)),
                ]
            }
            _ => [radius; 2],
        };
        let length = offset.length();
        (
            [(length - ball).max(0.0) / most, (length + ball) / least],
            least,
        )
    }

    pub fn reaches(&self, middle: Vec3, ball: f32) -> bool {
        self.distances(middle, ball).0[0] < self.reach
    }

    /// Of all within this many radii.
    pub fn bounds(&self, radii: f32) -> Bounds {
        let around = |centre: Vec3, half: Vec3| Bounds::new(centre - half, centre + half);
        let margin = Vec3::splat(self.radius * radii);
        match self.core {
            Core::Point => around(self.centre, margin),
            Core::Segment { along, growth } => around(self.centre, margin)
                .union(around(self.centre + along, margin + growth * radii)),
            Core::Box {
                half,
                axes: [x, y, z],
            } => around(self.centre, Mat3::from_cols(x, y, z).abs() * half + margin),
            Core::Ring { radius, axis } => around(
                self.centre,
                (1.0 - axis * axis).max(Vec3::ZERO).map(f32::sqrt) * radius + margin,
            ),
        }
    }

    /// The least and the greatest.
    pub fn radii(&self) -> (f32, f32) {
        let end = self.radius
            + if let Core::Segment { growth, .. } = self.core {
                growth
            } else {
                0.0
            };
        (self.radius.min(end), self.radius.max(end))
    }

    /// About the area of its lone surface, if that is at least `least` radii out. A box's has no bound here.
    pub fn skin(&self, least: f32) -> f32 {
        let radius = self.radii().1 * self.lone.max(least);
        let length = match self.core {
            Core::Point => 0.0,
            Core::Segment { along, .. } => along.length(),
            Core::Ring { radius, .. } => TAU * radius,
            Core::Box { .. } => f32::INFINITY,
        };
        TAU * radius * (2.0 * radius + length)
    }

    /// Half the thickness of its core.
    pub fn core_thickness(&self) -> f32 {
        if let Core::Box { half, .. } = self.core {
            half.min_element()
        } else {
            0.0
        }
    }
}

/// Adds a source's field and its gradient at each of the points to `sums`.
#[multiversion(targets("x86_64+avx2"))]
pub fn add_field(source: &Source, falloff: Falloff, points: &[Lanes; 3], sums: &mut [Lanes; 4]) {
    // A loop for each pairing, so that none has a branch in it.
    macro_rules! for_each_pairing {
        ($($core:pat),*) => {
            match source.core {
                $(core @ $core => match falloff {
                    Falloff::Blinn => add_each(source, core, Falloff::Blinn, points, sums),
                    Falloff::Metaball => add_each(source, core, Falloff::Metaball, points, sums),
                    Falloff::Soft => add_each(source, core, Falloff::Soft, points, sums),
                },)*
            }
        };
    }
    for_each_pairing!(
        Core::Point,
        Core::Segment { .. },
        Core::Box { .. },
        Core::Ring { .. }
    )
}

#[inline(always)]
fn add_each(
    source: &Source,
    core: Core,
    falloff: Falloff,
    [xs, ys, zs]: &[Lanes; 3],
    [values, along_x, along_y, along_z]: &mut [Lanes; 4],
) {
    for at in 0..SAMPLES {
        let (value, gradient) = source.field(core, falloff, Vec3::new(xs[at], ys[at], zs[at]));
        values[at] += value;
        along_x[at] += gradient.x;
        along_y[at] += gradient.y;
        along_z[at] += gradient.z;
    }
}
