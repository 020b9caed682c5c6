//! Meshes that a tree of nodes places, perhaps many times each.

use glam::DAffine3;

use super::fault::Fault;
use crate::shapes::PaintedMesh;
use crate::shapes::limits::check_triangles;

/// A few nodes that each use the next one twice would otherwise take for ever.
pub const MOST_PLACEMENTS: usize = 1_000_000;

/// A node's mesh if it has one, and its children, each with its place in the node.
pub type Node<N> = (Option<usize>, Vec<(N, DAffine3)>);

pub fn endless() -> Fault {
    Fault::new(
        "has a part that contains itself, or over a million parts; export it again as one mesh",
    )
}

/// Each mesh that the `roots` lead to, with its place.
pub fn place<N>(
    roots: Vec<(N, DAffine3)>,
    mut look_up: impl FnMut(&N) -> Result<Node<N>, Fault>,
) -> Result<Vec<(usize, DAffine3)>, Fault> {
    let (mut placed, mut seen) = (Vec::new(), roots.len());
    let mut waiting = std::collections::VecDeque::from(roots);
    while let Some((node, place)) = waiting.pop_front() {
        let (mesh, children) = look_up(&node)?;
        seen += children.len();
        if seen > MOST_PLACEMENTS {
            return Err(endless());
        }
        placed.extend(mesh.map(|mesh| (mesh, place)));
        waiting.extend(
            children
                .into_iter()
                .map(|(child, within)| (child, place * within)),
        );
    }
    Ok(placed)
}

/// Refuses the whole before making it, if it would be too large.
pub fn assemble(
    placed: &[(usize, DAffine3)],
    meshes: &[PaintedMesh],
) -> Result<PaintedMesh, Fault> {
    check_triangles(placed.iter().map(|&(mesh, _)| meshes[mesh].size()).sum())?;
    let mut whole = PaintedMesh::default();
    placed
        .iter()
        .for_each(|&(mesh, place)| whole.append(&meshes[mesh], place));
    Ok(whole)
}

/// The triangles of a strip, which all face the same way.
pub fn strip(corners: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    let triangle =
        |(at, &[a, b, c]): (usize, &[u32; 3])| if at % 2 == 0 { [a, b, c] } else { [b, a, c] };
    corners
        .array_windows()
        .enumerate()
        .map(triangle)
        .filter(|[a, b, c]| a != b && b != c && c != a)
}

pub fn check_indices(triangles: &[u32], vertex_count: usize) -> Result<(), Fault> {
    match triangles
        .iter()
        .find(|&&corner| corner as usize >= vertex_count)
    {
        Some(missing) => Err(Fault::new(format!(
            "a face uses vertex {missing}, but there are {vertex_count} vertices; copy or export it again"
        ))),
        None => Ok(()),
    }
}
