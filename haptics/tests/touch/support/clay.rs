//! A dense grid of signed distances, meshed brick by brick with marching tetrahedra. Its grooves
//! have the chords of a real mesher's.

use barro_haptics::{Action, Edit, SphereTree};
use glam::{IVec3, Vec3};

use super::distance_to_segment;
use super::meshes::{Triangle, leaf};

const BRICK: i32 = 6;
/// The cube's six tetrahedra, each a walk along the axes from its lowest corner to its highest.
const WALKS: [[usize; 2]; 6] = [[0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1]];

#[derive(Clone)]
pub struct Clay {
    origin: Vec3,
    spacing: f32,
    bricks: IVec3,
    /// Negative inside.
    distances: Vec<f32>,
    leaves: Vec<Option<SphereTree>>,
    dirty: Vec<bool>,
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
        };
        clay.surface();
        clay
    }

    pub fn apply(&mut self, edit: &Edit<u8>) {
        let (from, to, radius) = (edit.from_mm, edit.to_mm, edit.tool.radius_mm());
        self.sweep(from, to, radius, edit.tool.action());
    }

    pub fn sweep(&mut self, from: Vec3, to: Vec3, radius: f32, action: Action) {
        let size = self.bricks * BRICK + 1;
        let reach = radius + 3.0 * self.spacing;
        let sample_at = |point: Vec3| ((point - self.origin) / self.spacing).as_ivec3();
        let low = sample_at(from.min(to) - reach).max(IVec3::ZERO);
        let end = (sample_at(from.max(to) + reach) + 1).min(size);
        for sample in cells(low, end) {
            let outside = distance_to_segment(self.position(sample), from, to) - radius;
            let old = self.distance(sample);
            let new = match action {
                Action::Add => old.min(outside),
                _ => old.max(-outside),
            };
            self.distances[index(sample, size)] = new;
            // A sample matters to the mesh near the surface, and to gradients one sample further.
            let band = 3.0 * self.spacing;
            if new.clamp(-band, band) != old.clamp(-band, band) {
                let end = ((sample + 1) / BRICK + 1).min(self.bricks);
                for brick in cells((sample - 2) / BRICK, end) {
                    self.dirty[index(brick, self.bricks)] = true;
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
                    self.mesh_cell(cell, &mut triangles);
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

    fn crossing(&self, inside: IVec3, outside: IVec3) -> (Vec3, Vec3) {
        let gradient = |at: IVec3| {
            Vec3::from(IVec3::AXES.map(|axis| self.distance(at + axis) - self.distance(at - axis)))
        };
        let t = self.distance(inside) / (self.distance(inside) - self.distance(outside));
        let normal = gradient(inside).lerp(gradient(outside), t);
        let position = self.position(inside).lerp(self.position(outside), t);
        (position, normal.normalize_or(Vec3::Y))
    }

    fn mesh_cell(&self, cell: IVec3, triangles: &mut Vec<Triangle>) {
        if self.distance(cell).abs() > 2.0 * self.spacing {
            return;
        }
        for [first, second] in WALKS {
            let step = cell + IVec3::AXES[first];
            let mut corners = [cell, step, step + IVec3::AXES[second], cell + 1];
            corners.sort_by_key(|&corner| self.distance(corner) >= 0.0);
            let [a, b, c, d] = corners;
            let mut emit = |mut edges: [(IVec3, IVec3); 3]| {
                // The edges' midpoints give the winding even where the triangle is degenerate.
                let [p, q, r] = edges.map(|(inside, outside)| inside + outside);
                if (q - p).cross(r - p).dot(d - a) < 0 {
                    edges.reverse();
                }
                triangles.push(edges.map(|(inside, outside)| self.crossing(inside, outside)));
            };
            match corners
                .iter()
                .filter(|&&at| self.distance(at) < 0.0)
                .count()
            {
                1 => emit([(a, b), (a, c), (a, d)]),
                2 => {
                    emit([(a, c), (a, d), (b, d)]);
                    emit([(a, c), (b, d), (b, c)]);
                }
                3 => emit([(a, d), (b, d), (c, d)]),
                _ => {}
            }
        }
    }
}
