//! The simple solids that a piece starts from.

use std::f64::consts::PI;

use glam::{DVec3, Vec2, Vec2Swizzles, Vec3, Vec3Swizzles};

use super::brick::{BAND, Brick, SAMPLES, Samples};
use super::build::{Narrowed, Solid};
use super::edges::{Plane, TANGENT_REACH, Tangent};
use super::node::Fill;
use super::region::{Lattice, Region};
use super::tree::Clay;

/// Each fills a box that is centred on the origin. The last two are about Y.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Cube,
    Sphere,
    Cylinder,
    Torus,
}

impl Primitive {
    /// With their names in a script.
    pub const NAMED: [(&str, Self); 4] = [
        ("cube", Self::Cube),
        ("sphere", Self::Sphere),
        ("cylinder", Self::Cylinder),
        ("torus", Self::Torus),
    ];

    /// The sides of its box, given only the longest.
    pub fn usual_sides_mm(self, size_mm: f64) -> DVec3 {
        DVec3::splat(size_mm).with_y(if self == Self::Torus {
            size_mm / 4.0
        } else {
            size_mm
        })
    }

    /// Roughly its area, over the square of its longest side.
    pub fn relative_area(self, sides_mm: DVec3) -> f64 {
        let sides = sides_mm / sides_mm.max_element();
        2.0 * sides.dot(sides.yzx()) * if self == Self::Sphere { PI / 6.0 } else { 1.0 }
    }

    /// The signed distance from `point`, if the box reaches `half` each way; and one that is never further from zero than
    /// the true one, which the first may be far from the surface.
    fn distance(self, point: Vec3, half: Vec3) -> (f32, f32) {
        let exact = match self {
            Self::Cube => {
                let beyond = point.abs() - half;
                beyond.max(Vec3::ZERO).length() + beyond.max_element().min(0.0)
            }
            Self::Sphere if half == Vec3::splat(half.x) => point.length() - half.x,
            Self::Sphere => {
                let share = (point / half).length();
                let slope = (point / (half * half)).length() / share;
                let least = (share - 1.0) * half.min_element();
                return (
                    if slope > 0.0 {
                        (share - 1.0) / slope
                    } else {
                        least
                    },
                    least,
                );
            }
            Self::Cylinder => {
                let beyond = Vec2::new(to_ellipse(point.xz(), half.xz()), point.y.abs() - half.y);
                beyond.max(Vec2::ZERO).length() + beyond.max_element().min(0.0)
            }
            Self::Torus => {
                // A tall ring has an oval section, so that it keeps its hole.
                let section = Vec2::new(half.y.min(0.4 * half.xz().min_element()), half.y);
                to_ellipse(
                    Vec2::new(to_ellipse(point.xz(), half.xz() - section.x), point.y),
                    section,
                )
            }
        };
        (exact, exact)
    }

    /// The planes of the faces that may be nearest to `point`, if it has several. The solid is all that is within each.
    fn faces(self, point: Vec3, half: Vec3) -> Option<[Option<Plane>; 3]> {
        let flat = |axis: usize| {
            Some(Plane {
                distance: point[axis].abs() - half[axis],
                normal: Vec3::AXES[axis] * point[axis].signum(),
            })
        };
        match self {
            Self::Cube => Some([0, 1, 2].map(flat)),
            Self::Cylinder => {
                let to_side = |offset: Vec2| to_ellipse(point.xz() + offset, half.xz());
                let [x, z] =
                    Vec2::AXES.map(|axis| 2.0 * (to_side(axis / 4.0) - to_side(-axis / 4.0)));
                Some([
                    flat(1),
                    Plane::of_field(to_side(Vec2::ZERO), Vec3::new(x, 0.0, z)),
                    None,
                ])
            }
            Self::Sphere | Self::Torus => None,
        }
    }
}

/// The signed distance to an ellipse with these half axes.
fn to_ellipse(point: Vec2, half: Vec2) -> f32 {
    let point = point.abs();
    if half.x == half.y {
        return point.length() - half.x;
    }
    // The nearest point is sought on the circle of curvature at the last guess, which converges in a few rounds.
    let mut on_circle = Vec2::splat(std::f32::consts::FRAC_1_SQRT_2);
    for _ in 0..5 {
        let centre = (half * half - half.yx() * half.yx()) * on_circle.powf(3.0) / half;
        let nearest =
            centre + (point - centre).normalize_or(Vec2::X) * (on_circle * half).distance(centre);
        on_circle = (nearest / half)
            .clamp(Vec2::ZERO, Vec2::ONE)
            .normalize_or(Vec2::X);
    }
    point
        .distance(on_circle * half)
        .copysign((point / half).length() - 1.0)
}

impl Clay {
    /// With `resolution` samples across its longest side.
    pub fn primitive(kind: Primitive, sides_mm: DVec3, resolution: u32) -> Self {
        let lattice = Lattice {
            origin_mm: DVec3::ZERO,
            spacing_mm: sides_mm.max_element() / f64::from(resolution),
        };
        let half = (sides_mm / sides_mm.max_element() * f64::from(resolution) / 2.0).as_vec3();
        Self::build(lattice, half.max_element(), &Stock { kind, half })
    }

    /// A cube of side `size_mm`, `resolution` samples across.
    #[cfg(test)]
    pub fn cube(size_mm: f64, resolution: u32) -> Self {
        Self::primitive(Primitive::Cube, DVec3::splat(size_mm), resolution)
    }

    /// A ball of diameter `size_mm`, `resolution` samples across.
    pub fn sphere(size_mm: f64, resolution: u32) -> Self {
        Self::primitive(Primitive::Sphere, DVec3::splat(size_mm), resolution)
    }
}

struct Stock {
    kind: Primitive,
    half: Vec3,
}

impl Solid for Stock {
    type Scope = ();

    fn whole(&self) {}

    fn narrow(&self, (): &(), region: Region) -> Narrowed<()> {
        let (_, distance) = self.kind.distance(region.middle(), self.half);
        if distance.abs() > region.radius() + BAND {
            Narrowed::Uniform(Fill::of(distance))
        } else {
            Narrowed::Near(())
        }
    }

    fn tangents(&self, (): &(), region: Region, samples: &Samples) -> Vec<Tangent> {
        if self.kind.faces(region.middle(), self.half).is_none() {
            return Vec::new();
        }
        let near = (0..SAMPLES).filter(|&index| samples[index].abs() < TANGENT_REACH);
        near.filter_map(|index| {
            let faces = self
                .kind
                .faces(region.sample_centre(Brick::coordinates(index)), self.half)?;
            let faces = faces.iter().flatten();
            let own = *faces
                .clone()
                .max_by(|a, b| a.distance.total_cmp(&b.distance))?;
            faces
                .into_iter()
                .any(|&other| own.meets_nearby(other))
                .then(|| Tangent::new(index, own))
        })
        .collect()
    }

    fn fill(&self, (): &(), region: Region, distances: &mut [f32; SAMPLES]) {
        for (index, distance) in distances.iter_mut().enumerate() {
            (*distance, _) = self
                .kind
                .distance(region.sample_centre(Brick::coordinates(index)), self.half);
        }
    }
}
