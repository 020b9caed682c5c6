//! Refines a mesh of a field where it bends or its edges are long, after Puchol, Sáez and Molina.
//!
//! Whether an edge splits depends on its ends alone, so its two triangles agree and no crack opens. Each round
//! splits every edge that fails, so an edge that still fails has been through all the rounds.

use anyhow::Result;
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{TriangleMesh, blend};
use crate::clay::{BAND, Clay, Progress, Sampler};

/// The surface is looked for in this many steps, out to an edge's length from its middle.
const SEARCH_STEPS: u32 = 8;
/// On sampled clay, only this far. More would fold the triangles beside a crease.
const MOST_BULGE: f64 = 0.15;
const ROOT_STEPS: u32 = 8;

#[derive(Clone, Copy, Debug)]
pub struct Refinement {
    /// An edge fails if the normals at its ends differ by more than this, or if it is longer than that.
    pub angle_deg: f64,
    pub length_mm: f64,
    /// How often an edge may be split.
    pub depth: u32,
}

/// A function of the model's coordinates that is negative in the clay.
pub trait Field: Sync {
    /// Otherwise it is known only at samples, and sheets that lie near each other cannot be told apart.
    const IS_EXACT: bool;

    /// It need only serve within `reach_mm` of `point_mm`.
    fn near(&self, point_mm: DVec3, reach_mm: f64) -> impl Probe;
}

pub trait Probe {
    fn value(&mut self, point_mm: DVec3) -> f64;

    /// Of any length, and zero where the field has no slope.
    fn gradient(&mut self, point_mm: DVec3) -> DVec3;
}

impl TriangleMesh {
    /// Moves each vertex along the gradient onto the field's surface, if that is within about half its longest edge.
    pub fn settle(&mut self, field: &impl Field) {
        let mut reaches_mm = vec![0.0_f64; self.positions.len()];
        for &triangle in &self.triangles {
            let [a, b, c] = self.corners(triangle);
            let reach_mm = a.distance(b).max(b.distance(c)) / 2.0;
            triangle.iter().for_each(|&corner| {
                reaches_mm[corner as usize] = reaches_mm[corner as usize].max(reach_mm)
            });
        }
        self.positions
            .par_iter_mut()
            .zip(reaches_mm)
            .for_each(|(position, reach_mm)| {
                let probe = &mut field.near(*position, reach_mm);
                let normal = probe.gradient(*position).normalize_or_zero();
                *position = search(probe, *position, normal * reach_mm).unwrap_or(*position);
            });
    }

    /// `check` is asked before each round whether so many triangles may be made. Returns how many vertices there
    /// were before the last round that the depth allowed.
    pub fn refine(
        &mut self,
        field: &impl Field,
        refinement: Refinement,
        progress: &Progress,
        check: impl Fn(u64) -> Result<()>,
    ) -> Result<usize> {
        let normal_at = |&position: &DVec3| {
            field
                .near(position, 0.0)
                .gradient(position)
                .normalize_or_zero()
        };
        let mut normals: Vec<DVec3> = self.positions.par_iter().map(normal_at).collect();
        let (least_cosine, mut settled) = (refinement.angle_deg.to_radians().cos(), 0);
        progress.begin(refinement.depth.into());
        for _ in 0..refinement.depth {
            let fails = |&[a, b]: &[u32; 2]| {
                let [a, b] = [a as usize, b as usize];
                normals[a].dot(normals[b]) < least_cosine
                    || self.positions[a].distance(self.positions[b]) > refinement.length_mm
            };
            let edges = self
                .triangles
                .par_iter()
                .flat_map_iter(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
            let failing: Vec<[u32; 2]> = edges.filter(|[a, b]| a < b).filter(fails).collect();
            settled = self.positions.len();
            if failing.is_empty() {
                break;
            }
            check((self.triangles.len() + 2 * failing.len()) as u64)?;
            let middle = |edge: &[u32; 2]| {
                middle_of(
                    field,
                    edge.map(|end| (self.positions[end as usize], normals[end as usize])),
                )
            };
            let (positions, new_normals): (Vec<_>, Vec<_>) = failing.par_iter().map(middle).unzip();
            self.positions.extend(positions);
            normals.extend(new_normals);
            for edge in failing.iter().take(if self.colours.is_empty() {
                0
            } else {
                usize::MAX
            }) {
                self.colours
                    .push(blend(edge.map(|end| self.colours[end as usize]), [0.5; 2]));
            }
            self.split(&failing.into_iter().zip(settled as u32..).collect());
            progress.advance(1)?;
        }
        Ok(settled)
    }

    fn split(&mut self, middles: &FxHashMap<[u32; 2], u32>) {
        let apart = |a: u32, b: u32| {
            self.positions[a as usize].distance_squared(self.positions[b as usize])
        };
        let mut triangles = Vec::with_capacity(self.triangles.len() + 2 * middles.len());
        for &(mut corners) in &self.triangles {
            let [a, b, c] = corners;
            let mut cuts = [[a, b], [b, c], [c, a]]
                .map(|[from, to]| middles.get(&[from.min(to), from.max(to)]).copied());
            // The first cut that follows an uncut edge goes to the front.
            let turn = (0..3)
                .find(|&at| cuts[at].is_some() && cuts[(at + 2) % 3].is_none())
                .unwrap_or(0);
            corners.rotate_left(turn);
            cuts.rotate_left(turn);
            let [a, b, c] = corners;
            match cuts {
                [Some(ab), Some(bc), Some(ca)] => {
                    triangles.extend([[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]])
                }
                [Some(ab), Some(bc), None] if apart(a, bc) < apart(ab, c) => {
                    triangles.extend([[ab, b, bc], [a, ab, bc], [a, bc, c]])
                }
                [Some(ab), Some(bc), None] => {
                    triangles.extend([[ab, b, bc], [a, ab, c], [ab, bc, c]])
                }
                [Some(ab), ..] => triangles.extend([[a, ab, c], [ab, b, c]]),
                _ => triangles.push(corners),
            }
        }
        self.triangles = triangles;
    }
}

/// The new vertex and its normal. The search follows the mean of the ends' normals, as the gradient at the
/// middle may be zero.
fn middle_of<F: Field>(field: &F, [(a, at_a), (b, at_b)]: [(DVec3, DVec3); 2]) -> (DVec3, DVec3) {
    let (middle, length_mm) = (a.midpoint(b), a.distance(b));
    let probe = &mut field.near(middle, length_mm);
    let mean = (at_a + at_b).normalize_or_zero();
    if !F::IS_EXACT {
        let found = search(probe, middle, mean * length_mm * MOST_BULGE)
            .map(|position| (position, probe.gradient(position).normalize_or_zero()));
        // A normal that is further from the mean than the ends' own belongs to something else.
        return found
            .filter(|(_, normal)| normal.dot(mean) > at_a.dot(mean).min(0.9))
            .unwrap_or((middle, mean));
    }
    let found = search(probe, middle, mean * length_mm).or_else(|| {
        let own = probe.gradient(middle).normalize_or_zero();
        search(probe, middle, own * length_mm)
    });
    // Between two points of the surface there is always some way back to it: toward an end.
    let position = found
        .or_else(|| search(probe, middle, (a - middle) * 0.9))
        .unwrap_or(middle);
    (position, probe.gradient(position).normalize_or(mean))
}

/// The surface within `outward` of `start`: that way from inside the clay, and the other way from outside.
fn search(probe: &mut impl Probe, start: DVec3, outward: DVec3) -> Option<DVec3> {
    let first = probe.value(start);
    let step = outward * if first < 0.0 { 1.0 } else { -1.0 } / f64::from(SEARCH_STEPS);
    let mut near = (start, first);
    let mut far = (0..SEARCH_STEPS).find_map(|_| {
        let next = (near.0 + step, probe.value(near.0 + step));
        let has_crossed = (next.1 < 0.0) != (first < 0.0);
        near = if has_crossed { near } else { next };
        has_crossed.then_some(next)
    })?;
    // The Illinois method: false position, with an end that stays put counting half.
    for _ in 0..ROOT_STEPS {
        let point = near.0.lerp(far.0, near.1 / (near.1 - far.1));
        let next = (point, probe.value(point));
        if next.1.abs() < 1e-3 * first.abs() {
            return Some(point);
        }
        near = if (next.1 < 0.0) == (far.1 < 0.0) {
            (near.0, near.1 / 2.0)
        } else {
            far
        };
        far = next;
    }
    Some(far.0)
}

/// The clay's own field is trilinear between its samples.
impl Field for Clay {
    const IS_EXACT: bool = false;

    fn near(&self, _: DVec3, _: f64) -> impl Probe {
        (self, Sampler::new(self))
    }
}

impl Probe for (&Clay, Sampler<'_>) {
    fn value(&mut self, point_mm: DVec3) -> f64 {
        let lattice = self.0.lattice();
        let distance = self
            .1
            .at(((point_mm - lattice.origin_mm) / lattice.spacing_mm).as_vec3())
            .distance();
        let band = BAND * self.1.sample_size();
        distance.clamp(-band, band).into()
    }

    /// Over a whole sample, as the mesher's normals are. Within a cell it would jump at each face.
    fn gradient(&mut self, point_mm: DVec3) -> DVec3 {
        self.value(point_mm);
        let step_mm = f64::from(self.1.sample_size()) * self.0.lattice().spacing_mm / 2.0;
        DVec3::AXES
            .map(|axis| {
                self.value(point_mm + axis * step_mm) - self.value(point_mm - axis * step_mm)
            })
            .into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::surface::Surface;

    #[test]
    fn a_coarse_ball_of_clay_gets_short_edges_and_stays_closed_and_round() {
        let clay = Clay::sphere(40.0, 12).moved(DVec3::splat(500.0));
        let mut mesh = Surface::new(&clay).to_mesh();
        let refinement = Refinement {
            angle_deg: 180.0,
            length_mm: 1.0,
            depth: 6,
        };
        mesh.refine(&clay, refinement, &Progress::default(), |_| Ok(()))
            .unwrap();
        mesh.assert_sound();
        assert!(
            mesh.triangles
                .iter()
                .map(|&triangle| mesh.corners(triangle))
                .all(|[a, b, _]| a.distance(b) <= 1.0)
        );
        // Trilinear distances sag by up to h² / 4r below a ball, for a spacing of h.
        assert!(
            mesh.positions
                .iter()
                .all(|position| (19.85..20.01).contains(&position.distance(DVec3::splat(500.0))))
        );
    }
}
