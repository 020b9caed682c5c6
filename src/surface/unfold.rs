//! Opens the few folds of a welded mesh.
//!
//! A leaf places the points of a sharp edge cell by cell. Where faces curve or crowd together, two points can come in the wrong
//! order, and a sliver then lies back on its neighbour. Nobody sees or feels that, but a slicer reports it.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::TriangleMesh;

/// The cosine of the turn, 170 degrees, from one triangle to the next that counts as a fold.
const FOLD_COS: f64 = -0.985;
const MOST_ROUNDS: usize = 12;
/// The shares of the way to each neighbour, and to their middle, that a vertex is tried at.
const SHARES: [f64; 6] = [0.02, 0.06, 0.15, 0.35, 0.65, 0.95];

/// For a vertex: the two other corners of each of its triangles, in their order.
type Fans = FxHashMap<u32, Vec<[u32; 2]>>;

impl TriangleMesh {
    /// Opens the folds at the vertices that are marked in `is_suspect`, moving them as little as it takes. All triangles keep
    /// their corners.
    pub(super) fn unfold(&mut self, is_suspect: Vec<bool>) {
        let mut suspects = self.ends_of_folds(is_suspect);
        let mut fans = self.fans(&suspects);
        for _ in 0..2 {
            let ring = Vec::from_iter(fans.values().flatten().flatten().copied());
            if ring.is_empty() {
                return;
            }
            suspects = Vec::from_iter(fans.keys().copied());
            fans = self.fans(&ring);
        }
        suspects.sort_unstable();
        for round in 0..MOST_ROUNDS {
            suspects.retain(|&hub| self.folding(hub, &fans) > 0.0);
            // The moves that disturb the surface least come first.
            let mut moves = Vec::from_iter(
                suspects
                    .iter()
                    .filter_map(|&hub| Some((self.best_place(hub, &fans, round)?.0, hub))),
            );
            moves.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (_, hub) in moves {
                if let Some((_, place)) = self.best_place(hub, &fans, round) {
                    self.positions[hub as usize] = place;
                }
            }
        }
    }

    /// Of the folded edges that end at a suspect. Few are, so this spares a fan for each of what may be millions of suspects.
    fn ends_of_folds(&self, is_suspect: Vec<bool>) -> Vec<u32> {
        /// The edges are sorted in so many lots, one after the other, to bound the memory.
        const LOTS: usize = 16;
        let is_near = |corners: &[u32; 3]| corners.iter().any(|&at| is_suspect[at as usize]);
        let near = Vec::from_iter(
            (0..self.triangles.len() as u32).filter(|&at| is_near(&self.triangles[at as usize])),
        );
        let normal = |at: u32| {
            self.area_vector(self.triangles[at as usize])
                .normalize_or_zero()
        };
        let ends_in_lot = |lot: usize| {
            let mut edges = Vec::new();
            for &number in &near {
                let [a, b, c] = self.triangles[number as usize];
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    if from.min(to) as usize % LOTS == lot {
                        edges.push(([from.min(to), from.max(to)], number));
                    }
                }
            }
            edges.sort_unstable();
            let folds = edges.windows(2).filter(|pair| {
                pair[0].0 == pair[1].0 && normal(pair[0].1).dot(normal(pair[1].1)) < FOLD_COS
            });
            Vec::from_iter(folds.flat_map(|pair| pair[0].0))
        };
        (0..LOTS)
            .into_par_iter()
            .flat_map_iter(ends_in_lot)
            .collect()
    }

    fn fans(&self, hubs: &[u32]) -> Fans {
        let mut fans = Fans::default();
        if !hubs.is_empty() {
            let mut is_hub = vec![false; self.positions.len()];
            hubs.iter().for_each(|&hub| is_hub[hub as usize] = true);
            for &[a, b, c] in &self.triangles {
                for [hub, from, to] in [[a, b, c], [b, c, a], [c, a, b]] {
                    if is_hub[hub as usize] {
                        fans.entry(hub).or_default().push([from, to]);
                    }
                }
            }
        }
        fans
    }

    /// Zero unless a triangle at `hub` folds onto another. Each fold adds from 1 to 2, by how far it is closed.
    fn folding(&self, hub: u32, fans: &Fans) -> f64 {
        let normal = |corners| self.area_vector(corners).normalize_or_zero();
        let beyond = |from: u32, to: u32| {
            let [_, third] = *fans[&to].iter().find(|[first, _]| *first == from)?;
            Some(normal([to, from, third]))
        };
        let folds = fans[&hub].iter().flat_map(|&[from, to]| {
            let own = normal([hub, from, to]);
            [beyond(hub, from), beyond(from, to)]
                .map(|other| other.map_or(0.0, |other| own.dot(other)))
        });
        folds
            .filter(|&cos| cos < FOLD_COS)
            .map(|cos| 1.0 + (FOLD_COS - cos) / (1.0 + FOLD_COS))
            .sum()
    }

    /// A place for `hub` that lessens the folding, and the volume that going there sweeps. Early rounds take only a place that
    /// leaves no fold.
    fn best_place(&mut self, hub: u32, fans: &Fans, round: usize) -> Option<(f64, DVec3)> {
        let (start, before) = (self.positions[hub as usize], self.folding(hub, fans));
        let ring = Vec::from_iter(
            fans[&hub]
                .iter()
                .map(|&[from, _]| self.positions[from as usize]),
        );
        let areas = Vec::from_iter(
            fans[&hub]
                .iter()
                .map(|&[from, to]| self.area_vector([hub, from, to])),
        );
        let middle = ring.iter().sum::<DVec3>() / ring.len() as f64;
        // Where all the neighbours lie in the fold's plane, only a step out of that opens it.
        let reach = ring
            .iter()
            .map(|&beside| beside.distance(start))
            .fold(0.0, f64::max)
            / 2.0;
        let steps = DVec3::AXES
            .into_iter()
            .flat_map(|axis| [axis, -axis])
            .filter(|_| round > 3);
        let goals = ring
            .iter()
            .copied()
            .chain([middle])
            .chain(steps.map(|step| start + step * reach));
        let places = goals.flat_map(|goal| SHARES.map(|share| start.lerp(goal, share)));
        let mut best = None;
        for place in places.filter(|_| before > 0.0) {
            self.positions[hub as usize] = place;
            let after = self.folding(hub, fans);
            let swept = areas
                .iter()
                .map(|area| area.dot(place - start).abs())
                .sum::<f64>();
            if after < before
                && (after == 0.0 || round > 1)
                && best.is_none_or(|(least, _)| (after.floor(), swept) < least)
            {
                best = Some(((after.floor(), swept), place));
            }
        }
        self.positions[hub as usize] = start;
        best.map(|((_, swept), place)| (swept, place))
    }
}
