//! Which way is up in a file, and the turn between that and the studio, where Y is.

use glam::{DAffine3, DMat3, DVec3};

use crate::clay::Axis;

/// A quarter turn that brings `up` to Y. With Z up, the front faces -Y, and so comes to face the sculptor.
pub fn to_studio(up: Axis) -> DAffine3 {
    DAffine3::from_mat3(match up {
        Axis::X => DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z),
        Axis::Y => DMat3::IDENTITY,
        Axis::Z => DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
    })
}

pub fn from_studio(up: Axis) -> DAffine3 {
    DAffine3::from_mat3(to_studio(up).matrix3.transpose())
}
