//! What takes the force away from outside the servo: signals, panics, the stop key and an empty headset.
//!
//! Each sets a flag that the servo reads in its next tick. No other thread has to run first.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use barro_haptics::Servo;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN, SIGTTOU};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

const ENDING: [i32; 4] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT];
const SUSPENDING: [i32; 3] = [SIGTSTP, SIGTTIN, SIGTTOU];
/// A servo that has not ticked for this long is not driving a device.
const PATIENCE: Duration = Duration::from_millis(500);
/// For a zero force to get from the servo to the motors.
const DELIVERY_TIME: Duration = Duration::from_millis(10);

#[derive(Clone, Default)]
pub struct Stops {
    key: Arc<AtomicBool>,
    /// The headset is off the head, so the sculptor cannot see what the stylus does.
    away: Arc<AtomicBool>,
    ending: Arc<AtomicBool>,
    panicked: Arc<AtomicBool>,
    suspending: Arc<AtomicBool>,
    /// Whether the last tick was held at zero by one of the above.
    obeyed: Arc<AtomicBool>,
}

impl Stops {
    pub(super) fn guard<P: Copy>(&self, servo: &mut Servo<P>) {
        for flag in [
            &self.key,
            &self.away,
            &self.ending,
            &self.panicked,
            &self.suspending,
        ] {
            servo.stop_on(flag.clone());
        }
    }

    pub(super) fn note_tick(&self, obeyed: bool) {
        self.obeyed.store(obeyed, SeqCst);
    }

    pub(super) fn set_key(&self, stopped: bool) {
        self.key.store(stopped, SeqCst);
    }

    pub(super) fn set_away(&self, is_away: bool) {
        self.away.store(is_away, SeqCst);
    }

    pub(super) fn is_away(&self) -> bool {
        self.away.load(SeqCst)
    }

    /// Whether a signal has asked the program to end.
    pub(super) fn is_ending(&self) -> bool {
        self.ending.load(SeqCst)
    }

    pub(super) fn has_panicked(&self) -> bool {
        self.panicked.load(SeqCst)
    }

    /// From now on a panic in any thread sets a flag, before its message is printed.
    pub fn catch_panics(&self) {
        let (panicked, report) = (self.panicked.clone(), std::panic::take_hook());
        std::panic::set_hook(Box::new(move |panic| {
            panicked.store(true, SeqCst);
            report(panic);
        }));
    }

    /// Takes over the signals for the rest of the process. A second ending signal ends it at once,
    /// or as soon as the force is off.
    pub fn catch_signals(&self) -> Result<()> {
        let install = || {
            for (signals, flag) in [(&ENDING[..], &self.ending), (&SUSPENDING, &self.suspending)] {
                for &signal in signals {
                    flag::register(signal, flag.clone())?;
                }
            }
            let (mut signals, stops) = (
                Signals::new(ENDING.iter().chain(&SUSPENDING))?,
                self.clone(),
            );
            thread::Builder::new()
                .name("signals".into())
                .spawn(move || {
                    let mut asked_to_end = false;
                    for signal in &mut signals {
                        if SUSPENDING.contains(&signal)
                            || std::mem::replace(&mut asked_to_end, true)
                        {
                            stops.wait_until_obeyed();
                            // This returns when a suspended process is continued.
                            low_level::emulate_default_handler(signal).ok();
                            stops.suspending.store(false, SeqCst);
                        }
                    }
                })
        };
        install()
            .map(drop)
            .context("cannot catch signals, so a stylus could not be stopped safely")
    }

    fn wait_until_obeyed(&self) {
        let start = Instant::now();
        self.obeyed.store(false, SeqCst);
        while !self.obeyed.load(SeqCst) && start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(1));
        }
        thread::sleep(DELIVERY_TIME);
    }
}
