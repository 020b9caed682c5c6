//! What differs between operating systems: the timer, priority, device files and shared libraries.
//!
//! Each system's file has the same items.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::path::PathBuf;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// A USB device that is plugged in.
#[derive(Debug, PartialEq)]
pub struct UsbDevice {
    /// Its vendor and its product.
    pub id: (u16, u16),
    pub product: String,
    pub path: PathBuf,
    pub serial_ports: Vec<PathBuf>,
}

/// Why a shared library was not loaded, with the system's message.
#[derive(Debug)]
pub enum LoadFailure {
    NotFound(String),
    /// It is there, but is broken or lacks another library.
    Unusable(String),
}
