//! The clay as signed distances, which tell a cutting tool exactly what is clay and what is air.

use std::panic::RefUnwindSafe;

use glam::Vec3;

use crate::collision::{SphereTree, SurfacePoint};

/// Signed distances to the clay that a tool can cut. See [`ClayLink::publish_with_field`](crate::ClayLink::publish_with_field).
pub trait ClayField: Send + Sync + RefUnwindSafe {
    /// Gives each point its distance in millimetres, negative in the clay, and the unit direction in which that
    /// grows. A few samples away from the surface, an infinity of the right sign will do, with any direction.
    ///
    /// Both slices have the same length, and points that follow each other mostly lie near each other. This is
    /// called inside a tick, so it must not allocate, lock or wait.
    fn sample(&self, points_mm: &[Vec3], samples: &mut [(f32, Vec3)]);

    /// Where a point lies in the material's grain, in millimetres. Clay that has been moved or turned undoes that here, so
    /// that its grain goes with it. This is called inside a tick too.
    fn in_grain(&self, point_mm: Vec3) -> Vec3 {
        point_mm
    }
}

/// Measures distances to the triangles, for a program that publishes no field. It takes several times as long.
pub(crate) struct SurfaceField<'a> {
    pub surface: Option<&'a SphereTree>,
    /// Greater distances are not needed.
    pub reach_mm: f32,
}

impl ClayField for SurfaceField<'_> {
    fn sample(&self, points_mm: &[Vec3], samples: &mut [(f32, Vec3)]) {
        // The last point that was measured, and its distance.
        let mut last = (Vec3::ZERO, f32::NAN);
        for (&point_mm, sample) in points_mm.iter().zip(samples) {
            let step_mm = point_mm.distance(last.0);
            if last.1.abs() - step_mm > self.reach_mm {
                *sample = (last.1 * f32::INFINITY, Vec3::ZERO);
                continue;
            }
            // The last point's nearest triangle bounds the search. `min` passes over a NaN.
            let within_mm = (1.01 * (last.1.abs() + step_mm) + 1e-4).min(f32::INFINITY);
            let nearest = (self.surface).and_then(|surface| surface.nearest(point_mm, within_mm));
            *sample = nearest.map_or((f32::INFINITY, Vec3::ZERO), |nearest| {
                signed(point_mm, nearest)
            });
            last = (point_mm, sample.0);
            // From further off, a blended normal would point well beside the nearest clay.
            if sample.0.abs() > self.reach_mm {
                *sample = (sample.0 * f32::INFINITY, Vec3::ZERO);
            }
        }
    }
}

/// The distance of a point from its `nearest`, and the direction in which that grows.
///
/// Over a face that is the blended normal. Beside a sharp edge the normal may be nearly square to the way there, and then
/// tells neither the direction nor the side. Air taken for clay would stop the tool, so doubt counts as air.
fn signed(point_mm: Vec3, nearest: SurfacePoint) -> (f32, Vec3) {
    /// Cosines of the angle between the normal and the way from the surface to the point.
    const SURELY_BELOW: f32 = -0.5;
    const OVER_A_FACE: f32 = 0.95;
    /// Nearer than this, rounding decides the way.
    const LEAST_MM: f32 = 1e-3;
    if nearest.distance_mm < LEAST_MM {
        return (nearest.height_mm(point_mm), nearest.normal);
    }
    let way = (point_mm - nearest.position_mm) / nearest.distance_mm;
    let cosine = way.dot(nearest.normal);
    let side = if cosine < SURELY_BELOW { -1.0 } else { 1.0 };
    (
        side * nearest.distance_mm,
        if cosine.abs() > OVER_A_FACE {
            nearest.normal
        } else {
            side * way
        },
    )
}
