//! The window system, Vulkan and OpenXR: where they are, and how to get what is missing.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

pub const INSTALL_VULKAN: &str = "Install your graphics card's Vulkan driver, or Mesa's, which also \
    works without a card (Debian and Ubuntu: sudo apt install libvulkan1 mesa-vulkan-drivers)";
pub const INSTALL_OPENXR_LOADER: &str =
    "install it (Debian and Ubuntu: sudo apt install libopenxr-loader1)";

/// Libraries that winit loads at run time, and their Debian packages. It panics without some.
const X11_LIBRARIES: &[(&str, &str)] = &[
    ("libX11.so.6", "libx11-6"),
    ("libX11-xcb.so.1", "libx11-xcb1"),
    ("libXcursor.so.1", "libxcursor1"),
    ("libXi.so.6", "libxi6"),
    ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
];
const WAYLAND_LIBRARIES: &[(&str, &str)] = &[
    ("libwayland-client.so.0", "libwayland-client0"),
    ("libxkbcommon.so.0", "libxkbcommon0"),
];

/// Whether there is a window system to ask for a window.
pub fn has_desktop() -> bool {
    !cfg!(target_os = "linux") || is_wayland() || is_set("DISPLAY")
}

fn is_wayland() -> bool {
    is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET")
}

fn is_set(variable: &str) -> bool {
    env::var_os(variable).is_some_and(|value| !value.is_empty())
}

/// Names what is missing for a window.
pub fn check_desktop() -> Result<()> {
    let libraries = match () {
        () if !cfg!(target_os = "linux") => &[],
        () if is_wayland() => WAYLAND_LIBRARIES,
        () if has_desktop() => X11_LIBRARIES,
        () => bail!(
            "there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set. Run Barro on a desktop, or use `barro demo`, which needs no display"
        ),
    };
    let is_missing = |library| {
        // SAFETY: each is a system library that winit is about to load, so it stays loaded.

        unsafe { libloading::Library::new(library) }
            .map(std::mem::forget)
            .is_err()
    };
    let missing = libraries.iter().filter(|(library, _)| is_missing(library));
    let missing: Vec<_> = missing.map(|(_, package)| *package).collect();
    ensure!(
        missing.is_empty(),
        "a window needs system libraries that are missing. Install them (Debian and Ubuntu: sudo apt install {})",
        missing.join(" ")
    );
    Ok(())
}

/// In the order to try them.
pub fn openxr_loaders(_runtime_manifest: Option<&Path>) -> Vec<PathBuf> {
    vec!["libopenxr_loader.so.1".into(), "libopenxr_loader.so".into()]
}

/// The manifest of the runtime that the user has made active, in the loader's order of search.
pub fn active_openxr_runtime() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    let own = variable("XDG_CONFIG_HOME").map(PathBuf::from);
    let own = own.or_else(|| Some(env::home_dir()?.join(".config")));
    let shared = variable("XDG_CONFIG_DIRS").unwrap_or("/etc/xdg".into());
    let folders = own
        .into_iter()
        .chain(env::split_paths(&shared))
        .chain(["/etc".into()]);
    let names = [
        format!("active_runtime.{}.json", env::consts::ARCH),
        "active_runtime.json".into(),
    ];
    folders
        .flat_map(|folder| {
            names
                .each_ref()
                .map(|name| folder.join("openxr/1").join(name))
        })
        .find(|path| path.exists())
}

/// What Vulkan draws in. Any thread may ask.
pub fn window_handle(
    window: &winit::window::Window,
) -> Result<raw_window_handle::RawWindowHandle, raw_window_handle::HandleError> {
    use raw_window_handle::HasWindowHandle;
    Ok(window.window_handle()?.as_raw())
}
