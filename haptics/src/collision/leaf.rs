//! A leaf's triangles, in packets of eight with a sphere around each packet.

use std::sync::Arc;

use glam::{Vec3, Vec3A};

use super::lanes::Vec3x8;
use super::primitives::{Spheres, Triangles};
use crate::packed::{PackedVertex, normal, position};

pub(crate) struct Leaf {
    vertices: Arc<[PackedVertex]>,
    triangles: Arc<[[u16; 3]]>,
    /// Lane `l` of entry `e` bounds packet `8e + l`.
    packet_spheres: Box<[Spheres]>,
}

impl Leaf {
    /// Returns the leaf and the lowest and highest corner of the box around its triangles.
    pub(super) fn new(
        vertices: Arc<[PackedVertex]>,
        triangles: Arc<[[u16; 3]]>,
    ) -> (Self, [Vec3A; 2]) {
        let mut packet_spheres = vec![Spheres::unused(); triangles.len().div_ceil(64)];
        let mut extent = [Vec3A::INFINITY, Vec3A::NEG_INFINITY];
        // Neighbours in scan order are neighbours in space, so packets need no sorting.
        for (index, packet) in triangles.chunks(8).enumerate() {
            let (mut low, mut high) = (Vec3A::INFINITY, Vec3A::NEG_INFINITY);
            for triangle in packet {
                let [a, b, c] = triangle.map(|corner| position(&vertices[usize::from(corner)]));
                low = low.min(a.min(b).min(c));
                high = high.max(a.max(b).max(c));
            }
            let (centre, radius) = (low.midpoint(high), 0.5 * low.distance(high));
            packet_spheres[index / 8].set(index % 8, centre.into(), radius);
            extent = [extent[0].min(low), extent[1].max(high)];
        }
        let leaf = Self {
            vertices,
            triangles,
            packet_spheres: packet_spheres.into(),
        };
        (leaf, extent)
    }

    pub(super) fn vertices(&self) -> &[PackedVertex] {
        &self.vertices
    }

    pub(super) fn packet_spheres(&self) -> &[Spheres] {
        &self.packet_spheres
    }

    /// The last packet is filled up by repeating the last triangle.
    #[inline(always)]
    fn triangle(&self, packet: usize, lane: usize) -> [&PackedVertex; 3] {
        let index = (8 * packet + lane).min(self.triangles.len() - 1);
        self.triangles[index].map(|corner| &self.vertices[usize::from(corner)])
    }

    #[inline(always)]
    pub fn packet(&self, packet: usize) -> Triangles {
        let mut corners = [Vec3x8::default(); 3];
        for lane in 0..8 {
            for (corner, vertex) in corners.iter_mut().zip(self.triangle(packet, lane)) {
                corner.set_lane(lane, position(vertex).into());
            }
        }
        let [a, b, c] = corners;
        Triangles { a, b, c }
    }

    /// The vertex normals of one triangle, blended at `point` on it.
    pub(super) fn shaded_normal(&self, packet: usize, lane: usize, point: Vec3) -> Vec3 {
        let corners = self.triangle(packet, lane);
        let [a, b, c] = corners.map(|corner| position(corner) - Vec3A::from(point));
        // Each corner weighs as the area opposite it; corners of a degenerate triangle weigh alike.
        let weights = [b.cross(c), c.cross(a), a.cross(b)].map(|area| area.length() + 1e-12);
        let normals = corners.map(normal);
        let blend: Vec3 = (0..3).map(|i| normals[i] * weights[i]).sum();
        blend.normalize_or(normals[0])
    }
}
