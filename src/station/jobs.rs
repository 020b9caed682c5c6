//! Long jobs. Each has a thread, and they share workers apart from the volume thread's, so that
//! none of them can starve a stroke.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow};
use rayon::ThreadPool;

use crate::clay::Progress;
use crate::document::PieceId;
use crate::ui::JobStatus;

struct Job<T> {
    number: u64,
    label: String,
    progress: Arc<Progress>,
    holds: Vec<PieceId>,
    thread: JoinHandle<Result<T>>,
}

pub(super) struct Jobs<T> {
    workers: Arc<ThreadPool>,
    running: Vec<Job<T>>,
    started: u64,
}

impl<T: Send + 'static> Jobs<T> {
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

    /// `holds` are the pieces that must not change until the job is done.
    pub fn start(
        &mut self,
        label: String,
        holds: Vec<PieceId>,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Result<()> {
        let (progress, workers) = (Arc::new(Progress::default()), self.workers.clone());
        let shared = progress.clone();
        let thread = (thread::Builder::new().name("job".into()))
            .spawn(move || workers.install(|| work(&shared)))
            .with_context(|| format!("{label}: cannot start a thread"))?;
        self.started += 1;
        self.running.push(Job {
            number: self.started,
            label,
            progress,
            holds,
            thread,
        });
        Ok(())
    }

    pub fn cancel(&self, number: u64) {
        self.running
            .iter()
            .filter(|job| job.number == number)
            .for_each(|job| job.progress.cancel());
    }

    pub fn held(&self) -> Vec<PieceId> {
        self.running
            .iter()
            .flat_map(|job| job.holds.iter().copied())
            .collect()
    }

    pub fn statuses(&self) -> Vec<JobStatus> {
        let status = |job: &Job<T>| JobStatus {
            number: job.number,
            label: job.label.clone(),
            fraction: job.progress.fraction(),
        };
        self.running.iter().map(status).collect()
    }

    /// The results of the jobs that have ended, with their notes. With `wait`, that is all of them.
    pub fn collect(&mut self, wait: bool) -> Vec<(Result<T>, Vec<String>)> {
        let ended = self
            .running
            .extract_if(.., |job| wait || job.thread.is_finished());
        let result = |job: Job<T>| {
            let result = job
                .thread
                .join()
                .unwrap_or_else(|_| Err(anyhow!("{} failed; please report this", job.label)));
            (result, job.progress.take_notes())
        };
        ended.map(result).collect()
    }
}
