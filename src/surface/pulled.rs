//! Shows a tug while it is being made, by moving the vertices that the surface already has.

use glam::Vec3;

use super::leaf_mesh::{LeafMesh, Vertex};
use super::part::{Companion, Content, Part, Slot};
use crate::clay::{Batch, Flow, LANES, MASK, map_octants};

/// A normal follows the two points that lie this many radii beside its vertex.
const BESIDE: f32 = 0.01;
/// A part with this many triangles is worth sharing among the cores.
const PARALLEL_TRIANGLES: usize = 4000;

/// `slot` with its vertices carried along `flow`, whose radius this is. The companions stay as they were.
pub fn pulled<C: Companion>(slot: &Slot<C>, flow: &Flow, radius_mm: f32) -> Slot<C> {
    let Some(part) = slot.as_ref().filter(|part| flow.reaches(&part.bounds)) else {
        return slot.clone();
    };
    let companion = part.companion.clone();
    match &part.content {
        Content::Leaf(mesh) => {
            Part::leaf_with(pulled_mesh(mesh, flow, BESIDE * radius_mm), companion)
        }
        Content::Branch(children, _) => {
            let children = map_octants(part.triangles > PARALLEL_TRIANGLES, |at| {
                pulled(&children[at.index()], flow, radius_mm)
            });
            Part::branch_with(children, |_| companion)
        }
    }
}

fn pulled_mesh(mesh: &LeafMesh, flow: &Flow, beside_mm: f32) -> LeafMesh {
    let mut vertices = mesh.vertices.clone();
    for vertices in vertices.chunks_mut(LANES / 3) {
        let mut starts = [vertices[0].position; LANES];
        for (vertex, points) in vertices.iter().zip(starts.as_chunks_mut::<3>().0) {
            let (across, along) = vertex.normal().any_orthonormal_pair();
            *points = [Vec3::ZERO, across, along].map(|side| vertex.position + side * beside_mm);
        }
        let mut ends = Batch::from_fn(|lane| starts[lane]);
        flow.carry(&mut ends);
        for (at, vertex) in vertices.iter_mut().enumerate() {
            // The resampling lets the mask slow what passes through it. This is quicker, and differs only at the mask's edge.
            let freedom = f32::from(u8::MAX - vertex.colour[MASK]) / 255.0;
            let [own, across, along] = [0, 1, 2]
                .map(|side| 3 * at + side)
                .map(|lane| starts[lane] + (ends.get(lane) - starts[lane]) * freedom);
            let normal = (across - own).cross(along - own);
            if own != vertex.position && normal != Vec3::ZERO {
                *vertex = Vertex {
                    colour: vertex.colour,
                    ..Vertex::new(own, normal)
                };
            }
        }
    }
    LeafMesh {
        vertices,
        triangles: mesh.triangles.clone(),
    }
}
