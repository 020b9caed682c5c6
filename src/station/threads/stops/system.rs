//! Lets the system neither end nor suspend the process before the force is off.

use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::Stops;
use crate::platform::{self, StopFlags, StopRequest};

/// How long a second request to end waits for a stylus that has stopped ticking.
const PATIENCE: Duration = Duration::from_millis(500);

impl Stops {
    /// Takes over the signals, or Windows' events, for the rest of the process. A second request to end it does so at
    /// once, or as soon as the force is off.
    pub fn catch_signals(&self) -> Result<()> {
        let flags = StopFlags {
            ending: self.ending.clone(),
            suspension_asked: self.suspension_asked.clone(),
        };
        let stops = self.clone();
        platform::catch_stop_requests(flags, move |request| match request {
            StopRequest::Suspend(suspend) => stops.suspend(suspend),
            StopRequest::EndAtOnce => {
                let deadline = Instant::now() + PATIENCE;
                stops.wait_until_obeyed(|| Instant::now() < deadline);
            }
        })
        .context("cannot catch signals, so a stylus could not be stopped safely")
    }

    /// Returns when the process is continued. It is never suspended with the force on, however long that takes.
    fn suspend(&self, suspend: &dyn Fn()) {
        // Only this thread writes this flag, so no signal can clear it between the wait and the suspension.
        self.suspending.store(true, SeqCst);
        let is_wanted = || self.suspension_asked.load(SeqCst) && !self.is_ending();
        if self.wait_until_obeyed(is_wanted) && is_wanted() {
            suspend();
        }
        self.suspending.store(false, SeqCst);
    }
}
