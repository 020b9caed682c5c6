//! The channel from the volume thread to the render thread.
//!
//! It keeps only the newest mesh for each leaf, so it is bounded by the model however long the
//! render thread stalls, and the volume thread never waits for a frame.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::Scenery;
use crate::clay::Region;
use crate::document::Document;
use crate::surface::{LeafMesh, MeshChange};

/// The work as the volume thread last left it.
#[derive(Clone)]
pub struct Snapshot {
    pub document: Document,
    pub scenery: Scenery,
    /// How many steps can be undone, and how many redone.
    pub steps: (usize, usize),
    pub history_bytes: usize,
    pub is_in_stroke: bool,
    /// How many of the interface's orders it includes.
    pub orders_done: u64,
    /// Why the last edit of a form could not be made.
    pub refusal: Option<String>,
}

struct Waiting {
    meshes: FxHashMap<(u32, Region), Option<Arc<LeafMesh>>>,
    snapshot: Arc<Snapshot>,
}

impl Waiting {
    fn add(&mut self, changes: Vec<MeshChange>) {
        self.meshes.extend(
            changes
                .into_iter()
                .map(|change| ((change.piece, change.region), change.mesh)),
        );
    }
}

#[derive(Clone)]
pub struct Geometry(Arc<Mutex<Waiting>>);

impl Geometry {
    pub(super) fn new(snapshot: Arc<Snapshot>) -> Self {
        let geometry = Self(Arc::new(Mutex::new(Waiting {
            meshes: FxHashMap::default(),
            snapshot: snapshot.clone(),
        })));
        geometry.send(snapshot.scenery.meshes(), snapshot);
        geometry
    }

    pub(super) fn send(&self, changes: Vec<MeshChange>, snapshot: Arc<Snapshot>) {
        let mut waiting = self.0.lock();
        waiting.add(changes);
        waiting.snapshot = snapshot;
    }

    /// For a new renderer, which has none of the meshes.
    pub(super) fn send_again(&self) {
        let mut waiting = self.0.lock();
        let meshes = waiting.snapshot.scenery.meshes();
        waiting.add(meshes);
    }

    /// Changes of the picture alone.
    pub(super) fn overlay(&self, changes: impl Iterator<Item = MeshChange>) {
        self.0.lock().add(changes.collect());
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.0.lock().snapshot.clone()
    }

    /// The changes since the last call, and the work that they lead to.
    pub fn receive(&self) -> (Vec<MeshChange>, Arc<Snapshot>) {
        let (meshes, snapshot) = {
            let mut waiting = self.0.lock();
            (
                std::mem::take(&mut waiting.meshes),
                waiting.snapshot.clone(),
            )
        };
        let changes = meshes
            .into_iter()
            .map(|((piece, region), mesh)| MeshChange {
                piece,
                region,
                mesh,
            });
        (changes.collect(), snapshot)
    }
}
