//! A profile that is turned about Y, and may grow, rise and move outward on the way, as shells and horns do.

use std::f64::consts::TAU;

use anyhow::{Result, ensure};
use glam::{DQuat, DVec2, Vec2, Vec3};
use serde::{Deserialize, Serialize};

use super::{FARTHEST_MM, check_length};
use crate::shapes::limits::check_triangles;
use crate::shapes::triangulate;
use crate::surface::TriangleMesh;

/// The fewest steps, which a coarse lattice and a very long sweep get.
const STEPS_PER_TURN: f32 = 192.0;
const STEPS_PER_CURVE: u32 = 16;
/// A facet shows as a band unless it is no wider than this many samples, or turns by no more than this many radians.
const WIDEST_FACET: f64 = 2.0;
const FLATTEST_FACET: f64 = 0.01;
/// Facets are made finer only up to about this many triangles.
const MOST_TRIANGLES: f64 = 1.5e6;

/// How many facets a curve of this length needs to look smooth, if it turns by `turn_rad`.
fn facets(length_mm: f64, turn_rad: f64, spacing_mm: f64) -> f64 {
    (length_mm / (WIDEST_FACET * spacing_mm))
        .min(turn_rad / FLATTEST_FACET)
        .ceil()
}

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

    /// A curve gets at most `most_steps`.
    fn outline(&self, spacing_mm: f64, most_steps: f64) -> Vec<DVec2> {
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
            // A quadratic curve moves fastest, for each step, at one of its ends.
            let (into, out_of) = (own - start, end - own);
            let turn_rad = into.perp_dot(out_of).atan2(into.dot(out_of)).abs();
            let steps = facets(
                2.0 * into.length().max(out_of.length()),
                turn_rad,
                spacing_mm,
            )
            .min(most_steps)
            .max(STEPS_PER_CURVE.into());
            outline.extend((0..=steps as u32).map(|step| curve(f64::from(step) / steps)));
        }
        outline.dedup();
        outline.pop_if(|last| {
            Some(*last) == self.is_curved.then(|| point(count - 1).midpoint(point(0)))
        });
        outline
    }

    /// Fine enough to look smooth as clay whose samples are `spacing_mm` apart.
    pub fn mesh(&self, spacing_mm: f64) -> TriangleMesh {
        let fewest = 2.0
            * f64::from(STEPS_PER_CURVE)
            * self.profile_mm.len() as f64
            * f64::from(self.steps());
        let finer = (MOST_TRIANGLES / fewest).sqrt().max(1.0);
        let outline = self.outline(spacing_mm, finer * f64::from(STEPS_PER_CURVE));
        let widest_mm = outline.iter().map(|point| point.x).fold(0.0, f64::max)
            + f64::from(self.travel_mm.x * self.turns).max(0.0);
        let turn_rad = TAU * f64::from(self.turns);
        let wanted = facets(
            turn_rad * widest_mm * f64::from(self.growth.powf(self.turns)).max(1.0),
            turn_rad,
            spacing_mm,
        );
        let steps = (wanted.min(finer * f64::from(self.steps())) as u32).max(self.steps());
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::clay::Progress;
    use crate::shapes::{Form, Sampling};
    use crate::surface::Surface;

    #[test]
    fn a_curved_profile_is_shaded_as_its_curve_and_not_as_facets() {
        // Its outer side is the parabola x = 43.125 − 0.015 y², from y = −25 to 25.
        let profile = [
            [0.0, -50.0],
            [15.0, -50.0],
            [52.5, 0.0],
            [15.0, 50.0],
            [0.0, 50.0],
        ];
        let lathe = Lathe::of(profile.map(Vec2::from).into(), true);
        let (_, clay) = Form::Lathe(lathe)
            .into_piece(Sampling::new(200, None), &Progress::default())
            .unwrap();
        let surface = Surface::new(&clay);
        let vertices = surface
            .leaves()
            .into_iter()
            .flat_map(|(_, mesh)| &mesh.vertices);
        for vertex in vertices.filter(|vertex| vertex.position.y.abs() < 22.0) {
            let normal = vertex
                .position
                .with_y(0.0)
                .normalize()
                .with_y(0.03 * vertex.position.y);
            assert!(
                vertex.normal().angle_between(normal).to_degrees() < 0.5,
                "{vertex:?}"
            );
        }
    }
}
