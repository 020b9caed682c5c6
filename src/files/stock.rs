//! What a piece starts from, and the `[stock]` table that says so in a script.

use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq)]
pub struct Stock {
    pub shape: Shape,
    /// Samples across the longest side.
    pub resolution: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Centred on the origin.
    Cube { size_mm: f64 },
    /// Centred on the origin; the size is its diameter.
    Sphere { size_mm: f64 },
    /// A model at its own coordinates or, given a size for its longest side, scaled and centred.
    File { path: PathBuf, size_mm: Option<f64> },
}
