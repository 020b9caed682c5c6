//! Meshes one leaf. The result depends only on that leaf and the 26 around it.

use std::cell::RefCell;

use multiversion::multiversion;

use super::block::Block;
use super::leaf_mesh::{LeafMesh, Vertex};
use super::ownership::{Ownership, select};
use super::regular::Regular;
use super::sharp::Sharp;
use super::surroundings::Surroundings;
use super::traced::Traced;
use crate::clay::{Neighbourhood, Region};

/// Buffers that stay warm between leaves.
struct Scratch {
    block: Block,
    regular: Regular,
    traced: Traced,
    vertices: Vec<Vertex>,
}

thread_local! {
    static SCRATCH: RefCell<Box<Scratch>> = RefCell::new(Box::new(Scratch {
        block: Block::new(),
        regular: Regular::new(),
        traced: Traced::default(),
        vertices: Vec::new(),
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
        traced,
        vertices,
    } = scratch;
    let owned = Ownership::of(leaf.around)?;
    block.gather(leaf.region, leaf.around);
    let crossed = block.crossed_cells();
    traced.clear();

    let mut cells = select(&crossed, owned.regular);
    regular.compute_vertices(block, &cells, leaf.region, leaf.unit_mm, vertices);
    let sharp = Sharp { leaf, block };
    if block.has_tangents {
        regular.sharpen_vertices(&sharp, vertices);
    }
    if block.is_painted {
        regular.paint_vertices(leaf, vertices);
    }
    if block.has_tangents {
        let sharp_cells = regular.take_sharp_cells(block, &mut cells, vertices);
        traced.mesh(&sharp, &sharp_cells, Some(regular), vertices);
    }
    if owned.seams != 0 {
        traced.mesh(&sharp, &select(&crossed, owned.seams), None, vertices);
    }
    let triangles = regular.triangles(block, &cells);
    (triangles.len() + traced.triangles.len() > 0).then(|| LeafMesh {
        vertices: vertices.as_slice().into(),
        triangles: [triangles, &traced.triangles].concat().into(),
    })
}
