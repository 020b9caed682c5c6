//! The surface around one point, put together from the planes of the samples there.

use glam::{DVec3, Vec3};

use super::tangent::Plane;

/// A corner where more meet is rounded.
const MOST_FACES: usize = 4;

/// A few planes, and for each pair whether they meet at a ridge or in a valley. Lengths are samples from the point.
pub struct Faces {
    planes: [Plane; MOST_FACES],
    /// For each face, a bit for itself and for each other that it forms a valley with.
    valleys: [u8; MOST_FACES],
    count: usize,
}

/// The samples at one face. Sums are wide, so that their order, which a mirror changes, hardly ever shows in the result.
#[derive(Clone, Copy, Default)]
struct Group {
    first: (Vec3, Plane),
    count: f64,
    offset: DVec3,
    /// The rest count near samples more.
    weight: f64,
    weighted_offset: DVec3,
    normal: DVec3,
    height: f64,
}

impl Group {
    fn add(&mut self, offset: Vec3, plane: Plane) {
        let weight = f64::from(0.1 + offset.length_squared()).powi(-2);
        self.count += 1.0;
        self.offset += offset.as_dvec3();
        self.weight += weight;
        self.weighted_offset += offset.as_dvec3() * weight;
        self.normal += plane.normal.as_dvec3() * weight;
        self.height += f64::from(plane.distance_at(offset * -0.5)) * weight;
    }

    /// Half of the way from each sample goes by its own normal and half by the mean, which is right for a curved face.
    fn plane(&self) -> Plane {
        let normal = self.normal.normalize_or(DVec3::Y);
        Plane {
            distance: ((self.height - 0.5 * normal.dot(self.weighted_offset)) / self.weight) as f32,
            normal: normal.as_vec3(),
        }
    }
}

impl Faces {
    /// From samples, as their offsets and their planes. The nearest must come first, and there must be one.
    pub fn new(samples: impl IntoIterator<Item = (Vec3, Plane)>) -> Self {
        let (mut groups, mut count) = ([Group::default(); MOST_FACES], 0);
        for (offset, plane) in samples {
            let likeness = |at: &usize| groups[*at].first.1.normal.dot(plane.normal);
            let group = (0..count)
                .filter(|&at| {
                    groups[at]
                        .first
                        .1
                        .continues_as(plane, offset - groups[at].first.0)
                })
                .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
            match group {
                Some(at) => groups[at].add(offset, plane),
                None if count < MOST_FACES => {
                    groups[count].first = (offset, plane);
                    groups[count].add(offset, plane);
                    count += 1;
                }
                None => {}
            }
        }
        let mut faces = Self {
            planes: [Plane::default(); _],
            valleys: [1, 2, 4, 8],
            count,
        };
        let middle = |at: usize| (groups[at].offset / groups[at].count).as_vec3();
        for (a, group) in groups[..count].iter().enumerate() {
            faces.planes[a] = group.plane();
            for b in 0..a {
                if !Self::is_ridge([a, b].map(|at| (middle(at), faces.planes[at].normal))) {
                    faces.valleys[a] |= 1 << b;
                    faces.valleys[b] |= 1 << a;
                }
            }
        }
        faces
    }

    /// The same for two samples that are known to lie at different faces.
    #[inline]
    pub fn of_pair(samples: [(Vec3, Plane); 2]) -> Self {
        let [a, b] = samples.map(|(offset, plane)| Plane {
            distance: plane.distance_at(-offset),
            ..plane
        });
        let is_ridge = Self::is_ridge(samples.map(|(offset, plane)| (offset, plane.normal)));
        Self {
            planes: [a, b, a, b],
            valleys: if is_ridge { [1, 2, 0, 0] } else { [3, 3, 0, 0] },
            count: 2,
        }
    }

    /// Whether two faces lean away from each other, given a point near each and its normal.
    #[inline]
    pub fn is_ridge([(a, normal_a), (b, normal_b)]: [(Vec3, Vec3); 2]) -> bool {
        (normal_a - normal_b).dot(a - b) > 0.0
    }

    pub fn planes(&self) -> &[Plane] {
        &self.planes[..self.count]
    }

    /// The face that counts at `offset`, as seen from there. Across a ridge that is the one with the greater distance, and
    /// across a valley the one with the lesser.
    #[inline]
    pub fn plane_at(&self, offset: Vec3) -> Plane {
        let distances = self.planes.map(|plane| plane.distance_at(offset));
        let mut best = None;
        for (own, valleys) in self.valleys[..self.count].iter().enumerate() {
            let lowest = (0..self.count).fold(own, |lowest, at| {
                if valleys >> at & 1 == 1 && distances[at] < distances[lowest] {
                    at
                } else {
                    lowest
                }
            });
            best = best
                .filter(|&best: &usize| distances[best] > distances[lowest])
                .or(Some(lowest));
        }
        let at = best.unwrap_or(0);
        Plane {
            distance: distances[at],
            ..self.planes[at]
        }
    }
}
