//! The air above masked clay, which adding leaves open. The mask itself reaches only a little way from the surface.

use std::collections::HashMap;

use barro_haptics::SphereTree;
use glam::{IVec3, Vec3};
use parking_lot::Mutex;

use crate::clay::{BAND, Brick, Clay, Octant, Region, Sampler, Samples, quantise, trilinear};

/// The distance is found at this many points along a leaf's side, two samples apart, and interpolated.
const POINTS: i32 = 5;

/// For one stroke.
#[derive(Default)]
pub struct MaskShadow(Mutex<HashMap<Region, Option<Samples>>>);

impl MaskShadow {
    /// A leaf's distances from it, negative inside; `None` if it is far off. `masked` is the surface of `clay`'s masked part.
    pub fn distances(&self, region: Region, clay: &Clay, masked: &SphereTree) -> Option<Samples> {
        if let Some(known) = self.0.lock().get(&region) {
            return *known;
        }
        let (mut sampler, size) = (Sampler::new(clay), region.sample_size());
        let mut distance = |point: Vec3| {
            distance_at(
                point,
                size,
                &mut sampler,
                clay.lattice().spacing_at_mm(0),
                masked,
            ) / size
        };
        let distances =
            (distance(region.middle()) < region.radius() / size + 2.0 * BAND).then(|| {
                let place =
                    |at: i32| IVec3::new(at % POINTS, at / POINTS % POINTS, at / (POINTS * POINTS));
                let points =
                    (0..POINTS.pow(3)).map(|at| region.corner() + place(at).as_vec3() * 2.0 * size);
                let known = Vec::from_iter(points.map(|point| distance(point).min(2.0 * BAND)));
                std::array::from_fn(|index| {
                    let at = Brick::coordinates(index);
                    let corners = Octant::ALL.map(|corner| (at >> 1_i32) + corner.offset());
                    let values = corners.map(|corner| {
                        known[corner.dot(IVec3::new(1, POINTS, POINTS * POINTS)) as usize]
                    });
                    quantise(trilinear(values, (at & 1).as_vec3() * 0.5 + 0.25))
                })
            });
        self.0.lock().insert(region, distances);
        distances
    }
}

/// In lattice units. A point is in the shadow if it lies on the normal of the masked clay that is nearest to it.
fn distance_at(
    point: Vec3,
    size: f32,
    sampler: &mut Sampler,
    unit_mm: f32,
    masked: &SphereTree,
) -> f32 {
    let Some(nearest) = masked.nearest(point * unit_mm, f32::INFINITY) else {
        return f32::INFINITY;
    };
    let foot = nearest.position_mm / unit_mm;
    let strength = sampler.at(foot).mask() / 255.0;
    // Clay that was added earlier may stand at the mask's edge, so the normal is read a little way in from there.
    let step = 2.0 * sampler.sample_size();
    let inward =
        Vec3::from(Vec3::AXES.map(|axis| {
            sampler.at(foot + axis * step).mask() - sampler.at(foot - axis * step).mask()
        })) / 255.0;
    let inward = inward
        .reject_from_normalized(sampler.at(foot).normal().unwrap_or_default())
        .clamp_length_max(0.5)
        * 2.0;
    let normal = sampler
        .at(foot + inward * step)
        .normal()
        .or_else(|| sampler.at(foot).normal());
    let offset = point - foot;
    let aside = normal.map_or(offset, |normal| {
        offset - normal * offset.dot(normal).max(0.0)
    });
    aside.length() - (2.0 * strength - 1.0) * BAND * size
}
