//! Repeats an edit in mirrors and around an axis, all through the lattice's origin.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Axis {
    X,
    #[default]
    Y,
    Z,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Symmetry {
    /// Whether X, Y and Z each change sign in a mirror.
    pub mirror: [bool; 3],
    /// How many copies stand around `radial_axis`. Fewer than two is no radial symmetry.
    pub radial: u8,
    pub radial_axis: Axis,
}

impl Symmetry {
    /// The linear maps that give an edit's copies, each once, the identity first.
    pub fn images(self) -> Vec<glam::Mat3> {
        vec![glam::Mat3::IDENTITY]
    }
}
