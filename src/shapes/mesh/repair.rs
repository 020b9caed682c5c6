//! Makes a file's triangles into closed, consistently wound surfaces.
//!
//! Afterwards each edge is walked as often one way as the other, so every point off the surface
//! has a whole winding number.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::shapes::triangulate;
use crate::surface::TriangleMesh;

/// What had to change. All zero for a sound mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repairs {
    pub duplicate_triangles: usize,
    pub flipped_triangles: usize,
    pub closed_holes: usize,
}

pub fn repair(mesh: &mut TriangleMesh) -> Repairs {
    weld(mesh);
    let duplicate_triangles = remove_duplicates(&mut mesh.triangles);
    let mut open = open_edges(&mesh.triangles);
    let mut flipped_triangles = 0;
    if !open.is_empty() {
        flipped_triangles = wind_consistently(mesh);
        open = open_edges(&mesh.triangles);
    }
    Repairs {
        duplicate_triangles,
        flipped_triangles,
        closed_holes: close_holes(mesh, &open),
    }
}

/// Joins vertices at the same position, and drops unused ones and triangles that collapse.
fn weld(mesh: &mut TriangleMesh) {
    let mut index_of = FxHashMap::default();
    let mut positions = Vec::new();
    mesh.triangles.retain_mut(|triangle| {
        // Adding zero turns -0 into +0.
        let corners @ [a, b, c] = triangle.map(|corner| mesh.positions[corner as usize] + 0.0);
        let is_whole = a != b && b != c && c != a;
        if is_whole {
            *triangle = corners.map(|position| {
                *index_of
                    .entry(position.to_array().map(f64::to_bits))
                    .or_insert_with(|| {
                        positions.push(position);
                        positions.len() as u32 - 1
                    })
            });
        }
        is_whole
    });
    mesh.positions = positions;
}

/// Keeps one of each set of equal triangles, unless the mesh is closed as it is.
fn remove_duplicates(triangles: &mut Vec<[u32; 3]>) -> usize {
    let mut seen = FxHashSet::default();
    let is_first = |&[a, b, c]: &[u32; 3]| seen.insert([a, b, c].min([b, c, a]).min([c, a, b]));
    let unique: Vec<[u32; 3]> = triangles.iter().copied().filter(is_first).collect();
    let removed = triangles.len() - unique.len();
    // Closed parts that overlap may share a face, and each needs its copy.
    if removed == 0 || open_edges(triangles).is_empty() {
        return 0;
    }
    *triangles = unique;
    removed
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct EdgeUse {
    /// The lower vertex first.
    ends: [u32; 2],
    triangle: u32,
    runs_up: bool,
}

/// Sorted, so that the uses of an edge are together.
fn edge_uses(triangles: &[[u32; 3]]) -> Vec<EdgeUse> {
    let mut uses = Vec::with_capacity(3 * triangles.len());
    for (triangle, &[a, b, c]) in (0..).zip(triangles) {
        uses.extend([[a, b], [b, c], [c, a]].map(|[from, to]| EdgeUse {
            ends: [from.min(to), from.max(to)],
            triangle,
            runs_up: from < to,
        }));
    }
    uses.par_sort_unstable();
    uses
}

/// The directed edges that are missing for the mesh to be closed.
fn open_edges(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let mut missing = Vec::new();
    for uses in edge_uses(triangles).chunk_by(|a, b| a.ends == b.ends) {
        let [low, high] = uses[0].ends;
        let up = uses.iter().filter(|edge| edge.runs_up).count();
        let down = uses.len() - up;
        let edge = if up > down { [high, low] } else { [low, high] };
        missing.extend(std::iter::repeat_n(edge, up.abs_diff(down)));
    }
    missing
}

/// Winds each connected sheet the way that most of its area already is, which keeps the inner
/// wall of a hollow shell facing its cavity. Returns the number of triangles turned over.
fn wind_consistently(mesh: &mut TriangleMesh) -> usize {
    // For each triangle, up to three neighbours and whether they disagree with it.
    let mut neighbours = vec![[None; 3]; mesh.triangles.len()];
    for uses in edge_uses(&mesh.triangles).chunk_by(|a, b| a.ends == b.ends) {
        let [a, b] = uses else { continue };
        for (this, other) in [(a, b), (b, a)] {
            let slots = &mut neighbours[this.triangle as usize];
            slots.rotate_right(1);
            slots[0] = Some((other.triangle, a.runs_up == b.runs_up));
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
            area[usize::from(against)] += area_vector(mesh, mesh.triangles[triangle]).length();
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

/// The triangle's normal, as long as its area.
pub fn area_vector(mesh: &TriangleMesh, triangle: [u32; 3]) -> DVec3 {
    let [a, b, c] = mesh.corners(triangle);
    (b - a).cross(c - a) / 2.0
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
