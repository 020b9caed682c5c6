//! One indexed mesh in the model's coordinates: what files hold.

use glam::{DAffine3, DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::leaf_mesh::{LeafMesh, Vertex};
use super::mesher::for_each_mesh;
use super::weld::Weld;
use crate::clay::{BARE, Clay, Placement};

/// sRGB.
pub type Colour = [u8; 3];
pub const UNPAINTED: Colour = [BARE[0], BARE[1], BARE[2]];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct TriangleMesh {
    /// In millimetres.
    pub positions: Vec<DVec3>,
    /// Counter-clockwise seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// One for each position, or none at all.
    pub colours: Vec<Colour>,
}

impl TriangleMesh {
    pub fn new(positions: Vec<DVec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self {
            positions,
            triangles,
            colours: Vec::new(),
        }
    }

    /// The surface of `clay`, in the model's coordinates. Only a few leaves' meshes are held at a time.
    pub fn of_clay(clay: &Clay) -> Self {
        let mut count = 0;
        for_each_mesh(clay, |leaf| count += leaf.triangles.len());
        Self::weld(count, clay.placement(), |add| for_each_mesh(clay, add))
    }

    /// Joins the leaf meshes that `leaves` hands on, which have so many `triangles`, at the vertices that they share.
    pub(super) fn weld(
        triangles: usize,
        placement: Placement,
        leaves: impl FnOnce(&mut dyn FnMut(&LeafMesh)),
    ) -> Self {
        let origin_mm = match placement.is_straight() {
            true => placement.position_mm,
            false => DVec3::ZERO,
        };
        // A closed surface has about half as many vertices. Growing by doubling would waste as much again.
        let mut mesh = Self::new(
            Vec::with_capacity(triangles / 2 + triangles / 64),
            Vec::new(),
        );
        let (mut weld, mut is_suspect) = (Weld::with_capacity(triangles), Vec::new());
        leaves(&mut |leaf| {
            weld.add(leaf, |vertex| {
                let [red, green, blue, _] = vertex.colour;
                if [red, green, blue] != UNPAINTED {
                    mesh.colours.resize(mesh.positions.len(), UNPAINTED);
                    mesh.colours.push([red, green, blue]);
                }
                mesh.positions.push(origin_mm + vertex.position.as_dvec3());
            });
            is_suspect.resize(mesh.positions.len(), false);
            let welded = &weld.triangles[weld.triangles.len() - leaf.triangles.len()..];
            for (triangle, welded) in leaf.triangles.iter().zip(welded) {
                if leaf.is_astray(*triangle) {
                    welded.iter().for_each(|&at| is_suspect[at as usize] = true);
                }
            }
        });
        if !mesh.colours.is_empty() {
            mesh.colours.resize(mesh.positions.len(), UNPAINTED);
        }
        mesh.triangles = weld.triangles;
        mesh.unfold(is_suspect);
        match placement.is_straight() {
            true => mesh,
            false => mesh.mapped(placement.to_model()),
        }
    }

    /// It faces outward as before, even if `map` reflects it.
    pub fn mapped(mut self, map: DAffine3) -> Self {
        self.positions
            .iter_mut()
            .for_each(|position| *position = map.transform_point3(*position));
        if map.matrix3.determinant() < 0.0 {
            self.triangles
                .iter_mut()
                .for_each(|corners| corners.reverse());
        }
        self
    }

    /// Adds `other`, moved by `place`. It faces outward as before, even if that reflects it.
    pub fn append(&mut self, other: &Self, place: DAffine3) {
        let first = self.positions.len();
        self.positions.extend(
            other
                .positions
                .iter()
                .map(|&position| place.transform_point3(position)),
        );
        if !self.colours.is_empty() || !other.colours.is_empty() {
            self.colours.resize(first, UNPAINTED);
            self.colours.extend(&other.colours);
            self.colours.resize(self.positions.len(), UNPAINTED);
        }
        let order = if place.matrix3.determinant() < 0.0 {
            [2, 1, 0]
        } else {
            [0, 1, 2]
        };
        self.triangles.extend(
            other
                .triangles
                .iter()
                .map(|corners| order.map(|at| first as u32 + corners[at])),
        );
    }

    /// Adds a sheet of so many cells along a row and across the rows. It faces the way of the first cross the second.
    pub fn add_grid(&mut self, [columns, rows]: [u32; 2], position: impl Fn(u32, u32) -> DVec3) {
        for (row, column) in
            (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column)))
        {
            let own = self.positions.len() as u32;
            self.positions.push(position(column, row));
            if row < rows && column < columns {
                let next = own + columns + 1;
                self.triangles
                    .extend([[own, own + 1, next + 1], [own, next + 1, next]]);
            }
        }
    }

    /// The same triangles with a normal for each vertex: the mean of its triangles' by their area. A vertex on a sharp edge
    /// is repeated for each face.
    pub fn with_normals(&self) -> (Self, Vec<Vec3>) {
        /// The cosine, of 30 degrees, beyond which a triangle is of another face.
        const SAME_FACE: f64 = 0.866;
        let mut mesh = self.clone();
        // For each vertex: its sum so far, and its next repeat.
        let mut sums = vec![(DVec3::ZERO, None); self.positions.len()];
        // Slivers come last, and join the nearest face, since their own normals mean little.
        for takes_slivers in [false, true] {
            for (number, &triangle) in self.triangles.iter().enumerate() {
                let ([a, b, c], area) = (self.corners(triangle), self.area_vector(triangle));
                let longest = a
                    .distance_squared(b)
                    .max(b.distance_squared(c))
                    .max(c.distance_squared(a));
                if (area.length() < 0.05 * longest) != takes_slivers {
                    continue;
                }
                mesh.triangles[number] = triangle.map(|corner| {
                    let repeats = || std::iter::successors(Some(corner as usize), |&at| sums[at].1);
                    let likeness = |at: &usize| {
                        sums[*at]
                            .0
                            .try_normalize()
                            .map_or(1.0, |normal| normal.dot(area.normalize_or_zero()))
                    };
                    let mut best = repeats()
                        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
                        .unwrap_or(corner as usize);
                    if !takes_slivers && likeness(&best) < SAME_FACE {
                        best = sums.len();
                        let next = sums[corner as usize].1.replace(best);
                        sums.push((DVec3::ZERO, next));
                        mesh.positions.push(self.positions[corner as usize]);
                        mesh.colours.extend(self.colours.get(corner as usize));
                    }
                    sums[best].0 += area;
                    best as u32
                });
            }
        }
        (
            mesh,
            sums.into_iter()
                .map(|(sum, _)| sum.normalize_or(DVec3::Y).as_vec3())
                .collect(),
        )
    }

    /// In pieces that can be drawn, with `origin_mm` as their origin.
    pub fn to_leaves(&self, origin_mm: DVec3) -> Vec<LeafMesh> {
        const TRIANGLES: usize = 512;
        let (mesh, normals) = self.with_normals();
        let leaf = |triangles: &[[u32; 3]]| {
            let (mut index_of, mut vertices) = (FxHashMap::default(), Vec::new());
            let mut number = |corner: u32| {
                *index_of.entry(corner).or_insert_with(|| {
                    let at = corner as usize;
                    let mut vertex =
                        Vertex::new((mesh.positions[at] - origin_mm).as_vec3(), normals[at]);
                    vertex.colour[..3].copy_from_slice(mesh.colours.get(at).unwrap_or(&UNPAINTED));
                    vertices.push(vertex);
                    vertices.len() as u16 - 1
                })
            };
            let triangles = triangles
                .iter()
                .map(|triangle| triangle.map(&mut number))
                .collect();
            LeafMesh {
                vertices: vertices.into(),
                triangles,
            }
        };
        mesh.triangles.chunks(TRIANGLES).map(leaf).collect()
    }

    /// Gives each triangle vertices of its own, with these colours.
    #[cfg(test)]
    pub fn colour_corners(&mut self, colours: Vec<[Colour; 3]>) {
        self.positions = self
            .triangles
            .iter()
            .flat_map(|&triangle| self.corners(triangle))
            .collect();
        self.triangles = (0..self.triangles.len() as u32)
            .map(|at| [0, 1, 2].map(|corner| 3 * at + corner))
            .collect();
        self.colours = colours.into_flattened();
    }

    #[inline]
    pub fn corners(&self, [a, b, c]: [u32; 3]) -> [DVec3; 3] {
        let corner = |index: u32| self.positions[index as usize];
        [corner(a), corner(b), corner(c)]
    }

    /// The triangle's normal, as long as its area.
    pub fn area_vector(&self, triangle: [u32; 3]) -> DVec3 {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(c - a) / 2.0
    }

    pub fn area_mm2(&self) -> f64 {
        self.triangles
            .iter()
            .map(|&triangle| self.area_vector(triangle).length())
            .sum()
    }

    /// The enclosed volume of a closed mesh; negative if it is inside out.
    pub fn volume_mm3(&self) -> f64 {
        // Measuring from a point of the mesh keeps the digits of one that is far from the origin.
        let apex = self.positions.first().copied().unwrap_or_default();
        let tetrahedron = |&triangle| {
            let [a, b, c] = self.corners(triangle).map(|corner| corner - apex);
            a.dot(b.cross(c)) / 6.0
        };
        self.triangles.iter().map(tetrahedron).sum()
    }

    /// The lowest and highest corner of the box around the triangles, if there are any.
    pub fn bounds(&self) -> Option<(DVec3, DVec3)> {
        let boxes = self
            .triangles
            .par_iter()
            .with_min_len(1 << 16)
            .map(|&triangle| {
                let [a, b, c] = self.corners(triangle);
                (a.min(b).min(c), a.max(b).max(c))
            });
        boxes.reduce_with(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }
}

/// The point of a triangle that is nearest to `point`, as a weight for each corner.
pub fn nearest_weights(corners @ [a, b, c]: [DVec3; 3], point: DVec3) -> DVec3 {
    let normal = (b - a).cross(c - a);
    let areas = DVec3::from(
        [(b, c), (c, a), (a, b)].map(|(from, to)| (from - point).cross(to - point).dot(normal)),
    );
    if areas.min_element() > 0.0 {
        return areas / areas.element_sum();
    }
    let on_edge = |from: usize| {
        let (to, offset) = ((from + 1) % 3, point - corners[from]);
        let along = corners[to] - corners[from];
        let share =
            (offset.dot(along) / along.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        (
            offset.distance_squared(along * share),
            DVec3::AXES[from].lerp(DVec3::AXES[to], share),
        )
    };
    [1, 2]
        .map(on_edge)
        .into_iter()
        .fold(
            on_edge(0),
            |best, next| if next.0 < best.0 { next } else { best },
        )
        .1
}

/// The blend of colours with weights that add up to 1.
pub fn blend<const N: usize>(colours: [Colour; N], weights: [f64; N]) -> Colour {
    [0, 1, 2].map(|channel| {
        (0..N)
            .map(|at| f64::from(colours[at][channel]) * weights[at])
            .sum::<f64>()
            .round() as u8
    })
}
