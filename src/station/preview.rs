//! The meshes of an export, drawn in place of the clay.

use std::sync::Arc;

use glam::IVec3;

use super::Scenery;
use crate::clay::Region;
use crate::document::Document;
use crate::files::model::Part;
use crate::surface::MeshChange;

/// No piece has this number.
const PIECE: u32 = u32::MAX;

pub(super) struct Preview {
    /// It holds only for as long as the work is this.
    pub document: Document,
    pub triangles: usize,
    leaves: Vec<MeshChange>,
}

impl Preview {
    pub fn new(parts: &[Part], document: Document) -> Self {
        let meshes = parts
            .iter()
            .flat_map(|part| part.mesh.to_leaves(document.origin_mm));
        let leaf = |(number, mesh)| MeshChange {
            piece: PIECE,
            region: Region {
                level: 0,
                centre: IVec3::new(number, 0, 0),
            },
            mesh: Some(Arc::new(mesh)),
        };
        Self {
            leaves: (0..).zip(meshes).map(leaf).collect(),
            triangles: parts.iter().map(|part| part.mesh.triangles.len()).sum(),
            document,
        }
    }

    /// The changes that put it in the place of `scenery`.
    pub fn shown(&self, scenery: &Scenery) -> impl Iterator<Item = MeshChange> {
        scenery
            .meshes()
            .into_iter()
            .map(MeshChange::removal)
            .chain(self.leaves.iter().cloned())
    }

    pub fn removed(self) -> impl Iterator<Item = MeshChange> {
        self.leaves.into_iter().map(MeshChange::removal)
    }
}
