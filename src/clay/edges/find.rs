//! Gives tangents to clay that was sampled from a surface whose normals are known.

use glam::{IVec3, Vec3};

use super::tangent::{Plane, TANGENT_REACH, Tangent};
use crate::clay::leaves::filter_map;
use crate::clay::{Brick, Clay, Direction, Node, SAMPLES, UNIT};

/// A greater second difference is an edge, and no curve that the samples can follow.
const LEAST_BEND: i32 = UNIT as i32 / 5;

impl Clay {
    /// `normal` gives the direction in which the distance grows at a point, in lattice units. It is asked only where the
    /// samples bend sharply.
    pub fn find_edges(&mut self, normal: impl Fn(Vec3) -> Option<Vec3> + Sync + Send) {
        let found = filter_map(&self.neighbourhoods_where(|_| true), |(region, around)| {
            let Node::Brick(brick) = around.centre() else {
                return None;
            };
            let value = |at: IVec3| {
                let direction = Direction::from_step(at >> 3);
                let samples = around
                    .node(direction)
                    .samples()
                    .filter(|_| around.coarser() & direction.bit() == 0)?;
                Some(i32::from(samples[Brick::index(at)]))
            };
            let tangent = |index: usize| {
                let (at, own) = (Brick::coordinates(index), brick.samples()[index]);
                let bend = |axis: IVec3| {
                    Some((value(at - axis)? + value(at + axis)? - 2 * i32::from(own)).abs())
                };
                (own.abs() < TANGENT_REACH
                    && IVec3::AXES
                        .into_iter()
                        .filter_map(bend)
                        .any(|bend| bend > LEAST_BEND))
                .then_some(())?;
                let plane = Plane {
                    distance: f32::from(own) / f32::from(UNIT),
                    normal: normal(region.sample_centre(at))?,
                };
                Some(Tangent::new(index, plane))
            };
            let tangents = Vec::from_iter((0..SAMPLES).filter_map(tangent));
            (!tangents.is_empty()).then(|| {
                (
                    *region,
                    Node::leaf_with(&brick.samples().unpacked(), brick.paint(), &tangents),
                )
            })
        });
        self.replace_all(found);
    }
}
