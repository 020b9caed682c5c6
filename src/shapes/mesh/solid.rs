//! A mesh as a solid: clay wherever its generalised winding number is beyond a half, either way.
//!
//! Away from holes that number is whole, and the surface is the triangles'. Across a hole the surface is
//! where the number is just a half.

use std::array;

use glam::{DVec3, IVec3, Vec2, Vec3};

use super::caps::Caps;
use super::creases::Creases;
use super::edges::edge_uses;
use super::inside::Inside;
use super::repair::Repaired;
use super::skin::Skin;
use crate::clay::{
    BAND, Brick, Fill, Narrowed, Octant, Paint, Region, SAMPLES, SIDE, Samples, Solid, Tangent,
    trilinear,
};

/// The least depth of an enclosed sample, in samples. Any less could be stored as zero, which is air.
const MIN_DEPTH: f32 = 1e-3;
/// How far past a brick its samples look for air.
const MARGIN: usize = BAND as usize;
const PADDED: usize = SIDE + 2 * MARGIN;
/// Breaks a tie between a sample and a cap the way that [`Inside`] does.
const NUDGE: DVec3 = DVec3::new(1e-5, 1e-7, 1e-9);
/// The winding number is smooth where no triangle is, so it is probed only this many samples apart.
const PROBE_STEP: i32 = 4;
/// How much steeper the winding number is taken to get, away from where it was probed.
const STEEPENING: f32 = 2.0;

/// One bit for each sample of a brick and its margin, indexed `[z][y]` with X in the bits.
type Mask = [[u16; PADDED]; PADDED];

pub struct MeshSolid {
    /// The file's triangles, and then the caps on their holes.
    closed: Skin,
    whole: Near,
    /// The file's triangles with their colours, which joining their vertices would have mixed.
    coloured: Option<Skin>,
    creases: Creases,
    inside: Inside,
    caps: Option<Caps>,
    /// The middle and the half sides of the box round the mesh, beyond which there is no clay.
    bounds: (Vec3, Vec3),
}

/// The parts that may be within the band of a sample in a region.
#[derive(Clone)]
pub struct Near {
    faces: Vec<u32>,
    caps: Vec<u32>,
    coloured: Vec<u32>,
    creases: Vec<u32>,
}

impl MeshSolid {
    /// It knows inside from outside only within `reach` samples of the origin, along each axis.
    pub fn new(
        mut closed: Skin,
        Repaired {
            first_cap, uses, ..
        }: Repaired,
        mut coloured: Option<Skin>,
        reach: f32,
    ) -> Self {
        let cap = |triangle| {
            closed
                .corners_from(Vec3::ZERO, triangle as u32)
                .map(Vec3::as_dvec3)
        };
        let mut caps: Vec<_> = (first_cap..closed.triangles.len()).map(cap).collect();
        let (low, high) = closed
            .positions
            .iter()
            .fold((Vec3::MAX, Vec3::MIN), |(low, high), &at| {
                (low.min(at), high.max(at))
            });
        let ((inside, creases), coloured_parts) = rayon::join(
            || {
                rayon::join(
                    || Inside::within(&closed.positions, &closed.triangles, reach as i32),
                    || {
                        let uses =
                            uses.unwrap_or_else(|| edge_uses(&closed.triangles[..first_cap]));
                        Creases::new(&closed, first_cap, &uses)
                    },
                )
            },
            || (coloured.as_mut()).map_or_else(Vec::new, |skin| skin.group(skin.triangles.len())),
        );
        Self {
            whole: Near {
                faces: closed.group(first_cap),
                caps: (first_cap as u32..closed.triangles.len() as u32).collect(),
                coloured: coloured_parts,
                creases: creases.all(),
            },
            inside,
            caps: (!caps.is_empty()).then(|| Caps::new(&mut caps)),
            creases,
            bounds: (low.midpoint(high), (high - low) / 2.0),
            closed,
            coloured,
        }
    }

    /// What the holes take from the whole winding number at a sample, and the steepness of that.
    fn leak(&self, sample: IVec3) -> Vec2 {
        let (winding, gradient) = self.caps.as_ref().map_or_else(Default::default, |caps| {
            caps.winding(sample.as_dvec3() + NUDGE)
        });
        Vec2::new(winding as f32, gradient.length() as f32)
    }

    /// The generalised winding number, and its steepness.
    pub(super) fn winding(&self, sample: IVec3) -> Vec2 {
        let leak = self.leak(sample);
        leak.with_x(self.inside.winding(sample) as f32 - leak.x)
    }

    /// Whether the holes are too far away to matter in a region that no cap is near.
    fn is_tight(&self, region: Region) -> bool {
        let leak = self.leak(region.middle().as_ivec3());
        leak.x.abs() + STEEPENING * leak.y * (region.radius() + BAND) < 0.4
    }

    fn beyond_bounds(&self, sample: Vec3) -> f32 {
        ((sample - self.bounds.0).abs() - self.bounds.1).max_element()
    }

    /// The fill of a region that no triangle is near, unless the surface across a hole may be.
    fn fill_of(&self, region: Region) -> Option<Fill> {
        let (corner, side) = (region.corner().as_ivec3(), 2 * region.half_side() as i32);
        let beyond = self.beyond_bounds(region.middle() - 0.5);
        if beyond > region.half_side() + BAND {
            return Some(Fill::Air);
        }
        if self.is_tight(region) {
            return Some(if self.inside.winding(corner) == 0 {
                Fill::Air
            } else {
                Fill::Clay
            });
        }
        let probes = Octant::ALL.map(|octant| corner + octant.offset() * (side - 1));
        let mut distances = probes.into_iter().chain([corner + side / 2]).map(|probe| {
            across_hole(self.winding(probe)).max(self.beyond_bounds(probe.as_vec3()))
                / (region.radius() + BAND)
        });
        let first = distances.next()?;
        (first.abs() > 1.0 && distances.all(|distance| distance * first.signum() > 1.0))
            .then(|| Fill::of(first))
    }

    /// For each sample of a brick near a hole, what [`Self::winding`] gives.
    fn windings(&self, near: &Near, corner: IVec3) -> [Vec2; SAMPLES] {
        let sample = |index| corner + Brick::coordinates(index);
        if near.caps.is_empty() {
            let leaks = interpolated(|probe| self.leak(corner + probe));
            array::from_fn(|index| {
                leaks[index].with_x(self.inside.winding(sample(index)) as f32 - leaks[index].x)
            })
        } else if near.faces.is_empty() {
            interpolated(|probe| self.winding(corner + probe))
        } else {
            array::from_fn(|index| self.winding(sample(index)))
        }
    }

    /// The air round a brick, and then the samples within one, two and three steps of air.
    fn air_masks(&self, first_sample: IVec3) -> [Mask; MARGIN + 1] {
        let row_start =
            |y: usize, z: usize| first_sample - MARGIN as i32 + IVec3::new(0, y as i32, z as i32);
        let air = array::from_fn(|z| array::from_fn(|y| !self.inside.row_bits(row_start(y, z))));
        let mut masks = [air; MARGIN + 1];
        for steps in 1..=MARGIN {
            masks[steps] = spread(&masks[steps - 1]);
        }
        masks
    }
}

impl Solid for MeshSolid {
    type Scope = Near;

    fn whole(&self) -> Near {
        self.whole.clone()
    }

    fn narrow(&self, parent: &Near, region: Region) -> Narrowed<Near> {
        let [faces, caps] = [&parent.faces, &parent.caps]
            .map(|triangles| self.closed.near(triangles, region, BAND));
        if faces.is_empty()
            && caps.is_empty()
            && let Some(fill) = self.fill_of(region)
        {
            return Narrowed::Uniform(fill);
        }
        let coloured = self
            .coloured
            .as_ref()
            .map_or_else(Vec::new, |skin| skin.near(&parent.coloured, region, BAND));
        Narrowed::Near(Near {
            faces,
            caps,
            coloured,
            creases: self.creases.near(&parent.creases, region),
        })
    }

    fn fill(&self, near: &Near, region: Region, signed: &mut [f32; SAMPLES]) {
        let corner = region.corner().as_ivec3();
        let unsigned = self.closed.nearest(&near.faces, region, BAND).distances();
        let masks = self.air_masks(corner);
        let windings =
            (!near.caps.is_empty() || !self.is_tight(region)).then(|| self.windings(near, corner));
        for (row_index, row) in signed.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            let (y, z) = (row_index % SIDE, row_index / SIDE);
            let [air, near_air @ ..] = masks
                .each_ref()
                .map(|mask| u32::from(mask[z + MARGIN][y + MARGIN]));
            for (x, (signed, &distance)) in row.iter_mut().zip(&unsigned[z][y]).enumerate() {
                let bit = 1 << (x + MARGIN);
                // Where parts overlap, the nearest triangle may be buried. With no air within n
                // steps, the real surface is at least n away.
                let steps_clear = near_air.iter().map(|near| f32::from(near & bit == 0));
                let depth = distance.max(steps_clear.sum()).max(MIN_DEPTH);
                *signed = match &windings {
                    None if air & bit == 0 => -depth,
                    None => distance,
                    Some(windings) => {
                        let index = row_index * SIDE + x;
                        let beyond =
                            self.beyond_bounds((corner + Brick::coordinates(index)).as_vec3());
                        across_hole(windings[index])
                            .clamp(-depth, distance)
                            .max(beyond)
                    }
                };
            }
        }
    }

    fn tangents(&self, near: &Near, region: Region, samples: &Samples) -> Vec<Tangent> {
        self.creases
            .tangents(&self.closed, [&near.creases, &near.faces], region, samples)
    }

    fn paint(&self, near: &Near, region: Region) -> Option<Paint> {
        self.coloured.as_ref()?.paint(&near.coloured, region, BAND)
    }
}

/// The signed distance to where a winding number of this steepness would be a half.
fn across_hole(winding: Vec2) -> f32 {
    (0.5 - winding.x.abs()) / winding.y.max(1e-9)
}

fn interpolated(probe: impl Fn(IVec3) -> Vec2) -> [Vec2; SAMPLES] {
    let probes: [Vec2; 27] = array::from_fn(|at| {
        probe(IVec3::new(at as i32 % 3, at as i32 / 3 % 3, at as i32 / 9) * PROBE_STEP)
    });
    array::from_fn(|index| {
        let sample = Brick::coordinates(index);
        let corners = Octant::ALL.map(|octant| {
            probes[(sample / PROBE_STEP + octant.offset()).dot(IVec3::new(1, 3, 9)) as usize]
        });
        trilinear(corners, (sample % PROBE_STEP).as_vec3() / PROBE_STEP as f32)
    })
}

/// Sets every bit that touches a set one, diagonals included. The outermost layer is left unset.
fn spread(mask: &Mask) -> Mask {
    let mut wider = [[0; PADDED]; PADDED];
    for z in 1..PADDED - 1 {
        let layers: [u16; PADDED] =
            array::from_fn(|y| mask[z - 1][y] | mask[z][y] | mask[z + 1][y]);
        for y in 1..PADDED - 1 {
            let rows = layers[y - 1] | layers[y] | layers[y + 1];
            wider[z][y] = rows << 1 | rows | rows >> 1;
        }
    }
    wider
}
