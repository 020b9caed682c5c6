//! OpenXR's validation layer: when it is on, and where its messages go.

use std::ffi::{CStr, c_void};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result, ensure};
use openxr::{self as xr, sys};

use crate::render::vulkan::wants_validation;

const LAYER: &str = "XR_APILAYER_LUNARG_core_validation";

/// A process has one instance of OpenXR at a time.
static MESSAGES: AtomicU64 = AtomicU64::new(0);

/// `None` unless validation is both wanted and installed.
pub fn layer_if_wanted(entry: &xr::Entry) -> Option<&'static str> {
    if !wants_validation() {
        return None;
    }
    let layers = entry.enumerate_layers().unwrap_or_default();
    let is_installed = layers.iter().any(|layer| layer.layer_name == LAYER);
    if !is_installed {
        tracing::warn!(
            "running without OpenXR's validation layer; install openxr-layer-corevalidation to use it"
        );
    }
    is_installed.then_some(LAYER)
}

/// Prints and counts the layer's warnings and errors.
pub struct Validation {
    _instance: xr::Instance,
    functions: xr::raw::DebugUtilsEXT,
    messenger: sys::DebugUtilsMessengerEXT,
}

impl Validation {
    pub fn listen(instance: &xr::Instance) -> Result<Self> {
        type Severity = sys::DebugUtilsMessageSeverityFlagsEXT;
        let functions = instance
            .exts()
            .ext_debug_utils
            .context("OpenXR lacks XR_EXT_debug_utils")?;
        let info = sys::DebugUtilsMessengerCreateInfoEXT {
            ty: sys::DebugUtilsMessengerCreateInfoEXT::TYPE,
            next: std::ptr::null(),
            message_severities: Severity::WARNING | Severity::ERROR,
            message_types: sys::DebugUtilsMessageTypeFlagsEXT::VALIDATION,
            user_callback: Some(report),
            user_data: std::ptr::null_mut(),
        };
        let mut messenger = Default::default();
        // SAFETY: the extension is enabled, and the description is whole.
        let result = unsafe {
            (functions.create_debug_utils_messenger)(instance.as_raw(), &info, &mut messenger)
        };
        ensure!(
            result == sys::Result::SUCCESS,
            "cannot listen to OpenXR's validation layer: {result}"
        );
        Ok(Self {
            _instance: instance.clone(),
            functions,
            messenger,
        })
    }

    pub fn message_count(&self) -> u64 {
        MESSAGES.load(Ordering::Relaxed)
    }
}

impl Drop for Validation {
    fn drop(&mut self) {
        // SAFETY: the messenger's instance is still alive, and nothing else knows the messenger.
        unsafe { (self.functions.destroy_debug_utils_messenger)(self.messenger) };
    }
}

unsafe extern "system" fn report(
    _: sys::DebugUtilsMessageSeverityFlagsEXT,
    _: sys::DebugUtilsMessageTypeFlagsEXT,
    data: *const sys::DebugUtilsMessengerCallbackDataEXT,
    _: *mut c_void,
) -> sys::Bool32 {
    // SAFETY: OpenXR passes valid data, whose message is a C string.
    let text = unsafe { CStr::from_ptr((*data).message) };
    MESSAGES.fetch_add(1, Ordering::Relaxed);
    eprintln!("openxr validation: {}", text.to_string_lossy());
    sys::FALSE
}
