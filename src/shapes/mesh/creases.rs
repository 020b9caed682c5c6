//! A mesh's sharp edges, and the tangents that keep them sharp in clay.
//!
//! A scan has steep facets too, but they do not line up, or the surface beside them bends nearly as much, or they lie closer
//! together than the samples do.

use glam::{IVec3, Vec3};
use rayon::prelude::*;

use super::edges::EdgeUse;
use super::parts::Groups;
use super::skin::Skin;
use crate::clay::{Brick, Plane, Region, SAMPLES, Samples, TANGENT_REACH, Tangent, UNIT};

/// The least turn, 27 degrees, from one triangle to the next that makes a crease, as the distance between their unit normals.
const LEAST_TURN: f32 = 0.467;
/// A crease stands out if no other side of its triangles, but for creases, turns by more than this share of its own turn.
const MOST_BEND_BESIDE: f32 = 0.28;
/// An edge stands out along at least this share of its length.
const LEAST_STANDING_OUT: f32 = 0.75;
/// The cosine of the greatest turn, 35 degrees, at which one crease goes on as another.
const ONWARD_COS: f32 = 0.82;
/// In samples. Creases that go on for less are no edge.
const SHORTEST_EDGE: f32 = 4.0;
/// In a scan, where most creases do not stand out, a few line up by chance. There an edge is as long as this many of the others.
const SHORTEST_EDGE_IN_SCAN: f32 = 16.0;
/// In samples. Differences reach across an edge from this far away.
const REACH: f32 = 2.5;
/// In samples. With more creases than this within reach, a surface is rough. Two edges side by side have at most 10.
const MOST_LENGTH_IN_REACH: f32 = 14.0;

/// In the skin's coordinates.
struct Crease {
    ends: [Vec3; 2],
    triangles: [u32; 2],
    turn: f32,
    is_edge: bool,
}

impl Crease {
    fn distance(&self, point: Vec3) -> f32 {
        let (along, offset) = (self.ends[1] - self.ends[0], point - self.ends[0]);
        offset.distance(
            along * (offset.dot(along) / along.length_squared().max(1e-12)).clamp(0.0, 1.0),
        )
    }

    fn length_in_reach(&self, point: Vec3) -> f32 {
        let (along, length) = (self.ends[1] - self.ends[0]).normalize_and_length();
        let offset = point - self.ends[0];
        let middle = offset.dot(along);
        let half = (REACH * REACH - offset.length_squared() + middle * middle)
            .max(0.0)
            .sqrt();
        ((middle + half).min(length) - (middle - half).max(0.0)).max(0.0)
    }
}

pub struct Creases(Vec<Crease>);

impl Creases {
    /// Those among the first `count` of the skin's triangles, whose edges have these `uses`.
    pub fn new(skin: &Skin, count: usize, uses: &[EdgeUse]) -> Self {
        let (mut creases, mut at_vertices) = (Vec::new(), Vec::new());
        // For each triangle: the greatest turn at a side that is no crease.
        let mut bends = vec![0.0_f32; count];
        let normals: Vec<_> = (0..count as u32)
            .into_par_iter()
            .map(|at| skin.normal(at))
            .collect();
        for uses in uses.chunk_by(|a, b| a.ends == b.ends) {
            if let [a, b] = uses
                && let Some((first, second)) =
                    normals[a.triangle() as usize].zip(normals[b.triangle() as usize])
            {
                let turn = first.distance(second);
                if turn < LEAST_TURN {
                    for side in [a, b] {
                        bends[side.triangle() as usize] = bends[side.triangle() as usize].max(turn);
                    }
                    continue;
                }
                let ends = a.ends.map(|end| skin.positions[end as usize]);
                let (number, along) = (
                    creases.len() as u32,
                    (ends[1] - ends[0]).normalize_or_zero(),
                );
                at_vertices.extend([(a.ends[0], number, along), (a.ends[1], number, -along)]);
                creases.push(Crease {
                    ends,
                    triangles: [a.triangle(), b.triangle()],
                    turn,
                    is_edge: false,
                });
            }
        }
        at_vertices.sort_unstable_by_key(|&(vertex, number, _)| (vertex, number));
        let mut onward = Vec::new();
        for meeting in at_vertices
            .chunk_by(|a, b| a.0 == b.0)
            .filter(|meeting| meeting.len() < 32)
        {
            for (at, a) in meeting.iter().enumerate() {
                let lined_up = meeting[..at].iter().filter(|b| -a.2.dot(b.2) > ONWARD_COS);
                onward.extend(lined_up.map(|b| [a.1, b.1, b.1]));
            }
        }
        let (mut runs, mut lengths) = (
            Groups::of(creases.len(), &onward),
            vec![[0.0; 2]; creases.len()],
        );
        let mut blurred_count = 0;
        for (number, crease) in (0..).zip(&creases) {
            let stands_out = crease
                .triangles
                .iter()
                .all(|&at| bends[at as usize] < MOST_BEND_BESIDE * crease.turn);
            blurred_count += u32::from(!stands_out);
            lengths[runs.leader(number) as usize][usize::from(stands_out)] +=
                crease.ends[0].distance(crease.ends[1]);
        }
        let [all_blurred, all_clear] =
            [0, 1].map(|kind| lengths.iter().map(|run| run[kind]).sum::<f32>());
        let shortest = match all_blurred > all_clear {
            true => SHORTEST_EDGE.max(SHORTEST_EDGE_IN_SCAN * all_blurred / blurred_count as f32),
            false => SHORTEST_EDGE,
        };
        for (number, crease) in (0..).zip(&mut creases) {
            let [blurred, clear] = lengths[runs.leader(number) as usize];
            crease.is_edge = clear >= shortest.max(LEAST_STANDING_OUT * (clear + blurred));
        }
        Self(creases)
    }

    pub fn all(&self) -> Vec<u32> {
        (0..self.0.len() as u32).collect()
    }

    /// Those of `creases` that may be within reach of one of a region's level 0 samples.
    pub fn near(&self, creases: &[u32], region: Region) -> Vec<u32> {
        let is_near = |&at: &u32| {
            self.0[at as usize].distance(region.middle() - 0.5) < region.radius() + REACH
        };
        creases.iter().copied().filter(is_near).collect()
    }

    /// For a brick with these `samples`, given the creases and the skin's parts near it.
    pub fn tangents(
        &self,
        skin: &Skin,
        [creases, parts]: [&[u32]; 2],
        brick: Region,
        samples: &Samples,
    ) -> Vec<Tangent> {
        let creases = Vec::from_iter(creases.iter().map(|&at| &self.0[at as usize]));
        if !creases.iter().any(|crease| crease.is_edge) {
            return Vec::new();
        }
        let nearest = skin.nearest(parts, brick, 1.5).numbers;
        let tangent = |index: usize| {
            let point = brick.corner() + Brick::coordinates(index).as_vec3();
            let value = f32::from(samples[index]) / f32::from(UNIT);
            let near = || {
                creases
                    .iter()
                    .filter(|crease| crease.distance(point) < REACH)
            };
            near().find(|crease| crease.is_edge)?;
            let own = Some(nearest.as_flattened().as_flattened()[index])
                .filter(|&own| own != u32::MAX)?;
            // Where parts overlap, the nearest triangle may be buried.
            let is_buried = (skin.distance(point, own) - value.abs()).abs() > 0.02;
            if is_buried
                || near()
                    .map(|crease| crease.length_in_reach(point))
                    .sum::<f32>()
                    > MOST_LENGTH_IN_REACH
            {
                return None;
            }
            let plane = |triangle: u32| {
                let normal = skin.normal(triangle)?;
                Some(Plane {
                    distance: -normal.dot(skin.corners_from(point, triangle)[0]),
                    normal,
                })
            };
            // Beyond a crease, the face that the sample is furthest from is the one that it lies at.
            let beyond = near().filter(|crease| crease.distance(point) < value.abs() + 2e-3);
            let planes = beyond
                .flat_map(|crease| crease.triangles)
                .chain([own])
                .filter_map(plane);
            let plane = planes.max_by(|a, b| a.distance.abs().total_cmp(&b.distance.abs()))?;
            let is_outward = if value.abs() > 0.02 {
                plane.distance * value > 0.0
            } else {
                rise(samples, index).dot(plane.normal) > 0.0
            };
            Some(Tangent::new(
                index,
                plane.scaled(if is_outward { 1.0 } else { -1.0 }),
            ))
        };
        (0..SAMPLES)
            .filter(|&index| samples[index].abs() < TANGENT_REACH)
            .filter_map(tangent)
            .collect()
    }
}

/// Roughly the way to the air from a sample. A mesh's triangles may face either way.
fn rise(samples: &Samples, index: usize) -> Vec3 {
    let at = |step: IVec3| {
        f32::from(
            samples[Brick::index(
                (Brick::coordinates(index) + step).clamp(IVec3::ZERO, IVec3::splat(7)),
            )],
        )
    };
    IVec3::AXES.map(|axis| at(axis) - at(-axis)).into()
}
