//! Real styluses: finding them, opening them and driving them.

use crate::{Clock, Device};

/// Why a stylus cannot be used. The message names the device, the cause and the way out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct DeviceError {
    message: String,
}

/// One tick's work on a stylus. It returns whether to go on.
pub type Tick<'a> = dyn FnMut(&mut dyn Device) -> bool + Send + 'a;

/// An open stylus. Dropping it turns its motors off and closes it.
pub trait Connection: Send {
    /// Calls `tick` once a millisecond, timed by `clock`, until it returns false or the stylus is
    /// lost. The calls come from this thread, or from a vendor library's while this one waits.
    /// However it ends, a panic in `tick` included, the last force written is zero.
    fn drive(&mut self, clock: &mut Clock, tick: &mut Tick) -> Result<(), DeviceError>;
}
