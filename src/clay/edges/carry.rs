//! Carries edges along when clay is sampled anew: at another level, on another lattice, or through a warp.

use glam::{Mat3, Vec3};

use super::faces::Faces;
use super::tangent::{Plane, TANGENT_REACH, Tangent};
use crate::clay::brick::{Brick, Samples, dequantise, quantise};
use crate::clay::{Bounds, Clay, Region};

/// Tangents count up to this many samples away, which takes in all eight around a point.
const GATHERED: f32 = 1.8;
/// In samples. Further from the surface than this, an interpolated distance is good enough.
const CORRECTED: f32 = 1.6;
/// Interpolation never misses by more than this many samples, so a face that says otherwise is not the nearest.
const MOST_CORRECTION: f32 = 0.7;

/// Where a new sample has come from.
#[derive(Clone, Copy)]
pub struct Origin {
    /// In the source's lattice units.
    pub point: Vec3,
    /// How that changes from one new sample to the next, along each axis.
    pub steps: Mat3,
}

/// A tangent of the source, with its sample's centre and size in lattice units.
#[derive(Clone, Copy)]
struct Known {
    centre: Vec3,
    size: f32,
    plane: Plane,
}

/// Corrects the `samples` that were interpolated across an edge of `source`, and returns their tangents. `bounds` holds their
/// origins. A sample with no `origin` is left alone.
pub fn carried(
    source: &Clay,
    bounds: Bounds,
    samples: &mut Samples,
    origin: impl Fn(usize) -> Option<Origin>,
) -> Vec<Tangent> {
    let known = gather(source, bounds);
    let Some(largest) = known.iter().map(|known| known.size).reduce(f32::max) else {
        return Vec::new();
    };
    let (mut tangents, mut near) = (Vec::new(), Vec::new());
    for (index, value) in samples.iter_mut().enumerate() {
        let Some(Origin { point, steps }) = origin(index) else {
            continue;
        };
        let new_size =
            (steps.x_axis.length() + steps.y_axis.length() + steps.z_axis.length()) / 3.0;
        if dequantise(*value).abs() * new_size
            > (CORRECTED + MOST_CORRECTION) * largest.max(new_size)
        {
            continue;
        }
        near.clear();
        near.extend(known.iter().filter_map(|known| {
            let (apart, reach) = (
                known.centre.distance_squared(point),
                GATHERED * known.size.max(new_size),
            );
            (apart < reach * reach).then_some((apart, *known))
        }));
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some(&(_, nearest)) = near.first() else {
            continue;
        };
        let size = nearest.size.max(new_size);
        // From a plane in samples of `size` to one in the new samples.
        let warped = |plane: Plane| {
            Plane::of_field(
                plane.distance * size / new_size,
                steps.transpose() * plane.normal / new_size,
            )
        };
        let whole_steps = (point - nearest.centre) / nearest.size;
        if (new_size / nearest.size - 1.0).abs() < 1e-3
            && whole_steps.abs_diff_eq(whole_steps.round(), 1e-3)
        {
            // Nothing was interpolated.
            let own = (whole_steps.length() < 0.5).then(|| warped(nearest.plane));
            tangents.extend(own.flatten().map(|plane| Tangent::new(index, plane)));
            continue;
        }
        let faces = Faces::new(near.iter().map(|(_, known)| {
            (
                (known.centre - point) / size,
                known.plane.scaled(known.size / size),
            )
        }));
        let own = faces.plane_at(Vec3::ZERO);
        let mut others = faces
            .planes()
            .iter()
            .filter(|other| own.meets_nearby(**other))
            .peekable();
        let Some(plane) = warped(own).filter(|plane| {
            others.peek().is_some()
                && own.distance.abs() < CORRECTED
                && (plane.distance - dequantise(*value)).abs() * new_size < MOST_CORRECTION * size
        }) else {
            continue;
        };
        *value = quantise(plane.distance);
        if value.abs() < TANGENT_REACH
            && others
                .filter_map(|&other| warped(other))
                .any(|other| plane.meets_nearby(other))
        {
            tangents.push(Tangent::new(index, plane));
        }
    }
    tangents
}

fn gather(source: &Clay, bounds: Bounds) -> Vec<Known> {
    // A new sample is about an eighth of the bounds.
    let new_size = (bounds.high - bounds.low).max_element() / 7.0;
    let reached = |region: Region| bounds.grown(GATHERED * region.sample_size().max(new_size));
    let mut known = Vec::new();
    for (region, leaf) in source.leaves_where(|region| reached(region).touches(&region.bounds())) {
        let reached = reached(region);
        known.extend(leaf.tangents().iter().filter_map(|tangent| {
            let centre = region.sample_centre(Brick::coordinates(tangent.sample()));
            reached
                .touches(&Bounds::new(centre, centre))
                .then(|| Known {
                    centre,
                    size: region.sample_size(),
                    plane: tangent.plane(),
                })
        }));
    }
    known
}
