//! One stroke of a script.

use glam::{Quat, Vec3};

use super::hand::Hand;
use crate::guide::Guide;
use crate::setting::{InvalidSetting, checked};
use crate::tool::Tool;

/// A tool moved along a path at a steady speed.
#[derive(Clone, Debug)]
pub struct Stroke<P> {
    pub(super) tool: Tool<P>,
    pub(super) hand: Hand,
    pub(super) orientation: Quat,
    pub(super) guide: Option<Guide>,
    speed_mm_s: f32,
    /// Each point, with its distance along the path.
    path: Vec<(f64, Vec3)>,
}

impl<P> Stroke<P> {
    /// The path needs at least one point, all within 100 m of the origin on each axis. The speed
    /// is from 0.001 to 100,000 mm/s.
    pub fn new(
        tool: Tool<P>,
        path_mm: Vec<Vec3>,
        speed_mm_s: f32,
        hand: Hand,
    ) -> Result<Self, InvalidSetting> {
        checked(
            "the number of points in path_mm",
            path_mm.len() as f32,
            1.0..=1e8,
        )?;
        let mut path: Vec<(f64, Vec3)> = Vec::with_capacity(path_mm.len());
        for point in path_mm {
            for coordinate in point.to_array() {
                checked("path_mm", coordinate, -1e5..=1e5)?;
            }
            let along = |&(along, last): &(f64, Vec3)| along + f64::from(last.distance(point));
            path.push((path.last().map_or(0.0, along), point));
        }
        Ok(Self {
            tool,
            hand,
            orientation: Quat::IDENTITY,
            guide: None,
            speed_mm_s: checked("speed_mm_s", speed_mm_s, 0.001..=100_000.0)?,
            path,
        })
    }

    /// Holds the stylus turned like this, in the clay's axes.
    pub fn with_orientation(self, orientation: Quat) -> Self {
        Self {
            orientation,
            ..self
        }
    }

    /// Makes the stroke along a guide.
    pub fn with_guide(self, guide: Guide) -> Self {
        Self {
            guide: Some(guide),
            ..self
        }
    }

    /// The time that the hand takes along the path, without the wait at its end.
    pub(super) fn duration_s(&self) -> f64 {
        self.path[self.path.len() - 1].0 / f64::from(self.speed_mm_s)
    }

    /// When the hand reaches the first point of the path after `time_s`; infinite once it has passed the last.
    pub(super) fn next_corner_s(&self, time_s: f64) -> f64 {
        let time_of = |point: &(f64, Vec3)| point.0 / f64::from(self.speed_mm_s);
        let next = self.path.partition_point(|point| time_of(point) <= time_s);
        self.path.get(next).map_or(f64::INFINITY, time_of)
    }

    /// Where the hand aims `time_s` after the start; the last point once it has arrived.
    pub(super) fn point_at(&self, time_s: f64) -> Vec3 {
        let along = time_s * f64::from(self.speed_mm_s);
        let next = self.path.partition_point(|point| point.0 <= along);
        let (start, from) = self.path[next - 1];
        self.path.get(next).map_or(from, |&(end, to)| {
            from + (to - from) * ((along - start) / (end - start)) as f32
        })
    }
}
