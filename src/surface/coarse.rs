//! Joins neighbouring meshes into one with a quarter of their triangles, to be drawn from afar.
//!
//! Vertices that share a cell become one. Those on the rim stay as they are, so the result fits its
//! neighbours exactly, at whatever detail those are drawn.

use glam::{IVec3, U8Vec4, UVec4, Vec3};
use rustc_hash::FxHashMap;

use super::leaf_mesh::{LeafMesh, Vertex};
use super::weld::Weld;

#[derive(Default)]
struct Cluster {
    first: Vec3,
    /// Sums. The offsets are from the first, which keeps their digits.
    offset: Vec3,
    normal: Vec3,
    colour: UVec4,
    count: u32,
}

/// `None` if it would have too many vertices for its indices.
pub fn clustered(meshes: &[&LeafMesh], cell_mm: f32) -> Option<LeafMesh> {
    let mut weld = Weld::with_capacity(meshes.iter().map(|mesh| mesh.triangles.len()).sum());
    let mut vertices = Vec::with_capacity(meshes.iter().map(|mesh| mesh.vertices.len()).sum());
    for mesh in meshes {
        weld.add(mesh, |vertex| vertices.push(*vertex));
    }
    let (mut clusters, mut cluster_in) = (Vec::<Cluster>::new(), FxHashMap::default());
    let mut number = |(vertex, is_on_rim): (&Vertex, bool)| {
        let normal = vertex.normal();
        // The two sides of a thin wall stay apart.
        let axis = normal.abs().max_position();
        let cell: (IVec3, bool) = (
            (vertex.position / cell_mm).floor().as_ivec3(),
            normal[axis] < 0.0,
        );
        let at = if is_on_rim {
            clusters.len()
        } else {
            *cluster_in.entry(cell).or_insert(clusters.len())
        };
        if at == clusters.len() {
            clusters.push(Cluster {
                first: vertex.position,
                ..Cluster::default()
            });
        }
        let cluster = &mut clusters[at];
        cluster.offset += vertex.position - cluster.first;
        cluster.normal += normal;
        cluster.colour += U8Vec4::from(vertex.colour).as_uvec4();
        cluster.count += 1;
        u16::try_from(at).ok()
    };
    let numbers: Vec<u16> = vertices
        .iter()
        .zip(weld.rim())
        .map(&mut number)
        .collect::<Option<_>>()?;
    let mean = |Cluster {
                    first,
                    offset,
                    normal,
                    colour,
                    count,
                }| Vertex {
        colour: (colour / count).as_u8vec4().into(),
        ..Vertex::new(
            if count == 1 {
                first
            } else {
                first + offset / count as f32
            },
            normal.normalize_or(Vec3::Y),
        )
    };
    let kept = weld
        .triangles
        .into_iter()
        .map(|triangle| triangle.map(|corner| numbers[corner as usize]));
    Some(LeafMesh {
        triangles: kept
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .collect(),
        vertices: clusters.into_iter().map(mean).collect(),
    })
}
