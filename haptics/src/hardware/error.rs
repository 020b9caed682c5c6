//! Why a stylus cannot be used.

/// Why a stylus cannot be used. The message names the device, the cause and the way out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct DeviceError {
    message: String,
    is_absent: bool,
}

impl DeviceError {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            is_absent: false,
        }
    }

    pub(super) fn absent(message: impl Into<String>) -> Self {
        Self {
            is_absent: true,
            ..Self::new(message)
        }
    }

    /// Whether the stylus is only not plugged in, or its library not installed.
    pub fn is_absent(&self) -> bool {
        self.is_absent
    }
}
