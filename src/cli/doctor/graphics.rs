//! Checks of Vulkan and OpenXR.

use std::path::PathBuf;
use std::{env, fs};

use super::finding::Finding;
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
    let get_loader = "install the loader (Debian and Ubuntu: sudo apt install libopenxr-loader1)";
    let get_runtime = "install Monado or SteamVR and make it the active runtime, or set XR_RUNTIME_JSON to its manifest";
    match (has_openxr_loader(), active_runtime()) {
        (true, Ok(name)) => Finding::ok(
            "openxr",
            format!("the loader is installed, and the runtime is {name}"),
        ),
        (true, Err(cause)) => warning(cause, get_runtime.to_owned()),
        (false, Ok(name)) => warning(
            format!("the runtime is {name}, but there is no OpenXR loader"),
            get_loader.to_owned(),
        ),
        (false, Err(cause)) => warning(
            format!("there is no OpenXR loader, and {cause}"),
            format!("{get_loader}; {get_runtime}"),
        ),
    }
}

#[cfg(unix)]
fn has_openxr_loader() -> bool {
    [c"libopenxr_loader.so.1", c"libopenxr_loader.so"]
        .iter()
        .any(|name| crate::display::loads(name))
}

#[cfg(not(unix))]
fn has_openxr_loader() -> bool {
    let folders = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&folders).any(|folder| folder.join("openxr_loader.dll").is_file())
}

/// The runtime's name, or what is wrong with it.
fn active_runtime() -> Result<String, String> {
    let path = manifest_path().ok_or("no OpenXR runtime is active")?;
    let broken = |cause: &str| format!("the OpenXR runtime's manifest {} {cause}", path.display());
    let bytes = fs::read(&path).map_err(|_| broken("cannot be read"))?;
    let manifest: serde_json::Value =
        serde_json::from_slice(&bytes).map_err(|_| broken("is not JSON"))?;
    let runtime = &manifest["runtime"];
    let library = runtime["library_path"]
        .as_str()
        .ok_or_else(|| broken("names no library"))?;
    // A bare name is for the system to find; any other is relative to the manifest's real place.
    let real_path = fs::canonicalize(&path).unwrap_or_default();
    if library.contains('/') && !real_path.with_file_name(library).exists() {
        return Err(broken(&format!("names {library}, which is missing")));
    }
    Ok(runtime["name"].as_str().unwrap_or(library).to_owned())
}

/// In the loader's order of search.
fn manifest_path() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    if let Some(path) = variable("XR_RUNTIME_JSON") {
        return Some(path.into());
    }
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
