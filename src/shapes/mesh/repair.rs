//! Makes a file's triangles into closed, consistently wound surfaces.
//!
//! Afterwards each edge is walked as often one way as the other, so every point off the surface
//! has a whole winding number.

use std::hash::BuildHasher;

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::edges::{
    EdgeUse, edge_uses, may_repeat_corners, missing_among, open_edges, turned_to_least,
};
use super::parts::{has_closed_part, turn_inverted_parts};
use super::stitch::{drop_back_faces, join_near_vertices};
use crate::shapes::triangulate;
use crate::surface::TriangleMesh;

/// What had to change. All zero for a sound mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repairs {
    pub duplicate_triangles: usize,
    pub flipped_triangles: usize,
    pub closed_holes: usize,
    pub joined_vertices: usize,
}

impl Repairs {
    pub fn describe(self) -> Option<String> {
        let repairs = [
            ("removed", self.duplicate_triangles, "duplicate triangle"),
            ("stitched", self.joined_vertices, "loose corner"),
            ("turned over", self.flipped_triangles, "triangle"),
            ("closed", self.closed_holes, "hole"),
        ];
        let made = repairs.into_iter().filter(|&(_, count, _)| count > 0);
        let phrases: Vec<_> = made
            .map(|(verb, count, thing)| {
                format!(
                    "{verb} {count} {thing}{}",
                    if count == 1 { "" } else { "s" }
                )
            })
            .collect();
        (!phrases.is_empty()).then(|| phrases.join(", "))
    }
}

pub struct Repaired {
    pub repairs: Repairs,
    /// The first triangle that was added to cap a hole.
    pub first_cap: usize,
    /// The [`edge_uses`] of the triangles before that, if they are at hand.
    pub uses: Option<Vec<EdgeUse>>,
    /// Whether any part needed no cap.
    pub has_closed_part: bool,
}

/// The mesh loses its colours.
pub fn repair(mesh: &mut TriangleMesh) -> Repaired {
    let mut repairs = Repairs::default();
    weld(mesh);
    let uses = edge_uses(&mesh.triangles);
    let (mut open, may_repeat) = rayon::join(
        || missing_among(&uses),
        || may_repeat_corners(&mesh.triangles, &uses),
    );
    let uses = Some(uses).filter(|_| open.is_empty() && !may_repeat);
    repairs.joined_vertices = join_near_vertices(mesh, open.as_flattened());
    if repairs.joined_vertices > 0 {
        weld(mesh);
    }
    if may_repeat || repairs.joined_vertices > 0 {
        repairs.duplicate_triangles = remove_duplicates(mesh);
    }
    if repairs != Repairs::default() {
        open = open_edges(&mesh.triangles);
    }
    if !open.is_empty() {
        repairs.flipped_triangles = wind_consistently(mesh);
        open = open_edges(&mesh.triangles);
    }
    let first_cap = mesh.triangles.len();
    repairs.closed_holes = close_holes(mesh, &open);
    repairs.flipped_triangles += turn_inverted_parts(mesh, first_cap);
    Repaired {
        repairs,
        first_cap,
        uses: uses.filter(|_| repairs == Repairs::default()),
        has_closed_part: open.is_empty() || has_closed_part(mesh, first_cap),
    }
}

/// Joins vertices at the same position, and drops unused ones and triangles that collapse.
fn weld(mesh: &mut TriangleMesh) {
    let firsts = first_at_each_position(&mesh.positions);
    let distinct = (0..).zip(&firsts).filter(|&(at, &first)| at == first);
    let mut positions = Vec::with_capacity(distinct.count());
    let mut numbers = vec![u32::MAX; mesh.positions.len()];
    mesh.triangles.retain_mut(|triangle| {
        *triangle = triangle.map(|corner| firsts[corner as usize]);
        let is_whole =
            triangle[0] != triangle[1] && triangle[1] != triangle[2] && triangle[2] != triangle[0];
        for corner in triangle.iter_mut().filter(|_| is_whole) {
            let number = &mut numbers[*corner as usize];
            if *number == u32::MAX {
                *number = positions.len() as u32;
                positions.push(mesh.positions[*corner as usize] + 0.0);
            }
            *corner = *number;
        }
        is_whole
    });
    (mesh.positions, mesh.colours) = (positions, Vec::new());
}

/// For each vertex, the first that lies where it does. Sorting uses all cores, which one table could not.
fn first_at_each_position(positions: &[DVec3]) -> Vec<u32> {
    // Adding zero turns -0 into +0.
    let bits = |vertex: u32| {
        (positions[vertex as usize] + 0.0)
            .to_array()
            .map(f64::to_bits)
    };
    let key = |vertex: u32| ((FxBuildHasher.hash_one(bits(vertex)) >> 16) as u32, vertex);
    let mut keys: Vec<_> = (0..positions.len() as u32)
        .into_par_iter()
        .map(key)
        .collect();
    keys.par_sort_unstable();
    let mut firsts = Vec::from_iter(0..positions.len() as u32);
    for alike in keys
        .chunk_by_mut(|a, b| a.0 == b.0)
        .filter(|alike| alike.len() > 1)
    {
        alike.sort_by_key(|&(_, vertex)| bits(vertex));
        for same in alike.chunk_by(|a, b| bits(a.1) == bits(b.1)) {
            same.iter()
                .for_each(|&(_, vertex)| firsts[vertex as usize] = same[0].1);
        }
    }
    firsts
}

/// Keeps one of each set of equal triangles, unless the mesh is closed as it is, and one side of those that have two.
fn remove_duplicates(mesh: &mut TriangleMesh) -> usize {
    let (before, mut seen) = (mesh.triangles.len(), FxHashSet::default());
    let is_first = |&triangle: &[u32; 3]| seen.insert(turned_to_least(triangle));
    let unique: Vec<[u32; 3]> = mesh.triangles.iter().copied().filter(is_first).collect();
    // Closed parts that overlap may share a face, and each needs its copy.
    if unique.len() < before && !open_edges(&mesh.triangles).is_empty() {
        mesh.triangles = unique;
    }
    drop_back_faces(mesh, &seen);
    before - mesh.triangles.len()
}

/// Winds each connected sheet the way that most of its area already is, which keeps the inner
/// wall of a hollow shell facing its cavity. Returns the number of triangles turned over.
fn wind_consistently(mesh: &mut TriangleMesh) -> usize {
    // For each triangle, up to three neighbours and whether they disagree with it.
    let mut neighbours = vec![[None; 3]; mesh.triangles.len()];
    for uses in edge_uses(&mesh.triangles).chunk_by(|a, b| a.ends == b.ends) {
        let [a, b] = uses else { continue };
        for (this, other) in [(a, b), (b, a)] {
            let slots = &mut neighbours[this.triangle() as usize];
            slots.rotate_right(1);
            slots[0] = Some((other.triangle(), a.runs_up() == b.runs_up()));
        }
    }

    let mut visited = vec![false; mesh.triangles.len()];
    let mut flipped = 0;
    for seed in 0..mesh.triangles.len() {
        if std::mem::replace(&mut visited[seed], true) {
            continue;
        }
        // Each triangle of the sheet, and whether it is wound against the seed.
        let mut sheet = vec![(seed, false)];
        let mut area = [0.0; 2];
        let mut next = 0;
        while let Some(&(triangle, against)) = sheet.get(next) {
            next += 1;
            area[usize::from(against)] += mesh.area_vector(mesh.triangles[triangle]).length();
            for (other, disagrees) in neighbours[triangle].into_iter().flatten() {
                if !std::mem::replace(&mut visited[other as usize], true) {
                    sheet.push((other as usize, against != disagrees));
                }
            }
        }
        let minority = area[1] <= area[0];
        for (triangle, _) in sheet
            .into_iter()
            .filter(|&(_, against)| against == minority)
        {
            mesh.triangles[triangle].reverse();
            flipped += 1;
        }
    }
    flipped
}

/// Chains the missing edges into loops and spans each with triangles. Returns the number of loops.
fn close_holes(mesh: &mut TriangleMesh, missing: &[[u32; 2]]) -> usize {
    let mut leaving: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
    for &[from, to] in missing {
        leaving.entry(from).or_default().push(to);
    }
    let mut holes = 0;
    let mut path = Vec::new();
    let mut place_in_path = FxHashMap::default();
    for &[start, _] in missing {
        // As many missing edges reach a vertex as leave it, so a walk ends only where it began.
        let mut vertex = start;
        while let Some(next) = leaving.get_mut(&vertex).and_then(Vec::pop) {
            place_in_path.insert(vertex, path.len());
            path.push(vertex);
            if let Some(&first) = place_in_path.get(&next) {
                triangulate(&mesh.positions, &path[first..], &mut mesh.triangles);
                for rim in path.drain(first..) {
                    place_in_path.remove(&rim);
                }
                holes += 1;
            }
            vertex = next;
        }
    }
    holes
}
