//! The station in real time: a haptic thread at 1 kHz and a volume thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use barro_haptics::{Clock, TICK, request_real_time};
use crossbeam_channel::Receiver;

use super::haptic::Haptic;
use super::report::Outcome;
use super::station::Station;
use super::stylus_search::{self, ConnectedStylus, StylusSlot};
use super::volume::Volume;
use crate::platform::REAL_TIME_PRIORITY;
use crate::ui::MotorState;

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

pub struct Threads {
    /// They hand their parts back. `None` once they have.
    haptic: Option<Worker<Haptic>>,
    volume: Option<Worker<Volume>>,
    playing_script: Arc<AtomicBool>,
    slot: Arc<StylusSlot>,
    /// What the sculptor should be told.
    pub notices: Receiver<String>,
}

impl Threads {
    pub fn start(
        Station {
            mut haptic,
            mut volume,
            ..
        }: Station,
    ) -> Result<Self> {
        (haptic.clock, volume.is_watched) = (Clock::real_time(), true);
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
        let (notify, notices) = crossbeam_channel::unbounded();
        let (report_loss, losses) = crossbeam_channel::bounded(1);
        let slot = Arc::new(StylusSlot::default());
        let wanted = haptic.real.take();
        let awaits_stylus = wanted.is_some();
        if let Some(wanted) = wanted {
            let (slot, notify) = (slot.clone(), notify.clone());
            // Not joined, since a vendor's library may take long to open. It ends by itself.
            (thread::Builder::new().name("search".into()))
                .spawn(move || stylus_search::search(&wanted, &slot, &losses, &notify))
                .context("cannot start the thread that looks for a stylus")?;
        }
        let haptic_slot = slot.clone();
        let haptic = Worker::spawn("haptic", move |stop| {
            if let Err(error) = request_real_time() {
                let advice =
                    "so the force may stutter under load; `barro doctor` says how to allow it";
                notify
                    .send(format!(
                        "real-time priority ({REAL_TIME_PRIORITY}) was refused ({error}), {advice}"
                    ))
                    .ok();
            }
            let (slot, goes_on) = (haptic_slot, || !stop.load(Ordering::Acquire));
            while goes_on() {
                let is_free = !haptic.is_playing_script();
                playing.store(!is_free, Ordering::Relaxed);
                if is_free && let Some((mut connection, passed)) = slot.take_offer() {
                    haptic.force_cap.passed = passed;
                    let result = haptic.drive(&mut *connection, &slot, goes_on);
                    // No force is on now, so closing and waking the search may take their time.
                    drop(connection);
                    result.or_else(|loss| report_loss.send(loss)).ok();
                } else if !haptic.tick() {
                    if !awaits_stylus {
                        break;
                    }
                    thread::sleep(TICK);
                }
            }
            haptic
        })?;
        Ok(Self {
            haptic: Some(haptic),
            volume: Some(volume),
            playing_script,
            slot,
            notices,
        })
    }

    pub fn is_playing_script(&self) -> bool {
        self.playing_script.load(Ordering::Relaxed) && !self.is_idle()
    }

    /// Whether nothing is left that could move the tool.
    pub fn is_idle(&self) -> bool {
        self.haptic
            .as_ref()
            .is_none_or(|haptic| haptic.thread.is_finished())
    }

    pub fn stylus(&self) -> Option<ConnectedStylus> {
        self.slot.stylus()
    }

    pub fn motors(&self) -> MotorState {
        self.slot.motors()
    }

    pub fn check_motors(&self) {
        self.slot.ask_for_check();
    }

    /// Returns once the force is off, whatever has become of the volume thread.
    pub fn stop_force(&mut self) {
        self.haptic.take().map(Worker::join);
    }

    pub fn finish(&mut self) -> Result<Outcome> {
        let (haptic, volume) = self
            .haptic
            .take()
            .zip(self.volume.take())
            .context("the station has stopped already")?;
        let (haptic, volume) = (haptic.join(), volume.join()?);
        Ok(Outcome::new(&haptic?, volume))
    }
}
