//! Puts the surface where the samples' tangents say that it is.
//!
//! Each answer depends only on the samples that it names and on their neighbours along the axes. All cells that share a
//! vertex or a face therefore agree to the bit, whichever leaves own them.

mod edge_point;

use glam::{IVec3, Vec3};

use super::block::{self, Block, STRIDES};
use super::crossing::{Sample, crossing};
use super::cube::{FACES, ambiguous_faces};
use super::leaf_mesh::Vertex;
use super::surroundings::{Corner, Surroundings};
use crate::clay::{Faces, Plane, Tangent, UNIT};

/// The steps to a sample's neighbours along the axes.
const STEPS: [IVec3; 6] = [
    IVec3::NEG_X,
    IVec3::X,
    IVec3::NEG_Y,
    IVec3::Y,
    IVec3::NEG_Z,
    IVec3::Z,
];

/// The same, between a block's places.
const STRIDE_STEPS: [isize; 6] = {
    let [x, y, z] = [
        STRIDES[0] as isize,
        STRIDES[1] as isize,
        STRIDES[2] as isize,
    ];
    [-x, x, -y, y, -z, z]
};

pub struct Sharp<'a> {
    pub leaf: &'a Surroundings<'a>,
    pub block: &'a Block,
}

impl Sharp<'_> {
    #[inline]
    fn tangent(&self, corner: Corner) -> Option<Tangent> {
        if !corner.coarse && Block::holds(corner.at()) {
            self.block.tangent(block::offset(corner.at() + 1))
        } else {
            self.leaf.tangent(corner)
        }
    }

    #[inline]
    pub fn has_any_tangent(&self, corners: &[Corner]) -> bool {
        self.block.has_tangents && corners.iter().any(|&corner| self.tangent(corner).is_some())
    }

    /// Visits the tangents beside `corners` that are of another face than the two with these `normals`. Each comes with its offset
    /// from `origin`, in samples of `size`.
    #[inline]
    fn for_each_third(
        &self,
        corners: &[Corner],
        normals: [Vec3; 2],
        (origin, size): (Vec3, f32),
        mut visit: impl FnMut(Vec3, Plane),
    ) {
        for (at, &corner) in corners.iter().enumerate() {
            let is_within = !corner.coarse && corner.at().as_uvec3().max_element() <= 8;
            let place = if is_within {
                block::offset(corner.at() + 1)
            } else {
                0
            };
            for (step, stride) in STEPS
                .into_iter()
                .zip(STRIDE_STEPS)
                .filter(|_| !corners[..at].contains(&corner))
            {
                let tangent = if is_within {
                    self.block.tangent(place.wrapping_add_signed(stride))
                } else {
                    self.tangent(corner.beside(step))
                };
                if let Some(plane) = tangent.map(Tangent::plane)
                    && normals
                        .iter()
                        .all(|&own| Plane::is_edge_between(own, plane.normal))
                {
                    visit(
                        (self.leaf.centre(corner.beside(step)) - origin) / size,
                        plane.scaled(self.leaf.size(corner) / size),
                    );
                }
            }
        }
    }

    /// The vertex between two samples of opposite sign, the lower first, of which one at least has a tangent. `None` if they
    /// lie at one face, so that a straight line between their values will do.
    pub fn crossing(&self, ends: [Corner; 2], [low, high]: [Sample; 2]) -> Option<Vertex> {
        if is_one_face([low.gradient, high.gradient]) {
            return None;
        }
        let size = self.leaf.size(ends[0]).max(self.leaf.size(ends[1]));
        let (along, middle) = (
            (high.centre - low.centre) / size,
            low.centre.midpoint(high.centre),
        );
        let own = [
            (along * -0.5, plane_of(low, size)?),
            (along * 0.5, plane_of(high, size)?),
        ];
        let mut thirds = Vec::new();
        self.for_each_third(
            &ends,
            own.map(|(_, plane)| plane.normal),
            (middle, size),
            |offset, plane| thirds.push((offset, plane)),
        );
        let all = (!thirds.is_empty()).then(|| Faces::new(own.into_iter().chain(thirds)));
        let among = |faces: Faces| first_face(&faces, along, low.value < 0.0);
        let (share, normal) = all.and_then(among).or_else(|| among(Faces::of_pair(own)))?;
        // Samples whose straight line has that crossing and that normal.
        let sign = if low.value < 0.0 { -1.0 } else { 1.0 };
        let end = |centre: Vec3, value: f32| Sample {
            centre,
            value: sign * value,
            gradient: normal * f32::from(UNIT),
        };
        Some(crossing(
            end(low.centre, share),
            end(high.centre, share - 1.0),
            self.leaf.unit_mm,
        ))
    }

    /// A bit for each ambiguous face of a cell whose tangents show clay between its two corners of clay.
    pub fn joined_faces(&self, pattern: u8, corners: &[Corner; 8]) -> u8 {
        let ambiguous = ambiguous_faces(pattern);
        let is_joined = |&face: &usize| {
            let square = FACES[face].map(|at| corners[at]);
            ambiguous >> face & 1 == 1
                && square
                    .iter()
                    .all(|corner| corner.coarse == square[0].coarse)
                && self.has_any_tangent(&square)
                && self.is_clay_amid(square)
        };
        (0..FACES.len())
            .filter(is_joined)
            .fold(0, |joined, face| joined | 1 << face)
    }

    fn is_clay_amid(&self, mut square: [Corner; 4]) -> bool {
        let (size, middle) = (
            self.leaf.size(square[0]),
            self.leaf
                .centre(square[0])
                .midpoint(self.leaf.centre(square[2])),
        );
        // The cell beyond goes round it the other way.
        square.sort_by_key(|corner| corner.at().to_array());
        let planes = square.map(|corner| {
            let sample = self.leaf.sample(corner);
            Some(((sample.centre - middle) / size, plane_of(sample, size)?))
        });
        planes.iter().all(Option::is_some)
            && Faces::new(planes.into_iter().flatten())
                .plane_at(Vec3::ZERO)
                .distance
                < 0.0
    }
}

/// Whether two gradients are within 20 degrees of each other. Their order changes no bit.
#[inline(always)]
pub fn is_one_face([a, b]: [Vec3; 2]) -> bool {
    const COS_SQUARED: f32 = 0.8835;
    a.dot(b) * a.dot(b).abs() > COS_SQUARED * (a.length_squared() * b.length_squared())
}

/// In samples of `size`.
#[inline]
fn plane_of(sample: Sample, size: f32) -> Option<Plane> {
    let unit = f32::from(UNIT);
    Plane::of_field(sample.value / (unit * size), sample.gradient / (2.0 * unit))
}

/// Where a line through the middle of `faces` crosses the surface, as a share of `along`, and the normal there.
fn first_face(faces: &Faces, along: Vec3, starts_in_clay: bool) -> Option<(f32, Vec3)> {
    /// In samples. Faces that cannot place the vertex this near to their own surface are not those of the samples' signs.
    const MOST_MISS: f32 = 0.25;
    let crossings = faces.planes().iter().filter_map(|plane| {
        let rise = plane.normal.dot(along);
        // A face that runs along the line has a rise of either sign.
        (rise * if starts_in_clay { 1.0 } else { -1.0 } > -0.05).then_some(())?;
        let share = (0.5 - plane.distance / rise).clamp(0.0, 1.0);
        let offset = along * (share - 0.5);
        let miss = faces.plane_at(offset).distance.abs() + plane.distance_at(offset).abs();
        (miss < MOST_MISS).then_some((miss, share, plane.normal))
    });
    crossings
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, share, normal)| (share, normal))
}
