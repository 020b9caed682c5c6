//! Things that become clay.

mod form;
mod grid;
mod lettering;
pub mod limits;
mod making;
mod mesh;
mod number;
mod polygon;

use glam::DVec3;

pub use form::{
    Blob, BlobField, Blobs, FARTHEST_MM, Falloff, Form, Handle, Lathe, Patch, Patches, Relief,
    Skeleton,
};
pub use grid::{
    Grid, LabelName, PREVIEW_SIDE, ScanPreview, Segmentation, Threshold, count_labels, grid_to_clay,
};
pub use lettering::{Figure, Lettering};
pub use making::{DENSITIES_G_CM3, Findings, Mend, Questions, inspect};
use mesh::mesh_on_lattice;
pub use mesh::{
    Blend, Compound, Layer, Lookup, PaintedMesh, Texture, Tiling, Tint, drop_far_vertices,
    encode_srgb, hollow, mesh_to_clay, mesh_to_tool, sheet_to_clay,
};
pub use number::Number;
pub use polygon::triangulate;

use crate::clay::Lattice;

/// How finely a shape is sampled, and how large it becomes.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    /// Samples across the longest side.
    pub resolution: u32,
    /// Scales that side to this, and centres the shape on the origin. Otherwise it keeps its coordinates.
    pub size_mm: Option<f64>,
    /// The lattice of a piece that is made anew. The shape's coordinates are then from its origin.
    kept: Option<Lattice>,
}

impl Sampling {
    pub fn new(resolution: u32, size_mm: Option<f64>) -> Self {
        Self {
            resolution,
            size_mm,
            kept: None,
        }
    }

    /// For a shape with these bounds: the lattice in its own coordinates, and the one that its clay gets.
    fn lattices(self, low: DVec3, high: DVec3) -> (Lattice, Lattice) {
        if let Some(kept) = self.kept {
            return (
                Lattice {
                    origin_mm: DVec3::ZERO,
                    ..kept
                },
                kept,
            );
        }
        let lattice = |origin_mm, longest: f64| Lattice {
            origin_mm,
            spacing_mm: longest / f64::from(self.resolution),
        };
        let own = lattice(low.midpoint(high), (high - low).max_element());
        (
            own,
            self.size_mm
                .map_or(own, |size_mm| lattice(DVec3::ZERO, size_mm)),
        )
    }
}
