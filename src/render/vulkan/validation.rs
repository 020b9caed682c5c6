//! Khronos's validation layer: when it is on, and where its messages go.

use std::ffi::{CStr, c_void};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;

pub const LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";

pub fn wants_validation() -> bool {
    cfg!(test) || std::env::var_os("BARRO_VALIDATE").is_some_and(|value| value == "1")
}

/// Counts the layer's warnings and errors for one instance. Clones share the count.
#[derive(Clone, Default)]
pub struct Validation {
    messages: Arc<AtomicU64>,
}

impl Validation {
    /// `None` unless validation is both wanted and installed.
    pub fn if_wanted(entry: &ash::Entry) -> Option<Self> {
        if !wants_validation() {
            return None;
        }
        // SAFETY: the query has no preconditions.
        let layers = unsafe { entry.enumerate_instance_layer_properties() }.unwrap_or_default();
        if layers
            .iter()
            .any(|layer| layer.layer_name_as_c_str() == Ok(LAYER))
        {
            return Some(Self::default());
        }
        tracing::warn!(
            "running without Vulkan's validation layer; install vulkan-validationlayers to use it"
        );
        None
    }

    pub fn message_count(&self) -> u64 {
        self.messages.load(Ordering::Relaxed)
    }

    /// Describes a messenger that must not outlive `self`.
    pub fn messenger(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        type Severity = vk::DebugUtilsMessageSeverityFlagsEXT;
        type Kind = vk::DebugUtilsMessageTypeFlagsEXT;
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            // The general kind is the loader's remarks on drivers for absent hardware.
            .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(report))
            .user_data(Arc::as_ptr(&self.messages).cast_mut().cast())
    }
}

unsafe extern "system" fn report(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    messages: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes valid data, and the counter that `messenger` gave it, which outlives it.
    let (text, messages) = unsafe { ((*data).message_as_c_str(), &*messages.cast::<AtomicU64>()) };
    messages.fetch_add(1, Ordering::Relaxed);
    eprintln!(
        "vulkan validation: {}",
        text.unwrap_or_default().to_string_lossy()
    );
    vk::FALSE
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::testing::open_gpu;
    use crate::render::vulkan::{Access, Buffer, Commands, Recorder};

    /// Without this, a silent layer in the other tests would prove nothing.
    #[test]
    fn a_missing_barrier_is_reported() {
        let Some(gpu) = open_gpu() else { return };
        let Some(validation) = gpu.instance().validation() else {
            return;
        };
        let buffer = Buffer::on_device(&gpu, 4, vk::BufferUsageFlags::empty()).unwrap();
        let mut commands = Commands::new(&gpu).unwrap();
        for has_barrier in [true, false] {
            let record = |recorder: &Recorder| {
                recorder.barrier(Access::TRANSFER, Access::TRANSFER);
                recorder.write(&buffer, &1u32);
                if has_barrier {
                    recorder.barrier(Access::TRANSFER, Access::TRANSFER);
                }
                recorder.write(&buffer, &2u32);
                Ok(())
            };
            // SAFETY: `commands` is dropped before the buffer, and waits. Nothing reads the buffer.
            unsafe { commands.submit(None, record) }.unwrap();
            assert_eq!(validation.message_count() == 0, has_barrier);
        }
    }
}
