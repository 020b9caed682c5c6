//! The axes in which the service speaks. Haply's own are +X right, +Y away from the user and +Z up, and Haply Hub can
//! give a program any other order and signs.

use glam::{Mat3, Quat, Vec3};

/// Takes a vector of the service's to Barro's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Basis(Mat3);

impl Basis {
    pub const OWN: Self = Self(Mat3::from_cols(Vec3::X, Vec3::NEG_Z, Vec3::Y));

    /// A permutation such as `XZ-Y` names, for each of the service's axes, the one of Haply's own that it is.
    pub fn parse(permutation: &str) -> Option<Self> {
        let (mut columns, mut sign) = (Vec::new(), 1.0);
        for letter in permutation.chars() {
            match letter.to_ascii_uppercase() {
                '+' => sign = 1.0,
                '-' => sign = -1.0,
                letter => columns
                    .push(Self::OWN.0.col("XYZ".find(letter)?) * std::mem::replace(&mut sign, 1.0)),
            }
        }
        let [x, y, z] = columns[..] else { return None };
        Some(Self(Mat3::from_cols(x, y, z))).filter(|basis| basis.0.determinant() != 0.0)
    }

    pub fn vector_in(self, vector: Vec3) -> Vec3 {
        self.0 * vector
    }

    pub fn vector_out(self, vector: Vec3) -> Vec3 {
        self.0.transpose() * vector
    }

    /// In a left-handed basis a turn goes the other way round its axis.
    pub fn rotation_in(self, rotation: Quat) -> Quat {
        Quat::from_vec4((self.0 * rotation.xyz() * self.0.determinant()).extend(rotation.w))
    }
}

#[cfg(test)]
mod tests {
    use glam::vec3;

    use super::*;

    /// The examples of the maker's page "Basis Permutation".
    #[test]
    fn right_forward_and_up_arrive_as_such_in_every_basis() {
        let (right, forward, up) = (1.0, 2.0, 3.0);
        for (permutation, given) in [
            ("XYZ", vec3(right, forward, up)),
            ("XZY", vec3(right, up, forward)),
            ("X-YZ", vec3(right, -forward, up)),
            ("+Y+Z+X", vec3(forward, up, right)),
        ] {
            let basis = Basis::parse(permutation).unwrap();
            assert_eq!(basis.vector_in(given), vec3(right, up, -forward));
            assert_eq!(basis.vector_out(vec3(right, up, -forward)), given);
            let turn = Quat::from_axis_angle(Vec3::splat(1.0).normalize(), 0.7);
            let turned = basis.rotation_in(turn) * basis.vector_in(given);
            assert!(turned.abs_diff_eq(basis.vector_in(turn * given), 1e-5));
        }
        for bad in ["", "XY", "XXZ", "XYZX", "XYW"] {
            assert_eq!(Basis::parse(bad), None);
        }
    }
}
