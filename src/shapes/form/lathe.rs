//! A profile that is turned about Y, and may grow, rise and move outward on the way, as shells and horns do.

use std::f64::consts::TAU;

use anyhow::{Result, ensure};
use glam::{DQuat, DVec2, Vec2, Vec3};
use serde::{Deserialize, Serialize};

use super::{FARTHEST_MM, check_length};
use crate::shapes::limits::check_triangles;
use crate::shapes::triangulate;
use crate::surface::TriangleMesh;

const STEPS_PER_TURN: f32 = 192.0;
const STEPS_PER_CURVE: u32 = 16;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lathe {
    /// A closed outline: each point's distance from the axis, and its height.
    pub profile_mm: Vec<Vec2>,
    /// Whether the points are those of quadratic Bézier curves, which meet midway between them. A point on
    /// the axis, or one that is given twice, stays a corner.
    pub is_curved: bool,
    pub turns: f32,
    /// The scale after one turn, about `axis_mm`.
    pub growth: f32,
    /// How far one turn moves the profile outward and upward, before it is scaled.
    pub travel_mm: Vec2,
    /// Where the profile's origin is.
    pub axis_mm: Vec3,
}

impl Lathe {
    pub const TURNS: std::ops::RangeInclusive<f32> = 0.01..=50.0;
    pub const GROWTHS: std::ops::RangeInclusive<f32> = 0.01..=100.0;

    /// One plain turn.
    pub fn of(profile_mm: Vec<Vec2>, is_curved: bool) -> Self {
        Self {
            profile_mm,
            is_curved,
            turns: 1.0,
            growth: 1.0,
            travel_mm: Vec2::ZERO,
            axis_mm: Vec3::ZERO,
        }
    }

    /// To start from.
    pub fn pot() -> Self {
        let profile = [
            [0.0, 0.0],
            [2.6, 0.0],
            [4.8, 4.0],
            [1.4, 7.6],
            [2.8, 10.0],
            [2.0, 10.0],
            [0.8, 7.6],
            [4.0, 4.0],
            [2.2, 0.7],
            [0.0, 0.7],
        ];
        Self::of(profile.map(Vec2::from).into(), true)
    }

    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            self.profile_mm.len() >= 3,
            "a profile needs three points or more"
        );
        ensure!(
            self.profile_mm.iter().all(|point| point.x >= 0.0),
            "the profile crosses the axis; keep its first coordinates at 0 or more"
        );
        ensure!(
            Self::TURNS.contains(&self.turns) && Self::GROWTHS.contains(&self.growth),
            "the turns or the growth are out of range"
        );
        check_length("the travel", self.travel_mm.length(), 0.0)?;
        ensure!(
            self.growth.powf(self.turns) < FARTHEST_MM,
            "it grows {:e} times over; lower the growth or the turns",
            self.growth.powf(self.turns)
        );
        check_triangles(
            self.profile_mm.len() as u64
                * u64::from(if self.is_curved { STEPS_PER_CURVE } else { 1 })
                * 2
                * u64::from(self.steps()),
        )
    }

    fn steps(&self) -> u32 {
        (self.turns * STEPS_PER_TURN).ceil() as u32
    }

    pub(super) fn place(&mut self, by_mm: Vec3, scale: f32) {
        (self.axis_mm, self.travel_mm) = ((self.axis_mm + by_mm) * scale, self.travel_mm * scale);
        self.profile_mm.iter_mut().for_each(|point| *point *= scale);
    }

    /// The nearest point of the half plane that the profile is drawn in.
    pub fn in_profile(&self, point_mm: Vec3) -> Vec2 {
        (point_mm - self.axis_mm)
            .truncate()
            .max(Vec2::new(0.0, f32::MIN))
    }

    /// Adds a point where it lengthens the outline least, and returns its number.
    pub fn insert(&mut self, point_mm: Vec3) -> usize {
        let (point, count) = (self.in_profile(point_mm), self.profile_mm.len());
        let detour = |at: usize| {
            let [from, to] = [at, (at + 1) % count].map(|at| self.profile_mm[at]);
            from.distance(point) + point.distance(to) - from.distance(to)
        };
        let number = (0..count)
            .min_by(|&a, &b| detour(a).total_cmp(&detour(b)))
            .map_or(0, |at| at + 1);
        self.profile_mm.insert(number, point);
        number
    }

    fn outline(&self) -> Vec<DVec2> {
        let (point, count) = (
            |at: usize| self.profile_mm[at % self.profile_mm.len()].as_dvec2(),
            self.profile_mm.len(),
        );
        let mut outline = Vec::new();
        for [before, own, after] in (0..count).map(|at| [at + count - 1, at, at + 1].map(point)) {
            if !self.is_curved || own.x == 0.0 {
                outline.push(own);
                continue;
            }
            let (start, end) = (before.midpoint(own), own.midpoint(after));
            let curve = |t: f64| {
                if t == 1.0 {
                    end
                } else {
                    start.lerp(own, t).lerp(own.lerp(end, t), t)
                }
            };
            outline.extend(
                (0..=STEPS_PER_CURVE)
                    .map(|step| curve(f64::from(step) / f64::from(STEPS_PER_CURVE))),
            );
        }
        outline.dedup();
        outline.pop_if(|last| {
            Some(*last) == self.is_curved.then(|| point(count - 1).midpoint(point(0)))
        });
        outline
    }

    pub fn mesh(&self) -> TriangleMesh {
        let (outline, steps) = (self.outline(), self.steps());
        let (is_even, count) = (
            self.growth == 1.0 && self.travel_mm == Vec2::ZERO,
            outline.len() as u32,
        );
        let is_ring = is_even && self.turns >= 1.0;
        let mut mesh = TriangleMesh::default();
        if count < 3 {
            return mesh;
        }
        mesh.add_grid([count, steps], |along, step| {
            let turns = if is_ring {
                f64::from(step % steps)
            } else {
                f64::from(step) * f64::from(self.turns)
            } / f64::from(steps);
            let point = (outline[(along % count) as usize] + self.travel_mm.as_dvec2() * turns)
                * f64::from(self.growth).powf(turns);
            self.axis_mm.as_dvec3()
                + (DQuat::from_rotation_y(TAU * turns) * glam::DVec3::X * point.x).with_y(point.y)
        });
        if !is_ring {
            let last = steps * (count + 1);
            for end in [
                Vec::from_iter((0..count).rev()),
                Vec::from_iter(last..last + count),
            ] {
                triangulate(&mesh.positions, &end, &mut mesh.triangles);
            }
        }
        mesh
    }
}
