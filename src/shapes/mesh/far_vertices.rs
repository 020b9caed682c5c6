//! Leaves out vertices that an error has thrown far from the model. They would leave it only a few samples.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::painted::PaintedMesh;
use super::parts::Groups;
use super::{FLATNESS, thickness};
use crate::surface::TriangleMesh;

/// A vertex is far if it is this many times as far from the middle as three corners in four are. Beyond the first,
/// only loose faces are errors, since a pin is as long. Beyond the second, a closed spike is one too.
const FAR_FOR_LOOSE_FACES: f64 = 10.0;
const FAR_FOR_SPIKES: f64 = 100.0;
/// The middle and that distance come from about this many triangles.
const PROBES: usize = 10_000;

type Face = [DVec3; 3];
/// A position's bits. They tell which corners are one vertex, as the mesh is not yet welded.
type Vertex = [u64; 3];

fn vertex(corner: DVec3) -> Vertex {
    (corner + 0.0).to_array().map(f64::to_bits)
}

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
    let radius = quartile(3, &distance);
    for (times, drops_spikes) in [(FAR_FOR_LOOSE_FACES, false), (FAR_FOR_SPIKES, true)] {
        let is_far = |corner: &DVec3| distance(corner) > times * radius;
        let faces = mesh
            .triangles
            .iter()
            .map(|&triangle| mesh.corners(triangle));
        let (clusters, count) = clusters(faces.filter(|face| face.iter().any(is_far)), &is_far);
        let is_speck = |faces: &Vec<Face>| {
            faces.as_flattened().iter().all(is_far) && is_small_and_flat(faces, times * radius)
        };
        let rest = Vec::from_iter(
            clusters
                .into_iter()
                .filter(|faces| !is_speck(faces))
                .flatten(),
        );
        if count == 0 || !are_strays(&rest, &is_far, drops_spikes) {
            continue;
        }
        let mut near = painted.clone();
        near.retain(|at| !mesh.corners(mesh.triangles[at]).iter().any(is_far));
        // If the rest is flat, the far vertex is the tip of a cone.
        if !near.mesh.triangles.is_empty() && thickness(&near.mesh) > FLATNESS * radius {
            *painted = near;
            return count;
        }
    }
    0
}

/// Sorts faces that each have a far corner into the sets that such corners join. Also counts the far vertices.
fn clusters(
    faces: impl Iterator<Item = Face>,
    is_far: &impl Fn(&DVec3) -> bool,
) -> (Vec<Vec<Face>>, usize) {
    let (faces, mut numbers) = (Vec::from_iter(faces), FxHashMap::default());
    let links = Vec::from_iter(faces.iter().map(|face| {
        let first = face.iter().copied().find(is_far).unwrap_or_default();
        face.map(|corner| {
            let (far, next) = (
                if is_far(&corner) { corner } else { first },
                numbers.len() as u32,
            );
            *numbers.entry(vertex(far)).or_insert(next)
        })
    }));
    let mut groups = Groups::of(numbers.len(), &links);
    let mut clusters = FxHashMap::<u32, Vec<Face>>::default();
    for (face, link) in faces.into_iter().zip(links) {
        clusters
            .entry(groups.leader(link[0]))
            .or_default()
            .push(face);
    }
    (clusters.into_values().collect(), numbers.len())
}

/// Whether the faces span less than `most_size`, and can enclose nothing.
fn is_small_and_flat(faces: &[Face], most_size: f64) -> bool {
    let corners = faces.as_flattened();
    let size = corners
        .iter()
        .map(|corner| corner.distance(corners[0]))
        .fold(0.0, f64::max);
    size < most_size
        && (faces.len() < 4
            || thickness(&TriangleMesh::new(corners.to_vec(), Vec::new())) <= FLATNESS * size)
}

/// Whether the far corners of these faces are all errors.
fn are_strays(faces: &[Face], is_far: &impl Fn(&DVec3) -> bool, drops_spikes: bool) -> bool {
    // An edge from a far corner is open while an odd number of faces have it.
    let (mut far, mut open_edges, mut has_far_edge) =
        (FxHashSet::default(), FxHashSet::default(), false);
    for &[a, b, c] in faces {
        for [from, to] in [[a, b], [b, a], [b, c], [c, b], [c, a], [a, c]] {
            if is_far(&from) {
                let edge = [from, to].map(vertex);
                far.insert(edge[0]);
                has_far_edge |= is_far(&to) && from != to;
                if !open_edges.remove(&edge) {
                    open_edges.insert(edge);
                }
            }
        }
    }
    if drops_spikes {
        // A solid has four corners or more, with edges between them.
        !has_far_edge || far.len() <= 3
    } else {
        let loose = FxHashSet::from_iter(open_edges.into_iter().map(|[from, _]| from));
        !has_far_edge && loose.len() == far.len()
    }
}
