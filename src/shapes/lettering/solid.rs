//! The letters as a solid of their own: the figure's prism, within a layer that follows the near surface.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::projection::Projection;
use crate::clay::{
    BAND, BARE, Brick, Clay, Fill, MASK, Narrowed, Paint, Plane, Region, SAMPLES, Sampler, Samples,
    Solid, TANGENT_REACH, Tangent,
};
use crate::surface::Depths;

/// Lengths are the piece's own millimetres.
pub struct Letters<'a> {
    pub clay: &'a Clay,
    /// With the inside on their left.
    pub sides: Vec<[Vec2; 2]>,
    /// How far they reach across from the middle.
    pub half_length_mm: f32,
    pub projection: Projection,
    pub depths: Depths,
    /// How far the layer reaches above the surface, and how far below.
    pub layer_mm: [f32; 2],
    pub unit_mm: f32,
}

/// One side of the figure, as seen from a place.
#[derive(Clone, Copy)]
struct Wall {
    distance_mm: f32,
    /// From its line, negative inside.
    height_mm: f32,
    outward: Vec2,
}

impl Wall {
    fn new([from, to]: [Vec2; 2], place_mm: Vec2) -> Self {
        let ((along, length_mm), offset) = ((to - from).normalize_and_length(), place_mm - from);
        Self {
            distance_mm: offset.distance(along * offset.dot(along).clamp(0.0, length_mm)),
            height_mm: offset.perp_dot(along),
            outward: -along.perp(),
        }
    }
}

impl Letters<'_> {
    fn walls<'b>(&'b self, near: &'b [u32], place_mm: Vec2) -> impl Iterator<Item = Wall> + 'b {
        near.iter()
            .map(move |&side| Wall::new(self.sides[side as usize], place_mm))
    }

    /// Beyond a corner, two are as near, and the one whose line is further tells the side.
    fn nearest_wall(&self, near: &[u32], place_mm: Vec2) -> Option<Wall> {
        let ranked = self
            .walls(near, place_mm)
            .map(|wall| (wall.distance_mm - 2e-3 * wall.height_mm.abs(), wall));
        ranked
            .reduce(|best, next| if next.0 < best.0 { next } else { best })
            .map(|(_, wall)| wall)
    }

    /// `None` where the ray through `point`, which is in lattice units, misses the clay.
    fn column(&self, point: Vec3) -> Option<Column> {
        let (place_mm, stretch) = self.projection.locate(point * self.unit_mm);
        let (depth, (_, direction)) = (
            self.depths.at(place_mm.xy())?,
            self.projection.ray(place_mm.xy()),
        );
        let height_mm = (place_mm.z - depth.along_mm) * depth.normal.dot(direction);
        Some(Column {
            place_mm: place_mm.xy(),
            layer: [(1.0, self.layer_mm[0]), (-1.0, self.layer_mm[1])].map(|(sign, reach_mm)| {
                Plane {
                    distance: (sign * height_mm - reach_mm) / self.unit_mm,
                    normal: depth.normal * sign,
                }
            }),
            gradients: [
                self.projection.across(direction) / stretch,
                self.projection.axes[1],
            ],
            unit_mm: self.unit_mm,
        })
    }
}

/// What one point sees of the letters. Its planes are in samples.
struct Column {
    place_mm: Vec2,
    /// The layer's top and bottom.
    layer: [Plane; 2],
    /// Of the place's two parts.
    gradients: [Vec3; 2],
    unit_mm: f32,
}

impl Column {
    fn plane_of(&self, wall: Wall) -> Option<Plane> {
        Plane::of_field(
            wall.height_mm / self.unit_mm,
            self.gradients[0] * wall.outward.x + self.gradients[1] * wall.outward.y,
        )
    }
}

impl Solid for Letters<'_> {
    /// The sides that may be nearest, or nearly so.
    type Scope = Vec<u32>;

    fn whole(&self) -> Vec<u32> {
        (0..self.sides.len() as u32).collect()
    }

    fn narrow(&self, parent: &Vec<u32>, region: Region) -> Narrowed<Vec<u32>> {
        let (place_mm, stretch) = self.projection.locate(region.middle() * self.unit_mm);
        let radius_mm = (region.radius() + BAND) * self.unit_mm;
        // Toward a ring's axis the places lie closer together, and behind it the figure's other end may be near.
        let spread_mm = self.projection.ring_mm.map_or(radius_mm, |ring_mm| {
            radius_mm / (stretch - radius_mm / ring_mm.abs()).clamp(0.0, 1.0)
        });
        let is_at_seam = self.projection.ring_mm.is_some_and(|ring_mm| {
            place_mm.x.abs() + spread_mm + self.half_length_mm > TAU * ring_mm.abs()
        });
        let spread_mm = if is_at_seam { f32::INFINITY } else { spread_mm };
        let Some(nearest) = self
            .nearest_wall(parent, place_mm.xy())
            .filter(|wall| wall.height_mm < 0.0 || wall.distance_mm < spread_mm)
        else {
            return Narrowed::Uniform(Fill::Air);
        };
        // The layer is thicker along a ray that meets it aslant, up to the limit of what counts as a hit.
        let [above_mm, below_mm] = self
            .layer_mm
            .map(|reach_mm| radius_mm + 7.0 * (reach_mm + BAND * self.unit_mm));
        if !self
            .depths
            .around(place_mm.xy(), spread_mm)
            .any(|depth| (-above_mm..below_mm).contains(&(place_mm.z - depth.along_mm)))
        {
            return Narrowed::Uniform(Fill::Air);
        }
        let near = parent.iter().zip(self.walls(parent, place_mm.xy()));
        Narrowed::Near(
            near.filter(|(_, wall)| {
                wall.distance_mm
                    <= spread_mm.max(nearest.distance_mm + 2.0 * (spread_mm - BAND * self.unit_mm))
            })
            .map(|(&side, _)| side)
            .collect(),
        )
    }

    fn fill(&self, near: &Vec<u32>, region: Region, distances: &mut [f32; SAMPLES]) {
        let distance = |index: usize| {
            let column = self.column(region.sample_centre(Brick::coordinates(index)))?;
            let Column {
                place_mm,
                layer: [top, bottom],
                ..
            } = column;
            let layer = Some(top.distance.max(bottom.distance)).filter(|&layer| layer < BAND)?;
            let wall = self.nearest_wall(near, place_mm)?;
            let height_mm = wall.distance_mm.copysign(wall.height_mm);
            Some(layer.max(column.plane_of(Wall { height_mm, ..wall })?.distance))
        };
        *distances = std::array::from_fn(|index| distance(index).unwrap_or(BAND));
    }

    fn tangents(&self, near: &Vec<u32>, region: Region, samples: &Samples) -> Vec<Tangent> {
        let tangent = |index: usize| {
            let column = self.column(region.sample_centre(Brick::coordinates(index)))?;
            let Column {
                place_mm, layer, ..
            } = column;
            let wall = self.nearest_wall(near, place_mm)?;
            let faces = [layer[0], layer[1], column.plane_of(wall)?];
            let own = faces
                .into_iter()
                .max_by(|a, b| a.distance.total_cmp(&b.distance))?;
            let beside = self
                .walls(near, place_mm)
                .filter(|other| other.distance_mm < wall.distance_mm + 2.0 * self.unit_mm);
            let mut others = faces
                .into_iter()
                .chain(beside.filter_map(|other| column.plane_of(other)));
            others
                .any(|other| own.meets_nearby(other))
                .then(|| Tangent::new(index, own))
        };
        (0..SAMPLES)
            .filter(|&index| samples[index].abs() < TANGENT_REACH)
            .filter_map(tangent)
            .collect()
    }

    /// That of the surface, so that letters have the colour of their ground.
    fn paint(&self, _: &Vec<u32>, region: Region) -> Option<Paint> {
        let (mut sampler, own_unit_mm) = (
            Sampler::new(self.clay),
            self.clay.lattice().spacing_at_mm(0),
        );
        let mut paint = |index: usize| {
            let place_mm = self
                .projection
                .locate(region.sample_centre(Brick::coordinates(index)) * self.unit_mm)
                .0
                .xy();
            let (origin_mm, direction) = self.projection.ray(place_mm);
            let [red, green, blue, _] = sampler
                .at((origin_mm + direction * self.depths.at(place_mm)?.along_mm) / own_unit_mm)
                .paint();
            Some([red, green, blue, BARE[MASK]])
        };
        Some(std::array::from_fn(|index| paint(index).unwrap_or(BARE)))
    }
}
