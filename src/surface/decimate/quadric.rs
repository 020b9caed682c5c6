//! Garland and Heckbert's measure: the squared distances of a point from a set of planes.

use std::ops::Add;

use glam::{DMat3, DVec3};

/// The pull toward an edge's middle, against the planes' own. It settles where a flat patch or a
/// straight ridge leaves a vertex free to slide.
const PULL: f64 = 1e-3;

#[derive(Clone, Copy, Default)]
pub struct Quadric {
    /// Of the symmetric matrix: xx, yy, zz, and then xy, yz, zx.
    diagonal: DVec3,
    crossed: DVec3,
    linear: DVec3,
    constant: f64,
}

impl Quadric {
    /// Of a triangle's plane, weighted by its area.
    pub fn of([a, b, c]: [DVec3; 3]) -> Self {
        let (normal, weight) = (b - a).cross(c - a).normalize_and_length();
        let offset = -normal.dot(a);
        Self {
            diagonal: normal * normal * weight,
            crossed: normal * DVec3::new(normal.y, normal.z, normal.x) * weight,
            linear: normal * offset * weight,
            constant: offset * offset * weight,
        }
    }

    /// The best place for the vertex that replaces an edge with this middle, and its mean squared distance.
    pub fn least(&self, middle: DVec3) -> (DVec3, f64) {
        let (
            DVec3 { x, y, z },
            DVec3 {
                x: xy,
                y: yz,
                z: zx,
            },
        ) = (self.diagonal, self.crossed);
        let weight = (x + y + z).max(f64::MIN_POSITIVE);
        let matrix = DMat3::from_cols_array(&[x, xy, zx, xy, y, yz, zx, yz, z]) / weight;
        let linear = self.linear / weight;
        let best =
            middle - (matrix + DMat3::IDENTITY * PULL).inverse() * (matrix * middle + linear);
        (
            best,
            (best.dot(matrix * best + 2.0 * linear) + self.constant / weight).max(0.0),
        )
    }
}

impl Add for Quadric {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            diagonal: self.diagonal + other.diagonal,
            crossed: self.crossed + other.crossed,
            linear: self.linear + other.linear,
            constant: self.constant + other.constant,
        }
    }
}
