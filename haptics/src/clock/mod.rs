//! Pacing and timing of ticks.

mod histogram;

use std::time::{Duration, Instant};

pub use histogram::Histogram;

use crate::{TICK, platform};

/// Asks the system to run the calling thread ahead of all ordinary ones: `SCHED_FIFO` on Linux, and the time-critical
/// priority on Windows. Threads that it starts do not inherit this.
pub fn request_real_time() -> std::io::Result<()> {
    platform::request_real_time()
}

/// Runs ticks in real time or back to back, and measures them. It never allocates after it is made.
pub struct Clock {
    paced: bool,
    /// When the next tick is due on the platform's monotonic clock; unset before the first.
    due: Option<Duration>,
    /// When the last tick began that someone else paced.
    last_call: Duration,
    timing: Timing,
}

/// What a [`Clock`] has measured.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Timing {
    /// Ticks run.
    pub ticks: u64,
    /// Periods that passed without a tick. They are skipped, not made up for.
    pub missed_ticks: u64,
    /// How long each tick's work took.
    pub tick: Histogram,
    /// How long after its deadline each tick began. Empty in lockstep.
    pub wake_late: Histogram,
}

impl Clock {
    /// A virtual clock: a tick runs as soon as it is asked for.
    pub fn lockstep() -> Self {
        Self {
            paced: false,
            due: None,
            last_call: Duration::ZERO,
            timing: Timing::default(),
        }
    }

    /// A 1 kHz clock. Deadlines are absolute, counted from the first tick, so it does not drift.
    pub fn real_time() -> Self {
        Self {
            paced: true,
            ..Self::lockstep()
        }
    }

    /// Sleeps until the next tick is due, then runs and times `work`.
    pub fn tick<R>(&mut self, work: impl FnOnce() -> R) -> R {
        if self.paced {
            let due = self.due.unwrap_or_else(|| {
                platform::sharpen_timer();
                platform::now()
            });
            platform::sleep_until(due);
            self.note_waking(due, platform::now());
        }
        self.measure(work)
    }

    /// Runs and times `work` at once, for a tick that a library paces on a thread of its own.
    pub(crate) fn tick_when_called<R>(&mut self, work: impl FnOnce() -> R) -> R {
        if self.paced {
            self.note_call(platform::now());
        }
        self.measure(work)
    }

    pub(crate) fn is_paced(&self) -> bool {
        self.paced
    }

    fn measure<R>(&mut self, work: impl FnOnce() -> R) -> R {
        let start = Instant::now();
        let result = work();
        self.timing.tick.record(start.elapsed());
        self.timing.ticks += 1;
        result
    }

    /// Starts counting deadlines afresh, so that a pause between two devices is no missed tick.
    pub fn restart(&mut self) {
        self.due = None;
    }

    /// The measurements so far.
    pub fn timing(&self) -> &Timing {
        &self.timing
    }

    fn note_waking(&mut self, due: Duration, now: Duration) {
        self.timing.wake_late.record(now.saturating_sub(due));
        self.count_missed(due, now);
    }

    /// A library's clock drifts against this one. So a call is late by its distance from the last, and an early one
    /// moves the deadlines.
    fn note_call(&mut self, now: Duration) {
        let last_call = std::mem::replace(&mut self.last_call, now);
        if self.due.is_some() {
            self.timing
                .wake_late
                .record(now.saturating_sub(last_call + TICK));
        }
        self.count_missed(self.due.map_or(now, |due| due.min(now)), now);
    }

    fn count_missed(&mut self, due: Duration, now: Duration) {
        let missed = (now.saturating_sub(due).as_nanos() / TICK.as_nanos()) as u32;
        self.timing.missed_ticks += u64::from(missed);
        self.due = Some(due + TICK * missed + TICK);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_waking_skips_whole_periods_and_keeps_the_phase() {
        let mut clock = Clock::real_time();
        let us = Duration::from_micros;
        clock.note_waking(us(5000), us(5900));
        assert_eq!((clock.timing.missed_ticks, clock.due), (0, Some(us(6000))));
        clock.note_waking(us(6000), us(9400));
        assert_eq!(
            (clock.timing.missed_ticks, clock.due),
            (3, Some(us(10_000)))
        );
        assert_eq!(clock.timing.wake_late.max(), us(3400));
    }

    #[test]
    fn a_librarys_jitter_is_no_missed_tick_but_its_gaps_are() {
        let mut clock = Clock::real_time();
        for us in [5000, 6700, 7000, 7950, 9000, 13_100, 14_000] {
            clock.note_call(Duration::from_micros(us));
        }
        assert_eq!(clock.timing.missed_ticks, 3);
        assert_eq!(clock.timing.wake_late.max(), Duration::from_micros(3100));
    }

    #[test]
    fn a_real_tick_never_runs_before_its_deadline() {
        let mut clock = Clock::real_time();
        clock.tick(|| ());
        for _ in 0..5 {
            let due = clock.due.unwrap();
            assert!(clock.tick(platform::now) >= due);
        }
        assert_eq!(clock.timing().ticks, 6);
    }
}
