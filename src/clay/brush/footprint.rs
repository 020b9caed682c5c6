//! Where one image of a brush works, and how strongly.

use std::sync::Arc;

use barro_haptics::Shape;
use barro_haptics::simd::f32x8;
use glam::{Mat3, Vec2, Vec3};

use super::lanes::{Points, ROWS, Rows, Vectors, clamp, summable};
use crate::clay::{Heights, Image, Region, SIDE};

/// A grey picture that a brush works through.
#[derive(Clone)]
pub struct Pattern {
    /// Its top is toward the brush's heading, and it is as wide as the brush.
    pub heights: Arc<Heights>,
    /// How far the brush has rolled over a picture that goes on for ever; `None` for one that is centred on the brush.
    pub rolled: Option<f32>,
}

#[derive(Clone)]
pub struct Footprint {
    pub centre: Vec3,
    /// The surface's normal for a dab, and the way that a warp goes.
    pub direction: Vec3,
    /// Unit directions square to that and to each other: where the brush is going, and to its right.
    pub heading: Vec3,
    pub aside: Vec3,
    pub radius: f32,
    pub pattern: Option<Pattern>,
    shape: Shape,
    is_ball: bool,
    per_radius_squared: f32,
    /// From offsets to the shape's frame and radii.
    to_shape: Mat3,
    /// How far inside the shape the full strength is reached, in radii.
    depth: f32,
    /// How far beyond the shape it counts, as a share of that depth.
    pub(super) margin: f32,
}

impl Footprint {
    pub fn ball(centre: Vec3, direction: Vec3, radius: f32) -> Self {
        Self::new(centre, direction, radius, Shape::BALL, Mat3::IDENTITY)
    }

    /// It heads toward the shape's +Y.
    pub fn new(
        centre: Vec3,
        direction: Vec3,
        radius: f32,
        shape: Shape,
        orientation: Mat3,
    ) -> Self {
        let footprint = Self {
            centre,
            direction,
            heading: Vec3::ZERO,
            aside: Vec3::ZERO,
            radius,
            pattern: None,
            shape,
            is_ball: shape == Shape::BALL,
            per_radius_squared: 1.0 / (radius * radius),
            to_shape: orientation.transpose() / radius,
            // A mesh's shape may be hollow at its centre.
            depth: (-shape.distance(Vec3::ZERO)).max(1.5 * shape.coarsest_detail()),
            margin: 0.0,
        };
        footprint
            .heading_along(orientation.z_axis)
            .heading_along(orientation.y_axis)
    }

    /// It keeps its heading if `way` gives none.
    pub fn heading_along(self, way: Vec3) -> Self {
        let level = way - self.direction * way.dot(self.direction);
        match level
            .try_normalize()
            .filter(|_| level.length() > 0.1 * way.length())
        {
            Some(heading) => Self {
                heading,
                aside: heading.cross(self.direction),
                ..self
            },
            None => self,
        }
    }

    /// Lengths are in units of `unit_mm`.
    pub(super) fn image(&self, image: Image, unit_mm: f32) -> Self {
        Self {
            centre: image.axes * self.centre + image.point_mm(Vec3::ZERO) / unit_mm,
            direction: image.axes * self.direction,
            heading: image.axes * self.heading,
            aside: image.axes * self.aside,
            to_shape: self.to_shape * image.axes.transpose(),
            ..self.clone()
        }
    }

    /// The radius of a ball around it.
    #[inline]
    pub fn reach(&self) -> f32 {
        let corner = if self.is_ball {
            1.0
        } else {
            self.shape.half_extent().length()
        };
        self.radius * (corner + self.margin * self.depth)
    }

    /// True for every region that holds part of the footprint, and for some that are near.
    #[inline]
    pub fn touches(&self, region: Region) -> bool {
        let offset = region.middle() - self.centre;
        let gap = (offset.abs() - region.half_side()).max(Vec3::ZERO);
        gap.length_squared() < self.reach().powi(2)
            && (self.is_ball
                || (self.shape.distance(self.to_shape * offset) - self.margin * self.depth)
                    * self.radius
                    < region.radius())
    }

    #[inline(always)]
    pub fn offsets(&self, points: Vectors) -> Vectors {
        points.minus(self.centre)
    }

    /// The square of the way from the middle to each point, as a share of the way to the edge.
    #[inline(always)]
    pub(super) fn outward_squared(&self, offsets: Vectors) -> f32x8 {
        if self.is_ball {
            return offsets.dot(offsets) * self.per_radius_squared;
        }
        let points = offsets.turned(&self.to_shape);
        let distances = f32x8::from(self.shape.swept_distances(points, Vec3::ZERO));
        let outward = (distances / self.depth + 1.0).fast_max(f32x8::ZERO);
        outward * outward
    }

    /// The same at all of a leaf's samples.
    #[inline(always)]
    pub(super) fn outward_squared_at(&self, points: &Points) -> Rows {
        let mut rows = [f32x8::ZERO; ROWS];
        if !self.is_ball {
            for (row, squared) in rows.iter_mut().enumerate() {
                *squared = self.outward_squared(self.offsets(points.row(row)));
            }
            return rows;
        }
        let [x, y, z] = self.offsets(Vectors(points.0)).0;
        for (layer, z) in rows.chunks_exact_mut(SIDE).zip((z * z).to_array()) {
            for (squared, y) in layer.iter_mut().zip((y * y).to_array()) {
                *squared = (x * x + y + z) * self.per_radius_squared;
            }
        }
        rows
    }

    /// From 1 in the middle to 0 at the edge, level at both.
    #[inline(always)]
    pub fn weights(&self, offsets: Vectors) -> f32x8 {
        Self::weight_at(self.outward_squared(offsets))
    }

    #[inline(always)]
    pub(super) fn weight_at(outward_squared: f32x8) -> f32x8 {
        let inward = clamp(1.0 - outward_squared, 0.0, 1.0);
        summable(inward * inward)
    }

    /// `values` times the grey of its picture, if it has one.
    #[inline(always)]
    pub fn patterned(&self, offsets: Vectors, values: f32x8) -> f32x8 {
        match &self.pattern {
            Some(pattern) => values * self.greys(pattern, offsets),
            None => values,
        }
    }

    fn greys(&self, Pattern { heights, rolled }: &Pattern, offsets: Vectors) -> f32x8 {
        let sides = heights.size.as_vec2() * (2.0 * self.radius / heights.size.x as f32);
        let [right, ahead] = [self.aside, self.heading].map(|axis| offsets.along(axis).to_array());
        let greys = std::array::from_fn::<f32, 8, _>(|lane| {
            let place = Vec2::new(right[lane], -ahead[lane] - rolled.unwrap_or(0.0)) / sides + 0.5;
            heights.at(if rolled.is_some() {
                place.with_y(place.y.rem_euclid(1.0))
            } else {
                place
            })
        });
        greys.into()
    }
}
