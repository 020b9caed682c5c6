//! Fills a cell's loop with triangles. Where the loop passes from one face of the clay to another, the triangles meet at
//! the edge between the two, and have normals of their own on either side of it.

use glam::{Mat3, Vec3};
use rustc_hash::FxHashMap;

use super::cube::{LoopPoint, triangulate, triangulate_by};
use super::leaf_mesh::{Vertex, facing};
use super::sharp::{Sharp, is_one_face};
use super::surroundings::Corner;

/// A corner of the clay lies at most this many samples from the middle of its edges' points.
const FURTHEST_CORNER: f32 = 1.5;

/// A point of a loop, and the samples that it lies between.
#[derive(Clone, Copy)]
pub struct Crossed {
    pub point: LoopPoint,
    pub ends: [Corner; 2],
}

/// Where a loop crosses an edge of the clay.
#[derive(Clone, Copy)]
struct Turn {
    /// The point of the loop that it follows.
    after: usize,
    /// With the normal of the face before it, and of the face after it.
    sides: [LoopPoint; 2],
}

#[derive(Default)]
pub struct Loops {
    /// For two vertices, the lower first: the first of the two vertices on the edge between them.
    between: FxHashMap<[u16; 2], Option<u16>>,
    turns: Vec<Turn>,
    polygon: Vec<LoopPoint>,
}

impl Loops {
    pub fn clear(&mut self) {
        self.between.clear();
    }

    pub fn fill(
        &mut self,
        sharp: &Sharp,
        points: &[Crossed],
        vertices: &mut Vec<Vertex>,
        triangles: &mut Vec<[u16; 3]>,
    ) {
        self.turns.clear();
        if sharp.block.has_tangents {
            let normal = |vertices: &[Vertex], at: usize| {
                Vertex::unfolded(vertices[usize::from(points[at].point.vertex)].octahedral_normal)
            };
            let mut before = normal(vertices, 0);
            for (after, next) in (0..points.len()).zip((1..points.len()).chain([0])) {
                let normals = [before, normal(vertices, next)];
                before = normals[1];
                if !is_one_face(normals) {
                    let sides = self.edge_between(sharp, [points[after], points[next]], vertices);
                    self.turns.extend(sides.map(|sides| Turn { after, sides }));
                }
            }
        }
        if self.turns.is_empty() {
            self.polygon.clear();
            self.polygon
                .extend(points.iter().map(|crossed| crossed.point));
            if !triangulate(&self.polygon, triangles) {
                add_fan(&self.polygon, vertices, triangles);
            }
            return;
        }
        let size_mm = sharp.leaf.size(points[0].ends[0]) * sharp.leaf.unit_mm;
        match self.turns[..] {
            [_] => return self.fill_faces(points, None, size_mm, vertices, triangles),
            // A line in a face of the cell could be drawn by the cell beyond too.
            [a, b] if a.sides[0].faces & b.sides[0].faces == 0 => {
                return self.fill_faces(points, None, size_mm, vertices, triangles);
            }
            _ => {}
        }
        // Faces that curve, or meet at a slight angle, may put their corner where triangles would have to turn over.
        let ([corner, middle], kept) = (
            self.corner(points, vertices, size_mm),
            (vertices.len(), triangles.len()),
        );
        for share in [0.0, 0.3, 0.65, 1.0] {
            vertices.truncate(kept.0);
            triangles.truncate(kept.1);
            self.fill_faces(
                points,
                Some(corner.lerp(middle, share)),
                size_mm,
                vertices,
                triangles,
            );
            if !triangles[kept.1..]
                .iter()
                .any(|triangle| facing(triangle.map(|at| &vertices[usize::from(at)])) <= 0.0)
            {
                break;
            }
        }
    }

    /// One polygon for each stretch of the loop from one turn to the next.
    fn fill_faces(
        &mut self,
        points: &[Crossed],
        corner: Option<Vec3>,
        size_mm: f32,
        vertices: &mut Vec<Vertex>,
        triangles: &mut Vec<[u16; 3]>,
    ) {
        for (at, from) in self.turns.iter().enumerate() {
            let to = *self.turns.get(at + 1).unwrap_or(&self.turns[0]);
            let count = if to.after > from.after {
                to.after - from.after
            } else {
                to.after + points.len() - from.after
            };
            let point = |step: usize| {
                points
                    .get(from.after + step)
                    .unwrap_or_else(|| &points[from.after + step - points.len()])
                    .point
            };
            if count == 1 && corner.is_none() {
                triangles.push([from.sides[1], point(1), to.sides[0]].map(|point| point.vertex));
                continue;
            }
            self.polygon.clear();
            self.polygon.push(from.sides[1]);
            self.polygon.extend((1..count + 1).map(point));
            // An edge that fades out within the cell has one point only.
            self.polygon
                .extend((self.turns.len() > 1).then_some(to.sides[0]));
            let [first, last] =
                [from.sides[1], to.sides[0]].map(|point| vertices[usize::from(point.vertex)]);
            let normal = (first.normal() + last.normal()).normalize_or(Vec3::Y);
            if let Some(position) = corner {
                let vertex = push(
                    vertices,
                    Vertex {
                        colour: first.colour,
                        ..Vertex::new(position, normal)
                    },
                );
                self.polygon.push(LoopPoint {
                    vertex,
                    position,
                    faces: 0,
                });
            }
            // Far more than any diagonal costs, so that a triangle is turned over only if one must be.
            let tilt = |[a, b, c]: [Vec3; 3]| {
                64.0 * size_mm
                    * size_mm
                    * (1.0 - (b - a).cross(c - a).normalize_or_zero().dot(normal)).powi(2)
            };
            if !triangulate_by(&self.polygon, tilt, triangles) {
                add_fan(&self.polygon, vertices, triangles);
            }
        }
    }

    fn edge_between(
        &mut self,
        sharp: &Sharp,
        pair: [Crossed; 2],
        vertices: &mut Vec<Vertex>,
    ) -> Option<[LoopPoint; 2]> {
        let is_turned = pair[0].point.vertex > pair[1].point.vertex;
        let [low, high] = if is_turned { [pair[1], pair[0]] } else { pair };
        let numbers = [low.point.vertex, high.point.vertex];
        let first = (*self.between.entry(numbers).or_insert_with(|| {
            let ends = numbers.map(|at| vertices[usize::from(at)]);
            let position = sharp.edge_point([(ends[0], low.ends), (ends[1], high.ends)])?;
            let colour = mean_colour(ends.iter());
            vertices.extend(ends.map(|end| Vertex {
                position,
                colour,
                ..end
            }));
            Some(vertices.len() as u16 - 2)
        }))?;
        Some([is_turned, !is_turned].map(|is_high| LoopPoint {
            vertex: first + u16::from(is_high),
            position: vertices[usize::from(first)].position,
            faces: low.point.faces & high.point.faces,
        }))
    }

    /// The point that lies best on all the faces, and the middle of the turns.
    fn corner(&self, points: &[Crossed], vertices: &[Vertex], size_mm: f32) -> [Vec3; 2] {
        const PULL_TO_TURNS: f32 = 0.004;
        let origin = points[0].point.position;
        let sides = || self.turns.iter().flat_map(|turn| turn.sides);
        let middle = sides().map(|side| side.position - origin).sum::<Vec3>()
            / (2 * self.turns.len()) as f32;
        let (mut squares, mut heights) = (Mat3::IDENTITY * PULL_TO_TURNS, Vec3::ZERO);
        for side in sides() {
            let normal = vertices[usize::from(side.vertex)].normal();
            squares += Mat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z);
            heights += normal * normal.dot(side.position - origin - middle);
        }
        let best =
            middle + (squares.inverse() * heights).clamp_length_max(FURTHEST_CORNER * size_mm);
        // A corner that lies in a face of the cell must not fall on the turn there.
        let inner = points
            .iter()
            .map(|at| at.point.position - origin)
            .sum::<Vec3>()
            / points.len() as f32;
        [best, middle].map(|point| origin + point.lerp(inner, 1.0 / 48.0))
    }
}

fn push(vertices: &mut Vec<Vertex>, vertex: Vertex) -> u16 {
    vertices.push(vertex);
    vertices.len() as u16 - 1
}

fn mean_colour<'a>(vertices: impl ExactSizeIterator<Item = &'a Vertex> + Clone) -> [u8; 4] {
    std::array::from_fn(|part| {
        let sum: usize = vertices
            .clone()
            .map(|vertex| usize::from(vertex.colour[part]))
            .sum();
        (sum / vertices.len()) as u8
    })
}

/// Fills a polygon from a new vertex at its centre.
fn add_fan(points: &[LoopPoint], vertices: &mut Vec<Vertex>, triangles: &mut Vec<[u16; 3]>) {
    let ring = points
        .iter()
        .map(|point| &vertices[usize::from(point.vertex)]);
    let position = ring.clone().map(|vertex| vertex.position).sum::<Vec3>() / points.len() as f32;
    let normal = ring
        .clone()
        .map(Vertex::normal)
        .sum::<Vec3>()
        .normalize_or(Vec3::Y);
    let colour = mean_colour(ring);
    let centre = push(
        vertices,
        Vertex {
            colour,
            ..Vertex::new(position, normal)
        },
    );
    for (at, point) in points.iter().enumerate() {
        triangles.push([centre, point.vertex, points[(at + 1) % points.len()].vertex]);
    }
}
