//! The plane of the surface as one sample sees it, and the form in which a brick keeps that.

use glam::{IVec3, Vec3};

use crate::clay::brick::{Brick, SAMPLES, SATURATED, SIDE, Samples, UNIT};
use crate::clay::brick::{dequantise, quantise, round_to_i16};

/// Samples further from the surface than this get no tangent: no vertex lies between them and a neighbour.
pub const TANGENT_REACH: i16 = UNIT + UNIT / 4;
/// Unit normals that are further apart than this belong to different faces. It is 20 degrees.
const EDGE_CHORD: f32 = 0.347;
/// Steps of a stored normal's parts from 0 to 1.
const NORMAL_STEPS: f32 = 511.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Plane {
    /// From the plane to the point that it is seen from, negative in the clay.
    pub distance: f32,
    /// Of unit length, toward the air.
    pub normal: Vec3,
}

impl Plane {
    /// The plane on which a field is zero, if it has this value and goes on with this gradient.
    #[inline]
    pub fn of_field(value: f32, gradient: Vec3) -> Option<Self> {
        let scale = gradient.length_recip();
        (scale < 20.0).then(|| Self {
            distance: value * scale,
            normal: gradient * scale,
        })
    }

    /// What a brick's own differences give for one of its samples, in samples.
    pub fn of_samples(samples: &Samples, index: usize) -> Option<Self> {
        /// A greater second difference is an edge, across which no curve can be continued.
        const MOST_BEND: f32 = 0.25;
        let known =
            |index: usize| (samples[index].abs() < SATURATED).then(|| dequantise(samples[index]));
        let (at, here) = (Brick::coordinates(index), known(index)?);
        let mut gradient = Vec3::ZERO;
        for (axis, stride) in [1, 8, 64].into_iter().enumerate() {
            let beside = |steps: i32| {
                let is_inside = (0..SIDE as i32).contains(&(at[axis] + steps));
                is_inside.then(|| known((index as i32 + steps * stride) as usize))?
            };
            let one_sided = |near: f32, far: Option<f32>| {
                let bend = far.map(|far| far - 2.0 * near + here);
                near - here - bend.filter(|bend| bend.abs() < MOST_BEND).unwrap_or(0.0) / 2.0
            };
            gradient[axis] = match (beside(-1), beside(1)) {
                (Some(before), Some(after)) => (after - before) / 2.0,
                (None, Some(after)) => one_sided(after, beside(2)),
                (Some(before), None) => -one_sided(before, beside(-2)),
                (None, None) => return None,
            };
        }
        Self::of_field(here, gradient)
    }

    /// The distance of a point that is `offset` further on.
    #[inline]
    pub fn distance_at(self, offset: Vec3) -> f32 {
        self.distance + self.normal.dot(offset)
    }

    /// In a unit of which `factor` make one of the present unit. A negative one also swaps air and clay.
    #[inline]
    pub fn scaled(self, factor: f32) -> Self {
        Self {
            distance: self.distance * factor,
            normal: self.normal * factor.signum(),
        }
    }

    /// Whether faces with these unit normals meet at an edge.
    #[inline]
    pub fn is_edge_between(a: Vec3, b: Vec3) -> bool {
        a.distance_squared(b) > EDGE_CHORD * EDGE_CHORD
    }

    /// Whether the two meet at an edge, and the nearer of them changes within a step or so along an axis. Distances are in
    /// samples.
    #[inline]
    pub fn meets_nearby(self, other: Self) -> bool {
        Self::is_edge_between(self.normal, other.normal)
            && (self.distance - other.distance).abs()
                < 1.25 * (self.normal - other.normal).abs().max_element()
    }

    /// Whether `other`, which is seen from `offset` samples further on, may be of the same face. That may curve as much as a
    /// small ball's cut does.
    #[inline]
    pub fn continues_as(self, other: Self, offset: Vec3) -> bool {
        const TURN_IN_A_SAMPLE: f32 = 0.2;
        const MOST_STEP: f32 = 0.2;
        let turn = (EDGE_CHORD * EDGE_CHORD)
            .max(TURN_IN_A_SAMPLE * TURN_IN_A_SAMPLE * offset.length_squared());
        let rise = self.normal.midpoint(other.normal).dot(offset);
        self.normal.distance_squared(other.normal) <= turn
            && (other.distance - self.distance - rise).abs() < MOST_STEP
    }
}

/// The plane of one of a brick's samples. A brick lists them in the order of their samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tangent {
    sample: u16,
    /// As a brick's are. It is less than the sample's own beyond an edge, where the nearest point is on neither face.
    distance: i16,
    /// Ten bits with a sign for each of X, Y and Z, from the lowest.
    normal: u32,
}

impl Tangent {
    /// `plane` is in the brick's samples.
    #[inline]
    pub fn new(sample: usize, plane: Plane) -> Self {
        let [x, y, z] = (plane.normal * NORMAL_STEPS)
            .to_array()
            .map(|part| u32::from(round_to_i16(part) as u16 & 0x3FF));
        Self {
            sample: sample as u16,
            distance: quantise(plane.distance),
            normal: x | y << 10 | z << 20,
        }
    }

    #[inline]
    pub fn sample(self) -> usize {
        usize::from(self.sample) % SAMPLES
    }

    /// The normal's length is 1 to within two thousandths.
    #[inline]
    pub fn plane(self) -> Plane {
        let bits = self.normal as i32;
        Plane {
            distance: dequantise(self.distance),
            normal: (IVec3::new(bits << 22, bits << 12, bits << 2) >> 22_i32).as_vec3()
                * (1.0 / NORMAL_STEPS),
        }
    }

    /// What stands for its sample's `value`, with the same sign, and for the value's changes over two samples along each axis.
    #[inline]
    pub fn jet(self, value: i16) -> [i16; 4] {
        let bits = self.normal as i32;
        // Sixteen times the normal's steps are two samples.
        let [x, y, z] = [22, 12, 2].map(|shift| (bits << shift >> 22 << 4) as i16);
        [
            if value < 0 {
                self.distance.min(-1)
            } else {
                self.distance.max(0)
            },
            x,
            y,
            z,
        ]
    }

    /// That of a sample, among a brick's.
    #[inline]
    pub fn find(tangents: &[Self], sample: usize) -> Option<Self> {
        let at = tangents.binary_search_by_key(&sample, |tangent| tangent.sample());
        at.ok().map(|at| tangents[at])
    }

    pub fn to_bytes(self) -> [u8; 8] {
        (u64::from(self.sample)
            | u64::from(self.distance as u16) << 16
            | u64::from(self.normal) << 32)
            .to_le_bytes()
    }

    /// `None` unless it names a sample, and has a normal of about unit length.
    pub fn from_bytes(bytes: [u8; 8]) -> Option<Self> {
        let word = u64::from_le_bytes(bytes);
        let tangent = Self {
            sample: word as u16,
            distance: (word >> 16) as i16,
            normal: (word >> 32) as u32,
        };
        (usize::from(tangent.sample) < SAMPLES
            && (tangent.plane().normal.length() - 1.0).abs() < 0.01)
            .then_some(tangent)
    }
}
