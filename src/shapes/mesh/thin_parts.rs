//! The separate parts of a mesh that may fall between the samples, and whether they did.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::parts::Groups;
use crate::clay::{Clay, Lattice, Octant, Sampler};
use crate::surface::TriangleMesh;

/// Clay is looked for at about this many of a part's triangles.
const PROBES: usize = 32;

/// For each part that is on average thinner than a sample: points on it, in lattice units.
pub struct ThinParts(Vec<Vec<Vec3>>);

#[derive(Default)]
struct Part {
    triangles: usize,
    area_mm2: f64,
    /// Signed.
    volume_mm3: f64,
    seen: usize,
    points: Vec<Vec3>,
}

impl ThinParts {
    /// The mesh must be welded and closed.
    pub fn of(mesh: &TriangleMesh, lattice: Lattice) -> Self {
        let leaders = Groups::of(mesh.positions.len(), &mesh.triangles).leaders();
        let leader_of = |triangle: &[u32; 3]| leaders[triangle[0] as usize];
        let mut parts = FxHashMap::<u32, Part>::default();
        for run in mesh.triangles.chunk_by(|a, b| leader_of(a) == leader_of(b)) {
            let leader = leader_of(&run[0]);
            let (apex, part) = (
                mesh.positions[leader as usize],
                parts.entry(leader).or_default(),
            );
            part.triangles += run.len();
            for &triangle in run {
                let area = mesh.area_vector(triangle);
                part.area_mm2 += area.length();
                part.volume_mm3 += (mesh.positions[triangle[0] as usize] - apex).dot(area) / 3.0;
            }
        }
        parts.retain(|_, part| 2.0 * part.volume_mm3.abs() < part.area_mm2 * lattice.spacing_mm);
        if parts.is_empty() {
            return Self(Vec::new());
        }
        for &triangle in &mesh.triangles {
            if let Some(part) = parts.get_mut(&leader_of(&triangle)) {
                if part.seen.is_multiple_of(part.triangles.div_ceil(PROBES)) {
                    let middle = mesh.corners(triangle).into_iter().sum::<DVec3>() / 3.0;
                    part.points
                        .push(((middle - lattice.origin_mm) / lattice.spacing_mm).as_vec3());
                }
                part.seen += 1;
            }
        }
        Self(parts.into_values().map(|part| part.points).collect())
    }

    /// How many have no clay in the samples round any of their points.
    pub fn count_lost(&self, clay: &Clay) -> usize {
        let mut sampler = Sampler::new(clay);
        let mut is_by_clay = |point: &Vec3| {
            // Samples lie midway between whole coordinates.
            let first = (point - 0.5).floor() + 0.5;
            Octant::ALL
                .iter()
                .any(|corner| sampler.at(first + corner.offset().as_vec3()).distance() < 0.0)
        };
        self.0
            .iter()
            .filter(|points| !points.iter().any(&mut is_by_clay))
            .count()
    }
}
