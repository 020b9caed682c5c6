//! How far a long job is, what it has to remark, and the way to call it off.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use parking_lot::Mutex;

/// Shared by a job, on any number of threads, and whoever watches it.
#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
    stage: Mutex<&'static str>,
    notes: Mutex<Vec<String>>,
}

/// The job was called off, and changed nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

impl std::fmt::Display for Cancelled {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("cancelled")
    }
}

impl std::error::Error for Cancelled {}

impl Progress {
    /// Names what the job does next. How much work that is stays unknown until [`Self::begin`].
    pub fn announce(&self, stage: &'static str) {
        *self.stage.lock() = stage;
        self.begin(0);
    }

    pub fn stage(&self) -> &'static str {
        *self.stage.lock()
    }

    /// Keeps something that the user should be told if the job succeeds.
    pub fn note(&self, note: String) {
        self.notes.lock().push(note);
    }

    pub fn take_notes(&self) -> Vec<String> {
        std::mem::take(&mut self.notes.lock())
    }

    /// Begins a stage of `total` units of work.
    pub fn begin(&self, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Counts finished work, and says whether to go on.
    pub fn advance(&self, units: u64) -> Result<(), Cancelled> {
        self.done.fetch_add(units, Relaxed);
        if self.cancelled.load(Relaxed) {
            Err(Cancelled)
        } else {
            Ok(())
        }
    }

    /// The share of the present stage that is done; `None` while that is unknown.
    pub fn fraction(&self) -> Option<f32> {
        let total = self.total.load(Relaxed);
        (total > 0).then(|| (self.done.load(Relaxed) as f32 / total as f32).min(1.0))
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }
}
