//! The shaped tools: carve or add a shape swept, without turning, along a straight piece of a stroke.

use std::array;

use barro_haptics::Shape;
use glam::{Mat3, Quat, Vec3};

use super::brick::{BAND, Brick, SIDE, Samples, dequantise, quantise};
use super::edit::Edit;
use super::node::Fill;
use super::region::{Bounds, Region};

/// The longest sweep, in radii. Every sample in reach is searched along the whole of one.
const LONGEST: f32 = 0.5;

/// Turns all that the shape passes through into `fill`: air carves, clay adds.
#[derive(Clone, Copy, Debug)]
pub struct SweptShape {
    shape: Shape,
    radius_mm: f32,
    start_mm: Vec3,
    /// From millimetres to the shape's frame and radii.
    to_shape: Mat3,
    /// In the shape's frame.
    travel: Vec3,
    bounds: Bounds,
    fill: Fill,
}

impl SweptShape {
    /// The sweeps that together cover a segment, in millimetres from the lattice's origin.
    pub fn along(
        [start, end]: [Vec3; 2],
        shape: Shape,
        orientation: Quat,
        radius_mm: f32,
        fill: Fill,
    ) -> impl Iterator<Item = Self> {
        let to_shape = Mat3::from_quat(orientation.inverse()) / radius_mm;
        let half_box = Mat3::from_quat(orientation).abs() * shape.half_extent() * radius_mm;
        let count = (start.distance(end) / (LONGEST * radius_mm))
            .ceil()
            .max(1.0);
        (0..count as u32).map(move |part| {
            let [from, to] = [part, part + 1].map(|at| start.lerp(end, at as f32 / count));
            Self {
                shape,
                radius_mm,
                start_mm: from,
                to_shape,
                travel: to_shape * (to - from),
                bounds: Bounds::new(from.min(to) - half_box, from.max(to) + half_box),
                fill,
            }
        })
    }

    /// The distances of eight points, from `first` on in steps of `step_mm` along X.
    #[inline]
    fn row(&self, first: Vec3, step_mm: f32) -> [f32; SIDE] {
        let (first, step) = (
            self.to_shape * (first - self.start_mm),
            self.to_shape.x_axis * step_mm,
        );
        let points = [0, 1, 2].map(|axis| array::from_fn(|x| first[axis] + step[axis] * x as f32));
        (self.shape.swept_distances(points, self.travel)).map(|radii| radii * self.radius_mm)
    }

    #[inline]
    fn combine(&self, old: f32, reach: f32) -> f32 {
        let sign = self.fill.sign();
        sign * (sign * old).max(-reach)
    }
}

impl Edit for SweptShape {
    fn bounds(&self) -> Bounds {
        self.bounds
    }

    fn reach(&self, position: Vec3) -> f32 {
        self.row(position, 0.0)[0]
    }

    fn core(&self) -> Option<Fill> {
        Some(self.fill)
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        self.combine(old, self.reach(position))
    }

    fn samples(&self, region: Region, unit_mm: f32, old: &Samples) -> Samples {
        let sample_mm = region.sample_size() * unit_mm;
        let mut new = *old;
        for (index, row) in new.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            if row
                .iter()
                .all(|&sample| dequantise(sample) * self.fill.sign() >= BAND)
            {
                continue;
            }
            let first = region.sample_centre(Brick::coordinates(SIDE * index)) * unit_mm;
            let reaches = self.row(first, sample_mm);
            *row = array::from_fn(|x| {
                quantise(self.combine(dequantise(row[x]), reaches[x] / sample_mm))
            });
        }
        new
    }
}
