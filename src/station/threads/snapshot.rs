//! The channel from the volume thread to the render thread.
//!
//! It holds only the newest snapshot, so it cannot grow however long the render thread stalls, and the volume
//! thread never waits for a frame.

use std::sync::Arc;

use parking_lot::Mutex;

use super::surfaces::Surfaces;
use crate::document::Document;

/// The work as the volume thread last left it.
#[derive(Clone)]
pub struct Snapshot {
    pub document: Document,
    pub surfaces: Surfaces,
    /// How many steps can be undone, and how many redone.
    pub steps: (usize, usize),
    pub history_bytes: usize,
    pub is_in_stroke: bool,
    /// How many of the interface's orders it includes.
    pub orders_done: u64,
    /// Why the last edit of a form could not be made.
    pub refusal: Option<String>,
}

#[derive(Clone)]
pub struct SnapshotSlot(Arc<Mutex<Arc<Snapshot>>>);

impl SnapshotSlot {
    pub(super) fn new(snapshot: Arc<Snapshot>) -> Self {
        Self(Arc::new(Mutex::new(snapshot)))
    }

    pub(super) fn send(&self, mut snapshot: Arc<Snapshot>) {
        // The old one is freed once the lock is open again.
        std::mem::swap(&mut *self.0.lock(), &mut snapshot);
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.0.lock().clone()
    }
}
