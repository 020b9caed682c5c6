//! The window system, Vulkan and OpenXR: where they are, and how to get what is missing.

use std::path::{Path, PathBuf};

use anyhow::Result;
use glam::IVec2;
use winit::window::Window;

use super::registry;

pub const INSTALL_VULKAN: &str = "Install the newest driver from the maker of your graphics card";
pub const INSTALL_OPENXR_LOADER: &str = "make SteamVR the active runtime, or put openxr_loader.dll from Khronos's OpenXR SDK \
    beside barro.exe";

pub fn has_desktop() -> bool {
    true
}

pub fn check_desktop() -> Result<()> {
    Ok(())
}

/// In the order to try them. Windows has none of its own, but SteamVR keeps one under the folder of its manifest.
pub fn openxr_loaders(runtime_manifest: Option<&Path>) -> Vec<PathBuf> {
    let steams =
        runtime_manifest.map(|manifest| manifest.with_file_name(r"bin\win64\openxr_loader.dll"));
    ["openxr_loader.dll".into()]
        .into_iter()
        .chain(steams)
        .collect()
}

/// The manifest of the runtime that the user has made active.
pub fn active_openxr_runtime() -> Option<PathBuf> {
    registry::machine_text(r"SOFTWARE\Khronos\OpenXR\1", "ActiveRuntime").map(PathBuf::from)
}

/// Windows announces every move of a window, so nothing has to ask.
pub enum WindowPosition {}

impl WindowPosition {
    pub fn of(_: &Window) -> Option<Self> {
        None
    }

    pub fn position_px(&self) -> Option<IVec2> {
        match *self {}
    }
}

/// What Vulkan draws in. Any thread may ask.
pub fn window_handle(
    window: &winit::window::Window,
) -> Result<raw_window_handle::RawWindowHandle, raw_window_handle::HandleError> {
    use winit::platform::windows::WindowExtWindows;
    // SAFETY: the handle goes only to Vulkan, whose surfaces may be made on any thread.
    Ok(unsafe { window.window_handle_any_thread() }?.as_raw())
}
