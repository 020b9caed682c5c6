//! A thread for small pieces of work that are too slow for a frame. They are done in order.

use std::thread::{self, JoinHandle};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, Sender};

type Errand<T> = Box<dyn FnOnce() -> T + Send>;

pub struct Errands<T> {
    errands: Sender<Errand<T>>,
    results: Receiver<T>,
    under_way: usize,
    thread: JoinHandle<()>,
}

impl<T: Send + 'static> Errands<T> {
    pub fn start(name: &str) -> Result<Self> {
        let (errands, waiting) = crossbeam_channel::unbounded::<Errand<T>>();
        let (done, results) = crossbeam_channel::unbounded();
        let work = move || waiting.iter().for_each(|errand| _ = done.send(errand()));
        let thread = thread::Builder::new().name(name.into()).spawn(work);
        Ok(Self {
            errands,
            results,
            under_way: 0,
            thread: thread.with_context(|| format!("cannot start the {name} thread"))?,
        })
    }

    pub fn run(&mut self, errand: impl FnOnce() -> T + Send + 'static) {
        self.under_way += usize::from(self.errands.send(Box::new(errand)).is_ok());
    }

    /// The oldest that has not been taken.
    pub fn take_result(&mut self) -> Option<T> {
        self.results
            .try_recv()
            .ok()
            .inspect(|_| self.under_way -= 1)
    }

    pub fn is_busy(&self) -> bool {
        self.under_way > 0
    }

    /// Waits for those under way.
    pub fn finish(self) -> Vec<T> {
        drop(self.errands);
        self.thread.join().ok();
        self.results.try_iter().collect()
    }
}
