//! The meshes of an export, drawn in place of the clay.

use std::sync::Arc;

use glam::IVec3;

use crate::clay::Region;
use crate::document::Document;
use crate::files::model::Part;
use crate::surface::{LeafKey, LeafMesh};

/// The meshes are placed already, so no piece's placement may apply to them.
const NO_PIECE: u32 = u32::MAX;

pub struct Preview {
    /// It holds only for as long as the work is this.
    pub document: Document,
    pub triangles: usize,
    meshes: Vec<Arc<LeafMesh>>,
}

impl Preview {
    pub fn new(parts: &[Part], document: Document) -> Self {
        Self {
            meshes: parts
                .iter()
                .flat_map(|part| part.mesh.to_leaves(document.origin_mm))
                .map(Arc::new)
                .collect(),
            triangles: parts.iter().map(|part| part.mesh.triangles.len()).sum(),
            document,
        }
    }

    pub fn leaves(&self) -> impl Iterator<Item = (LeafKey, &Arc<LeafMesh>)> {
        (0..)
            .map(|number| {
                (
                    NO_PIECE,
                    Region {
                        level: 0,
                        centre: IVec3::new(number, 0, 0),
                    },
                )
            })
            .zip(&self.meshes)
    }
}
