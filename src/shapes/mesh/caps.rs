//! The solid angle of the triangles that close a mesh's holes.
//!
//! An open mesh's generalised winding number is the whole one of the closed mesh, less that of these caps
//! (Jacobson, Kavan and Sorkine-Hornung, 2013). So only the holes need solid angles, and distant groups of
//! their triangles are taken as dipoles (Barill and others, 2018).

use std::f64::consts::PI;

use glam::DVec3;

const LEAF_TRIANGLES: usize = 4;
/// A group is a dipole from this many of its radii away.
const FAR_RADII: f64 = 2.5;

enum Content {
    Triangles(Vec<[DVec3; 3]>),
    Halves(Box<[Caps; 2]>),
}

pub struct Caps {
    centre: DVec3,
    radius: f64,
    area_vector: DVec3,
    content: Content,
}

impl Caps {
    /// There must be at least one.
    pub fn new(triangles: &mut [[DVec3; 3]]) -> Self {
        let centroid = |[a, b, c]: &[DVec3; 3]| (a + b + c) / 3.0;
        let (mut area_vector, mut moment, mut area) = (DVec3::ZERO, DVec3::ZERO, 0.0);
        let (mut low, mut high) = (DVec3::MAX, DVec3::MIN);
        for triangle @ [a, b, c] in &*triangles {
            let (own, middle) = ((b - a).cross(c - a) / 2.0, centroid(triangle));
            let weight = own.length() + 1e-12;
            (area_vector, moment, area) =
                (area_vector + own, moment + middle * weight, area + weight);
            (low, high) = (low.min(middle), high.max(middle));
        }
        let centre = moment / area;
        let radius = triangles
            .as_flattened()
            .iter()
            .map(|corner| corner.distance(centre))
            .fold(0.0, f64::max);
        let content = if triangles.len() <= LEAF_TRIANGLES {
            Content::Triangles(triangles.to_vec())
        } else {
            let (axis, half) = ((high - low).max_position(), triangles.len() / 2);
            triangles.select_nth_unstable_by(half, |a, b| {
                centroid(a)[axis].total_cmp(&centroid(b)[axis])
            });
            let (first, second) = triangles.split_at_mut(half);
            Content::Halves(Box::new(
                rayon::join(|| Self::new(first), || Self::new(second)).into(),
            ))
        };
        Self {
            centre,
            radius,
            area_vector,
            content,
        }
    }

    /// The winding number at `point`, and its gradient.
    pub fn winding(&self, point: DVec3) -> (f64, DVec3) {
        let mut sum = (0.0, DVec3::ZERO);
        self.add_solid_angle(point, &mut sum);
        (sum.0 / (4.0 * PI), sum.1 / (4.0 * PI))
    }

    fn add_solid_angle(&self, point: DVec3, (angle, gradient): &mut (f64, DVec3)) {
        let offset = self.centre - point;
        let squared = offset.length_squared();
        if squared > (FAR_RADII * self.radius).powi(2) {
            let (inverse_cube, facing) = (
                (squared * squared.sqrt()).recip(),
                offset.dot(self.area_vector),
            );
            *angle += facing * inverse_cube;
            *gradient += (offset * (3.0 * facing / squared) - self.area_vector) * inverse_cube;
            return;
        }
        let mut sum = (*angle, *gradient);
        match &self.content {
            Content::Halves(halves) => halves
                .iter()
                .for_each(|half| half.add_solid_angle(point, &mut sum)),
            Content::Triangles(triangles) => {
                for &[a, b, c] in triangles {
                    let [a, b, c] = [a - point, b - point, c - point];
                    let [to_a, to_b, to_c] = [a.length(), b.length(), c.length()];
                    let [ab, bc, ca] = [a.dot(b), b.dot(c), c.dot(a)];
                    sum.0 += 2.0
                        * a.dot(b.cross(c))
                            .atan2(to_a * to_b * to_c + ab * to_c + bc * to_a + ca * to_b);
                    // The gradient is the field of a current round the edges.
                    let field = |cross: DVec3, first: f64, second: f64, dot: f64| {
                        cross
                            * ((first + second)
                                / (first * second * (first * second + dot)).max(1e-12))
                    };
                    sum.1 += field(a.cross(b), to_a, to_b, ab)
                        + field(b.cross(c), to_b, to_c, bc)
                        + field(c.cross(a), to_c, to_a, ca);
                }
            }
        }
        (*angle, *gradient) = sum;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_octant_is_an_eighth_and_the_gradient_is_the_slope_near_and_far() {
        let caps = Caps::new(&mut [DVec3::AXES]);
        assert!((caps.winding(DVec3::ZERO).0 - 0.125).abs() < 1e-12);
        for point in [DVec3::new(0.1, -0.2, 0.3), DVec3::new(9.0, 4.0, -2.0)] {
            let slope = DVec3::AXES.map(|axis| {
                (caps.winding(point + axis * 1e-5).0 - caps.winding(point - axis * 1e-5).0) / 2e-5
            });
            assert!(caps.winding(point).1.abs_diff_eq(slope.into(), 1e-8));
        }
    }
}
