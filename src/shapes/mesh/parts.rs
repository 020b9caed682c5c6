//! The separate parts of a mesh: which are closed, and which are inside out.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::surface::TriangleMesh;

/// A cavity is looked for in only this many of the largest parts, which bounds the time.
const MOST_HOSTS: usize = 256;

/// Vertices in sets that triangles join.
pub struct Groups(Vec<u32>);

impl Groups {
    pub fn of(vertex_count: usize, triangles: &[[u32; 3]]) -> Self {
        let mut groups = Self((0..vertex_count as u32).collect());
        for triangle in triangles {
            let leaders @ [a, b, c] = triangle.map(|corner| groups.leader(corner));
            leaders
                .iter()
                .for_each(|&leader| groups.0[leader as usize] = a.min(b).min(c));
        }
        groups
    }

    /// The vertex that stands for all those joined to this one.
    pub fn leader(&mut self, mut vertex: u32) -> u32 {
        while self.0[vertex as usize] != vertex {
            self.0[vertex as usize] = self.0[self.0[vertex as usize] as usize];
            vertex = self.0[vertex as usize];
        }
        vertex
    }

    /// That of each vertex.
    pub fn leaders(&mut self) -> Vec<u32> {
        Vec::from_iter((0..self.0.len() as u32).map(|vertex| self.leader(vertex)))
    }
}

#[derive(Clone, Copy)]
struct Part {
    leader: u32,
    low: DVec3,
    high: DVec3,
    /// Six times the signed volume.
    volume: f64,
}

impl Part {
    fn is_within_any(&self, hosts: &[Self]) -> bool {
        hosts
            .iter()
            .take(MOST_HOSTS)
            .any(|host| host.low.cmple(self.low).all() && self.high.cmple(host.high).all())
    }
}

/// The largest first.
fn parts_of(mesh: &TriangleMesh, groups: &mut Groups) -> Vec<Part> {
    let mut parts: FxHashMap<u32, Part> = FxHashMap::default();
    let leaders = groups.leaders();
    let leader_of = |triangle: &[u32; 3]| leaders[triangle[0] as usize];
    for run in mesh.triangles.chunk_by(|a, b| leader_of(a) == leader_of(b)) {
        let (leader, first) = (leader_of(&run[0]), mesh.positions[run[0][0] as usize]);
        let apex = mesh.positions[leader as usize];
        let part = parts.entry(leader).or_insert(Part {
            leader,
            low: first,
            high: first,
            volume: 0.0,
        });
        for [a, b, c] in run.iter().map(|&triangle| mesh.corners(triangle)) {
            part.low = part.low.min(a).min(b).min(c);
            part.high = part.high.max(a).max(b).max(c);
            part.volume += (a - apex).dot((b - apex).cross(c - apex));
        }
    }
    let mut parts = Vec::from_iter(parts.into_values());
    parts.sort_unstable_by(|a, b| b.volume.abs().total_cmp(&a.volume.abs()));
    parts
}

/// One closed surface of a mesh.
pub struct Shell {
    /// Negative for a cavity.
    pub volume_mm3: f64,
    pub vertices: Vec<u32>,
}

/// The largest first.
pub fn shells(mesh: &TriangleMesh) -> Vec<Shell> {
    let mut groups = Groups::of(mesh.positions.len(), &mesh.triangles);
    let mut vertices: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
    for vertex in 0..mesh.positions.len() as u32 {
        vertices
            .entry(groups.leader(vertex))
            .or_default()
            .push(vertex);
    }
    let shell = |part: Part| Shell {
        volume_mm3: part.volume / 6.0,
        vertices: vertices.remove(&part.leader).unwrap_or_default(),
    };
    parts_of(mesh, &mut groups).into_iter().map(shell).collect()
}

/// Whether any part has none of the triangles from `first_cap` on.
pub fn has_closed_part(mesh: &TriangleMesh, first_cap: usize) -> bool {
    let mut groups = Groups::of(mesh.positions.len(), &mesh.triangles);
    let (own, caps) = mesh.triangles.split_at(first_cap);
    let capped: FxHashSet<u32> = caps.iter().map(|cap| groups.leader(cap[0])).collect();
    own.iter()
        .any(|triangle| !capped.contains(&groups.leader(triangle[0])))
}

/// A part that is wound against the largest one is a cavity if it lies within the box of a part that is
/// not. Any other would cancel what it overlaps, so it is turned, and its own cavities with it. The mesh must
/// be closed.
///
/// Returns how many triangles before `first_cap` it turned.
pub fn turn_inverted_parts(mesh: &mut TriangleMesh, first_cap: usize) -> usize {
    let mut groups = Groups::of(mesh.positions.len(), &mesh.triangles);
    let parts = parts_of(mesh, &mut groups);
    let outward = parts.first().map_or(1.0, |largest| largest.volume.signum());
    let (hosts, mut inverted): (Vec<Part>, Vec<Part>) =
        parts.iter().partition(|part| part.volume * outward > 0.0);
    // A loose face with its cap has no volume but rounding, and so no inside.
    inverted.retain(|part| {
        part.volume.abs() > 0.01 * part.low.distance(part.high).powi(3)
            && !part.is_within_any(&hosts)
    });
    if inverted.is_empty() {
        return 0;
    }
    let cavities = hosts
        .iter()
        .skip(1)
        .filter(|part| part.is_within_any(&inverted));
    let wrong: FxHashSet<u32> = inverted
        .iter()
        .chain(cavities)
        .map(|part| part.leader)
        .collect();
    let mut turned = 0;
    for (at, triangle) in mesh.triangles.iter_mut().enumerate() {
        if wrong.contains(&groups.leader(triangle[0])) {
            triangle.reverse();
            turned += usize::from(at < first_cap);
        }
    }
    turned
}
