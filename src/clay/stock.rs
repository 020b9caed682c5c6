//! The blocks that a piece starts from.

use glam::{DVec3, Vec3};

use super::brick::{BAND, Brick, SAMPLES};
use super::build::{Narrowed, Solid};
use super::node::Fill;
use super::region::{Lattice, Region};
use super::tree::Clay;

impl Clay {
    /// A cube of side `size_mm`, centred on the origin, `resolution` samples across.
    pub fn cube(size_mm: f64, resolution: u32) -> Self {
        Self::stock(size_mm, resolution, |point, half| {
            let beyond = point.abs() - half;
            beyond.max(Vec3::ZERO).length() + beyond.max_element().min(0.0)
        })
    }

    /// A ball of diameter `size_mm`, centred on the origin, `resolution` samples across.
    pub fn sphere(size_mm: f64, resolution: u32) -> Self {
        Self::stock(size_mm, resolution, |point, half| point.length() - half)
    }

    fn stock(size_mm: f64, resolution: u32, shape: impl Fn(Vec3, f32) -> f32 + Sync) -> Self {
        let lattice = Lattice {
            origin_mm: DVec3::ZERO,
            spacing_mm: size_mm / f64::from(resolution),
        };
        let half = resolution as f32 / 2.0;
        Self::build(lattice, half, &DistanceFunction(|point| shape(point, half)))
    }
}

/// A solid given by its exact signed distance.
struct DistanceFunction<F>(F);

impl<F: Fn(Vec3) -> f32 + Sync> Solid for DistanceFunction<F> {
    type Scope = ();

    fn whole(&self) {}

    fn narrow(&self, (): &(), region: Region) -> Narrowed<()> {
        let distance = self.0(region.middle());
        if distance.abs() > region.radius() + BAND {
            Narrowed::Uniform(Fill::of(distance))
        } else {
            Narrowed::Near(())
        }
    }

    fn fill(&self, (): &(), region: Region, distances: &mut [f32; SAMPLES]) {
        for (index, distance) in distances.iter_mut().enumerate() {
            *distance = self.0(region.sample_centre(Brick::coordinates(index)));
        }
    }
}
