//! Leaves out vertices that an error has thrown far from the model. They would leave it only a few samples.

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::painted::PaintedMesh;
use super::{FLATNESS, thickness};

/// A vertex is far if it is this many times as far from the middle as three corners in four are.
const FAR: f64 = 100.0;
/// The middle and that distance come from about this many triangles.
const PROBES: usize = 10_000;

/// Returns how many it left out, with their triangles. What could be a solid part of its own stays.
pub fn drop_far_vertices(painted: &mut PaintedMesh) -> usize {
    let mesh = &painted.mesh;
    let probes = mesh
        .triangles
        .iter()
        .step_by(mesh.triangles.len().div_ceil(PROBES).max(1));
    let corners = Vec::from_iter(probes.flat_map(|&triangle| mesh.corners(triangle)));
    if corners.is_empty() {
        return 0;
    }
    let quartile = |which: usize, value: &dyn Fn(&DVec3) -> f64| {
        let mut values = Vec::from_iter(corners.iter().map(value));
        *values
            .select_nth_unstable_by(which * corners.len() / 4, f64::total_cmp)
            .1
    };
    let middle = DVec3::from([0, 1, 2].map(|axis| quartile(2, &|corner| corner[axis])));
    let distance = |corner: &DVec3| (corner - middle).abs().max_element();
    let reach = FAR * quartile(3, &distance);
    let is_far = |corner: &DVec3| distance(corner) > reach;

    let (mut far, mut has_far_edge) = (FxHashSet::default(), false);
    for &triangle in &mesh.triangles {
        let corners = mesh.corners(triangle);
        let mut own = corners.iter().filter(|corner| is_far(corner));
        let first = own.next();
        has_far_edge |= own.any(|other| Some(other) != first);
        far.extend(
            corners
                .into_iter()
                .filter(is_far)
                .map(|corner| corner.to_array().map(f64::to_bits)),
        );
    }
    // A solid has four corners or more, with edges between them.
    if far.is_empty() || (has_far_edge && far.len() > 3) {
        return 0;
    }
    let mut near = painted.clone();
    near.retain(|at| !mesh.corners(mesh.triangles[at]).iter().any(is_far));
    // If the rest is flat, the far vertex is the tip of a cone.
    if near.mesh.triangles.is_empty() || thickness(&near.mesh) <= FLATNESS * reach / FAR {
        return 0;
    }
    *painted = near;
    far.len()
}
