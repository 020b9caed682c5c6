//! The station in real time: a haptic thread at 1 kHz and a volume thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use barro_haptics::Clock;

use super::haptic::Haptic;
use super::volume::Volume;
use super::{Outcome, Station};

/// The volume thread polls, because waking it would take a lock on the haptic thread.
const POLL_PERIOD: Duration = Duration::from_micros(400);

/// Tells a thread to end when dropped, so that no early return leaves it running.
#[derive(Default)]
struct Stop(Arc<AtomicBool>);

impl Drop for Stop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Release);
    }
}

struct Worker<T> {
    stop: Stop,
    name: &'static str,
    thread: JoinHandle<T>,
}

impl<T: Send + 'static> Worker<T> {
    /// `work` is given the flag that asks it to end.
    fn spawn(
        name: &'static str,
        work: impl FnOnce(&AtomicBool) -> T + Send + 'static,
    ) -> Result<Self> {
        let stop = Stop::default();
        let flag = stop.0.clone();
        let thread = (thread::Builder::new()
            .name(name.into())
            .spawn(move || work(&flag)))
        .with_context(|| format!("cannot start the {name} thread"))?;
        Ok(Self { stop, name, thread })
    }

    fn join(self) -> Result<T> {
        drop(self.stop);
        self.thread
            .join()
            .map_err(|_| anyhow!("the {} thread failed; please report this", self.name))
    }
}

pub(super) struct Running {
    /// It hands its part back instead of dropping it, so that it never frees memory.
    haptic: Worker<Haptic>,
    volume: Worker<Volume>,
    playing_script: Arc<AtomicBool>,
}

impl Station {
    pub(super) fn start(self) -> Result<Running> {
        let Self {
            mut haptic,
            mut volume,
            ..
        } = self;
        haptic.clock = Clock::real_time();
        let playing_script = Arc::new(AtomicBool::new(haptic.is_playing_script()));
        let playing = playing_script.clone();
        let volume = Worker::spawn("volume", move |stop| {
            let start = Instant::now();
            loop {
                // Read first, so that the haptic thread's last edits are still applied.
                let stopping = stop.load(Ordering::Acquire);
                match (volume.step(start.elapsed()), stopping) {
                    (_, true) => return volume,
                    (false, _) => thread::sleep(POLL_PERIOD),
                    (true, _) => {}
                }
            }
        })?;
        let haptic = Worker::spawn("haptic", move |stop| {
            while !stop.load(Ordering::Acquire) && haptic.tick() {
                playing.store(haptic.is_playing_script(), Ordering::Relaxed);
            }
            haptic
        })?;
        Ok(Running {
            haptic,
            volume,
            playing_script,
        })
    }
}

impl Running {
    pub fn is_playing_script(&self) -> bool {
        self.playing_script.load(Ordering::Relaxed) && !self.haptic.thread.is_finished()
    }

    /// Whether the volume thread has ended unasked. [`Self::finish`] then says so.
    pub fn has_failed(&self) -> bool {
        self.volume.thread.is_finished()
    }

    pub fn finish(self) -> Result<Outcome> {
        let haptic = self.haptic.join()?;
        Ok(Outcome::new(&haptic, self.volume.join()?))
    }
}
