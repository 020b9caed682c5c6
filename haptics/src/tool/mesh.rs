//! Samples a closed mesh into a grid of signed distances.

use std::collections::HashMap;

use glam::{DVec2, Vec3, Vec3Swizzles};

use super::grid::{Grid, Layout, NODES};
use crate::collision::SphereTree;

const LEAF_TRIANGLES: usize = 64;
/// Moves the rows off any round coordinates, so that none runs exactly through an edge.
const ROW_OFFSET: DVec2 = DVec2::new(1.234_567e-9, 2.765_431e-9);

type Triangle = [Vec3; 3];

/// Why a mesh cannot be a tool.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidMesh {
    /// A triangle names a vertex that is missing or not finite.
    #[error("a triangle has a corner that is missing or not finite; export the mesh again")]
    BadVertex,
    /// With its vertices joined by position, the mesh has a hole or a triangle wound the wrong way.
    #[error("the mesh is not closed; fill its holes and make its triangles face one way")]
    Open,
    /// The mesh is empty, flat or too thin to sample.
    #[error("the mesh is nowhere a hundredth as thick as it is long; thicken it")]
    Thin,
}

pub(super) fn sample_mesh(positions: &[Vec3], indices: &[[u32; 3]]) -> Result<Grid, InvalidMesh> {
    let vertex = |index: u32| positions.get(index as usize).filter(|p| p.is_finite());
    let mut triangles = (indices.iter())
        .map(|&[a, b, c]| Some([*vertex(a)?, *vertex(b)?, *vertex(c)?]))
        .collect::<Option<Vec<Triangle>>>()
        .ok_or(InvalidMesh::BadVertex)?;
    if !is_closed(&triangles) {
        return Err(InvalidMesh::Open);
    }
    let layout = fit_to_unit_cube(&mut triangles).ok_or(InvalidMesh::Thin)?;
    let inside = enclosed_nodes(&triangles, layout);
    let tree = tree_of(&mut triangles).ok_or(InvalidMesh::Thin)?;

    let distances = (0..NODES.pow(3)).map(|index| {
        let nearest = tree.nearest(layout.position(index), f32::INFINITY);
        let distance = nearest.map_or(0.0, |point| point.distance_mm);
        if inside[index] { -distance } else { distance }
    });
    let mut distances: Box<[f32]> = distances.collect();
    deepen_overlaps(&mut distances, &inside, layout);
    let grid = Grid { layout, distances };
    if grid.depth() < 0.01 {
        return Err(InvalidMesh::Thin);
    }
    Ok(grid)
}

/// Where parts overlap, the nearest triangle may be buried, and is then no surface. Each node in
/// the air has a ball of air around it, so there the depth is the distance to the nearest ball.
fn deepen_overlaps(distances: &mut [f32], inside: &[bool], layout: Layout) {
    let mut nearest_air: Vec<_> = (0..inside.len())
        .map(|at| (!inside[at]).then_some(at))
        .collect();
    let depth = |distances: &[f32], at: usize, air: usize| {
        layout.position(at).distance(layout.position(air)) - distances[air]
    };
    // The grid's margin is air, so an enclosed node has all 26 neighbours.
    let around = |at: usize| {
        let first = at - 1 - NODES - NODES * NODES;
        (0..27).map(move |n| first + n % 3 + n / 3 % 3 * NODES + n / 9 * NODES * NODES)
    };
    let enclosed = || (0..inside.len()).filter(|&at| inside[at]);
    for at in enclosed().chain(enclosed().rev()) {
        let known = around(at).filter_map(|neighbour| nearest_air[neighbour]);
        let depths = known.map(|air| (depth(distances, at, air), air));
        nearest_air[at] = depths
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, air)| air);
    }
    // The balls leave small gaps, so a triangle that is about as near is the better measure.
    let tolerance = 0.5 * layout.cell().max_element();
    for at in enclosed() {
        let depth = nearest_air[at].map_or(0.0, |air| depth(distances, at, air));
        if depth > tolerance - distances[at] {
            distances[at] = -depth;
        }
    }
}

/// Whether every edge is run along as often one way as the other.
fn is_closed(triangles: &[Triangle]) -> bool {
    let mut balance = HashMap::new();
    for triangle in triangles {
        // Adding zero turns −0 into 0.
        let [a, b, c] = triangle.map(|corner| (corner + 0.0).to_array().map(f32::to_bits));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry((from.min(to), from.max(to))).or_insert(0) += from.cmp(&to) as i32;
        }
    }
    balance.values().all(|&count| count == 0)
}

/// `None` if the triangles have no extent.
fn fit_to_unit_cube(triangles: &mut [Triangle]) -> Option<Layout> {
    let corners = triangles.as_flattened_mut();
    let low = corners.iter().copied().reduce(Vec3::min)?.as_dvec3();
    let high = corners.iter().copied().reduce(Vec3::max)?.as_dvec3();
    let scale = 2.0 / (high - low).max_element();
    for corner in corners {
        *corner = ((corner.as_dvec3() - low.midpoint(high)) * scale).as_vec3();
    }
    scale.is_finite().then(|| Layout {
        half_extent: (0.5 * scale * (high - low)).as_vec3(),
    })
}

/// Whether the mesh winds round each node, found by counting crossings along the rows.
fn enclosed_nodes(triangles: &[Triangle], layout: Layout) -> Vec<bool> {
    let mut crossings = vec![0_i32; NODES.pow(3)];
    for triangle in triangles {
        let corners =
            triangle.map(|corner| ((corner + layout.corner()) / layout.cell()).as_dvec3());
        let [a, b, c] = corners.map(|corner| corner.yz() + ROW_OFFSET);
        let (low, high) = (a.min(b).min(c).ceil(), a.max(b).max(c).floor());
        for z in low.y as usize..=high.y as usize {
            for y in low.x as usize..=high.x as usize {
                let [a, b, c] = [a, b, c].map(|corner| corner - DVec2::new(y as f64, z as f64));
                let weights = [b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)];
                let area: f64 = weights.iter().sum();
                if weights.iter().all(|weight| weight * area > 0.0) {
                    let x: f64 = (0..3).map(|i| corners[i].x * weights[i] / area).sum();
                    crossings[x.ceil() as usize + NODES * (y + NODES * z)] += area.signum() as i32;
                }
            }
        }
    }
    let windings = crossings.chunks(NODES).flat_map(|row| {
        row.iter().scan(0, |winding, crossing| {
            *winding += crossing;
            Some(*winding != 0)
        })
    });
    windings.collect()
}

fn tree_of(triangles: &mut [Triangle]) -> Option<SphereTree> {
    let is_leaf = triangles.len() <= LEAF_TRIANGLES;
    let mut eighths = (halves(triangles).into_iter())
        .flat_map(halves)
        .flat_map(halves);
    if !is_leaf {
        let children = std::array::from_fn(|_| eighths.next().and_then(tree_of));
        return SphereTree::branch(children);
    }
    // Only distances are asked of this tree, so any normal will do.
    let vertices: Vec<_> = (eighths.flatten().flatten())
        .map(|corner| (*corner, Vec3::Z))
        .collect();
    let indices: Vec<_> = (0..vertices.len() as u16 / 3)
        .map(|at| [3 * at, 3 * at + 1, 3 * at + 2])
        .collect();
    SphereTree::leaf(vertices.into_iter(), &indices)
}

/// Splits at the median along the axis of the widest spread.
fn halves(triangles: &mut [Triangle]) -> [&mut [Triangle]; 2] {
    let place = |triangle: &Triangle| triangle.iter().sum::<Vec3>();
    let middle = triangles.len() / 2;
    if middle > 0 {
        let low = triangles.iter().map(place).fold(Vec3::MAX, Vec3::min);
        let high = triangles.iter().map(place).fold(Vec3::MIN, Vec3::max);
        let axis = (high - low).max_position();
        triangles.select_nth_unstable_by(middle, |a, b| place(a)[axis].total_cmp(&place(b)[axis]));
    }
    triangles.split_at_mut(middle).into()
}
