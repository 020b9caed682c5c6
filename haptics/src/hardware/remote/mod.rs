//! Styluses that do their own kinematics, and answer each force with a pose over a socket or a serial port.
//!
//! Such a line can block and its messages are text, so it has a thread of its own. The tick only trades the newest force
//! and the newest pose with that thread.

pub mod haply;
pub mod polhem;
mod relay;
#[cfg(test)]
mod tests;

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::thread::{self, JoinHandle};

use glam::Vec3;

use super::{Connection, DeviceError, Tick};
use crate::sync::{Publisher, Subscriber, latest};
use crate::{Clock, Device, DeviceLimits, Reading, SafeForce, Status, TICK};
use relay::{Flags, Relay};

/// How long the end of a drive waits for its zero to go out.
const PATIENCE_TICKS: u32 = 200;

/// The way to one stylus, in Barro's axes and units. No call waits for more than a few milliseconds.
trait Line: Send + 'static {
    fn send(&mut self, force_n: Vec3) -> Result<(), DeviceError>;

    /// The newest whole answer since the last call. What cannot be understood is no answer.
    fn receive(&mut self) -> Result<Option<Reading>, DeviceError>;

    /// What to tell the sculptor when the answers have stopped for good.
    fn silence(&self) -> DeviceError;

    /// Makes the line anew after it has failed, so that a zero can be sent.
    fn reconnect(&mut self) -> Result<(), DeviceError> {
        Err(self.silence())
    }
}

pub struct Remote {
    limits: DeviceLimits,
    notes: Vec<String>,
    reading: Reading,
    is_placed: bool,
    forces: Publisher<Vec3>,
    answers: Subscriber<Reading>,
    flags: Arc<Flags>,
    /// It ends with the reason why the stylus was lost. `None` once it has been joined.
    relay: Option<JoinHandle<Option<DeviceError>>>,
    loss: DeviceError,
}

impl Remote {
    fn start(
        line: impl Line,
        limits: DeviceLimits,
        notes: Vec<String>,
    ) -> Result<Self, DeviceError> {
        let reading = Reading::new(Vec3::ZERO, false);
        let ((forces, new_forces), (new_answers, answers)) = (latest(Vec3::ZERO), latest(reading));
        let (flags, loss) = (Arc::<Flags>::default(), line.silence());
        let relay = Relay::new(line, new_forces, new_answers, flags.clone());
        let thread = thread::Builder::new().name("stylus".into());
        let relay = thread.spawn(|| relay.run()).map_err(|cause| {
            DeviceError::new(format!("cannot start the stylus's thread ({cause})"))
        })?;
        Ok(Self {
            limits: limits.of_hardware(),
            notes,
            reading,
            is_placed: true,
            forces,
            answers,
            flags,
            relay: Some(relay),
            loss,
        })
    }

    fn set_force(&mut self, force_n: Vec3) {
        self.forces.set(force_n);
        // Waking a parked thread takes no lock.
        self.relay.iter().for_each(|relay| relay.thread().unpark());
    }

    fn is_lost(&self) -> bool {
        self.flags.is_lost.load(SeqCst)
    }

    /// Returns once the relay has sent its zero and ended.
    fn close(&mut self) {
        self.flags.is_closing.store(true, SeqCst);
        self.set_force(Vec3::ZERO);
        if let Some(Ok(Some(loss))) = self.relay.take().map(JoinHandle::join) {
            self.loss = loss;
        }
    }

    fn let_go(&mut self) {
        self.flags.wants_zero.store(true, SeqCst);
        self.set_force(Vec3::ZERO);
        for _ in 0..PATIENCE_TICKS {
            if !self.flags.wants_zero.load(SeqCst) || self.is_lost() {
                break;
            }
            thread::sleep(TICK);
        }
    }
}

impl Device for Remote {
    fn limits(&self) -> DeviceLimits {
        self.limits
    }

    fn read(&mut self) -> Reading {
        self.is_placed |= self.flags.was_interrupted.swap(false, SeqCst);
        self.reading = match self.answers.take_new() {
            Some(answer) => answer,
            None if self.reading.status == Status::Unhomed => self.reading,
            None => Reading {
                status: Status::Stale,
                ..self.reading
            },
        };
        self.reading.placed =
            self.reading.status == Status::Fresh && std::mem::take(&mut self.is_placed);
        self.reading
    }

    fn write(&mut self, force: SafeForce) {
        self.set_force(if self.is_placed {
            Vec3::ZERO
        } else {
            force.newtons()
        });
    }
}

impl Connection for Remote {
    fn drive(&mut self, clock: &mut Clock, tick: &mut Tick) -> Result<(), DeviceError> {
        let ending = panic::catch_unwind(AssertUnwindSafe(|| {
            while !self.is_lost() && clock.tick(|| tick(self)) {}
        }));
        self.let_go();
        ending.unwrap_or_else(|payload| panic::resume_unwind(payload));
        if self.is_lost() {
            self.close();
            return Err(self.loss.clone());
        }
        Ok(())
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        self.close();
    }
}
