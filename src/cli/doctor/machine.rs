//! The facts that a report of a fault needs, beside the checks.

use std::env;

use barro_haptics::hardware;
use serde_json::{Map, Value, json};

use crate::cli::devices;
use crate::files::{checked_arms, remembered};
use crate::platform;

/// Those that change how a stylus, a display or a headset is found. Others may be private.
const VARIABLES: [&str; 13] = [
    "BARRO_OPENHAPTICS_LIBRARY",
    "BARRO_DHD_LIBRARY",
    "GTDD_HOME",
    "OH_SDK_BASE",
    "LD_LIBRARY_PATH",
    "LANG",
    "LC_ALL",
    "LC_NUMERIC",
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "XR_RUNTIME_JSON",
    "VK_DRIVER_FILES",
    "VK_ICD_FILENAMES",
];

pub fn facts() -> Value {
    let set = |name: &str| Some((name.to_owned(), env::var_os(name)?.to_string_lossy().into()));
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "system": {
            "os": env::consts::OS,
            "name": platform::system_name(),
            "architecture": env::consts::ARCH,
            "processors": std::thread::available_parallelism().ok(),
            "free_memory_mb": platform::free_bytes().map(|bytes| bytes / 1_000_000),
        },
        "environment": Map::from_iter(VARIABLES.into_iter().filter_map(set)),
        "devices": devices::to_json(&hardware::discover()),
        "other_hid_devices": devices::to_json(&hardware::other_hid_devices()),
        "remembered_device": remembered::device(),
        "checked_arms": checked_arms::lines(),
    })
}
