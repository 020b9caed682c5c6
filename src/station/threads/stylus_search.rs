//! Finds the stylus and hands it to the haptic thread, again and again as it comes and goes.
//!
//! Looking for devices and opening them can block for seconds, so it has a thread of its own.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering};
use std::time::Duration;

use barro_haptics::hardware::{Choice, Connection, DeviceError, Found, MotorCheck, discover};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use parking_lot::Mutex;

use crate::files::{checked_arms, remembered};
use crate::ui::MotorState;

const SEARCH_PERIOD: Duration = Duration::from_millis(500);
/// A finished check is looked for and not waited for, because waking this thread would take a lock in a tick.
const CHECK_POLL_PERIOD: Duration = Duration::from_millis(50);

pub const MIRRORED_JOINT_ADVICE: &str = "If the tip went another way than a line says, that joint is mirrored: \
    on an arm, change its motor_and_body_aligned in the profile.";

/// Which real stylus to use.
#[derive(Clone)]
pub enum WantedStylus {
    /// The remembered one, or else a vendor library's.
    Auto,
    Named(Choice),
}

/// The stylus that drives the tool now.
#[derive(Clone, Debug, PartialEq)]
pub struct ConnectedStylus {
    pub name: String,
    pub workspace_radius_mm: f32,
}

/// An open stylus, and the wirings that have passed the motor check.
pub type Offer = (Box<dyn Connection>, Vec<u64>);

/// What the search, the haptic thread and the interface share.
pub struct StylusSlot {
    offered: Mutex<Option<Offer>>,
    /// Lets the haptic thread ask between ticks without touching the lock.
    has_offer: AtomicBool,
    name: Mutex<String>,
    /// The bits of the workspace's radius while a stylus ticks, and otherwise zero.
    radius_bits: AtomicU32,
    motors: AtomicU8,
    wants_check: AtomicBool,
    checks: (Sender<MotorCheck>, Receiver<MotorCheck>),
}

impl Default for StylusSlot {
    fn default() -> Self {
        Self {
            offered: Mutex::default(),
            has_offer: AtomicBool::default(),
            name: Mutex::default(),
            radius_bits: AtomicU32::default(),
            motors: AtomicU8::new(MotorState::Trusted as u8),
            wants_check: AtomicBool::default(),
            checks: crossbeam_channel::bounded(4),
        }
    }
}

impl StylusSlot {
    pub fn take_offer(&self) -> Option<Offer> {
        // The search has let go of the lock by the time that it sets the flag.
        self.has_offer
            .swap(false, Ordering::Acquire)
            .then(|| self.offered.lock().take())?
    }

    /// A radius of zero says that the stylus is gone.
    pub fn note_tick(&self, workspace_radius_mm: f32, motors: MotorState) {
        self.radius_bits
            .store(workspace_radius_mm.to_bits(), Ordering::Release);
        self.motors.store(motors as u8, Ordering::Relaxed);
    }

    pub fn motors(&self) -> MotorState {
        MotorState::ALL[usize::from(self.motors.load(Ordering::Relaxed))]
    }

    pub fn ask_for_check(&self) {
        self.wants_check.store(true, Ordering::Relaxed);
    }

    pub fn take_wish_to_check(&self) -> bool {
        self.wants_check.swap(false, Ordering::Relaxed)
    }

    pub fn finish_check(&self, check: MotorCheck) {
        self.checks.0.try_send(check).ok();
    }

    pub fn stylus(&self) -> Option<ConnectedStylus> {
        let workspace_radius_mm = f32::from_bits(self.radius_bits.load(Ordering::Acquire));
        (workspace_radius_mm > 0.0).then(|| ConnectedStylus {
            name: self.name.lock().clone(),
            workspace_radius_mm,
        })
    }
}

/// Runs until the haptic thread drops its end of `losses`.
pub fn search(
    wanted: &WantedStylus,
    slot: &StylusSlot,
    losses: &Receiver<DeviceError>,
    notices: &Sender<String>,
) {
    let mut last_complaint = None;
    loop {
        match open(wanted) {
            Ok((choice, connection)) => {
                let name = choice.to_string();
                let lines = [vec![format!("using the stylus {name}")], connection.notes()].concat();
                notices.send(lines.join("\n")).ok();
                if let (WantedStylus::Named(_), Err(error)) =
                    (wanted, remembered::store_device(&name))
                {
                    notices.send(format!("{error:#}")).ok();
                }
                slot.name.lock().clone_from(&name);
                // A wish that was meant for the last stylus must not set this one moving.
                slot.take_wish_to_check();
                *slot.offered.lock() = Some((connection, checked_arms::wirings()));
                slot.has_offer.store(true, Ordering::Release);
                let Some(loss) = await_loss(&name, slot, losses, notices) else {
                    return;
                };
                notices.send(loss.to_string()).ok();
                last_complaint = None;
            }
            Err(complaint) if complaint != last_complaint => {
                if let Some(error) = &complaint {
                    notices.send(error.to_string()).ok();
                }
                last_complaint = complaint;
            }
            Err(_) => {}
        }
        if matches!(
            losses.recv_timeout(SEARCH_PERIOD),
            Err(RecvTimeoutError::Disconnected)
        ) {
            return;
        }
    }
}

/// Meanwhile it reports and remembers motor checks. `None` if the haptic thread has ended.
fn await_loss(
    name: &str,
    slot: &StylusSlot,
    losses: &Receiver<DeviceError>,
    notices: &Sender<String>,
) -> Option<DeviceError> {
    loop {
        let loss = losses.recv_timeout(CHECK_POLL_PERIOD);
        for check in slot.checks.1.try_iter() {
            let mut lines = match check.verdict(name) {
                Ok(lines) => [
                    vec![format!("{name} has passed the motor check")],
                    lines,
                    vec![MIRRORED_JOINT_ADVICE.into()],
                ]
                .concat(),
                Err(failure) => vec![failure.to_string()],
            };
            lines.extend(
                checked_arms::note(&check, name)
                    .err()
                    .map(|error| format!("{error:#}")),
            );
            notices.send(lines.join("\n")).ok();
        }
        if loss != Err(RecvTimeoutError::Timeout) {
            return loss.ok();
        }
    }
}

/// The error is `None` if there is nothing to say: nobody asked for a stylus, and none is there.
fn open(wanted: &WantedStylus) -> Result<(Choice, Box<dyn Connection>), Option<DeviceError>> {
    let mut complaint = None;
    let choices: Vec<Choice> = match wanted {
        WantedStylus::Named(choice) => vec![choice.clone()],
        WantedStylus::Auto => {
            let remembered = remembered::device().map(|name| Choice::parse(&name));
            let remembered =
                remembered.and_then(|choice| choice.map_err(|error| complaint = Some(error)).ok());
            let found = discover();
            let vendors = found.iter().filter_map(Found::choice);
            remembered.into_iter().chain(vendors).collect()
        }
    };
    for choice in choices.iter().map(Choice::pinned) {
        match choice.open() {
            Ok(connection) => return Ok((choice, connection)),
            Err(error) if error.is_absent() && matches!(wanted, WantedStylus::Auto) => {}
            Err(error) => complaint = complaint.or(Some(error)),
        }
    }
    Err(complaint)
}
