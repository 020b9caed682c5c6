//! The signals that end or suspend a process.

use std::sync::atomic::Ordering::SeqCst;
use std::{io, thread};

use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

use crate::platform::{StopFlags, StopRequest};

const ENDING: [i32; 4] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT];
const SUSPENDING: [i32; 3] = [SIGTSTP, SIGTTIN, SIGTTOU];

/// Takes over the signals for the rest of the process.
pub fn catch_stop_requests(
    flags: StopFlags,
    handle: impl Fn(StopRequest) + Send + Sync + 'static,
) -> io::Result<()> {
    for (signals, flag) in [
        (&ENDING[..], &flags.ending),
        (&SUSPENDING, &flags.suspension_asked),
    ] {
        for &signal in signals {
            flag::register(signal, flag.clone())?;
        }
    }
    // SAFETY: the handler only stores to an atomic, which is allowed in a signal handler.
    unsafe { low_level::register(SIGCONT, move || flags.suspension_asked.store(false, SeqCst)) }?;
    let mut signals = Signals::new(ENDING.iter().chain(&SUSPENDING))?;
    let listen = move || {
        let mut asked_to_end = false;
        for signal in &mut signals {
            let obey = || _ = low_level::emulate_default_handler(signal);
            if SUSPENDING.contains(&signal) {
                handle(StopRequest::Suspend(&obey));
            } else if std::mem::replace(&mut asked_to_end, true) {
                handle(StopRequest::EndAtOnce);
                obey();
            }
        }
    };
    thread::Builder::new()
        .name("signals".into())
        .spawn(listen)
        .map(drop)
}
