//! Linux.

mod desktop;
mod files;
mod memory;
mod signals;
mod window_position;

pub use desktop::*;
pub use files::*;
pub use memory::*;
pub use signals::*;
pub use window_position::WindowPosition;

pub const REAL_TIME_PRIORITY: &str = "SCHED_FIFO";
pub const ALLOW_REAL_TIME: &str = "run `sudo scripts/set-up-devices`, or put `YOUR_USER - rtprio 40` in \
    /etc/security/limits.d/barro.conf; then log out and in";

/// The distribution and the kernel.
pub fn system_name() -> String {
    let read = |path| std::fs::read_to_string(path).unwrap_or_default();
    let (release, kernel) = (read("/etc/os-release"), read("/proc/sys/kernel/osrelease"));
    let name = release
        .lines()
        .find_map(|line| line.strip_prefix("PRETTY_NAME="));
    format!(
        "{}, kernel {}",
        name.unwrap_or(std::env::consts::OS).trim_matches('"'),
        kernel.trim()
    )
}

/// Whether standard input can be read. A job in the background would be suspended for reading its terminal.
pub fn may_read_input() -> bool {
    // SAFETY: the calls take no pointers.
    let (foreground, own) = unsafe { (libc::tcgetpgrp(libc::STDIN_FILENO), libc::getpgrp()) };
    foreground < 0 || foreground == own
}
