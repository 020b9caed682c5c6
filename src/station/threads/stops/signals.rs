//! Lets no signal end or suspend the process before the force is off.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};
use std::{io, thread};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

use super::Stops;

const ENDING: [i32; 4] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT];
const SUSPENDING: [i32; 3] = [SIGTSTP, SIGTTIN, SIGTTOU];
/// How long a second ending signal waits for a stylus that has stopped ticking.
const PATIENCE: Duration = Duration::from_millis(500);

impl Stops {
    /// Takes over the signals for the rest of the process. A second ending signal ends it at once,
    /// or as soon as the force is off.
    pub fn catch_signals(&self) -> Result<()> {
        let install = || {
            for (signals, flag) in [
                (&ENDING[..], &self.ending),
                (&SUSPENDING, &self.suspension_asked),
            ] {
                for &signal in signals {
                    flag::register(signal, flag.clone())?;
                }
            }
            clear_on(SIGCONT, self.suspension_asked.clone())?;
            let (mut signals, stops) = (
                Signals::new(ENDING.iter().chain(&SUSPENDING))?,
                self.clone(),
            );
            thread::Builder::new()
                .name("signals".into())
                .spawn(move || {
                    let mut asked_to_end = false;
                    for signal in &mut signals {
                        if SUSPENDING.contains(&signal) {
                            stops.suspend(signal);
                        } else if std::mem::replace(&mut asked_to_end, true) {
                            let deadline = Instant::now() + PATIENCE;
                            stops.wait_until_obeyed(|| Instant::now() < deadline);
                            low_level::emulate_default_handler(signal).ok();
                        }
                    }
                })
        };
        install()
            .map(drop)
            .context("cannot catch signals, so a stylus could not be stopped safely")
    }

    /// Returns when the process is continued. It is never suspended with the force on, however long that takes.
    fn suspend(&self, signal: i32) {
        // Only this thread writes this flag, so no signal can clear it between the wait and the suspension.
        self.suspending.store(true, SeqCst);
        let is_wanted = || self.suspension_asked.load(SeqCst) && !self.is_ending();
        if self.wait_until_obeyed(is_wanted) && is_wanted() {
            low_level::emulate_default_handler(signal).ok();
        }
        self.suspending.store(false, SeqCst);
    }
}

fn clear_on(signal: i32, flag: Arc<AtomicBool>) -> io::Result<()> {
    // SAFETY: the handler only stores to an atomic, which is allowed in a signal handler.
    unsafe { low_level::register(signal, move || flag.store(false, SeqCst)) }.map(drop)
}
