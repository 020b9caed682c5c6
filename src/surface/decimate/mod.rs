//! Takes triangles out of a closed manifold mesh, which stays one, by collapsing its cheapest edges.
//!
//! Each round sorts the edges and collapses cheap ones that share no vertex. Rounds shrink the mesh
//! geometrically, so the time grows as the mesh does, with no heap to keep up. Sheets that lie closer
//! together than the error may come to cross.

mod quadric;
#[cfg(test)]
mod tests;
mod witnesses;

use glam::{DVec3, U8Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{TriangleMesh, blend};
use crate::clay::{Cancelled, Progress};
use quadric::Quadric;
use witnesses::Witnesses;

/// A round looks at this share of the edges.
const ROUND_SHARE: usize = 4;
/// It takes them in this many bands of cost, and each band in the order of memory, or a large mesh would wait for
/// the cache at every collapse.
const BANDS: usize = 4;
/// What an edge's length costs, as a distance from the surface: always a little, so that flat parts thin
/// out evenly, and far more across a full change of colour.
const LENGTH_COST: f64 = 1e-3;
const COLOUR_COST: f64 = 0.2;
/// The cosine of the most that a collapse may turn a triangle.
const LEAST_AGREEMENT: f64 = 0.2;
/// A triangle whose height is less than about this share of its length has no trustworthy normal.
const SLIVER: f64 = 0.02;
const GONE: [u32; 3] = [u32::MAX; 3];

impl TriangleMesh {
    /// Goes down to `fewest` triangles, unless the shape's handles and parts need more, or a vertex of the
    /// present mesh would end up more than `max_error_mm` from the new one.
    pub fn decimate(
        &mut self,
        fewest: usize,
        max_error_mm: Option<f64>,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let Some((low, high)) = self.bounds().filter(|_| self.triangles.len() > fewest) else {
            return Ok(());
        };
        // Squares of large coordinates would swamp the squares of small distances.
        let middle = low.midpoint(high);
        self.positions
            .iter_mut()
            .for_each(|position| *position -= middle);
        progress.begin((self.triangles.len() - fewest) as u64);
        let mut decimation = Decimation::new(self, max_error_mm);
        while decimation.count > fewest && decimation.round(fewest, progress)? {}
        self.drop_unused();
        self.positions
            .iter_mut()
            .for_each(|position| *position += middle);
        Ok(())
    }

    fn drop_unused(&mut self) {
        let old = std::mem::take(self);
        let mut numbers = vec![None; old.positions.len()];
        for triangle in old
            .triangles
            .into_iter()
            .filter(|triangle| *triangle != GONE)
        {
            self.triangles.push(triangle.map(|corner| {
                *numbers[corner as usize].get_or_insert_with(|| {
                    self.positions.push(old.positions[corner as usize]);
                    self.colours.extend(old.colours.get(corner as usize));
                    self.positions.len() as u32 - 1
                })
            }));
        }
    }
}

struct Decimation<'a> {
    mesh: &'a mut TriangleMesh,
    count: usize,
    quadrics: Vec<Quadric>,
    witnesses: Option<Witnesses>,
    max_error_mm: f64,
    /// The triangles that were left when the round began, and those of them at each vertex.
    living: Vec<u32>,
    fan_starts: Vec<u32>,
    fans: Vec<u32>,
    round: u32,
    /// For each vertex, the last round in which it was collapsed, and in which its neighbours changed.
    moved: Vec<u32>,
    disturbed: Vec<u32>,
    /// With the round in which each was refused.
    refused: FxHashMap<[u32; 2], u32>,
    old: Vec<u32>,
    new: Vec<(u32, [DVec3; 3])>,
}

impl<'a> Decimation<'a> {
    fn new(mesh: &'a mut TriangleMesh, max_error_mm: Option<f64>) -> Self {
        let mut quadrics = vec![Quadric::default(); mesh.positions.len()];
        for &triangle in &mesh.triangles {
            let quadric = Quadric::of(mesh.corners(triangle));
            triangle.iter().for_each(|&corner| {
                quadrics[corner as usize] = quadrics[corner as usize] + quadric
            });
        }
        Self {
            count: mesh.triangles.len(),
            quadrics,
            witnesses: max_error_mm.map(|limit_mm| Witnesses::new(mesh, limit_mm)),
            max_error_mm: max_error_mm.unwrap_or(f64::INFINITY),
            living: (0..mesh.triangles.len() as u32).collect(),
            fan_starts: Vec::new(),
            fans: Vec::new(),
            round: 0,
            moved: vec![0; mesh.positions.len()],
            disturbed: vec![0; mesh.positions.len()],
            refused: FxHashMap::default(),
            old: Vec::new(),
            new: Vec::new(),
            mesh,
        }
    }

    /// Returns whether it collapsed anything.
    fn round(&mut self, fewest: usize, progress: &Progress) -> Result<bool, Cancelled> {
        self.round += 1;
        self.gather_fans();
        let edges = self.living.par_iter().flat_map_iter(|&triangle| {
            let [a, b, c] = self.mesh.triangles[triangle as usize];
            [[a, b], [b, c], [c, a]]
                .into_iter()
                .filter(|[from, to]| from < to)
        });
        let mut edges: Vec<(u32, [u32; 2])> = edges
            .filter_map(|edge| Some((self.cost(edge)?.to_bits(), edge)))
            .collect();
        edges.par_sort_unstable();
        let before = self.count;
        let mut looks_left = (edges.len() / ROUND_SHARE).min(before - fewest) + 1;
        let bands = edges
            .chunks_mut(looks_left.div_ceil(BANDS))
            .flat_map(|band| {
                band.par_sort_unstable_by_key(|&(_, edge)| edge);
                &*band
            });
        for &(_, edge) in bands {
            if edge
                .iter()
                .all(|&end| self.moved[end as usize] != self.round)
                && !self.collapse(edge)
            {
                self.refused.insert(edge, self.round);
                continue;
            }
            looks_left -= 1;
            if looks_left == 0 || self.count <= fewest {
                break;
            }
        }
        progress.advance((before - self.count) as u64)?;
        Ok(self.count < before)
    }

    fn gather_fans(&mut self) {
        let triangles = &self.mesh.triangles;
        self.living
            .retain(|&triangle| triangles[triangle as usize] != GONE);
        let corners = || {
            self.living.iter().flat_map(|&triangle| {
                triangles[triangle as usize].map(|corner| (corner as usize, triangle))
            })
        };
        self.fan_starts.clear();
        self.fan_starts.resize(self.mesh.positions.len() + 1, 0);
        corners().for_each(|(corner, _)| self.fan_starts[corner] += 1);
        let mut end = 0;
        for start in &mut self.fan_starts {
            end += *start;
            *start = end;
        }
        self.fans.resize(end as usize, 0);
        for (corner, triangle) in corners() {
            self.fan_starts[corner] -= 1;
            self.fans[self.fan_starts[corner] as usize] = triangle;
        }
    }

    /// The triangles at a vertex that has not been collapsed in this round.
    fn fan(&self, hub: u32) -> impl Iterator<Item = (u32, [u32; 3])> + Clone {
        let fan = &self.fans
            [self.fan_starts[hub as usize] as usize..self.fan_starts[hub as usize + 1] as usize];
        fan.iter()
            .map(|&triangle| (triangle, self.mesh.triangles[triangle as usize]))
            .filter(|(_, corners)| *corners != GONE)
    }

    fn best_place(&self, edge: [u32; 2]) -> (DVec3, f64) {
        let [a, b] = edge.map(|end| end as usize);
        (self.quadrics[a] + self.quadrics[b])
            .least(self.mesh.positions[a].midpoint(self.mesh.positions[b]))
    }

    /// Never negative, so its bits sort as it does. `None` if the edge is not worth trying.
    fn cost(&self, edge: [u32; 2]) -> Option<f32> {
        let [a, b] = edge.map(|end| end as usize);
        if self
            .refused
            .get(&edge)
            .is_some_and(|&round| round > self.disturbed[a].max(self.disturbed[b]))
        {
            return None;
        }
        let (_, squared_mm2) = self.best_place(edge);
        let colour = |end: usize| {
            self.mesh.colours.get(end).map_or(DVec3::ZERO, |&colour| {
                U8Vec3::from(colour).as_dvec3() / 255.0
            })
        };
        let weight = LENGTH_COST + COLOUR_COST * colour(a).distance(colour(b));
        let cost = squared_mm2
            + weight * weight * self.mesh.positions[a].distance_squared(self.mesh.positions[b]);
        (squared_mm2.sqrt() <= self.max_error_mm).then_some(cost as f32)
    }

    /// The ends may share only the two neighbours across the edge, and a tetrahedron must stay one.
    fn keeps_topology(&self, [a, b]: [u32; 2]) -> bool {
        let neighbours = |hub: u32| {
            self.fan(hub).map(move |(_, [p, q, r])| {
                if p == hub {
                    q
                } else if q == hub {
                    r
                } else {
                    p
                }
            })
        };
        let shared = neighbours(a)
            .filter(|&of_a| neighbours(b).any(|of_b| of_a == of_b))
            .count();
        shared == 2 && self.fan(a).count() + self.fan(b).count() > 6
    }

    fn collapse(&mut self, edge @ [kept, lost]: [u32; 2]) -> bool {
        let (mut old, mut new) = (std::mem::take(&mut self.old), std::mem::take(&mut self.new));
        let (place, _) = self.best_place(edge);
        let is_allowed = self.keeps_topology(edge)
            && self.plan(edge, place, &mut old, &mut new)
            && self
                .witnesses
                .as_mut()
                .is_none_or(|witnesses| witnesses.hand_over(&old, &new));
        if is_allowed {
            for &triangle in &old {
                let corners = &mut self.mesh.triangles[triangle as usize];
                corners
                    .iter()
                    .for_each(|&corner| self.disturbed[corner as usize] = self.round);
                let is_on_edge = corners.contains(&kept) && corners.contains(&lost);
                *corners = if is_on_edge {
                    GONE
                } else {
                    corners.map(|corner| if corner == lost { kept } else { corner })
                };
            }
            let [kept, lost] = edge.map(|end| end as usize);
            if let (Some(&first), Some(&second)) =
                (self.mesh.colours.get(kept), self.mesh.colours.get(lost))
            {
                self.mesh.colours[kept] = blend([first, second], [0.5; 2]);
            }
            self.mesh.positions[kept] = place;
            self.quadrics[kept] = self.quadrics[kept] + self.quadrics[lost];
            (self.moved[kept], self.moved[lost]) = (self.round, self.round);
            self.count -= 2;
        }
        (self.old, self.new) = (old, new);
        is_allowed
    }

    /// Lists the triangles at the edge, and those that would be left. Returns whether none would fold
    /// over or become a sliver.
    fn plan(
        &self,
        edge @ [a, b]: [u32; 2],
        place: DVec3,
        old: &mut Vec<u32>,
        new: &mut Vec<(u32, [DVec3; 3])>,
    ) -> bool {
        let around = self
            .fan(a)
            .chain(self.fan(b).filter(|(_, corners)| !corners.contains(&a)));
        let facing = around
            .clone()
            .map(|(_, corners)| self.mesh.area_vector(corners))
            .sum::<DVec3>()
            .normalize_or_zero();
        old.clear();
        new.clear();
        for (triangle, corners) in around {
            old.push(triangle);
            if !(corners.contains(&a) && corners.contains(&b)) {
                let after = corners.map(|corner| {
                    if edge.contains(&corner) {
                        place
                    } else {
                        self.mesh.positions[corner as usize]
                    }
                });
                let [(normal_before, fatness_before), (normal, fatness)] =
                    [self.mesh.corners(corners), after].map(form);
                let expected = if fatness_before < SLIVER {
                    facing
                } else {
                    normal_before
                };
                if normal.dot(expected) < LEAST_AGREEMENT
                    || fatness <= fatness_before.min(SLIVER) / 2.0
                {
                    return false;
                }
                new.push((triangle, after));
            }
        }
        true
    }
}

/// A triangle's unit normal, and its height as a share of its length.
fn form([a, b, c]: [DVec3; 3]) -> (DVec3, f64) {
    let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
    let longest_squared = a
        .distance_squared(b)
        .max(b.distance_squared(c))
        .max(c.distance_squared(a));
    (normal, twice_area / longest_squared.max(f64::MIN_POSITIVE))
}
