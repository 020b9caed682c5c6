//! The sum of a piece's blobs on its lattice: as a solid to sample, and as the exact field to refine on.

use anyhow::{Result, ensure};
use glam::{DVec3, Vec3, Vec3Swizzles};

use super::source::{Lanes, Source, add_field};
use super::{Blobs, Falloff};
use crate::clay::{Brick, Clay, Fill, Lattice, Narrowed, Region, SAMPLES, Solid};
use crate::surface::{Field, Probe};

/// A component's lone surface is at least this many samples from its core, so that it cannot break up.
const SAMPLES_IN_RADIUS: f32 = 2.5;
/// One that barely exceeds the threshold is sampled as if its surface lay at this share of its radius.
const LEAST_LONE_DISTANCE: f32 = 0.15;
const FINEST_LEVEL: i32 = -6;

pub struct BlobField {
    /// In lattice units.
    sources: Vec<Source>,
    falloff: Falloff,
    lattice: Lattice,
    finest_level: i32,
}

/// The sources that reach a region, and the level that the smallest of them needs there.
pub struct Near {
    sources: Vec<u32>,
    level: i32,
}

impl BlobField {
    pub fn new(blobs: &Blobs, lattice: Lattice) -> Self {
        let mut field = Self {
            sources: blobs.sources(lattice.spacing_at_mm(0)).collect(),
            falloff: blobs.falloff,
            lattice,
            finest_level: 0,
        };
        field.finest_level =
            (Clay::finest_detail_mm(field.half_extent()).log2().ceil() as i32).max(FINEST_LEVEL);
        field
    }

    /// Of all that may be clay.
    pub(super) fn half_extent(&self) -> f32 {
        let positive = self.sources.iter().filter(|source| source.strength > 0.0);
        positive
            .map(|source| source.bounds(source.reach).extent())
            .fold(0.0, f32::max)
    }

    /// Roughly how many square samples of surface it has at most. Fails if the lattice cannot hold it.
    pub(super) fn area(&self) -> Result<f64> {
        ensure!(
            self.finest_level <= 0,
            "a blob lies too far out for the piece's detail"
        );
        let [mut plain, mut fine] = [0.0; 2];
        for source in &self.sources {
            let bounds = source.bounds(source.lone.max(LEAST_LONE_DISTANCE));
            let (sides, level) = (
                (bounds.high - bounds.low).as_dvec3(),
                self.level_for(source, source.radii().0),
            );
            // A taper needs its finest level only near its tip.
            let mean_level = f64::from(level + self.level_for(source, source.radii().1)) / 2.0;
            *(if level < 0 { &mut fine } else { &mut plain }) += sides
                .dot(sides.yzx())
                .min(source.skin(LEAST_LONE_DISTANCE).into())
                * 0.25_f64.powf(mean_level);
        }
        Ok(fine + plain.min(100.0 * f64::from(self.half_extent()).powi(2)))
    }

    /// Whether some component is thinner than the finest samples can hold.
    pub(super) fn is_too_fine(&self) -> bool {
        self.sources
            .iter()
            .any(|source| wanted_level(source, source.radii().0) < self.finest_level - 1)
    }

    fn level_for(&self, source: &Source, radius: f32) -> i32 {
        wanted_level(source, radius).clamp(self.finest_level.min(0), 0)
    }
}

/// For a source that has this radius nearby.
fn wanted_level(source: &Source, radius: f32) -> i32 {
    ((radius * source.lone.max(LEAST_LONE_DISTANCE) + source.core_thickness()) / SAMPLES_IN_RADIUS)
        .log2()
        .floor() as i32
}

impl Solid for BlobField {
    type Scope = Near;

    fn whole(&self) -> Near {
        Near {
            sources: (0..self.sources.len() as u32).collect(),
            level: self.finest_level,
        }
    }

    fn narrow(&self, parent: &Near, region: Region) -> Narrowed<Near> {
        let ball = region.radius() + 2.0 * region.sample_size().min(1.0);
        let (mut sources, [mut least, mut most], mut level) = (Vec::new(), [0.0; 2], 0);
        for (&number, source) in parent
            .sources
            .iter()
            .map(|number| (number, &self.sources[*number as usize]))
        {
            let (distances, radius) = source.distances(region.middle(), ball);
            if distances[0] < source.reach {
                let [near, far] =
                    distances.map(|distance| source.strength * self.falloff.at(distance).0);
                (least, most) = (least + near.min(far), most + near.max(far));
                level = level.min(self.level_for(source, radius));
                sources.push(number);
            }
        }
        match (least > 1.0, most <= 1.0) {
            (true, _) => Narrowed::Uniform(Fill::Clay),
            (_, true) => Narrowed::Uniform(Fill::Air),
            _ => Narrowed::Near(Near { sources, level }),
        }
    }

    fn finest_level(&self, near: &Near) -> i32 {
        near.level
    }

    fn fill(&self, near: &Near, region: Region, distances: &mut [f32; SAMPLES]) {
        let points: [Lanes; 3] = [0, 1, 2].map(|axis| {
            std::array::from_fn(|index| region.sample_centre(Brick::coordinates(index))[axis])
        });
        let mut sums = [[0.0; SAMPLES]; 4];
        for &number in &near.sources {
            add_field(
                &self.sources[number as usize],
                self.falloff,
                &points,
                &mut sums,
            );
        }
        let [values, along_x, along_y, along_z] = &sums;
        for (at, distance) in distances.iter_mut().enumerate() {
            let slope =
                Vec3::new(along_x[at], along_y[at], along_z[at]).length() * region.sample_size();
            *distance = (1.0 - values[at]) / (slope + 1e-20);
        }
    }
}

impl Field for BlobField {
    const IS_EXACT: bool = true;

    fn near(&self, point_mm: DVec3, reach_mm: f64) -> impl Probe {
        let mut probe = BlobProbe {
            field: self,
            sources: Vec::new(),
        };
        let (middle, ball) = (
            probe.in_lattice(point_mm),
            (reach_mm / self.lattice.spacing_mm) as f32,
        );
        probe.sources.extend(
            self.sources
                .iter()
                .filter(|source| source.reaches(middle, ball)),
        );
        probe
    }
}

struct BlobProbe<'a> {
    field: &'a BlobField,
    sources: Vec<&'a Source>,
}

impl BlobProbe<'_> {
    fn in_lattice(&self, point_mm: DVec3) -> Vec3 {
        ((point_mm - self.field.lattice.origin_mm) / self.field.lattice.spacing_mm).as_vec3()
    }

    fn sum(&self, point_mm: DVec3) -> (f32, Vec3) {
        let point = self.in_lattice(point_mm);
        self.sources
            .iter()
            .map(|source| source.at(self.field.falloff, point))
            .fold((0.0, Vec3::ZERO), |sum, own| (sum.0 + own.0, sum.1 + own.1))
    }
}

impl Probe for BlobProbe<'_> {
    fn value(&mut self, point_mm: DVec3) -> f64 {
        1.0 - f64::from(self.sum(point_mm).0)
    }

    fn gradient(&mut self, point_mm: DVec3) -> DVec3 {
        -self.sum(point_mm).1.as_dvec3()
    }
}
