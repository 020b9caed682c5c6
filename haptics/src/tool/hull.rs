//! Builds a shape's sphere tree: a sphere around each cell of an octree that holds part of it.

use crate::simd::f32x8;
use glam::{UVec3, Vec3};

use super::field::Field;
use super::shell::{ShellPacket, shell_of};
use crate::collision::lanes::{Vec3x8, least};
use crate::collision::{ToolNode, ToolTree};

/// Half the side of a leaf on a gently curved part of the surface. Leaves on edges are half that.
const SMOOTH_LEAF: f32 = 0.125;
/// The length of the mean of a cell's normals, below which it holds an edge.
const SMOOTH_AGREEMENT: f32 = 0.97;
/// Points along each axis in the search for the deepest one. Odd, so that the middle is among them.
const DEPTH_PROBES: u32 = 25;

/// What collision needs to know of a shape, besides its distances. Lengths are in radii.
pub(crate) struct Hull {
    pub tree: ToolTree,
    pub shell: Box<[ShellPacket]>,
    /// A ball of this radius at any node's site lies inside the shape.
    pub rounding: f32,
    /// The shape lies within this of its origin.
    pub reach: f32,
    /// A point about as deep inside as any, and its depth.
    pub heart: Vec3,
    pub depth: f32,
}

impl Hull {
    pub(super) fn new(shape: &Field, reach: f32) -> Self {
        let rounding = shape.rounding();
        let mut nodes = vec![ToolNode::leaf(Vec3::ZERO, 3_f32.sqrt(), Vec3::ZERO)];
        subdivide(shape, rounding, &mut nodes, 0, 1.0);
        let count = DEPTH_PROBES;
        let probes = (0..count.pow(3)).map(|index| {
            let node = UVec3::new(index, index / count, index / (count * count)) % count;
            let point = (node.as_vec3() / (count / 2) as f32 - 1.0) * shape.half_extent();
            (point, -shape.distance(point))
        });
        let (heart, depth) = probes
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        Self {
            tree: ToolTree::new(nodes),
            rounding,
            shell: shell_of(shape),
            reach,
            heart,
            depth: depth.max(0.01),
        }
    }
}

/// Gives the node at `index`, whose cell has this half side, its site and children.
fn subdivide(shape: &Field, rounding: f32, nodes: &mut Vec<ToolNode>, index: usize, half: f32) {
    let ToolNode { centre, radius, .. } = nodes[index];
    if shape.distance(centre) < -radius - rounding {
        return;
    }
    let (site, agreement) = prominent_site(shape, rounding, corners(centre, half));
    nodes[index].site = site;
    if half < SMOOTH_LEAF || (half == SMOOTH_LEAF && agreement > SMOOTH_AGREEMENT) {
        return;
    }
    let (first, centres) = (nodes.len(), corners(centre, 0.5 * half));
    let children = (0..8).map(|octant| centres.lane(octant));
    let occupied = children.filter(|&child| shape.distance(child) <= 0.5 * radius);
    nodes.extend(occupied.map(|child| ToolNode::leaf(child, 0.5 * radius, child)));
    let end = nodes.len();
    if end == first && half > SMOOTH_LEAF {
        // The sphere grazed the shape but its cell is empty, so it is no leaf.
        nodes[index].radius = f32::NEG_INFINITY;
    }
    nodes[index].children = first as u32..end as u32;
    for child in first..end {
        subdivide(shape, rounding, nodes, child, 0.5 * half);
    }
}

fn corners(centre: Vec3, half: f32) -> Vec3x8 {
    let mut corners = Vec3x8::default();
    for octant in 0..8 {
        let bits = UVec3::new(octant, octant >> 1, octant >> 2) & 1;
        corners.set_lane(
            octant as usize,
            centre + (2.0 * bits.as_vec3() - 1.0) * half,
        );
    }
    corners
}

/// Drops `points` to `rounding` below the surface and picks the one that stands out most, which is
/// on an edge or a corner if one is near. Also returns the length of their mean normal.
fn prominent_site(shape: &Field, rounding: f32, mut points: Vec3x8) -> (Vec3, f32) {
    let outward = shape.sample(points).outward;
    let mean = (0..8).map(|lane| outward.lane(lane)).sum::<Vec3>() / 8.0;
    for _ in 0..4 {
        let sample = shape.sample(points);
        points = points - sample.outward * (sample.distance + rounding);
    }
    // A point that started on a ridge of the distance may not have arrived.
    let astray = (shape.sample(points).distance + rounding).abs() * f32x8::splat(100.0);
    let (lane, _) = least(astray - points.dot(Vec3x8::splat(mean)));
    (points.lane(lane), mean.length())
}
