//! Finds the desktop's window system, and names what is missing for it.

use std::ffi::CStr;

use anyhow::{Result, anyhow, bail};
use winit::event_loop::EventLoop;

/// Whether there is a window system to ask for a window.
pub fn has_desktop() -> bool {
    !cfg!(target_os = "linux") || is_wayland() || is_set("DISPLAY")
}

fn is_wayland() -> bool {
    is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET")
}

fn is_set(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| !value.is_empty())
}

/// Whether a system library is there. It stays loaded, as it is about to be used.
#[cfg(unix)]
pub fn loads(library: &CStr) -> bool {
    // SAFETY: the name is a C string, and names a system library that Barro would load anyway.
    !unsafe { libc::dlopen(library.as_ptr(), libc::RTLD_LAZY) }.is_null()
}

pub fn connect() -> Result<EventLoop<()>> {
    #[cfg(target_os = "linux")]
    linux::check()?;
    EventLoop::new().map_err(|cause| {
        // The text of an operating-system error begins with a place in winit's source.
        let cause = cause.to_string();
        let cause = cause.split_once(": ").filter(|(place, _)| place.contains(".rs:")).map_or(&*cause, |(_, rest)| rest);
        anyhow!("cannot connect to the display ({cause}). Check DISPLAY or WAYLAND_DISPLAY, or use `barro demo`, which needs no display")
    })
}

#[cfg(target_os = "linux")]
mod linux {
    use super::*;

    /// Libraries that winit loads at run time, and their Debian packages. It panics without some.
    const X11_LIBRARIES: &[(&CStr, &str)] = &[
        (c"libX11.so.6", "libx11-6"),
        (c"libX11-xcb.so.1", "libx11-xcb1"),
        (c"libXcursor.so.1", "libxcursor1"),
        (c"libXi.so.6", "libxi6"),
        (c"libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
    ];
    const WAYLAND_LIBRARIES: &[(&CStr, &str)] = &[
        (c"libwayland-client.so.0", "libwayland-client0"),
        (c"libxkbcommon.so.0", "libxkbcommon0"),
    ];

    pub fn check() -> Result<()> {
        let libraries = if is_wayland() {
            WAYLAND_LIBRARIES
        } else if is_set("DISPLAY") {
            X11_LIBRARIES
        } else {
            bail!(
                "there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set. Run Barro on a desktop, or use `barro demo`, which needs no display"
            );
        };
        let missing: Vec<_> = libraries
            .iter()
            .filter(|(library, _)| !loads(library))
            .map(|(_, package)| *package)
            .collect();
        if !missing.is_empty() {
            bail!(
                "a window needs system libraries that are missing. Install them (Debian and Ubuntu: sudo apt install {})",
                missing.join(" ")
            );
        }
        Ok(())
    }
}
