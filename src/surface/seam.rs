//! The general path: cells that touch a coarser leaf, some of whose corners are one sample.

use glam::{IVec3, Vec3};
use rustc_hash::FxHashMap;

use super::block::{self, BitRows, Block};
use super::crossing::{Sample, crossing, crossing_colour, slope};
use super::cube::{Edge, FACES, LoopPoint, trace_loops, triangulate};
use super::leaf_mesh::Vertex;
use crate::clay::{BARE, Brick, Direction, Neighbourhood, Octant, Region, SATURATED};

/// A sample near the leaf, of its level or the next coarser.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Corner {
    /// Its lowest part, in the leaf's samples from the leaf's low corner.
    at: [i8; 3],
    coarse: bool,
}

/// The samples around one leaf.
pub struct Surroundings<'a> {
    pub region: Region,
    pub around: &'a Neighbourhood<'a>,
    pub unit_mm: f32,
}

impl Surroundings<'_> {
    fn is_coarse(&self, at: IVec3) -> bool {
        self.around.coarser() & Direction::from_step(at >> 3).bit() != 0
    }

    fn corner(&self, at: IVec3) -> Corner {
        let coarse = self.is_coarse(at);
        Corner {
            at: (if coarse { at & !1 } else { at })
                .to_array()
                .map(|part| part as i8),
            coarse,
        }
    }

    /// The stored value at `at`, or a saturated one if the leaf there is of another level.
    fn value(&self, at: IVec3, coarse: bool) -> i16 {
        let samples = self.around.node(Direction::from_step(at >> 3)).samples();
        (samples.filter(|_| self.is_coarse(at) == coarse))
            .map_or(SATURATED, |samples| samples[self.index(at, coarse)])
    }

    /// Where the sample that covers `at` lies in its brick.
    fn index(&self, at: IVec3, coarse: bool) -> usize {
        Brick::index(if coarse {
            (at + 8 * self.region.octant().offset()) >> 1
        } else {
            at
        })
    }

    /// The paint of the sample that covers `at`.
    pub fn paint(&self, at: IVec3) -> [u8; 4] {
        let paint = self.around.node(Direction::from_step(at >> 3)).paint();
        paint.map_or(BARE, |paint| paint[self.index(at, self.is_coarse(at))])
    }

    fn sample(&self, Corner { at, coarse }: Corner) -> Sample {
        let at = IVec3::from(at.map(i32::from));
        let width = 1 + i32::from(coarse);
        let size = self.region.sample_size();
        let here = self.value(at, coarse);
        let slopes = IVec3::AXES.map(|axis| {
            let [before, after] = [-width, width].map(|step| self.value(at + axis * step, coarse));
            f32::from(slope(before, here, after))
        });
        Sample {
            centre: self.region.corner() + (at.as_vec3() + 0.5 * width as f32) * size,
            value: f32::from(here) * size * width as f32,
            gradient: slopes.into(),
        }
    }
}

#[derive(Default)]
pub struct Seams {
    vertex_between: FxHashMap<[Corner; 2], u16>,
    points: Vec<LoopPoint>,
}

impl Seams {
    pub fn mesh(
        &mut self,
        surroundings: &Surroundings,
        block: &Block,
        cells: &BitRows,
        vertices: &mut Vec<Vertex>,
        triangles: &mut Vec<[u16; 3]>,
    ) {
        self.vertex_between.clear();
        block::for_each_place(cells, |cell| {
            let lowest = block::sample_at(cell as u16);
            let corners = Octant::ALL.map(|octant| surroundings.corner(lowest + octant.offset()));
            let pattern = block.pattern(cell);
            trace_loops(pattern, joined_faces(pattern, &corners), |edges| {
                self.collect_points(surroundings, &corners, edges, vertices);
                // Fewer points mean that the cell is flat here, and its neighbours meet directly.
                if self.points.len() >= 3 && !triangulate(&self.points, triangles) {
                    add_fan(&self.points, vertices, triangles);
                }
            });
        });
    }

    /// One point for each run of edges between the same two samples.
    fn collect_points(
        &mut self,
        surroundings: &Surroundings,
        corners: &[Corner; 8],
        edges: &[Edge],
        vertices: &mut Vec<Vertex>,
    ) {
        self.points.clear();
        for edge in edges {
            let ends = edge.corners().map(|corner| corners[corner.index()]);
            let vertex = *self.vertex_between.entry(ends).or_insert_with(|| {
                let [low, high] = ends.map(|corner| surroundings.sample(corner));
                let paint = ends.map(|corner| surroundings.paint(corner.at.map(i32::from).into()));
                vertices.push(Vertex {
                    colour: crossing_colour([low.value, high.value], paint),
                    ..crossing(low, high, surroundings.unit_mm)
                });
                (vertices.len() - 1) as u16
            });
            match self.points.iter_mut().find(|point| point.vertex == vertex) {
                Some(point) => point.faces |= edge.faces(),
                None => self.points.push(LoopPoint {
                    vertex,
                    position: vertices[usize::from(vertex)].position,
                    faces: edge.faces(),
                }),
            }
        }
    }
}

/// The ambiguous faces whose clay corners are to be joined.
///
/// Three coarse samples around an edge share two faces, one with each fine sample beside them. If
/// those faces did not both cut off the middle coarse sample, the same mesh edge could be drawn in
/// separate places. So such a face always keeps its fine corner apart, also when that is air.
fn joined_faces(pattern: u8, corners: &[Corner; 8]) -> u8 {
    FACES.iter().enumerate().fold(0, |joined, (number, face)| {
        let mut fine = face.iter().filter(|&&corner| !corners[corner].coarse);
        let lone_air = matches!((fine.next(), fine.next()), (Some(corner), None) if pattern >> corner & 1 == 0);
        joined | u8::from(lone_air) << number
    })
}

/// Fills a loop from a new vertex at its centre.
fn add_fan(points: &[LoopPoint], vertices: &mut Vec<Vertex>, triangles: &mut Vec<[u16; 3]>) {
    let ring = || {
        points
            .iter()
            .map(|point| vertices[usize::from(point.vertex)])
    };
    let position = ring().map(|vertex| vertex.position).sum::<Vec3>() / points.len() as f32;
    let normal = ring()
        .map(|vertex| vertex.normal())
        .sum::<Vec3>()
        .normalize_or(Vec3::Y);
    let colour = std::array::from_fn(|part| {
        let sum: usize = ring().map(|vertex| usize::from(vertex.colour[part])).sum();
        (sum / points.len()) as u8
    });
    let centre = vertices.len() as u16;
    vertices.push(Vertex {
        colour,
        ..Vertex::new(position, normal)
    });
    for (at, point) in points.iter().enumerate() {
        triangles.push([centre, point.vertex, points[(at + 1) % points.len()].vertex]);
    }
}
