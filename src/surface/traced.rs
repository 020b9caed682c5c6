//! The general path, which traces a cell's loops as they come. It takes the cells that touch a coarser leaf, some of whose
//! corners are one sample, and those that a sharp edge passes through.

use rustc_hash::FxHashMap;

use super::block::{self, BitRows};
use super::cases::CASES;
use super::crossing::{crossing, crossing_colour};
use super::cube::{Edge, FACES, LoopPoint, trace_loops};
use super::leaf_mesh::Vertex;
use super::loops::{Crossed, Loops};
use super::regular::Regular;
use super::sharp::Sharp;
use super::surroundings::Corner;
use crate::clay::Octant;

#[derive(Default)]
pub struct Traced {
    vertex_between: FxHashMap<[Corner; 2], u16>,
    points: Vec<Crossed>,
    loops: Loops,
    pub triangles: Vec<[u16; 3]>,
}

impl Traced {
    pub fn clear(&mut self) {
        self.vertex_between.clear();
        self.loops.clear();
        self.triangles.clear();
    }

    /// Cells of one level are given with the `regular` path that has made their vertices.
    pub fn mesh(
        &mut self,
        sharp: &Sharp,
        cells: &BitRows,
        regular: Option<&Regular>,
        vertices: &mut Vec<Vertex>,
    ) {
        block::for_each_place(cells, |cell| {
            let lowest = block::sample_at(cell as u16);
            let corners = Octant::ALL.map(|octant| match regular {
                Some(_) => Corner::fine(lowest + octant.offset()),
                None => sharp.leaf.corner(lowest + octant.offset()),
            });
            let pattern = sharp.block.pattern(cell);
            let case = &CASES[usize::from(pattern)];
            let joined = if case.is_ambiguous {
                joined_faces(pattern, &corners) | sharp.joined_faces(pattern, &corners)
            } else {
                0
            };
            let fill = |edges: &[Edge]| {
                self.points.clear();
                for &edge in edges {
                    let ends = edge.corners().map(|corner| corners[corner.index()]);
                    let vertex = match regular {
                        Some(regular) => regular.vertex_on(cell, edge),
                        None => self.seam_vertex(sharp, ends, vertices),
                    };
                    self.add_point(edge, ends, vertex, vertices);
                }
                // Fewer points mean that the cell is flat here, and its neighbours meet directly.
                if self.points.len() >= 3 {
                    self.loops
                        .fill(sharp, &self.points, vertices, &mut self.triangles);
                }
            };
            if joined == 0 {
                case.loops().for_each(fill)
            } else {
                trace_loops(pattern, joined, fill)
            }
        });
    }

    fn seam_vertex(&mut self, sharp: &Sharp, ends: [Corner; 2], vertices: &mut Vec<Vertex>) -> u16 {
        *self.vertex_between.entry(ends).or_insert_with(|| {
            let [low, high] = ends.map(|corner| sharp.leaf.sample(corner));
            let paint = ends.map(|corner| sharp.leaf.paint(corner.at()));
            vertices.push(Vertex {
                colour: crossing_colour([low.value, high.value], paint),
                ..(sharp
                    .has_any_tangent(&ends)
                    .then(|| sharp.crossing(ends, [low, high]))
                    .flatten())
                .unwrap_or_else(|| crossing(low, high, sharp.leaf.unit_mm))
            });
            (vertices.len() - 1) as u16
        })
    }

    /// A run of edges between the same two samples makes one point.
    fn add_point(&mut self, edge: Edge, ends: [Corner; 2], vertex: u16, vertices: &[Vertex]) {
        match self.points.iter_mut().find(|at| at.point.vertex == vertex) {
            Some(known) => known.point.faces |= edge.faces(),
            None => self.points.push(Crossed {
                point: LoopPoint {
                    vertex,
                    position: vertices[usize::from(vertex)].position,
                    faces: edge.faces(),
                },
                ends,
            }),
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
