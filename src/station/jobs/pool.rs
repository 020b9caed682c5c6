//! The jobs that are running. Each has a thread, and they share workers apart from the volume thread's, so that none of
//! them can starve a stroke.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow};
use rayon::ThreadPool;

use super::job::{Done, Job, JobKind};
use crate::clay::Progress;
use crate::document::PieceId;
use crate::ui::JobStatus;

struct RunningJob {
    number: u64,
    kind: JobKind,
    label: String,
    progress: Arc<Progress>,
    holds: Vec<PieceId>,
    thread: JoinHandle<Result<Done>>,
}

pub struct JobPool {
    workers: Arc<ThreadPool>,
    running: Vec<RunningJob>,
    started: u64,
}

impl JobPool {
    pub fn new() -> Result<Self> {
        let workers = rayon::ThreadPoolBuilder::new()
            .thread_name(|_| "job".into())
            .build()?;
        Ok(Self {
            workers: Arc::new(workers),
            running: Vec::new(),
            started: 0,
        })
    }

    pub fn start(
        &mut self,
        Job {
            kind,
            label,
            holds,
            run,
        }: Job,
    ) -> Result<()> {
        let (progress, workers) = (Arc::new(Progress::default()), self.workers.clone());
        let shared = progress.clone();
        let thread = (thread::Builder::new().name("job".into()))
            .spawn(move || workers.install(|| run(&shared)))
            .with_context(|| format!("{label}: cannot start a thread"))?;
        self.started += 1;
        self.running.push(RunningJob {
            number: self.started,
            kind,
            label,
            progress,
            holds,
            thread,
        });
        Ok(())
    }

    /// Cancels those whose number and kind are picked.
    pub fn cancel(&self, is_picked: impl Fn(u64, JobKind) -> bool) {
        let picked = self
            .running
            .iter()
            .filter(|job| is_picked(job.number, job.kind));
        picked.for_each(|job| job.progress.cancel());
    }

    pub fn kinds(&self) -> impl Iterator<Item = JobKind> {
        self.running.iter().map(|job| job.kind)
    }

    pub fn held(&self) -> Vec<PieceId> {
        Vec::from_iter(self.running.iter().flat_map(|job| &job.holds).copied())
    }

    pub fn statuses(&self) -> Vec<JobStatus> {
        let status = |job: &RunningJob| JobStatus {
            number: job.number,
            label: job.label.clone(),
            fraction: job.progress.fraction(),
            is_overview: job.kind == JobKind::Overview,
        };
        self.running.iter().map(status).collect()
    }

    /// The results of the jobs that have ended, with their notes. With `wait`, that is all of them.
    pub fn collect(&mut self, wait: bool) -> Vec<(Result<Done>, Vec<String>)> {
        let ended = self
            .running
            .extract_if(.., |job| wait || job.thread.is_finished());
        let result = |job: RunningJob| {
            let failure = |_| Err(anyhow!("{} failed; please report this", job.label));
            (
                job.thread.join().unwrap_or_else(failure),
                job.progress.take_notes(),
            )
        };
        ended.map(result).collect()
    }
}
