//! The channel from the volume thread to the render thread.
//!
//! It keeps only the newest mesh for each leaf, so it is bounded by the model however long the
//! render thread stalls, and the volume thread never waits for a frame.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::TouchableSurface;
use crate::clay::Region;
use crate::surface::{LeafMesh, MeshChange};

struct Waiting {
    meshes: FxHashMap<Region, Option<Arc<LeafMesh>>>,
    surface: TouchableSurface,
}

#[derive(Clone)]
pub struct Geometry(Arc<Mutex<Waiting>>);

impl Geometry {
    /// Starts with all of `surface` waiting.
    pub(super) fn new(surface: &TouchableSurface) -> Self {
        let waiting = Waiting {
            meshes: FxHashMap::default(),
            surface: surface.clone(),
        };
        let geometry = Self(Arc::new(Mutex::new(waiting)));
        geometry.send(surface.meshes(), surface.clone());
        geometry
    }

    pub(super) fn send(&self, changes: Vec<MeshChange>, surface: TouchableSurface) {
        let mut waiting = self.0.lock();
        waiting.meshes.extend(
            changes
                .into_iter()
                .map(|change| (change.region, change.mesh)),
        );
        waiting.surface = surface;
    }

    /// The changes since the last call, and the surface that they lead to.
    pub fn receive(&self) -> (Vec<MeshChange>, TouchableSurface) {
        let (meshes, surface) = {
            let mut waiting = self.0.lock();
            (std::mem::take(&mut waiting.meshes), waiting.surface.clone())
        };
        (
            meshes
                .into_iter()
                .map(|(region, mesh)| MeshChange {
                    piece: 0,
                    region,
                    mesh,
                })
                .collect(),
            surface,
        )
    }
}
