//! Background jobs: the requests that touch files or take long, such as opening, saving, exporting and combining.

mod job;
mod pool;
mod preview;

#[cfg(test)]
mod tests;
mod work;

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};

use super::threads::SaveState;
use crate::clay::Cancelled;
use crate::document::{Change, Document, Inspection, PieceId, Setup};
use crate::files::exchange::Overview;
use crate::files::figure::FigureSource;
use crate::files::hints::Hints;
use crate::files::journal::Abandoned;
use crate::files::tool_files::ToolFiles;
use crate::ui::{JobRequest, JobStatus, Recovery, StampUse};
use job::{Done, Job, JobKind};
use pool::JobPool;
pub use preview::Preview;
pub use work::Work;

/// What the studio is to do about a job that has ended.
pub enum JobResult {
    Opened(Box<Work>),
    Saved(PathBuf),
    Overview(PathBuf, Hints, Result<Box<Overview>>),
    Changes(Vec<Change>),
    /// Pieces that lie beyond the rest of the work. The view is to take them in.
    AddedBeyond(Change),
    ToolShape(PathBuf, ToolFiles),
    Stamp(StampUse, PathBuf, ToolFiles),
    Preview(Preview),
    Inspection(Box<Inspection>),
    FigureSource(PathBuf, FigureSource),
    Note(String),
    Failure(String),
}

pub struct Jobs {
    pool: JobPool,
    save_state: SaveState,
    abandoned: Vec<Abandoned>,
    /// Journals whose work is open now. They go once that is safe elsewhere, or given up.
    recovered: Vec<Abandoned>,
}

impl Jobs {
    pub fn new(save_state: SaveState, abandoned: Vec<Abandoned>) -> Result<Self> {
        Ok(Self {
            pool: JobPool::new()?,
            save_state,
            abandoned,
            recovered: Vec::new(),
        })
    }

    pub fn statuses(&self) -> Vec<JobStatus> {
        self.pool.statuses()
    }

    /// The pieces that no tool may change just now.
    pub fn held(&self) -> Vec<PieceId> {
        self.pool.held()
    }

    pub fn recoveries(&self) -> Vec<Recovery> {
        let describe = |journal: &Abandoned| Recovery {
            original: journal.original.clone(),
            modified: journal.modified,
        };
        self.abandoned.iter().map(describe).collect()
    }

    pub fn forget_recovery(&mut self, at: usize) {
        if at < self.abandoned.len() {
            self.abandoned.remove(at).discard();
        }
    }

    pub fn must_wait(&self, request: &JobRequest) -> bool {
        self.pool
            .kinds()
            .any(|running| JobKind::of(request).waits_for(running))
    }

    /// `work` is the document as it is now.
    pub fn start(&mut self, request: JobRequest, work: &Document, setup: Setup) -> Result<()> {
        // It would end up in the other work, or give that this one's file. Waiting would not help.
        ensure!(
            !matches!(JobKind::of(&request), JobKind::Save | JobKind::Insert)
                || self.pool.kinds().all(|kind| kind != JobKind::Open),
            "other work is being opened; wait for that, or cancel it"
        );
        let job = Job::new(request, work.clone(), setup, &mut self.abandoned)?;
        let mut busy = self.held().into_iter().filter(|id| job.holds.contains(id));
        if let Some(piece) = busy.find_map(|id| work.piece(id)) {
            bail!("{} is busy; wait for its job to end", piece.name);
        }
        self.pool.start(job)
    }

    pub fn cancel(&self, number: u64) {
        self.pool.cancel(|running, _| running == number);
    }

    pub fn take_results(&mut self) -> Vec<JobResult> {
        let mut results = Vec::new();
        for (done, notes) in self.pool.collect(false) {
            let remarks =
                (done.is_ok() && !notes.is_empty()).then(|| JobResult::Note(notes.join("\n")));
            results.push(self.conclude(done));
            results.extend(remarks);
        }
        results
    }

    fn conclude(&mut self, done: Result<Done>) -> JobResult {
        let open = |work: Box<Work>, is_saved: bool| {
            self.save_state
                .note_opened(&work.document, is_saved, work.path.clone());
            JobResult::Opened(work)
        };
        match done {
            Ok(Done::Opened(work)) => open(work, true),
            Ok(Done::Recovered(work, journal)) => {
                self.recovered.push(journal);
                open(work, false)
            }
            Ok(Done::NotRecovered(error, journal)) => {
                self.abandoned.insert(0, journal);
                self.conclude(Err(error))
            }
            Ok(Done::Saved(document, path)) => {
                self.save_state.note_saved(document, path.clone());
                self.forget_recovered();
                JobResult::Saved(path)
            }
            Ok(Done::Ready(result)) => result,
            Err(error) if error.is::<Cancelled>() => JobResult::Note("Cancelled".into()),
            Err(error) => JobResult::Failure(format!("{error:#}")),
        }
    }

    fn forget_recovered(&mut self) {
        self.recovered.drain(..).for_each(Abandoned::discard);
    }

    /// Lets saves and exports finish, and calls off the rest.
    pub fn close(mut self, gives_up_work: bool) {
        self.pool.cancel(|_, kind| !kind.writes_a_file());
        for (done, _) in self.pool.collect(true) {
            if matches!(done, Ok(Done::Saved(..)) | Err(_))
                && let JobResult::Failure(failure) = self.conclude(done)
            {
                tracing::warn!("{failure}");
            }
        }
        if gives_up_work {
            self.forget_recovered();
        }
    }
}
