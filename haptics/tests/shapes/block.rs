//! A block of clay that any shape can cut: a dense grid, meshed brick by brick as a surface net.

use std::collections::HashSet;

use barro_haptics::{Edit, SphereTree};
use glam::{IVec3, Vec3};

use crate::meshes::{Triangle, leaf};

const BRICK: i32 = 8;

pub struct Block {
    origin: Vec3,
    spacing: f32,
    bricks: IVec3,
    /// Negative inside, and at most two samples either way.
    distances: Vec<f32>,
    leaves: Vec<Option<SphereTree>>,
    dirty: HashSet<IVec3>,
}

fn cells(low: IVec3, end: IVec3) -> impl Iterator<Item = IVec3> {
    (low.z..end.z).flat_map(move |z| {
        (low.y..end.y).flat_map(move |y| (low.x..end.x).map(move |x| IVec3::new(x, y, z)))
    })
}

fn index(cell: IVec3, size: IVec3) -> usize {
    (cell.x + size.x * (cell.y + size.y * cell.z)) as usize
}

impl Block {
    /// Centred below the origin, with its top at `y = 0`.
    pub fn new(size: Vec3, spacing: f32) -> Self {
        let origin = Vec3::new(-0.5, -1.0, -0.5) * size - 2.37 * spacing;
        let bricks = ((size / spacing + 6.0) / BRICK as f32).ceil().as_ivec3();
        let distances = cells(IVec3::ZERO, bricks * BRICK).map(|sample| {
            let from_centre = origin + sample.as_vec3() * spacing + Vec3::Y * 0.5 * size.y;
            ((from_centre.abs() - 0.5 * size).max_element() / spacing).clamp(-2.0, 2.0)
        });
        Self {
            origin,
            spacing,
            bricks,
            distances: distances.collect(),
            leaves: vec![None; bricks.element_product() as usize],
            dirty: cells(IVec3::ZERO, bricks).collect(),
        }
    }

    pub fn cut(&mut self, edit: &Edit<()>) {
        let (shape, radius, size) = (
            edit.tool.shape(),
            edit.tool.radius_mm(),
            self.bricks * BRICK,
        );
        let to_tool = |offset: Vec3| edit.orientation.inverse() * offset / radius;
        let sides = Vec3::AXES.map(|axis| (edit.orientation * (axis * shape.half_extent())).abs());
        let reach = sides.iter().sum::<Vec3>() * radius + 3.0 * self.spacing;
        let sample_at = |point: Vec3| ((point - self.origin) / self.spacing).as_ivec3();
        let low = sample_at(edit.from_mm.min(edit.to_mm) - reach).max(IVec3::ZERO);
        let end = sample_at(edit.from_mm.max(edit.to_mm) + reach).min(size);
        let mut samples: Vec<_> = cells(low, end).collect();
        samples.retain(|&sample| self.distance(sample) < 2.0);
        for row in samples.chunks(8) {
            let points: [Vec3; 8] = std::array::from_fn(|lane| {
                to_tool(self.origin + row[lane % row.len()].as_vec3() * self.spacing - edit.from_mm)
            });
            let points = [0, 1, 2].map(|axis| points.map(|point| point[axis]));
            let distances = shape.swept_distances(points, to_tool(edit.to_mm - edit.from_mm));
            for (&sample, distance) in row.iter().zip(distances) {
                let new = (-distance * radius / self.spacing).min(2.0);
                if new > self.distance(sample) + 1e-4 {
                    self.distances[index(sample, size)] = new;
                    let end = ((sample + 1) / BRICK + 1).min(self.bricks);
                    self.dirty.extend(cells((sample - 1) / BRICK, end));
                }
            }
        }
    }

    pub fn surface(&mut self) -> Option<SphereTree> {
        for brick in std::mem::take(&mut self.dirty) {
            let samples = cells(brick * BRICK, (brick + 1) * BRICK);
            let quads = samples.flat_map(|sample| [0, 1, 2].map(|axis| self.quad(sample, axis)));
            let triangles: Vec<_> = quads.flatten().flatten().collect();
            self.leaves[index(brick, self.bricks)] = leaf(&triangles);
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
        let mut octants = cells(IVec3::ZERO, IVec3::splat(2));
        SphereTree::branch(std::array::from_fn(|_| {
            self.subtree(corner + octants.next()? * span / 2, span / 2)
        }))
    }

    fn distance(&self, sample: IVec3) -> f32 {
        let size = self.bricks * BRICK;
        self.distances[index(sample.min(size - 1), size)]
    }

    /// The two triangles across the edge from `sample` along `axis`, if the surface crosses it.
    fn quad(&self, sample: IVec3, axis: usize) -> Option<[Triangle; 2]> {
        let [along, u, v] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
        let inside = self.distance(sample) < 0.0;
        (inside != (self.distance(sample + along) < 0.0)).then(|| {
            let (u, v) = if inside { (u, v) } else { (v, u) };
            let [a, b, c, d] = [u + v, v, IVec3::ZERO, u].map(|back| self.vertex(sample - back));
            [[a, b, c], [a, c, d]]
        })
    }

    /// The mean of the crossings on a cell's edges, and the normal there.
    fn vertex(&self, cell: IVec3) -> (Vec3, Vec3) {
        let (mut sum, mut count, mut gradient) = (Vec3::ZERO, 0.0, Vec3::ZERO);
        for along in IVec3::AXES {
            for from in cells(cell, cell + 2 - along) {
                let (here, there) = (self.distance(from), self.distance(from + along));
                gradient += along.as_vec3() * (there - here);
                if (here < 0.0) != (there < 0.0) {
                    sum += from.as_vec3() + along.as_vec3() * here / (here - there);
                    count += 1.0;
                }
            }
        }
        (
            self.origin + sum / count * self.spacing,
            gradient.normalize_or(Vec3::Y),
        )
    }
}
