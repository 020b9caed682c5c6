//! Real styluses: finding them, opening them and driving them.
//!
//! A back end reports what its device says, and converts forces. When force is allowed is for the
//! safety stage to decide. `docs/devices.md` describes each back end.

mod arm;
mod axes;
mod choice;
mod discovery;
mod error;
mod motor_check;
mod remote;
mod usb;
mod vendor;

pub use choice::Choice;
pub use discovery::{Found, discover, other_hid_devices};
pub use error::DeviceError;
pub use motor_check::MotorCheck;

use crate::{Clock, Device};

/// One tick's work on a stylus. It returns whether to go on.
pub type Tick<'a> = dyn FnMut(&mut dyn Device) -> bool + Send + 'a;

/// An open stylus. Dropping it turns its motors off and closes it.
pub trait Connection: Send {
    /// Calls `tick` once a millisecond, timed by `clock`, until it returns false or the stylus is
    /// lost. The calls come from this thread, or from a vendor library's while this one waits.
    /// However it ends, a panic in `tick` included, the last force written is zero.
    fn drive(&mut self, clock: &mut Clock, tick: &mut Tick) -> Result<(), DeviceError>;

    /// What the sculptor should be told about this stylus, as it was when it was opened.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}
