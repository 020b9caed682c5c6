//! Windows 10 and later.

mod desktop;
mod events;
mod files;
mod memory;
mod registry;

pub use desktop::*;
pub use events::*;
pub use files::*;
pub use memory::*;

pub const REAL_TIME_PRIORITY: &str = "time-critical priority";
pub const ALLOW_REAL_TIME: &str =
    "start Barro from the desktop, and not from a sandbox that limits its priority";

/// The edition and the build. Windows 11 calls itself 10 here, and has builds from 22000.
pub fn system_name() -> String {
    let value =
        |name| registry::machine_text(r"SOFTWARE\Microsoft\Windows NT\CurrentVersion", name);
    format!(
        "{}, build {}",
        value("ProductName").unwrap_or("Windows".into()).display(),
        value("CurrentBuild").unwrap_or_default().display()
    )
}

pub fn may_read_input() -> bool {
    true
}
