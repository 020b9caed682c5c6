//! Finds the stylus and hands it to the haptic thread, again and again as it comes and goes.
//!
//! Looking for devices and opening them can block for seconds, so it has a thread of its own.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::time::Duration;

use barro_haptics::hardware::{Choice, Connection, DeviceError, Found, discover};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use parking_lot::Mutex;

use crate::files::remembered;

const SEARCH_PERIOD: Duration = Duration::from_millis(500);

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

/// What the search, the haptic thread and the interface share.
#[derive(Default)]
pub struct StylusSlot {
    offered: Mutex<Option<Box<dyn Connection>>>,
    /// Lets the haptic thread ask between ticks without touching the lock.
    has_offer: AtomicBool,
    name: Mutex<String>,
    /// The bits of the workspace's radius while a stylus ticks, and otherwise zero.
    radius_bits: AtomicU32,
}

impl StylusSlot {
    pub fn take_offer(&self) -> Option<Box<dyn Connection>> {
        // The search has let go of the lock by the time that it sets the flag.
        self.has_offer
            .swap(false, Ordering::Acquire)
            .then(|| self.offered.lock().take())?
    }

    /// Zero says that the stylus is gone.
    pub fn set_workspace_radius(&self, radius_mm: f32) {
        self.radius_bits
            .store(radius_mm.to_bits(), Ordering::Release);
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
                notices.send(format!("using the stylus {name}")).ok();
                if let (WantedStylus::Named(_), Err(error)) =
                    (wanted, remembered::store_device(&name))
                {
                    notices.send(format!("{error:#}")).ok();
                }
                *slot.name.lock() = name;
                *slot.offered.lock() = Some(connection);
                slot.has_offer.store(true, Ordering::Release);
                let Ok(loss) = losses.recv() else { return };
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
