//! The journal's thread: keeps the log up to date, compacts it, and tries again after a failure.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};
use std::{fs, io};

use anyhow::Result;

use super::log::Log;
use super::{Ending, Shared, SharedSlot, Slot, Work};
use crate::clay::Progress;
use crate::files::atomic::write_failure;

/// How soon a failed write is tried again, and a compaction looked at.
const RETRY: Duration = Duration::from_millis(250);
/// A compaction writes the whole document, so one that fails is not repeated at once.
const COMPACTION_RETRY: Duration = Duration::from_secs(10);

/// A new log in the making. It has its own thread, as a large document takes longer to write than
/// a note may wait.
struct Compaction {
    thread: JoinHandle<io::Result<Log>>,
    progress: Arc<Progress>,
}

pub struct Writer {
    parent: PathBuf,
    slot: Slot,
    log: Option<Log>,
    slack_bytes: u64,
    compaction: Option<Compaction>,
    next_compaction: Instant,
}

impl Writer {
    pub fn new(parent: &Path, slack_bytes: u64) -> Result<Self> {
        Ok(Self {
            parent: parent.to_owned(),
            slot: Slot::create(parent).map_err(|error| write_failure(parent, &error))?,
            log: None,
            slack_bytes,
            compaction: None,
            next_compaction: Instant::now(),
        })
    }

    pub fn run(mut self, slot: &SharedSlot) {
        loop {
            let shared = self.wait(slot);
            let has_unsaved = shared.work.is_some() && !shared.is_saved;
            if shared
                .ending
                .is_some_and(|ending| ending == Ending::Discard || !has_unsaved)
            {
                self.stop_compaction();
                slot.shared.lock().failure = None;
                self.log = None;
                return self.slot.remove();
            }
            let Some(work) = &shared.work else { continue };
            let failure = self.write(work, shared.is_saved).err().map(|error| {
                format!(
                    "the crash journal is failing, so save often: {}",
                    write_failure(&self.parent, &error)
                )
            });
            let has_failed = failure.is_some();
            slot.shared.lock().failure = failure;
            if shared.ending.is_some() {
                return self.stop_compaction();
            }
            if !has_failed && self.compact(work, shared.is_saved).is_err() {
                // The old log is still whole and up to date.
                self.stop_compaction();
                self.next_compaction = Instant::now() + COMPACTION_RETRY;
            }
        }
    }

    fn wait(&self, slot: &SharedSlot) -> Shared {
        let mut shared = slot.shared.lock();
        if shared.failure.is_some() || self.compaction.is_some() {
            slot.posted
                .wait_while_for(&mut shared, |shared| !shared.is_new, RETRY);
        } else {
            slot.posted.wait_while(&mut shared, |shared| !shared.is_new);
        }
        shared.is_new = false;
        shared.clone()
    }

    fn write(&mut self, work: &Arc<Work>, is_saved: bool) -> io::Result<()> {
        // Writing to a file that someone has deleted succeeds, and keeps nothing.
        if self.log.is_none() || !self.slot.log_path().exists() {
            self.stop_compaction();
            self.log = None;
            if !self.slot.exists() {
                self.slot = Slot::create(&self.parent)?;
            }
            let draft = Log::create(
                &self.slot.draft_path(),
                Arc::clone(work),
                &Progress::default(),
            );
            return draft
                .and_then(|draft| self.adopt(draft, work, is_saved))
                .inspect_err(|_| self.stop_compaction());
        }
        self.log
            .as_mut()
            .map_or(Ok(()), |log| log.update(work, is_saved))
    }

    fn adopt(&mut self, mut draft: Log, work: &Arc<Work>, is_saved: bool) -> io::Result<()> {
        draft.update(work, is_saved)?;
        // Windows does not always replace a file that is open. If this fails, the next write starts a new log.
        self.log = None;
        self.slot.publish_draft()?;
        self.log = Some(draft);
        Ok(())
    }

    fn compact(&mut self, work: &Arc<Work>, is_saved: bool) -> io::Result<()> {
        if let Some(done) = self
            .compaction
            .take_if(|compaction| compaction.thread.is_finished())
        {
            let draft = done
                .thread
                .join()
                .map_err(|_| io::Error::other("compaction stopped"))??;
            self.adopt(draft, work, is_saved)?;
        }
        let is_overgrown = self
            .log
            .as_ref()
            .is_some_and(|log| log.is_overgrown(self.slack_bytes));
        if is_overgrown && self.compaction.is_none() && Instant::now() >= self.next_compaction {
            let progress = Arc::new(Progress::default());
            let (path, work, shared) = (
                self.slot.draft_path(),
                Arc::clone(work),
                Arc::clone(&progress),
            );
            let thread = thread::Builder::new()
                .name("compaction".into())
                .spawn(move || Log::create(&path, work, &shared))?;
            self.compaction = Some(Compaction { thread, progress });
        }
        Ok(())
    }

    /// Also frees the room of any draft.
    fn stop_compaction(&mut self) {
        if let Some(compaction) = self.compaction.take() {
            compaction.progress.cancel();
            compaction.thread.join().ok();
        }
        fs::remove_file(self.slot.draft_path()).ok();
    }
}
