//! Repairs for meshes that were made to be looked at: faces with two sides, and corners that nearly meet.

use glam::I64Vec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::edges::{open_edges, turned_to_least};
use super::parts::Groups;
use crate::clay::Octant;
use crate::surface::TriangleMesh;

/// As a share of the longest side: a twenty-fifth of a sample at the highest resolution.
const NEAR: f64 = 1e-5;

/// Moves each of the `loose` vertices onto an earlier one that is very near. Returns how many it moved.
pub fn join_near_vertices(mesh: &mut TriangleMesh, loose: &[u32]) -> usize {
    let Some((low, high)) = mesh.bounds().filter(|_| !loose.is_empty()) else {
        return 0;
    };
    let (reach, mut moved) = (NEAR * (high - low).max_element(), 0);
    let mut first_in: FxHashMap<I64Vec3, u32> = FxHashMap::default();
    for &vertex in loose {
        let position = mesh.positions[vertex as usize];
        // All that is within reach lies in the eight cells round the nearest corner.
        let place = (position - low) / (2.0 * reach);
        let around =
            Octant::ALL.map(|octant| place.round().as_i64vec3() - octant.offset().as_i64vec3());
        let known = around
            .iter()
            .filter_map(|cell| first_in.get(cell))
            .map(|&other| mesh.positions[other as usize]);
        match known
            .into_iter()
            .find(|other| other.distance(position) < reach)
        {
            Some(other) => {
                moved += usize::from(other != position);
                mesh.positions[vertex as usize] = other;
            }
            None => {
                first_in.entry(place.as_i64vec3()).or_insert(vertex);
            }
        }
    }
    moved
}

/// A face with both windings would cancel itself, so the later one goes. A wall that two closed parts share
/// is meant to cancel, and stays. `all` holds each triangle, turned to its least corner.
pub fn drop_back_faces(mesh: &mut TriangleMesh, all: &FxHashSet<[u32; 3]>) {
    let back_of = |[a, b, c]: [u32; 3]| turned_to_least([a, c, b]);
    let has_back = |triangle: &[u32; 3]| all.contains(&back_of(*triangle));
    if !mesh.triangles.iter().any(has_back) {
        return;
    }
    let (double, single): (Vec<_>, Vec<_>) = mesh.triangles.iter().copied().partition(has_back);
    let edges = |&[a, b, c]: &[u32; 3]| [[a, b], [b, c], [c, a]];
    let used: FxHashSet<_> = single.iter().flat_map(edges).collect();
    let mut sheets = Groups::of(mesh.positions.len(), &double);
    let rims = FxHashSet::from_iter(open_edges(&single));
    let mut sheets_on = |those: &FxHashSet<[u32; 2]>| -> FxHashSet<u32> {
        let shared = double
            .iter()
            .flat_map(edges)
            .filter(|edge| those.contains(edge));
        shared.map(|[from, _]| sheets.leader(from)).collect()
    };
    let (walls, mut kept) = (&sheets_on(&used) - &sheets_on(&rims), FxHashSet::default());
    mesh.triangles.retain(|&triangle| {
        !has_back(&triangle)
            || walls.contains(&sheets.leader(triangle[0]))
            || kept.insert(turned_to_least(triangle).min(back_of(triangle)))
    });
}
