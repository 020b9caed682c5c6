//! The channel from the volume thread to the render thread.
//!
//! It holds only the newest snapshot, so it cannot grow however long the render thread stalls, and the volume
//! thread never waits for a frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use barro_haptics::SphereTree;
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

impl Snapshot {
    /// The active piece's surface, where it stands. `None` if it is hidden or empty.
    pub fn active_tree(&self) -> Option<SphereTree> {
        self.surfaces.tree(|id| id == self.document.active)
    }
}

#[derive(Clone)]
pub struct SnapshotSlot {
    newest: Arc<Mutex<Arc<Snapshot>>>,
    /// When the oldest motion was made that the volume thread is working on.
    behind_since: Arc<Mutex<Option<Instant>>>,
}

impl SnapshotSlot {
    pub(super) fn new(snapshot: Arc<Snapshot>) -> Self {
        Self {
            newest: Arc::new(Mutex::new(snapshot)),
            behind_since: Arc::default(),
        }
    }

    pub(super) fn send(&self, mut snapshot: Arc<Snapshot>) {
        // The old one is freed once the lock is open again.
        std::mem::swap(&mut *self.newest.lock(), &mut snapshot);
    }

    /// Says how long the motions have waited that the volume thread now begins on, if it has any.
    pub(super) fn set_behind(&self, waited: Option<Duration>) {
        *self.behind_since.lock() = waited.and_then(|waited| Instant::now().checked_sub(waited));
    }

    /// How far the newest snapshot is behind the hand.
    pub fn lag(&self) -> Duration {
        self.behind_since
            .lock()
            .map_or(Duration::ZERO, |since| since.elapsed())
    }

    pub fn snapshot(&self) -> Arc<Snapshot> {
        self.newest.lock().clone()
    }
}
