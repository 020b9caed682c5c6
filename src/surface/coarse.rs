//! Joins neighbouring meshes into one with a quarter of their triangles, to be drawn from afar.
//!
//! Vertices that share a cell become one. Those on the rim stay as they are, so the result fits its
//! neighbours exactly, at whatever detail those are drawn.

use glam::{IVec3, U8Vec4, UVec4, Vec3};
use rustc_hash::FxHashMap;

use super::leaf_mesh::{LeafMesh, Vertex};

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
    let (vertices, triangles) = welded(meshes);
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
        .zip(rim(vertices.len(), &triangles))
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
    let kept = triangles
        .into_iter()
        .map(|triangle| triangle.map(|corner| numbers[corner as usize]));
    Some(LeafMesh {
        triangles: kept
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .collect(),
        vertices: clusters.into_iter().map(mean).collect(),
    })
}

fn welded(meshes: &[&LeafMesh]) -> (Vec<Vertex>, Vec<[u32; 3]>) {
    let count = meshes.iter().map(|mesh| mesh.vertices.len()).sum();
    let (mut vertices, mut triangles) = (Vec::with_capacity(count), Vec::with_capacity(2 * count));
    let mut index_of = FxHashMap::with_capacity_and_hasher(count, Default::default());
    for mesh in meshes {
        let indices = Vec::from_iter(mesh.vertices.iter().map(|vertex| {
            *index_of
                .entry(vertex.position.to_array().map(f32::to_bits))
                .or_insert_with(|| {
                    vertices.push(*vertex);
                    vertices.len() as u32 - 1
                })
        }));
        triangles.extend(
            mesh.triangles
                .iter()
                .map(|triangle| triangle.map(|corner| indices[usize::from(corner)])),
        );
    }
    (vertices, triangles)
}

/// For each vertex, whether its fan is open. In a closed one, each neighbour comes once before it and once after.
fn rim(vertex_count: usize, triangles: &[[u32; 3]]) -> impl Iterator<Item = bool> {
    // Scrambled, so that the several gaps of one fan cannot cancel.
    let scrambled = |vertex: u32| {
        (u64::from(vertex) + 1)
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(29)
            .wrapping_pow(3)
    };
    let mut balances = vec![0_u64; vertex_count];
    for &[a, b, c] in triangles {
        for [own, after, before] in [[a, b, c], [b, c, a], [c, a, b]] {
            balances[own as usize] = balances[own as usize]
                .wrapping_add(scrambled(after))
                .wrapping_sub(scrambled(before));
        }
    }
    balances.into_iter().map(|balance| balance != 0)
}
