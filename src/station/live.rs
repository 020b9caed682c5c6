//! The station at work in real time, whatever shows it.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use barro_haptics::ForceState;

use super::threads::Running;
use super::{Front, Outcome, Station};
use crate::clay::Lattice;
use crate::files::trace::TraceRow;

/// Takes each tick of a run.
pub type Recorder<'a> = dyn FnMut(&TraceRow) -> Result<()> + Send + 'a;

pub(super) struct Live<'a> {
    pub running: Running,
    pub front: Front,
    pub lattice: Lattice,
    /// The last thing that the sculptor was told.
    pub notice: Option<(String, Instant)>,
    record: &'a mut Recorder<'a>,
    deadline: Option<Instant>,
    state: ForceState,
}

impl<'a> Live<'a> {
    pub fn start(
        (station, front): (Station, Front),
        duration: Option<Duration>,
        record: &'a mut Recorder<'a>,
    ) -> Result<Self> {
        Ok(Self {
            lattice: station.volume.clay.lattice(),
            running: station.start()?,
            front,
            notice: None,
            record,
            deadline: duration.and_then(|duration| Instant::now().checked_add(duration)),
            state: ForceState::Live,
        })
    }

    /// Passes on the trace and the notices. Returns whether to go on.
    pub fn attend(&mut self) -> Result<bool> {
        self.front.record(self.lattice, self.record)?;
        let mut notices: Vec<String> = self.running.notices.try_iter().collect();
        let state = self.front.controls.pose().state;
        // Ramping follows every fault, and is over before it could be read.
        if self.running.plugged().is_some() && state != ForceState::Ramping && state != self.state {
            notices.push(describe(state).into());
            self.state = state;
        }
        for notice in notices {
            tracing::warn!("{notice}");
            self.notice = Some((notice, Instant::now()));
        }
        if self.front.stops.has_panicked() {
            bail!(
                "a thread failed, so the force is off and the station has stopped; please report this"
            );
        }
        Ok(!self.front.stops.is_ending()
            && self
                .deadline
                .is_none_or(|deadline| Instant::now() < deadline))
    }

    pub fn finish(mut self) -> Result<Outcome> {
        let outcome = self.running.finish()?;
        self.front.record(self.lattice, self.record)?;
        Ok(outcome)
    }
}

pub(super) fn describe(state: ForceState) -> &'static str {
    match state {
        ForceState::Derated => "the motors are warm, so the force is reduced",
        ForceState::Unhomed => {
            "force off: rest the stylus in its home pose, then press H or its home switch"
        }
        ForceState::Silent => "force off: the stylus is not answering",
        ForceState::Overspeed => "force off: the stylus moved too fast",
        ForceState::BadPosition => "force off: the stylus's position jumped",
        ForceState::Stopped => "force off: stopped; Enter resumes",
        _ => "force on",
    }
}
