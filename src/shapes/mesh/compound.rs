//! Meshes that are united, subtracted and intersected. Each is sampled on one lattice, and their clay is combined.

use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DVec3, Vec3};

use super::cropped::{Cropped, OVERHANG};
use super::painted::PaintedMesh;
use super::repair::repair;
use super::skin::Skin;
use super::solid::MeshSolid;
use super::{half_extent, mesh_to_clay};
use crate::clay::{BAND, Boolean, Clay, Lattice, Progress};
use crate::shapes::Sampling;
use crate::shapes::limits::{check_longest_side, check_memory};

/// How far beyond the result its operands are sampled, in samples.
const MARGIN: f32 = 3.0 * BAND;

#[derive(Clone, Debug)]
pub enum Compound {
    Mesh(PaintedMesh),
    /// The first, with each of the others applied to it in turn.
    Combined(Boolean, Vec<Compound>),
}

impl Compound {
    /// Plain meshes become one, since their overlaps unite anyway.
    pub fn union(parts: impl IntoIterator<Item = Self>) -> Self {
        let (mut plain, mut others) = (None::<PaintedMesh>, Vec::new());
        for part in parts {
            match (part, &mut plain) {
                (Self::Mesh(mesh), Some(plain)) => plain.append(&mesh, DAffine3::IDENTITY),
                (Self::Mesh(mesh), None) => plain = Some(mesh),
                (other, _) => others.push(other),
            }
        }
        others.extend(
            plain
                .filter(|plain| !plain.mesh.triangles.is_empty())
                .map(Self::Mesh),
        );
        match others.len() {
            0 => Self::Mesh(PaintedMesh::default()),
            1 => others.remove(0),
            _ => Self::Combined(Boolean::Unite, others),
        }
    }

    pub fn mapped(self, map: DAffine3) -> Self {
        match self {
            Self::Mesh(mesh) => Self::Mesh(mesh.mapped(map)),
            Self::Combined(boolean, parts) => Self::Combined(
                boolean,
                parts.into_iter().map(|part| part.mapped(map)).collect(),
            ),
        }
    }

    pub fn meshes(&self) -> Vec<&PaintedMesh> {
        match self {
            Self::Mesh(mesh) => vec![mesh],
            Self::Combined(_, parts) => parts.iter().flat_map(Self::meshes).collect(),
        }
    }

    /// The lowest and highest corner of a box that holds it. `None` if it is certainly empty.
    pub fn bounds(&self) -> Option<(DVec3, DVec3)> {
        match self {
            Self::Mesh(painted) => painted.mesh.bounds(),
            Self::Combined(Boolean::Subtract, parts) => parts.first()?.bounds(),
            Self::Combined(Boolean::Unite, parts) => {
                (parts.iter().filter_map(Self::bounds)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            }
            Self::Combined(Boolean::Intersect, parts) => parts
                .iter()
                .map(Self::bounds)
                .reduce(|a, b| overlap(a?, b?))?,
        }
    }

    /// See [`mesh_to_clay`].
    pub fn into_clay(self, sampling: Sampling, progress: &Progress) -> Result<Clay> {
        const NOTHING: &str = "nothing is left once its parts are subtracted or intersected; check it in the program that wrote it";
        if let Self::Mesh(mesh) = self {
            return mesh_to_clay(mesh, sampling, progress);
        }
        let (low, high) = self.bounds().context(NOTHING)?;
        check_longest_side((high - low).max_element())?;
        progress.announce("Sampling");
        let (own, lattice) = sampling.lattices(low, high);
        let sampler = OperandSampler {
            own,
            lattice,
            resolution: sampling.resolution,
            progress,
        };
        let clay = sampler.sample(self, (low, high))?;
        ensure!(!clay.is_empty(), NOTHING);
        Ok(clay)
    }
}

fn overlap(a: (DVec3, DVec3), b: (DVec3, DVec3)) -> Option<(DVec3, DVec3)> {
    Some((a.0.max(b.0), a.1.min(b.1))).filter(|(low, high)| low.cmple(*high).all())
}

struct OperandSampler<'a> {
    own: Lattice,
    lattice: Lattice,
    resolution: u32,
    progress: &'a Progress,
}

impl OperandSampler<'_> {
    /// The clay is right within `wanted`, and may be cut off beyond it.
    fn sample(&self, compound: Compound, wanted: (DVec3, DVec3)) -> Result<Clay> {
        let Some(wanted) = compound.bounds().and_then(|bounds| overlap(bounds, wanted)) else {
            return Ok(Clay::empty(self.lattice));
        };
        match compound {
            Compound::Mesh(mesh) => self.sample_mesh(mesh, wanted),
            Compound::Combined(boolean, parts) => {
                let mut whole: Option<Clay> = None;
                for part in parts {
                    let clay = self.sample(part, wanted)?;
                    whole = Some(match whole {
                        Some(whole) => whole.combined(&clay, boolean, self.progress)?,
                        None => clay,
                    });
                }
                Ok(whole.unwrap_or_else(|| Clay::empty(self.lattice)))
            }
        }
    }

    fn sample_mesh(&self, painted: PaintedMesh, (low, high): (DVec3, DVec3)) -> Result<Clay> {
        let coloured = painted.has_paint().then(|| painted.clone());
        let mut mesh = painted.mesh;
        let repaired = repair(&mut mesh);
        let Some(bounds) = mesh.bounds() else {
            return Ok(Clay::empty(self.lattice));
        };
        if let Some(repairs) = repaired.repairs.describe() {
            self.progress.note(format!(
                "a part is not a closed solid as it stands: {repairs}"
            ));
        }
        let to_lattice =
            |point: DVec3| ((point - self.own.origin_mm) / self.own.spacing_mm).as_vec3();
        let bounds = [bounds.0, bounds.1].map(to_lattice);
        ensure!(
            bounds[0].abs().max(bounds[1].abs()).max_element() < 1e6,
            "a part that cuts it is thousands of times its size; make that part smaller"
        );
        let longest = self.own.spacing_mm * f64::from(self.resolution);
        let area_within = |&triangle: &[u32; 3]| {
            let [a, b, c] = mesh.corners(triangle);
            overlap((a.min(b).min(c), a.max(b).max(c)), (low, high)).map_or(0.0, |(low, high)| {
                mesh.area_vector(triangle)
                    .length()
                    .min(low.distance_squared(high) / 2.0)
            })
        };
        let area: f64 = mesh.triangles.iter().map(area_within).sum();
        check_memory(area / (longest * longest), self.resolution)?;

        let reach = half_extent(low, high, self.own) + 2.0 * MARGIN;
        let [low, high] = [to_lattice(low) - MARGIN, to_lattice(high) + MARGIN];
        let solid = Cropped {
            solid: MeshSolid::new(
                Skin::new(mesh, self.own),
                repaired,
                coloured.map(|mesh| Skin::new(mesh, self.own)),
                reach + OVERHANG,
            ),
            low: Vec3::select(bounds[0].cmplt(low), low, Vec3::NEG_INFINITY),
            high: Vec3::select(bounds[1].cmpgt(high), high, Vec3::INFINITY),
            bounds,
        };
        Ok(Clay::build_with(
            self.lattice,
            reach,
            &solid,
            self.progress,
        )?)
    }
}
