//! Counts the time that a thread spends waiting on the device or on a display, which is no part of its own work.

use std::cell::Cell;
use std::time::{Duration, Instant};

thread_local! {
    static WAITED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// Runs `wait`, and counts its time once, also if it has waits of its own.
pub fn waiting<T>(wait: impl FnOnce() -> T) -> T {
    let (before, start) = (WAITED.get(), Instant::now());
    let result = wait();
    WAITED.set(before + start.elapsed());
    result
}

/// A stopwatch that stands still while its thread is [`waiting`].
pub struct WorkClock(Instant, Duration);

impl WorkClock {
    pub fn start() -> Self {
        Self(Instant::now(), WAITED.get())
    }

    pub fn elapsed(&self) -> Duration {
        self.0
            .elapsed()
            .saturating_sub(WAITED.get().saturating_sub(self.1))
    }
}
