//! The thread that carries forces to a line, and its answers back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::thread;
use std::time::{Duration, Instant};

use glam::Vec3;

use super::Line;
use crate::hardware::DeviceError;
use crate::sync::{Publisher, Subscriber};
use crate::{Reading, TICK, platform};

const POLL: Duration = Duration::from_micros(100);
/// With no answer or no tick for this long, the stylus is sent a zero. That also starts a broken exchange again.
const PATIENCE: Duration = Duration::from_millis(20);
/// After this many of those in a row without an answer, it is lost. They are counted, so that a suspended process is not
/// taken for a silent stylus.
const UNANSWERED_UNTIL_LOST: u32 = 100;
/// A stylus may drop a message that comes just before its line closes.
const CLOSING_ZEROS: u32 = 10;

#[derive(Default)]
pub struct Flags {
    /// Set by the tick's side, and cleared when a zero has gone out.
    pub wants_zero: AtomicBool,
    pub is_closing: AtomicBool,
    /// Set by the relay when the force has been cut behind the tick's back, or the pose does not follow from the last.
    pub was_interrupted: AtomicBool,
    pub is_lost: AtomicBool,
}

/// Dropping it sends zeros, so that they go out after a panic too.
pub struct Relay<L: Line> {
    line: L,
    forces: Subscriber<Vec3>,
    answers: Publisher<Reading>,
    flags: Arc<Flags>,
    /// Whether any force has been sent. Without one there is nothing to take back.
    has_pushed: bool,
}

impl<L: Line> Relay<L> {
    pub fn new(
        line: L,
        forces: Subscriber<Vec3>,
        answers: Publisher<Reading>,
        flags: Arc<Flags>,
    ) -> Self {
        Self {
            line,
            forces,
            answers,
            flags,
            has_pushed: false,
        }
    }

    /// Runs until it is closed, or returns why the stylus was lost.
    pub fn run(mut self) -> Option<DeviceError> {
        // The haptic thread reports a refusal.
        platform::request_real_time().ok();
        platform::sharpen_timer();
        self.exchange().err()
    }

    /// A force is sent only when the last has been answered, so none can queue up. A zero does not wait.
    fn exchange(&mut self) -> Result<(), DeviceError> {
        let (mut sent_n, mut sent_at, mut unanswered) = (Vec3::ZERO, Instant::now(), 0);
        let mut next_n = Some(Vec3::ZERO);
        while !self.flags.is_closing.load(SeqCst) {
            let wants_zero = self.flags.wants_zero.load(SeqCst);
            next_n = self.forces.take_new().or(next_n);
            let is_overdue = sent_at.elapsed() >= PATIENCE;
            let force_n = match next_n {
                _ if wants_zero => Some(Vec3::ZERO),
                Some(force_n) if unanswered == 0 => Some(force_n),
                Some(Vec3::ZERO) if sent_n != Vec3::ZERO => Some(Vec3::ZERO),
                _ if is_overdue => {
                    self.flags
                        .was_interrupted
                        .fetch_or(sent_n != Vec3::ZERO, SeqCst);
                    Some(Vec3::ZERO)
                }
                _ => None,
            };
            if let Some(force_n) = force_n {
                self.has_pushed |= force_n != Vec3::ZERO;
                self.line.send(force_n)?;
                (sent_n, sent_at, next_n) = (force_n, Instant::now(), None);
                unanswered += 1;
            }
            if wants_zero {
                self.flags.wants_zero.store(false, SeqCst);
            }
            if unanswered == 0 {
                thread::park_timeout(TICK);
            } else if let Some(answer) = self.line.receive()? {
                self.flags.was_interrupted.fetch_or(answer.placed, SeqCst);
                self.answers.set(answer);
                unanswered = 0;
            } else if unanswered > UNANSWERED_UNTIL_LOST {
                return Err(self.line.silence());
            } else {
                thread::sleep(POLL);
            }
        }
        Ok(())
    }

    fn send_zeros(&mut self) -> Result<(), DeviceError> {
        (0..CLOSING_ZEROS).try_for_each(|_| {
            self.line.send(Vec3::ZERO)?;
            thread::sleep(TICK);
            // A second panic, in the same place, would abort the process.
            if thread::panicking() {
                Ok(())
            } else {
                self.line.receive().map(drop)
            }
        })
    }
}

impl<L: Line> Drop for Relay<L> {
    fn drop(&mut self) {
        self.flags.is_lost.store(true, SeqCst);
        if self.send_zeros().is_err() && self.has_pushed {
            self.line.reconnect().and_then(|()| self.send_zeros()).ok();
        }
    }
}
