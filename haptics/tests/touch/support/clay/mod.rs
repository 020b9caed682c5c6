//! A dense grid of signed distances that any shape can cut, meshed brick by brick. Its grooves have the chords of a real
//! mesher's.

mod net;
mod tetrahedra;

use barro_haptics::{Action, Edit, Shape, SphereTree};
use glam::{IVec3, Vec3};

use super::meshes::{Triangle, leaf};

const BRICK: i32 = 6;

/// Adds the triangles of one cell.
type Mesher = fn(&Clay, IVec3, &mut Vec<Triangle>);

#[derive(Clone)]
pub struct Clay {
    origin: Vec3,
    spacing: f32,
    bricks: IVec3,
    /// Negative inside.
    distances: Vec<f32>,
    leaves: Vec<Option<SphereTree>>,
    dirty: Vec<bool>,
    mesher: Mesher,
}

fn cells(low: IVec3, end: IVec3) -> impl Iterator<Item = IVec3> {
    (low.z..end.z).flat_map(move |z| {
        (low.y..end.y).flat_map(move |y| (low.x..end.x).map(move |x| IVec3::new(x, y, z)))
    })
}

fn index(cell: IVec3, size: IVec3) -> usize {
    (cell.x + size.x * (cell.y + size.y * cell.z)) as usize
}

impl Clay {
    /// A box centred below the origin, with its top at `y = 0` and room to add above it.
    pub fn block(size: Vec3, spacing: f32) -> Self {
        Self::new(size, spacing, Self::add_tetrahedra)
    }

    /// The same as a surface net, which has fewer and evener triangles.
    pub fn net_block(size: Vec3, spacing: f32) -> Self {
        Self::new(size, spacing, Self::add_quads)
    }

    fn new(size: Vec3, spacing: f32, mesher: Mesher) -> Self {
        let origin = Vec3::new(-0.5, -1.0, -0.5) * size - 2.37 * spacing;
        let room = (size + Vec3::Y * 0.5 * size.y) / spacing + 5.0;
        let bricks = (room / BRICK as f32).ceil().as_ivec3();
        let distances = cells(IVec3::ZERO, bricks * BRICK + 1).map(|sample| {
            let from_centre = origin + sample.as_vec3() * spacing + Vec3::Y * 0.5 * size.y;
            (from_centre.abs() - 0.5 * size).max_element()
        });
        let count = bricks.element_product() as usize;
        let mut clay = Self {
            origin,
            spacing,
            bricks,
            distances: distances.collect(),
            leaves: vec![None; count],
            dirty: vec![true; count],
            mesher,
        };
        clay.surface();
        clay
    }

    pub fn apply<P: Copy>(&mut self, edit: &Edit<P>) {
        let (from, to, orientation) = (edit.from_mm, edit.to_mm, edit.orientation);
        let (shape, radius, action) =
            (edit.tool.shape(), edit.tool.radius_mm(), edit.tool.action());
        // A sample matters to the mesh near the surface, and to gradients one sample further.
        let (size, band) = (self.bricks * BRICK + 1, 3.0 * self.spacing);
        let to_tool = |offset: Vec3| orientation.inverse() * offset / radius;
        let sides = Vec3::AXES.map(|axis| (orientation * (axis * shape.half_extent())).abs());
        let reach = sides.iter().sum::<Vec3>() * radius + band;
        let sample_at = |point: Vec3| ((point - self.origin) / self.spacing).as_ivec3();
        let low = sample_at(from.min(to) - reach).max(IVec3::ZERO);
        let end = (sample_at(from.max(to) + reach) + 1).min(size);
        let mut samples = Vec::from_iter(cells(low, end));
        samples.retain(|&sample| action == Action::Add || self.distance(sample) < band);
        for row in samples.chunks(8) {
            let points: [Vec3; 8] =
                std::array::from_fn(|lane| self.position(row[lane % row.len()]));
            let distances = if shape == Shape::BALL {
                points.map(|point| super::distance_to_segment(point, from, to) - radius)
            } else {
                let points = [0, 1, 2].map(|axis| points.map(|point| to_tool(point - from)[axis]));
                shape
                    .swept_distances(points, to_tool(to - from))
                    .map(|distance| distance * radius)
            };
            for (&sample, outside) in row.iter().zip(distances) {
                let old = self.distance(sample);
                let new = match action {
                    Action::Add => old.min(outside),
                    _ => old.max(-outside),
                };
                self.distances[index(sample, size)] = new;
                if new.clamp(-band, band) != old.clamp(-band, band) {
                    let end = ((sample + 1) / BRICK + 1).min(self.bricks);
                    for brick in cells((sample - 2) / BRICK, end) {
                        self.dirty[index(brick, self.bricks)] = true;
                    }
                }
            }
        }
    }

    pub fn surface(&mut self) -> Option<SphereTree> {
        for brick in cells(IVec3::ZERO, self.bricks) {
            let index = index(brick, self.bricks);
            if std::mem::take(&mut self.dirty[index]) {
                let mut triangles = Vec::new();
                for cell in cells(brick * BRICK, (brick + 1) * BRICK) {
                    (self.mesher)(self, cell, &mut triangles);
                }
                self.leaves[index] = leaf(&triangles);
            }
        }
        let span = (self.bricks.max_element() as u32).next_power_of_two();
        self.subtree(IVec3::ZERO, span as i32)
    }

    fn subtree(&self, corner: IVec3, span: i32) -> Option<SphereTree> {
        if corner.cmpge(self.bricks).any() {
            return None;
        }
        if span == 1 {
            return self.leaves[index(corner, self.bricks)].clone();
        }
        SphereTree::branch([0, 1, 2, 3, 4, 5, 6, 7].map(|i| {
            self.subtree(
                corner + IVec3::new(i & 1, i >> 1 & 1, i >> 2) * span / 2,
                span / 2,
            )
        }))
    }

    fn position(&self, sample: IVec3) -> Vec3 {
        self.origin + sample.as_vec3() * self.spacing
    }

    fn distance(&self, sample: IVec3) -> f32 {
        let last = self.bricks * BRICK;
        self.distances[index(sample.clamp(IVec3::ZERO, last), last + 1)]
    }
}
