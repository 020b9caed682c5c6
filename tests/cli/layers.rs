//! Libraries that stand between Barro and Vulkan or OpenXR, and misbehave on request. Their sources say how.

use std::path::Path;
use std::process::Command;

use serde_json::json;

use crate::hardware::compile;
use crate::support::Sandbox;

/// Writes both into the sandbox.
pub fn build(sandbox: &Sandbox) {
    let loader = format!(
        "-DLOADER=\"/usr/lib/{}-linux-gnu/libopenxr_loader.so.1\"",
        std::env::consts::ARCH
    );
    for (source, library) in [
        ("monitor", "monitor.so"),
        ("runtime", "libopenxr_loader.so.1"),
    ] {
        compile(
            sandbox,
            &format!("tests/cli/layers/{source}.c"),
            library,
            &["-shared", "-fPIC", &loader],
        );
    }
    let layer = json!({
        "name": "VK_LAYER_BARRO_monitor", "type": "GLOBAL", "library_path": "./monitor.so",
        "api_version": "1.3.0", "implementation_version": "1", "description": "A troublesome monitor",
    });
    sandbox.write(
        "monitor.json",
        json!({ "file_format_version": "1.1.2", "layer": layer }).to_string(),
    );
}

/// `folder` is where they were built.
pub fn insert(command: &mut Command, folder: &Path) {
    command
        .env("VK_ADD_LAYER_PATH", folder)
        .env("VK_INSTANCE_LAYERS", "VK_LAYER_BARRO_monitor")
        .env("LD_LIBRARY_PATH", folder);
}
