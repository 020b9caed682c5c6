//! Shows a tug while it is being made, by moving the vertices that the surface already has.

use multiversion::multiversion;

use super::leaf_mesh::{LeafMesh, Vertex};
use super::part::{Companion, Content, Part, Slot};
use crate::clay::{Batch, Flow, LANES, MASK, map_octants};

/// A part with this many triangles is worth sharing among the cores.
const PARALLEL_TRIANGLES: usize = 4000;

/// `slot` with its vertices carried along `flow`. The companions stay as they were.
pub fn pulled<C: Companion>(slot: &Slot<C>, flow: &Flow) -> Slot<C> {
    let Some(part) = slot.as_ref().filter(|part| flow.reaches(&part.bounds)) else {
        return slot.clone();
    };
    let companion = part.companion.clone();
    match &part.content {
        Content::Leaf(mesh) => Part::leaf_with(pulled_mesh(mesh, flow), companion),
        Content::Branch(children, _) => {
            let children = map_octants(part.triangles > PARALLEL_TRIANGLES, |at| {
                pulled(&children[at.index()], flow)
            });
            Part::branch_with(children, |_| companion)
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn pulled_mesh(mesh: &LeafMesh, flow: &Flow) -> LeafMesh {
    let mut vertices = mesh.vertices.to_vec();
    for vertices in vertices.chunks_mut(LANES) {
        // Each loop over the lanes does one thing, so that it is vectorised.
        let (mut starts, mut folded, mut freedoms) = (Batch::ZERO, [[0; LANES]; 2], [0.0; LANES]);
        for lane in 0..LANES {
            let vertex = &vertices[lane.min(vertices.len() - 1)];
            starts.set(lane, vertex.position);
            [folded[0][lane], folded[1][lane]] = vertex.octahedral_normal;
            freedoms[lane] = f32::from(u8::MAX - vertex.colour[MASK]);
        }
        let before = Batch::from_fn(|lane| Vertex::unfolded([folded[0][lane], folded[1][lane]]));
        let (mut points, mut normals) = (starts, before);
        flow.carry(&mut points, &mut normals);
        for lane in 0..LANES {
            // The resampling lets the mask slow what passes through it. This is quicker, and differs only at the mask's edge.
            let (start, normal, freedom) =
                (starts.get(lane), before.get(lane), freedoms[lane] / 255.0);
            let moved = Vertex::new(
                start + (points.get(lane) - start) * freedom,
                normal + (normals.get(lane) - normal) * freedom,
            );
            points.set(lane, moved.position);
            [folded[0][lane], folded[1][lane]] = moved.octahedral_normal;
        }
        for (lane, vertex) in vertices.iter_mut().enumerate() {
            (vertex.position, vertex.octahedral_normal) =
                (points.get(lane), [folded[0][lane], folded[1][lane]]);
        }
    }
    LeafMesh {
        vertices: vertices.into(),
        triangles: mesh.triangles.clone(),
    }
}
