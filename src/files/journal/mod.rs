//! The crash journal: the open work, kept on the disk by a thread of its own.
//!
//! Callers only leave a snapshot for that thread, and never wait for the disk until they close.

mod abandoned;
mod log;
mod slot;
#[cfg(test)]
mod tests;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow};
use parking_lot::{Condvar, Mutex};

#[cfg(any(test, fuzzing))]
pub use self::abandoned::abandoned_in;
pub use self::abandoned::{Abandoned, abandoned, age};
use self::slot::Slot;
use self::writer::Writer;
use super::remembered::find_folder;
use crate::document::{Document, Setup};
use crate::platform::Folder;

/// How far a log may outgrow twice its first record before it is compacted.
const SLACK_BYTES: u64 = 16 << 20;

/// The open work at one moment.
#[derive(Clone)]
struct Work {
    document: Document,
    setup: Setup,
    path: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    KeepUnsaved,
    Discard,
}

/// What the log should say, and how the writer fares. It is locked only to copy these.
#[derive(Clone, Default)]
struct Shared {
    work: Option<Arc<Work>>,
    is_saved: bool,
    ending: Option<Ending>,
    /// Whether any of the above changed since the writer last looked.
    is_new: bool,
    failure: Option<String>,
}

#[derive(Default)]
struct SharedSlot {
    shared: Mutex<Shared>,
    posted: Condvar,
}

impl SharedSlot {
    /// Returns what `change` does, so that a replaced snapshot is freed outside the lock.
    fn post<T>(&self, change: impl FnOnce(&mut Shared) -> T) -> T {
        let mut shared = self.shared.lock();
        shared.is_new = true;
        self.posted.notify_one();
        change(&mut shared)
    }
}

/// Dropping it, in a panic too, is the same as [`Self::close`].
pub struct Journal {
    slot: Arc<SharedSlot>,
    thread: Option<JoinHandle<()>>,
}

impl Journal {
    /// Without a `folder`, it goes where the next start looks for it.
    pub fn start(folder: Option<&Path>) -> Result<Self> {
        folder
            .map_or_else(|| find_folder(Folder::State), |folder| Ok(folder.into()))
            .and_then(|folder| Self::start_in(&folder, SLACK_BYTES))
            .context("the crash journal cannot start")
    }

    pub fn start_in(folder: &Path, slack_bytes: u64) -> Result<Self> {
        let writer = Writer::new(folder, slack_bytes)?;
        let slot = Arc::new(SharedSlot::default());
        let shared = Arc::clone(&slot);
        let thread = thread::Builder::new()
            .name("journal".into())
            .spawn(move || writer.run(&shared))?;
        Ok(Self {
            slot,
            thread: Some(thread),
        })
    }

    /// Notes unsaved work, which belongs in the file `path` if it has one. The newest note wins.
    ///
    /// The first note costs the whole document, and later ones only what changed. So note a document
    /// as soon as it is open, followed by [`Self::mark_saved`].
    pub fn note(&self, document: &Document, setup: &Setup, path: Option<&Path>) {
        let work = Arc::new(Work {
            document: document.clone(),
            setup: setup.clone(),
            path: path.map(|path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned())),
        });
        self.slot.post(|shared| {
            shared.is_saved = false;
            shared.work.replace(work)
        });
    }

    /// Says that the last note is safe elsewhere, so there is nothing to recover until the next.
    pub fn mark_saved(&self) {
        self.slot.post(|shared| shared.is_saved = true);
    }

    /// Why the last attempt to write failed. The journal tries again until one succeeds.
    pub fn failure(&self) -> Option<String> {
        self.slot.shared.lock().failure.clone()
    }

    /// Writes the last note, and keeps the journal only if that is unsaved.
    pub fn close(mut self) -> Result<()> {
        self.end(Ending::KeepUnsaved);
        self.failure()
            .map_or(Ok(()), |failure| Err(anyhow!(failure)))
    }

    /// Removes the journal, with any unsaved work.
    pub fn discard(mut self) {
        self.end(Ending::Discard);
    }

    fn end(&mut self, ending: Ending) {
        if let Some(thread) = self.thread.take() {
            self.slot.post(|shared| shared.ending = Some(ending));
            if thread.join().is_err() {
                self.slot.shared.lock().failure = Some("the crash journal has stopped".into());
            }
        }
    }
}

impl Drop for Journal {
    fn drop(&mut self) {
        self.end(Ending::KeepUnsaved);
    }
}
