//! The triangles for each of the 256 corner patterns of a regular cell, generated from the cube.

use std::sync::LazyLock;

use super::block;
use super::cube::{LoopPoint, trace_loops, triangulate};

pub const MOST_TRIANGLES: usize = 5;

#[derive(Clone, Copy, Default)]
pub struct Case {
    /// Each corner is an edge's slot (see [`block::edge_slot`]) from the cell's lowest sample.
    pub triangles: [[u16; 3]; MOST_TRIANGLES],
    pub count: u16,
}

pub static CASES: LazyLock<[Case; 256]> =
    LazyLock::new(|| std::array::from_fn(|pattern| case(pattern as u8)));

fn case(pattern: u8) -> Case {
    let mut triangles = Vec::new();
    trace_loops(pattern, 0, |edges| {
        let points: Vec<LoopPoint> = (edges.iter())
            .map(|edge| {
                let [low, high] = edge.corners().map(|corner| corner.offset());
                LoopPoint {
                    vertex: block::edge_slot(edge.axis(), block::offset(low)) as u16,
                    position: (low + high).as_vec3(),
                    faces: edge.faces(),
                }
            })
            .collect();
        assert!(
            triangulate(&points, &mut triangles),
            "pattern {pattern} needs a face diagonal"
        );
    });
    let mut case = Case {
        count: triangles.len() as u16,
        ..Case::default()
    };
    case.triangles[..triangles.len()].copy_from_slice(&triangles);
    case
}
