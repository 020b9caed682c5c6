//! Points spread over a shape's surface, at which a cutting tool feels the clay.

use glam::{IVec3, Vec3};

use super::field::Field;
use super::sample::Sample;
use crate::collision::lanes::Vec3x8;

/// Enough that a ball bulges between them by under a hundredth of its radius.
pub(crate) const SHELL_POINTS: usize = 320;
/// The side of the cells in which the surface is searched for, in radii. It resolves the presets' edges.
const CELL: f32 = 1.0 / 40.0;
/// Places whose normals differ by one count as this many radii apart, which gives edges and tips points of their own.
const NORMAL_WEIGHT: f32 = 0.3;

/// Eight points, in the shape's frame and radii.
#[derive(Clone, Copy, Default)]
pub(crate) struct ShellPacket {
    pub position: Vec3x8,
    /// The outward normals of the surface that each point stands for, summed by area. Its part along a
    /// direction is the area that faces that way.
    pub area: Vec3x8,
}

#[derive(Clone, Copy)]
struct Spot {
    position: Vec3,
    normal: Vec3,
    area: f32,
}

pub(super) fn shell_of(shape: &Field) -> Box<[ShellPacket]> {
    let mut points = spread(&surface_spots(shape));
    // Neighbours in the list are then neighbours in the clay, which spares the search for their bricks.
    points.sort_by_key(|(position, _)| {
        let cell = ((*position + 1.0) * 3.99).as_ivec3();
        [2_i32, 1, 0].map(|bit| (cell >> bit & 1).dot(IVec3::new(1, 2, 4)))
    });
    let packet = |points: &[(Vec3, Vec3)]| {
        let mut packet = ShellPacket::default();
        for (lane, &(position, area)) in points.iter().enumerate() {
            packet.position.set_lane(lane, position);
            packet.area.set_lane(lane, area);
        }
        packet
    };
    points.chunks(8).map(packet).collect()
}

/// The centres of the cells near the surface, dropped onto it.
fn surface_spots(shape: &Field) -> Vec<Spot> {
    let last = (shape.half_extent() / CELL).ceil().as_ivec3() + 1;
    let mut spots = Vec::new();
    for (z, y) in (-last.z..=last.z).flat_map(|z| (-last.y..=last.y).map(move |y| (z, y))) {
        for first in (-last.x..=last.x).step_by(8) {
            let mut centres = Vec3x8::default();
            for lane in 0..8 {
                centres.set_lane(lane, IVec3::new(first + lane as i32, y, z).as_vec3() * CELL);
            }
            let Sample { distance, outward } = shape.sample(centres);
            for (lane, distance) in distance.to_array().into_iter().enumerate() {
                // Weights that fall to nothing a cell away add up to one along any line through a plane.
                let weight = 1.0 - distance.abs() / CELL;
                if weight > 0.0 {
                    spots.push(Spot {
                        position: centres.lane(lane) - outward.lane(lane) * distance,
                        normal: outward.lane(lane),
                        area: weight * CELL * CELL,
                    });
                }
            }
        }
    }
    spots
}

/// Picks each spot as far as can be from those before it. Returns their positions, and the areas nearest to each.
fn spread(spots: &[Spot]) -> Vec<(Vec3, Vec3)> {
    let mut points = Vec::with_capacity(SHELL_POINTS);
    // For each spot: the squared distance to the nearest point so far, and that point's number.
    let mut owners = vec![(f32::INFINITY, 0); spots.len()];
    // The first is the working end.
    let mut next = (spots.iter()).min_by(|a, b| a.position.z.total_cmp(&b.position.z));
    while let Some(picked) = next.filter(|_| points.len() < SHELL_POINTS) {
        let mut furthest = -1.0;
        for (spot, owner) in spots.iter().zip(&mut owners) {
            let apart = spot.position.distance_squared(picked.position)
                + spot.normal.distance_squared(picked.normal) * NORMAL_WEIGHT.powi(2);
            if apart < owner.0 {
                *owner = (apart, points.len());
            }
            if owner.0 > furthest {
                (furthest, next) = (owner.0, Some(spot));
            }
        }
        points.push((picked.position, Vec3::ZERO));
    }
    for (spot, (_, owner)) in spots.iter().zip(owners) {
        points[owner].1 += spot.normal * spot.area;
    }
    points
}
