//! Puts the surface where the samples' tangents say that it is.
//!
//! Each answer depends only on the samples that it names and on their neighbours along the axes. All cells that share a
//! vertex or a face therefore agree to the bit, whichever leaves own them.

mod edge_point;

use glam::{IVec3, Vec3};

use super::block::Block;
use super::crossing::{Sample, crossing};
use super::cube::{FACES, ambiguous_faces};
use super::leaf_mesh::Vertex;
use super::surroundings::{Corner, Surroundings};
use crate::clay::{Faces, Plane, UNIT};

/// The steps to a sample's neighbours along the axes.
const STEPS: [IVec3; 6] = [
    IVec3::NEG_X,
    IVec3::X,
    IVec3::NEG_Y,
    IVec3::Y,
    IVec3::NEG_Z,
    IVec3::Z,
];

pub struct Sharp<'a> {
    pub leaf: &'a Surroundings<'a>,
    pub block: &'a Block,
}

impl Sharp<'_> {
    /// In that sample's own size.
    #[inline]
    fn stored(&self, corner: Corner) -> Option<Plane> {
        let tangent = if !corner.coarse && Block::holds(corner.at()) {
            self.block.tangent(corner.at())
        } else {
            self.leaf.tangent(corner)
        };
        tangent.map(|tangent| tangent.plane())
    }

    fn has_any_stored(&self, corners: &[Corner]) -> bool {
        self.block.has_tangents && corners.iter().any(|&corner| self.stored(corner).is_some())
    }

    /// Its tangent, or else what its differences give, in samples of `size`.
    #[inline]
    fn plane(&self, corner: Corner, sample: Sample, size: f32) -> Option<Plane> {
        let unit = f32::from(UNIT);
        match self.stored(corner) {
            Some(plane) => Some(plane.scaled(self.leaf.size(corner) / size)),
            None => Plane::of_field(sample.value / (unit * size), sample.gradient / (2.0 * unit)),
        }
    }

    /// The tangents beside `corners`, with their offsets from `origin`, in samples of `size`.
    fn beside<'b>(
        &'b self,
        corners: &'b [Corner],
        origin: Vec3,
        size: f32,
    ) -> impl Iterator<Item = (Vec3, Plane)> + 'b {
        let others = corners
            .iter()
            .flat_map(|corner| STEPS.map(|step| corner.beside(step)));
        others.filter_map(move |other| {
            let plane = self.stored(other)?.scaled(self.leaf.size(other) / size);
            Some(((self.leaf.centre(other) - origin) / size, plane))
        })
    }

    /// The vertex between two samples of opposite sign, the lower first, if either has a tangent.
    pub fn crossing(
        &self,
        ends: [Corner; 2],
        samples @ [low, high]: [Sample; 2],
    ) -> Option<Vertex> {
        if !self.has_any_stored(&ends) {
            return None;
        }
        let size = self.leaf.size(ends[0]).max(self.leaf.size(ends[1]));
        let along = (high.centre - low.centre) / size;
        let (from, to) = (
            self.plane(ends[0], samples[0], size)?,
            self.plane(ends[1], samples[1], size)?,
        );
        let (share, normal) = if from.continues_as(to, along) {
            let share = from.distance / (from.distance - to.distance);
            let share = if share.is_nan() {
                0.5
            } else {
                share.clamp(0.0, 1.0)
            };
            (share, from.normal.lerp(to.normal, share))
        } else {
            let (middle, own) = (
                low.centre.midpoint(high.centre),
                [(along * -0.5, from), (along * 0.5, to)],
            );
            let is_third = |(_, plane): &(Vec3, Plane)| {
                own.iter()
                    .all(|(_, own)| Plane::is_edge_between(own.normal, plane.normal))
            };
            let faces = Faces::new(
                own.into_iter()
                    .chain(self.beside(&ends, middle, size).filter(is_third)),
            );
            first_face(&faces, along, low.value < 0.0)?
        };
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
                && self.has_any_stored(&square)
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
            Some((
                (sample.centre - middle) / size,
                self.plane(corner, sample, size)?,
            ))
        });
        planes.iter().all(Option::is_some)
            && Faces::new(planes.into_iter().flatten())
                .plane_at(Vec3::ZERO)
                .distance
                < 0.0
    }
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
