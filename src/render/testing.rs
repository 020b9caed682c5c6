//! Running a test on a real device, under the validation layer.

use std::io::Write;
use std::sync::Arc;

pub use super::uniforms::BACKDROP_CENTRE;
use super::vulkan::{Gpu, Instance};

/// Runs `test`, and fails if the validation layer says anything, up to and including teardown.
pub fn with_gpu(test: impl FnOnce(&Arc<Gpu>)) {
    let Some(gpu) = open_gpu() else { return };
    let validation = gpu.instance().validation().cloned();
    test(&gpu);
    assert!(
        Arc::into_inner(gpu).is_some(),
        "something still holds the device"
    );
    if let Some(validation) = validation {
        assert_eq!(
            validation.message_count(),
            0,
            "the validation layer found faults"
        );
    }
}

/// `None` on a machine without Vulkan.
pub fn open_gpu() -> Option<Arc<Gpu>> {
    let gpu = Instance::new(None)
        .and_then(|instance| Gpu::new(&instance, None))
        .inspect_err(|error| skip(&format!("{error:#}")))
        .ok()?;
    if gpu.instance().validation().is_none() {
        skip("Vulkan calls go unchecked; install vulkan-validationlayers");
    }
    Some(gpu)
}

fn skip(reason: &str) {
    assert!(
        std::env::var_os("CI").is_none_or(|value| value != "true"),
        "CI may skip nothing: {reason}"
    );
    // Unlike `eprintln!`, this is not hidden when the test passes.
    let test = std::thread::current();
    writeln!(
        std::io::stderr(),
        "SKIPPED in {}: {reason}",
        test.name().unwrap_or("a test")
    )
    .unwrap();
}
