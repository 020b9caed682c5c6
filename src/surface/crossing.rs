//! Where the surface crosses the line between two samples. The regular and the traced path share
//! this arithmetic, so that they give a shared vertex the same bits.

use glam::{Vec3, Vec4};

use super::leaf_mesh::Vertex;
use crate::clay::SATURATED;

/// Vertices keep this share of an edge away from its ends, so that no two have one position. Edges
/// longer than a lattice unit keep only this much of a unit, so that merged leaves stay accurate.
pub const END_CLEARANCE: f32 = 1.0 / 128.0;
/// Far from the origin, the clearance is at least this share of the coordinate: two steps of `f32`.
pub const RESOLVABLE: f32 = 2.0 * f32::EPSILON;

#[derive(Clone, Copy, Default)]
pub struct Sample {
    /// In lattice units.
    pub centre: Vec3,
    /// The stored value times the sample's size in lattice units.
    pub value: f32,
    /// One [`slope`] for each axis.
    pub gradient: Vec3,
}

/// The change of the stored value over two samples. A saturated neighbour says nothing about it, so
/// the difference is then one-sided. Pass a saturated value for a neighbour of another level.
#[inline(always)]
pub fn slope(before: i16, here: i16, after: i16) -> i16 {
    let known = |value: i16| value.wrapping_abs() < SATURATED;
    let rise = if known(before) {
        here.wrapping_sub(before)
    } else {
        0
    };
    let fall = if known(after) {
        after.wrapping_sub(here)
    } else {
        0
    };
    let sum = rise.wrapping_add(fall);
    if known(before) & known(after) {
        sum
    } else {
        sum.saturating_add(sum)
    }
}

/// The vertex between two samples of opposite sign, `low` being the one at the lower coordinate.
#[inline(always)]
pub fn crossing(low: Sample, high: Sample, unit_mm: f32) -> Vertex {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let largest = |parts: Vec3| larger(larger(parts.x, parts.y), parts.z);
    let along = high.centre - low.centre;
    let length = largest(along);
    let clearance = larger(
        END_CLEARANCE * if length < 1.0 { length } else { 1.0 },
        RESOLVABLE * largest(low.centre.abs()),
    ) / length;
    let share = larger(low.value / (low.value - high.value), clearance);
    let share = -larger(-share, clearance - 1.0);
    // Far below one step of a slope, this only decides where the gradient vanishes.
    let toward_air = along * 1e-4f32.copysign(high.value - low.value);
    let gradient = low.gradient + (high.gradient - low.gradient) * share;
    Vertex::new(
        (low.centre + along * share) * unit_mm,
        gradient + toward_air,
    )
}

/// The paint where the surface crosses between two samples, from their values and their paint.
pub fn crossing_colour([low, high]: [f32; 2], paint: [[u8; 4]; 2]) -> [u8; 4] {
    let [from, to] = paint.map(|paint| Vec4::from(paint.map(f32::from)));
    (from + (to - from) * (low / (low - high)) + 0.5)
        .to_array()
        .map(|part| part as u8)
}
