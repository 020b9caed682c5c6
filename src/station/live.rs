//! The station at work in real time, whatever shows it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use barro_haptics::ForceState;

use super::threads::{Order, Outcome, RenderLinks, SaveState, Station, Threads};
use crate::document::{PieceId, Setup};
use crate::files::journal::Journal;
use crate::files::recording::{Entry, Recording};
use crate::files::trace::TraceRow;
use crate::ui::{MotorState, UNCHECKED_FORCE_N};

/// Ticks go to a recording in batches, which compress better.
const TICKS_PER_ENTRY: usize = 500;

/// Takes each tick of a run.
pub type Recorder<'a> = dyn FnMut(&TraceRow) -> Result<()> + Send + 'a;

/// The terms of a run at which someone works.
#[derive(Default)]
pub struct RunOptions {
    /// In place of the user's own.
    pub journal_folder: Option<PathBuf>,
    pub setup: Setup,
    /// Where the work is saved, if it is.
    pub path: Option<PathBuf>,
    pub duration: Option<Duration>,
    pub recording: Option<PathBuf>,
    /// What the sculptor is to be told of the work that was opened.
    pub notes: Vec<String>,
}

pub struct LiveStation<'a> {
    pub threads: Threads,
    pub links: RenderLinks,
    pub save_state: Option<SaveState>,
    /// The last thing that the sculptor is to be told.
    pub notice: Option<String>,
    pub ticks: u64,
    /// The strongest force of the ticks that were last passed on. A slow frame would miss it in the newest pose.
    pub strongest_force_n: glam::Vec3,
    pub orders_sent: u64,
    /// What the volume thread was last told that jobs are working on.
    held: Vec<PieceId>,
    record: &'a mut Recorder<'a>,
    recording: Option<(Recording, Vec<TraceRow>)>,
    deadline: Option<Instant>,
    state: ForceState,
    motors: MotorState,
    journal_failure: Option<String>,
}

impl<'a> LiveStation<'a> {
    pub fn start(
        (station, links): (Station, RenderLinks),
        record: &'a mut Recorder<'a>,
    ) -> Result<Self> {
        Ok(Self {
            save_state: station.volume.save_state.clone(),
            threads: Threads::start(station)?,
            links,
            notice: None,
            ticks: 0,
            strongest_force_n: glam::Vec3::ZERO,
            orders_sent: 0,
            held: Vec::new(),
            record,
            recording: None,
            deadline: None,
            state: ForceState::Live,
            motors: MotorState::Trusted,
            journal_failure: None,
        })
    }

    /// The same with a crash journal, and whatever else `options` ask for.
    pub fn start_with(
        (mut station, links): (Station, RenderLinks),
        options: &RunOptions,
        record: &'a mut Recorder<'a>,
    ) -> Result<Self> {
        let recording = options
            .recording
            .as_deref()
            .map(Recording::start)
            .transpose()?;
        let volume = &mut station.volume;
        volume.save_state = Some(SaveState::new(
            Journal::start(options.journal_folder.as_deref()).map_err(|error| format!("{error:#}")),
            volume.editor.document(),
            &options.setup,
            options.path.clone(),
        ));
        if let Some(recording) = &recording {
            // Before the threads start, so that it has the first tick's work too.
            volume.record_to(Some(recording.entries.clone()));
        }
        let mut live = Self::start((station, links), record)?;
        live.recording = recording.map(|recording| (recording, Vec::new()));
        live.notice = (!options.notes.is_empty())
            .then(|| crate::ui::in_studio_words(&options.notes.join("\n")));
        live.deadline = options
            .duration
            .and_then(|duration| Instant::now().checked_add(duration));
        Ok(live)
    }

    pub fn order(&mut self, order: Order) {
        // If the volume thread is gone, `attend` says so.
        self.orders_sent += u64::from(self.links.orders.send(order).is_ok());
    }

    pub fn order_all(&mut self, orders: impl IntoIterator<Item = Order>) {
        orders.into_iter().for_each(|order| self.order(order));
    }

    /// Keeps the tools off the pieces that jobs are working on.
    pub fn hold(&mut self, pieces: Vec<PieceId>) {
        if pieces != self.held {
            self.held.clone_from(&pieces);
            self.order(Order::Hold(pieces));
        }
    }

    pub fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    /// Ends any recording, and starts one at `path` if there is one.
    pub fn record_to(&mut self, path: Option<&Path>) -> Result<()> {
        if self.is_recording() {
            self.order(Order::Record(None));
        }
        self.end_recording()?;
        if let Some(recording) = path.map(Recording::start).transpose()? {
            self.order(Order::Record(Some(recording.entries.clone())));
            self.recording = Some((recording, Vec::new()));
        }
        Ok(())
    }

    pub fn failed_recording(&mut self) -> Option<anyhow::Error> {
        let has_failed = self
            .recording
            .as_ref()
            .is_some_and(|(recording, _)| recording.has_failed());
        has_failed.then(|| self.record_to(None).err())?
    }

    fn end_recording(&mut self) -> Result<()> {
        self.recording.take().map_or(Ok(()), |(recording, rows)| {
            recording.entries.send(Entry::Ticks(rows)).ok();
            recording.finish()
        })
    }

    fn pass_on_ticks(&mut self) -> Result<()> {
        self.strongest_force_n = glam::Vec3::ZERO;
        self.links.record(&mut |row| {
            self.ticks += 1;
            if row.force_n.as_vec3().length() > self.strongest_force_n.length() {
                self.strongest_force_n = row.force_n.as_vec3();
            }
            if let Some((recording, rows)) = &mut self.recording {
                rows.push(*row);
                if rows.len() == TICKS_PER_ENTRY {
                    recording
                        .entries
                        .send(Entry::Ticks(std::mem::take(rows)))
                        .ok();
                }
            }
            (self.record)(row)
        })
    }

    /// Passes on the trace and the notices. Returns whether to go on.
    pub fn attend(&mut self) -> Result<bool> {
        self.pass_on_ticks()?;
        for notice in self.threads.notices.try_iter() {
            tracing::warn!("{notice}");
            self.notice = Some(notice);
        }
        let state = self.links.controls.pose().state;
        // Ramping follows every fault, and is over before it could be read.
        if self.threads.stylus().is_some() && state != ForceState::Ramping && state != self.state {
            let is_away = state == ForceState::Stopped && self.links.stops.is_away();
            tracing::warn!(
                "{}",
                if state == ForceState::Stopped && self.links.stops.is_hung() {
                    "force off: the headset's runtime is not answering"
                } else if is_away {
                    "force off: the headset is not being worn"
                } else {
                    describe(state)
                }
            );
            self.state = state;
        }
        let motors = self.threads.motors();
        if std::mem::replace(&mut self.motors, motors) != motors
            && motors == MotorState::Unchecked
            && let Some(stylus) = self.threads.stylus()
        {
            tracing::warn!(
                "the force stays at {UNCHECKED_FORCE_N} N or less until this arm has passed the motor check; run `barro doctor --check-motors --device {}`, or set --max-force",
                stylus.name
            );
        }
        let failure = self.save_state.as_ref().and_then(SaveState::failure);
        if let Some(failure) = failure.as_ref().filter(|_| failure != self.journal_failure) {
            tracing::warn!("{failure}");
        }
        self.journal_failure = failure;
        if self.links.stops.has_panicked() {
            bail!(
                "a thread failed, so the station has stopped; the next start offers any unsaved work. Please report this"
            );
        }
        Ok(!self.links.stops.is_ending()
            && self
                .deadline
                .is_none_or(|deadline| Instant::now() < deadline))
    }

    /// Unsaved work stays in the journal, unless the sculptor gives it up.
    pub fn finish(mut self, gives_up_work: bool) -> Result<Outcome> {
        let outcome = self.threads.finish();
        self.save_state
            .iter()
            .for_each(|save_state| save_state.close(gives_up_work));
        self.pass_on_ticks()?;
        self.end_recording()?;
        outcome
    }
}

/// After a failure, the process must not end before the force is off and the journal is written.
impl Drop for LiveStation<'_> {
    fn drop(&mut self) {
        self.threads.stop_force();
        self.save_state
            .iter()
            .for_each(|save_state| save_state.close(false));
    }
}

pub fn describe(state: ForceState) -> &'static str {
    match state {
        ForceState::Derated => "the motors are warm, so the force is reduced",
        ForceState::Unhomed => {
            "force off: rest the stylus in its home pose, then press H or its home switch"
        }
        ForceState::Silent => "force off: the stylus is not answering",
        ForceState::Overspeed => "force off: the stylus moved too fast",
        ForceState::BadPosition => "force off: the stylus's position jumped",
        ForceState::Frozen => {
            "force off: the stylus's position is not changing; move it, or plug it in again"
        }
        ForceState::Stopped => "force off: stopped; Enter resumes",
        _ => "force on",
    }
}
