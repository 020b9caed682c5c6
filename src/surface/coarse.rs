//! Joins neighbouring meshes into one with a quarter of their triangles, to be drawn from afar.
//!
//! Vertices that share a cell become one. Those on the rim stay as they are, so the result fits its
//! neighbours exactly, at whatever detail those are drawn. A cell with a sharp edge has its vertex on that, once for each face.

use glam::{IVec3, U8Vec4, UVec4, Vec3};
use rustc_hash::FxHashMap;

use super::leaf_mesh::{LeafMesh, Vertex};
use super::weld::Weld;
use crate::clay::Plane;

/// One place of the finer meshes.
struct Point {
    vertex: Vertex,
    /// How many faces meet there: one, two on an edge, or three at a corner.
    faces: u8,
    /// The normal of the second.
    other: Vec3,
}

impl Point {
    fn note(&mut self, vertex: &Vertex) {
        if vertex.octahedral_normal != self.vertex.octahedral_normal {
            let differs = |normal: Vec3| Plane::is_edge_between(normal, vertex.normal());
            if differs(self.vertex.normal())
                && (self.faces == 1 || self.faces == 2 && differs(self.other))
            {
                (self.faces, self.other) = (self.faces + 1, vertex.normal());
            }
        }
    }
}

#[derive(Default)]
struct Cluster {
    /// Only the points with the most faces count toward the position.
    faces: u8,
    first: Vec3,
    /// Sums. The offsets are from the first, which keeps their digits.
    offset: Vec3,
    colour: UVec4,
    count: u32,
    /// The number of its latest [`Side`].
    last_side: Option<usize>,
}

impl Cluster {
    fn add(&mut self, Point { vertex, faces, .. }: &Point) {
        if *faces > self.faces {
            *self = Self {
                faces: *faces,
                first: vertex.position,
                ..Self::default()
            };
        }
        if *faces == self.faces {
            self.offset += vertex.position - self.first;
            self.colour += U8Vec4::from(vertex.colour).as_uvec4();
            self.count += 1;
        }
    }

    fn vertex(&self, normal: Vec3) -> Vertex {
        let position = if self.count == 1 {
            self.first
        } else {
            self.first + self.offset / self.count as f32
        };
        Vertex {
            colour: (self.colour / self.count).as_u8vec4().into(),
            ..Vertex::new(position, normal.normalize_or(Vec3::Y))
        }
    }
}

/// One face of a cluster, which becomes a vertex.
struct Side {
    cluster: usize,
    /// A sum.
    normal: Vec3,
    previous: Option<usize>,
}

/// `None` if it would have too many vertices for its indices.
pub fn clustered(meshes: &[&LeafMesh], cell_mm: f32) -> Option<LeafMesh> {
    let mut weld = Weld::with_capacity(meshes.iter().map(|mesh| mesh.triangles.len()).sum());
    let (mut points, mut point_of) = (Vec::new(), Vec::new());
    for mesh in meshes {
        weld.add(mesh, |&vertex| {
            points.push(Point {
                vertex,
                faces: 1,
                other: Vec3::ZERO,
            })
        });
        for (vertex, number) in mesh.vertices.iter().zip(weld.last_numbers()) {
            number.inspect(|&number| points[number as usize].note(vertex));
            point_of.push(number);
        }
    }
    let (mut clusters, cluster_of) = cluster(&points, weld.rim(), cell_mm);

    let (mut sides, mut triangles, mut point_of) =
        (Vec::<Side>::new(), Vec::new(), point_of.into_iter());
    for mesh in meshes {
        let side_of = Vec::from_iter(mesh.vertices.iter().zip(&mut point_of).map(
            |(vertex, point)| {
                let (at, normal) = (cluster_of[point? as usize], vertex.normal());
                let cluster = &mut clusters[at];
                let mut known =
                    std::iter::successors(cluster.last_side, |&side| sides[side].previous);
                let is_like = |&side: &usize| {
                    cluster.faces == 1
                        || !Plane::is_edge_between(sides[side].normal.normalize_or_zero(), normal)
                };
                let side = known.find(is_like).unwrap_or(sides.len());
                if side == sides.len() {
                    sides.push(Side {
                        cluster: at,
                        normal: Vec3::ZERO,
                        previous: cluster.last_side.replace(side),
                    });
                }
                sides[side].normal += normal;
                Some(side)
            },
        ));
        for triangle in mesh.triangles.iter() {
            let corners = triangle.map(|corner| {
                side_of[usize::from(corner)].expect("a triangle's corners are welded")
            });
            let [a, b, c] = corners.map(|side| sides[side].cluster);
            triangles
                .extend((a != b && b != c && c != a).then_some(corners.map(|side| side as u16)));
        }
    }
    (sides.len() <= 1 << 16).then(|| LeafMesh {
        triangles: triangles.into(),
        vertices: sides
            .iter()
            .map(|side| clusters[side.cluster].vertex(side.normal))
            .collect(),
    })
}

/// The clusters, and the one that each point is in.
fn cluster(points: &[Point], is_on_rim: Vec<bool>, cell_mm: f32) -> (Vec<Cluster>, Vec<usize>) {
    let cell_of = |point: &Point| (point.vertex.position / cell_mm).floor().as_ivec3();
    let mut cluster_in = FxHashMap::<(IVec3, bool), usize>::default();
    let mut clusters = Vec::<Cluster>::new();
    // All the faces in a cell with an edge share one cluster.
    for (point, _) in points
        .iter()
        .zip(&is_on_rim)
        .filter(|&(point, &is_on_rim)| point.faces > 1 && !is_on_rim)
    {
        if !cluster_in.contains_key(&(cell_of(point), true)) {
            cluster_in.extend([false, true].map(|side| ((cell_of(point), side), clusters.len())));
            clusters.push(Cluster::default());
        }
    }
    let numbers = points.iter().zip(is_on_rim).map(|(point, is_on_rim)| {
        // The two sides of a thin wall stay apart.
        let normal = point.vertex.normal();
        let cell = (cell_of(point), normal[normal.abs().max_position()] < 0.0);
        let at = if is_on_rim {
            clusters.len()
        } else {
            *cluster_in.entry(cell).or_insert(clusters.len())
        };
        if at == clusters.len() {
            clusters.push(Cluster::default());
        }
        clusters[at].add(point);
        at
    });
    let numbers = numbers.collect();
    (clusters, numbers)
}
