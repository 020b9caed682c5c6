//! Meshes one leaf. The result depends only on that leaf and the 26 around it.

use std::cell::RefCell;

use multiversion::multiversion;
use rayon::prelude::*;

use super::block::Block;
use super::leaf_mesh::{LeafMesh, Vertex};
use super::ownership::{Ownership, select};
use super::regular::Regular;
use super::sharp::Sharp;
use super::surroundings::Surroundings;
use super::traced::Traced;
use crate::clay::{Clay, Neighbourhood, Octant, Region};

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

/// Gives `take` the mesh of each leaf, in the order of the octants. They are made on all cores, a batch at a time.
pub fn for_each_mesh(clay: &Clay, mut take: impl FnMut(&LeafMesh)) {
    const BATCH: usize = 4096;
    let unit_mm = clay.lattice().spacing_at_mm(0);
    let mut pending = vec![(clay.root_region(), Neighbourhood::of_root(clay.root()))];
    while !pending.is_empty() {
        let mut leaves = Vec::new();
        while let Some((region, around)) = pending.pop_if(|_| leaves.len() < BATCH) {
            if around.centre().is_branch() {
                let (below, octants) = (around.below(), Octant::ALL.into_iter().rev());
                pending.extend(octants.map(|at| (region.child(at), below.around(at))));
            } else {
                leaves.push((region, around));
            }
        }
        let meshes: Vec<LeafMesh> = (leaves.par_iter())
            .filter_map(|(region, around)| mesh_leaf(*region, around, unit_mm))
            .collect();
        meshes.iter().for_each(&mut take);
    }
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
    let mut triangles = regular.triangles(block, &cells);
    if !traced.triangles.is_empty() {
        traced.triangles.splice(..0, triangles.iter().copied());
        triangles = &traced.triangles;
    }
    (!triangles.is_empty()).then(|| LeafMesh {
        vertices: vertices.as_slice().into(),
        triangles: triangles.into(),
    })
}
