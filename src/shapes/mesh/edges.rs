//! How a mesh's triangles share their edges.

use rayon::prelude::*;

/// A triangle's corners with the least first.
pub fn turned_to_least([a, b, c]: [u32; 3]) -> [u32; 3] {
    [a, b, c].min([b, c, a]).min([c, a, b])
}

/// One triangle's use of an edge. There are three for each triangle, so its size sets the memory of a dense import.
#[derive(Clone, Copy, Default)]
pub struct EdgeUse {
    /// The lower vertex first.
    pub ends: [u32; 2],
    /// Twice the triangle's number, plus one if it runs up. The limit on triangles leaves that bit free.
    side: u32,
}

impl EdgeUse {
    pub fn triangle(&self) -> u32 {
        self.side >> 1
    }

    /// Whether the triangle goes from the lower vertex to the higher.
    pub fn runs_up(&self) -> bool {
        self.side & 1 == 1
    }
}

/// Sorted, so that the uses of an edge are together.
pub fn edge_uses(triangles: &[[u32; 3]]) -> Vec<EdgeUse> {
    let sides = |&[a, b, c]: &[u32; 3]| [[a, b], [b, c], [c, a]];
    // They are counted and then put in place by their lower vertex, which leaves only a few at a time to sort.
    let vertex_count = triangles
        .as_flattened()
        .iter()
        .max()
        .map_or(0, |&last| last as usize + 1);
    let mut places = vec![0_usize; vertex_count];
    for [from, to] in triangles.iter().flat_map(sides) {
        places[from.min(to) as usize] += 1;
    }
    let mut count = 0;
    for place in &mut places {
        count += std::mem::replace(place, count);
    }
    // New memory is slow at its first touch, so all cores share that.
    let mut uses: Vec<_> = rayon::iter::repeat_n(EdgeUse::default(), count).collect();
    for (triangle, corners) in (0_u32..).zip(triangles) {
        for [from, to] in sides(corners) {
            let place = &mut places[from.min(to) as usize];
            uses[*place] = EdgeUse {
                ends: [from.min(to), from.max(to)],
                side: 2 * triangle + u32::from(from < to),
            };
            *place += 1;
        }
    }
    uses.par_chunk_by_mut(|a, b| a.ends[0] == b.ends[0])
        .for_each(|of_vertex| {
            of_vertex.sort_by_key(|edge| edge.ends[1]);
        });
    uses
}

/// The directed edges that are missing for the mesh to be closed.
pub fn open_edges(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    missing_among(&edge_uses(triangles))
}

/// The same, from all the [`edge_uses`].
pub fn missing_among(uses: &[EdgeUse]) -> Vec<[u32; 2]> {
    let mut missing = Vec::new();
    for uses in uses.chunk_by(|a, b| a.ends == b.ends) {
        let [low, high] = uses[0].ends;
        let up = uses.iter().filter(|edge| edge.runs_up()).count();
        let down = uses.len() - up;
        let edge = if up > down { [high, low] } else { [low, high] };
        missing.extend(std::iter::repeat_n(edge, up.abs_diff(down)));
    }
    missing
}

/// False only if no two triangles have the same three corners.
pub fn may_repeat_corners(triangles: &[[u32; 3]], uses: &[EdgeUse]) -> bool {
    // Two triangles at one edge have the same third corner if these are the same.
    let mixed = |edge: &EdgeUse| {
        triangles[edge.triangle() as usize]
            .iter()
            .fold(0, |all, at| all ^ at)
    };
    (uses.par_chunk_by(|a, b| a.ends == b.ends)).any(|uses| match uses {
        [_] => false,
        [a, b] => mixed(a) == mixed(b),
        _ => true,
    })
}
