//! What takes the force away from outside the servo: signals, panics, the stop key and an empty headset.
//!
//! Each sets a flag that the servo reads in its next tick. No other thread has to run first.

mod key;
mod system;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::thread;

use barro_haptics::{Servo, TICK};
use parking_lot::Mutex;

use key::StopKey;

/// For a zero force to get from the servo to the motors.
const DELIVERY_TICKS: u32 = 10;

#[derive(Clone, Default)]
pub struct Stops {
    key: Arc<AtomicBool>,
    /// Decides when that is cleared. The haptic thread never takes this lock.
    stop_key: Arc<Mutex<StopKey>>,
    /// The headset is off the head, so the sculptor cannot see what the stylus does.
    away: Arc<AtomicBool>,
    /// The same, because its runtime hangs.
    hung: Arc<AtomicBool>,
    /// These three are never cleared.
    closing: Arc<AtomicBool>,
    ending: Arc<AtomicBool>,
    panicked: Arc<AtomicBool>,
    /// From a signal that suspends the process until the one that continues it.
    suspension_asked: Arc<AtomicBool>,
    /// While the process is being suspended.
    suspending: Arc<AtomicBool>,
    /// Whether a stylus with motors is being driven.
    is_driving: Arc<AtomicBool>,
    /// How many ticks in a row have been held at zero by one of the above.
    obeyed_ticks: Arc<AtomicU32>,
}

impl Stops {
    fn flags(&self) -> [&Arc<AtomicBool>; 8] {
        [
            &self.key,
            &self.away,
            &self.hung,
            &self.closing,
            &self.ending,
            &self.panicked,
            &self.suspension_asked,
            &self.suspending,
        ]
    }

    pub(super) fn guard<P: Copy>(&self, servo: &mut Servo<P>) {
        self.flags()
            .into_iter()
            .for_each(|flag| servo.stop_on(flag.clone()));
        servo.release_on(self.hung.clone());
    }

    /// For force that does not come from the servo.
    pub(super) fn is_any_set(&self) -> bool {
        self.flags().iter().any(|flag| flag.load(SeqCst))
    }

    /// Set it before a stylus's first tick, and clear it once its motors are off.
    pub(super) fn set_driving(&self, is_driving: bool) {
        self.obeyed_ticks.store(0, SeqCst);
        self.is_driving.store(is_driving, SeqCst);
    }

    pub(super) fn note_tick(&self, obeyed: bool) {
        if obeyed {
            self.obeyed_ticks.fetch_add(1, SeqCst);
        } else {
            self.obeyed_ticks.store(0, SeqCst);
        }
    }

    pub(in crate::station) fn press_stop_key(&self) {
        self.stop_key.lock().stop(&self.key);
    }

    pub(in crate::station) fn press_resume_key(&self) {
        self.stop_key.lock().ask_to_resume();
    }

    /// Call it after the panels of each frame. `is_typing` if they take an Enter for themselves.
    pub(in crate::station) fn note_frame(&self, is_typing: bool) {
        self.stop_key.lock().note_frame(is_typing, &self.key);
    }

    /// Stops the force for good, as the picture and the stop key are about to go.
    pub(in crate::station) fn close(&self) {
        self.closing.store(true, SeqCst);
    }

    pub(in crate::station) fn set_away(&self, is_away: bool) {
        self.away.store(is_away, SeqCst);
    }

    pub(in crate::station) fn set_hung(&self, is_hung: bool) {
        self.hung.store(is_hung, SeqCst);
    }

    pub(in crate::station) fn is_hung(&self) -> bool {
        self.hung.load(SeqCst)
    }

    pub(in crate::station) fn is_away(&self) -> bool {
        self.away.load(SeqCst)
    }

    /// Whether a signal has asked the program to end.
    pub(in crate::station) fn is_ending(&self) -> bool {
        self.ending.load(SeqCst)
    }

    pub(in crate::station) fn has_panicked(&self) -> bool {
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

    /// Returns whether the motors are off, which is false if `goes_on` gave up first. A stop must be set meanwhile.
    fn wait_until_obeyed(&self, goes_on: impl Fn() -> bool) -> bool {
        // Earlier ticks may have obeyed a stop that has gone since.
        self.obeyed_ticks.store(0, SeqCst);
        while self.is_driving.load(SeqCst) && self.obeyed_ticks.load(SeqCst) < DELIVERY_TICKS {
            if !goes_on() {
                return false;
            }
            thread::sleep(TICK);
        }
        true
    }
}
