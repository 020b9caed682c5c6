//! How a mesh's triangles share their edges.

use rayon::prelude::*;

/// A triangle's corners with the least first.
pub fn turned_to_least([a, b, c]: [u32; 3]) -> [u32; 3] {
    [a, b, c].min([b, c, a]).min([c, a, b])
}

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct EdgeUse {
    /// The lower vertex first.
    pub ends: [u32; 2],
    pub triangle: u32,
    pub runs_up: bool,
}

/// Sorted, so that the uses of an edge are together.
pub fn edge_uses(triangles: &[[u32; 3]]) -> Vec<EdgeUse> {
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
pub fn open_edges(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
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
