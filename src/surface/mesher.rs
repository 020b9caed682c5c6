//! Meshes one leaf. The result depends only on that leaf and the 26 around it.

use std::cell::RefCell;

use multiversion::multiversion;

use super::block::Block;
use super::leaf_mesh::{LeafMesh, Vertex};
use super::ownership::{Ownership, select};
use super::regular::Regular;
use super::seam::{Seams, Surroundings};
use crate::clay::{Neighbourhood, Region};

/// Buffers that stay warm between leaves.
struct Scratch {
    block: Block,
    regular: Regular,
    seams: Seams,
    vertices: Vec<Vertex>,
    seam_triangles: Vec<[u16; 3]>,
}

thread_local! {
    static SCRATCH: RefCell<Box<Scratch>> = RefCell::new(Box::new(Scratch {
        block: Block::new(),
        regular: Regular::new(),
        seams: Seams::default(),
        vertices: Vec::new(),
        seam_triangles: Vec::new(),
    }));
}

/// The triangles of the cells that the leaf at the centre of `around` owns, if there are any.
pub fn mesh_leaf(region: Region, around: &Neighbourhood, unit_mm: f32) -> Option<LeafMesh> {
    let surroundings = Surroundings {
        region,
        around,
        unit_mm,
    };
    SCRATCH.with_borrow_mut(|scratch| mesh_with(&surroundings, scratch))
}

#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512vl+avx512vbmi2+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2"
))]
fn mesh_with(leaf: &Surroundings<'_>, scratch: &mut Scratch) -> Option<LeafMesh> {
    let Scratch {
        block,
        regular,
        seams,
        vertices,
        seam_triangles,
    } = scratch;
    let owned = Ownership::of(leaf.around)?;
    block.gather(leaf.region, leaf.around);
    let crossed = block.crossed_cells();
    seam_triangles.clear();

    let cells = select(&crossed, owned.regular);
    regular.compute_vertices(block, &cells, leaf.region, leaf.unit_mm, vertices);
    if !vertices.is_empty() && block.is_painted {
        regular.paint_vertices(leaf, vertices);
    }
    let triangles = regular.triangles(block, &cells);

    if owned.seams != 0 {
        seams.mesh(
            leaf,
            block,
            &select(&crossed, owned.seams),
            vertices,
            seam_triangles,
        );
    }
    (triangles.len() + seam_triangles.len() > 0).then(|| LeafMesh {
        vertices: vertices.as_slice().into(),
        triangles: [triangles, seam_triangles].concat().into(),
    })
}
