//! Flatten: draws the surface toward the plane through the dab's centre.
//!
//! What stands above the plane comes down. What lies below it rises only as far as a sheet that is stretched over the
//! surface, so a hollow fills, but a round form that falls away from the plane grows no lip.

use barro_haptics::simd::f32x8;
use glam::{Vec2, Vec3, Vec3Swizzles};

use super::dabs::{Brush, Centre, Dab};
use super::over_detail::OnDetail;
use super::row::{Edit, Tool};
use crate::clay::brush::Footprint;
use crate::clay::brush::flow::{self, Front};
use crate::clay::brush::lanes::Vectors;
use crate::clay::{Clay, Sampler};

pub static FLATTEN: Tool = Tool {
    name: "flatten",
    label: "Flatten",
    icon: egui_phosphor::regular::ARROW_LINE_DOWN,
    key: Some("T"),
    help: "Levels toward a plane. Ctrl only fills.",
    edit: Edit::Dabs(Brush {
        centre: Centre::MeanPlane,
        apply,
        on_detail: OnDetail::ErasesFacing(|dab| RATE * dab.amount),
    }),
    ..Tool::BRUSH
};

/// A full amount leaves e⁻³, a twentieth, of the height in the middle.
const RATE: f32 = 3.0;
/// The sheet rests on this many points, out to so many radii.
const SUPPORTS: u32 = 32;
const SHEET_RADIUS: f32 = 1.25;

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.touch(clay);
    let sheet = if dab.inverted {
        Vec::new()
    } else {
        upper_faces(&supports(clay, &touch.footprints[0]))
    };
    flow::relax(
        clay,
        touch,
        RATE * dab.amount,
        #[inline(always)]
        |front| {
            let normal = front.stencil.normal();
            let facing = normal.along(front.footprint.direction);
            let height = front.height(facing);
            let mut gap = if dab.inverted {
                f32x8::ZERO
            } else {
                -height.fast_max(f32x8::ZERO)
            };
            if height.simd_lt(f32x8::ZERO).any() {
                gap += (ceiling(&sheet, front, normal) - height).fast_max(f32x8::ZERO);
            }
            // The far side of a thin wall faces away, and stays.
            gap * facing.fast_max(f32x8::ZERO)
        },
    );
}

/// The height of the `sheet` over the nearest point of the surface, or that of the plane if it is lower, in samples.
#[inline(always)]
fn ceiling(sheet: &[Vec3], front: &Front, normal: Vectors) -> f32x8 {
    let (footprint, depth) = (front.footprint, front.stencil.distance * front.sample_size);
    let (aside, heading) = (
        footprint.aside / footprint.radius,
        footprint.heading / footprint.radius,
    );
    let (right, ahead) = (
        front.offsets.along(aside) - normal.along(aside) * depth,
        front.offsets.along(heading) - normal.along(heading) * depth,
    );
    let mut lowest = f32x8::ZERO;
    for face in sheet {
        lowest = (right * face.x + ahead * face.y + face.z).fast_min(lowest);
    }
    lowest * (footprint.radius / front.sample_size)
}

/// Points of the surface around a footprint: to its right, ahead and above, in radii. Beyond an edge they lie a radius down.
fn supports(clay: &Clay, footprint: &Footprint) -> Vec<Vec3> {
    let (mut sampler, golden_rad) = (
        Sampler::new(clay),
        std::f32::consts::PI * (3.0 - 5.0_f32.sqrt()),
    );
    let support = |number: u32| {
        let place = Vec2::from_angle(golden_rad * number as f32)
            * SHEET_RADIUS
            * (number as f32 / (SUPPORTS - 1) as f32).sqrt();
        let foot = footprint.centre
            + (footprint.aside * place.x + footprint.heading * place.y) * footprint.radius;
        let mut height = 0.5 * footprint.radius;
        while height > -footprint.radius {
            let distance = sampler.at(foot + footprint.direction * height).distance();
            if distance < 0.01 * sampler.sample_size() {
                break;
            }
            height -= distance
                .min(2.0 * sampler.sample_size())
                .min(0.25 * footprint.radius);
        }
        // A slight dome keeps four points of a flat from lying in one plane, which would multiply the faces.
        place.extend(height / footprint.radius - 5e-4 * place.length_squared())
    };
    (0..SUPPORTS).map(support).collect()
}

/// The top of the points' convex hull. Each face is its slopes along X and Y, and its Z at the origin.
fn upper_faces(points: &[Vec3]) -> Vec<Vec3> {
    let mut faces = Vec::new();
    for (first, &a) in points.iter().enumerate() {
        for (second, &b) in points.iter().enumerate().skip(first + 1) {
            for &c in &points[second + 1..] {
                let normal = (b - a).cross(c - a);
                let slope = -normal.xy() / normal.z;
                let face = slope.extend(a.z - slope.dot(a.xy()));
                if face.is_finite()
                    && points
                        .iter()
                        .all(|point| point.z <= face.dot(point.with_z(1.0)) + 2e-6)
                {
                    faces.push(face);
                }
            }
        }
    }
    faces
}
