//! The shaped tools: carve or add a shape swept, without turning, along a straight piece of a stroke.

use std::array;

use barro_haptics::Shape;
use glam::{IVec3, Mat3, Vec3};

use super::brick::{BAND, Brick, Samples, dequantise, quantise};
use super::edges::Plane;
use super::edit::{Edit, misleads};
use super::node::Fill;
use super::region::{Bounds, Octant, Region};

/// The longest sweep, in radii. Every sample in reach is searched along the whole of one.
const LONGEST: f32 = 0.5;
/// From a cell's middle to its samples is 0.87 samples. The rest allows for a mesh's grid, whose slope may exceed 1.
const CELL_RADIUS: f32 = 1.0;

/// In radii: how much further than the felt shape its mark may reach. See [`Shape::mark_distances`].
const MARK_OVERREACH: f32 = 0.05;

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
        orientation: Mat3,
        radius_mm: f32,
        fill: Fill,
    ) -> impl Iterator<Item = Self> {
        let to_shape = orientation.transpose() / radius_mm;
        let half_box = orientation.abs() * (shape.half_extent() + MARK_OVERREACH) * radius_mm;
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

    /// The distances of eight points, which are `corners` from `middle_mm`. Those are in the shape's frame, by axis.
    #[inline]
    fn around(&self, middle_mm: Vec3, corners: &[[f32; 8]; 3]) -> [f32; 8] {
        let middle = self.to_shape * (middle_mm - self.start_mm);
        let points =
            array::from_fn(|axis| array::from_fn(|lane| middle[axis] + corners[axis][lane]));
        let radii = self.shape.mark_distances(points, self.travel);
        array::from_fn(|lane| radii[lane] * self.radius_mm)
    }

    /// Of a cube, in the order of the octants.
    fn corners(&self, side_mm: f32) -> [[f32; 8]; 3] {
        let corners =
            Octant::ALL.map(|octant| self.to_shape * ((octant.offset().as_vec3() - 0.5) * side_mm));
        [0, 1, 2].map(|axis| corners.map(|corner| corner[axis]))
    }

    /// The distance at a point, and its slopes along the axes from a step before it and to a step after it.
    fn field(&self, point_mm: Vec3, step_mm: f32) -> (f32, [Vec3; 2]) {
        let steps = (self.to_shape * step_mm).transpose().to_cols_array_2d();
        let [x0, x1, y0, y1, z0, z1, middle, _] = self.around(
            point_mm,
            &steps.map(|[x, y, z]| [-x, x, -y, y, -z, z, 0.0, 0.0]),
        );
        (
            middle,
            [
                middle - Vec3::new(x0, y0, z0),
                Vec3::new(x1, y1, z1) - middle,
            ]
            .map(|rise| rise / step_mm),
        )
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
        self.around(position, &[[0.0; 8]; 3])[0]
    }

    fn face(&self, position: Vec3, sample_mm: f32) -> Option<Plane> {
        let plane = |offset: Vec3, step_mm: f32| {
            let (distance, [before, after]) = self.field(position + offset, step_mm);
            let plane = Plane::of_field(distance, before.midpoint(after))?;
            Some((
                Plane {
                    distance: plane.distance_at(-offset),
                    ..plane
                },
                before.abs_diff_eq(after, 0.08),
            ))
        };
        if !self.shape.has_edges() {
            // A mesh's shape is a grid of its own, whose slope jumps from cell to cell.
            return Some(plane(Vec3::ZERO, sample_mm / 2.0)?.0);
        }
        // Between two faces the slopes disagree. A little way off, one of the two is found alone.
        let step_mm = sample_mm / 32.0;
        let offsets = [
            Vec3::ZERO,
            Vec3::new(3.0, 2.0, 1.0),
            Vec3::new(-2.0, 3.0, -3.0),
        ]
        .into_iter();
        let mut planes = offsets.filter_map(|offset| plane(offset * step_mm, step_mm));
        planes
            .clone()
            .find(|(_, is_alone)| *is_alone)
            .or_else(|| planes.next())
            .map(|(plane, _)| plane)
    }

    fn has_edges(&self) -> bool {
        self.shape.has_edges()
    }

    fn is_on_edge(&self, position: Vec3, sample_mm: f32, face: Plane) -> bool {
        let (_, [before, after]) = self.field(position, sample_mm);
        misleads(before + after, face)
    }

    fn core(&self) -> Option<Fill> {
        Some(self.fill)
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        self.combine(old, self.reach(position))
    }

    /// Works in cells of 2×2×2 samples, and leaves out those that the distance at their middle shows to be out of reach.
    fn samples(&self, region: Region, unit_mm: f32, old: &Samples) -> Samples {
        let (sample_mm, sign) = (region.sample_size() * unit_mm, self.fill.sign());
        let (cell_middles, cell_corners) = (self.corners(2.0 * sample_mm), self.corners(sample_mm));
        // The middle of a cube of samples, from its first sample and its side.
        let middle_mm = |first: IVec3, side: f32| {
            (region.sample_centre(first) + (side - 1.0) / 2.0 * region.sample_size()) * unit_mm
        };
        let steps = Octant::ALL.map(|octant| Brick::index(octant.offset()));
        let mut new = *old;
        for eighth in Octant::ALL.map(|octant| 4 * octant.offset()) {
            let mut cell_reaches = None;
            for (cell, first) in Octant::ALL
                .map(|octant| eighth + 2 * octant.offset())
                .into_iter()
                .enumerate()
            {
                let index = Brick::index(first);
                let olds: [f32; 8] = array::from_fn(|lane| dequantise(old[index + steps[lane]]));
                let least = olds.iter().fold(BAND, |least, old| least.min(old * sign));
                if least >= BAND {
                    continue;
                }
                let reaches = cell_reaches
                    .get_or_insert_with(|| self.around(middle_mm(eighth, 4.0), &cell_middles));
                if CELL_RADIUS - reaches[cell] / sample_mm < least {
                    continue;
                }
                let reaches = self.around(middle_mm(first, 2.0), &cell_corners);
                for lane in 0..8 {
                    new[index + steps[lane]] =
                        quantise(self.combine(olds[lane], reaches[lane] / sample_mm));
                }
            }
        }
        new
    }
}
