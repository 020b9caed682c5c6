//! Checks of Vulkan and OpenXR.

use std::{fs, path};

use super::finding::Finding;
use crate::display::{load_openxr, openxr_manifest};
use crate::platform::{self, INSTALL_OPENXR_LOADER};
use crate::render::vulkan::{Gpu, Instance};

pub fn vulkan() -> Finding {
    let gpu = match Instance::new(None).and_then(|instance| Gpu::new(&instance, None)) {
        Ok(gpu) => gpu,
        Err(error) => {
            return Finding::fault("vulkan", "Vulkan does not work", format!("{error:#}"));
        }
    };
    let properties = gpu.properties();
    let name = properties
        .device_name_as_c_str()
        .unwrap_or_default()
        .to_string_lossy();
    let version = properties.api_version;
    let name = format!(
        "{name} (Vulkan {}.{}, driver {:#x})",
        ash::vk::api_version_major(version),
        ash::vk::api_version_minor(version),
        properties.driver_version
    );
    if gpu.is_software() {
        let detail = format!("{name} draws with the processor, which is slow");
        return Finding::warning(
            "vulkan",
            detail,
            "install the Vulkan driver of your graphics card",
        );
    }
    Finding::ok("vulkan", name)
}

/// Only looks for the loader and the runtime's files. Starting a runtime would wake the headset.
pub fn openxr() -> Finding {
    let warning = |detail: String, fix| {
        Finding::warning(
            "openxr",
            format!("{detail}; only a headset needs OpenXR"),
            fix,
        )
    };
    let get_loader = format!("for the loader, {INSTALL_OPENXR_LOADER}");
    let get_runtime = "install Monado or SteamVR and make it the active runtime, or set XR_RUNTIME_JSON to its manifest";
    match (load_openxr().is_some(), active_runtime()) {
        (true, Ok(name)) => Finding::ok(
            "openxr",
            format!("the loader is installed, and the runtime is {name}"),
        ),
        (true, Err(cause)) => warning(cause, get_runtime.to_owned()),
        (false, Ok(name)) => warning(
            format!("the runtime is {name}, but there is no OpenXR loader"),
            get_loader,
        ),
        (false, Err(cause)) => warning(
            format!("there is no OpenXR loader, and {cause}"),
            format!("{get_loader}; {get_runtime}"),
        ),
    }
}

/// The runtime's name, or what is wrong with it.
fn active_runtime() -> Result<String, String> {
    let path = openxr_manifest().ok_or("no OpenXR runtime is active")?;
    let broken = |cause: &str| format!("the OpenXR runtime's manifest {} {cause}", path.display());
    let bytes = fs::read(&path).map_err(|_| broken("cannot be read"))?;
    let manifest: serde_json::Value =
        serde_json::from_slice(&bytes).map_err(|_| broken("is not JSON"))?;
    let runtime = &manifest["runtime"];
    let library = runtime["library_path"]
        .as_str()
        .ok_or_else(|| broken("names no library"))?;
    // A bare name is for the system to find; any other is relative to the manifest's real place.
    let real_path = platform::real_path(&path).unwrap_or_default();
    if library.contains(path::is_separator) && !real_path.with_file_name(library).exists() {
        return Err(broken(&format!("names {library}, which is missing")));
    }
    Ok(runtime["name"].as_str().unwrap_or(library).to_owned())
}
