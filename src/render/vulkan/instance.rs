//! Loading Vulkan.

use std::ffi::c_char;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use ash::{ext, vk};
use raw_window_handle::RawDisplayHandle;

use super::validation::{self, Validation};
use crate::platform::INSTALL_VULKAN;

/// Multiview is part of this version.
pub const API_VERSION: u32 = vk::API_VERSION_1_1;

pub struct Instance {
    raw: ash::Instance,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    validation: Option<Validation>,
    /// Keeps the library loaded.
    entry: ash::Entry,
}

impl Instance {
    /// With a `display`, the instance can also make surfaces for that display's windows.
    pub fn new(display: Option<RawDisplayHandle>) -> Result<Arc<Self>> {
        // SAFETY: the description is whole, and the loader makes the instance from it.
        unsafe {
            Self::made_by(display, API_VERSION, |entry, info| {
                Ok(entry.create_instance(info, None).map(|raw| raw.handle()))
            })
        }
    }

    /// The same, where something else must make the call. The inner error is Vulkan's own.
    ///
    /// # Safety
    /// `make` must return a new instance of the entry, with all that the description asks for.
    pub unsafe fn made_by(
        display: Option<RawDisplayHandle>,
        api_version: u32,
        make: impl FnOnce(
            &ash::Entry,
            &vk::InstanceCreateInfo,
        ) -> Result<Result<vk::Instance, vk::Result>>,
    ) -> Result<Arc<Self>> {
        // SAFETY: the system's Vulkan loader is trusted, and stays loaded as long as the instance.
        let entry = unsafe { ash::Entry::load() }
            .map_err(|cause| anyhow!("the Vulkan loader is missing ({cause}). {INSTALL_VULKAN}"))?;
        let validation = Validation::if_wanted(&entry);
        let extensions = display
            .map(ash_window::enumerate_required_extensions)
            .transpose()?;
        let handle = describe(
            api_version,
            extensions.unwrap_or_default(),
            validation.as_ref(),
            |info| make(&entry, info),
        )?
        .map_err(explain)?;
        // SAFETY: the caller promises that the handle is this entry's.
        let raw = unsafe { ash::Instance::load(entry.static_fn(), handle) };
        let mut instance = Self {
            raw,
            messenger: None,
            validation,
            entry,
        };
        if let Some(validation) = &instance.validation {
            let info = validation.messenger();
            // SAFETY: the extension is enabled, and `drop` destroys the messenger before its counter.
            instance.messenger = Some(unsafe {
                instance
                    .debug_utils()
                    .create_debug_utils_messenger(&info, None)
            }?);
        }
        Ok(Arc::new(instance))
    }

    pub fn entry(&self) -> &ash::Entry {
        &self.entry
    }

    pub fn raw(&self) -> &ash::Instance {
        &self.raw
    }

    /// `None` when the validation layer is off.
    pub fn validation(&self) -> Option<&Validation> {
        self.validation.as_ref()
    }

    fn debug_utils(&self) -> ext::debug_utils::Instance {
        ext::debug_utils::Instance::new(&self.entry, &self.raw)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: every device and surface holds an `Arc` of the instance, so none is left.
        unsafe {
            if let Some(messenger) = self.messenger {
                self.debug_utils()
                    .destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

fn describe<T>(
    api_version: u32,
    extensions: &[*const c_char],
    validation: Option<&Validation>,
    make: impl FnOnce(&vk::InstanceCreateInfo) -> T,
) -> T {
    let application = vk::ApplicationInfo::default()
        .application_name(c"Barro")
        .api_version(api_version);
    let mut extensions = extensions.to_vec();
    let layers = [validation::LAYER.as_ptr()];
    let checks = [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
    let mut features = vk::ValidationFeaturesEXT::default().enabled_validation_features(&checks);
    let mut messenger = validation.map(Validation::messenger);
    let mut info = vk::InstanceCreateInfo::default().application_info(&application);
    if let Some(messenger) = &mut messenger {
        extensions.extend([
            ext::debug_utils::NAME.as_ptr(),
            ext::validation_features::NAME.as_ptr(),
        ]);
        info = info
            .enabled_layer_names(&layers)
            .push_next(&mut features)
            .push_next(messenger);
    }
    make(&info.enabled_extension_names(&extensions))
}

fn explain(cause: vk::Result) -> anyhow::Error {
    match cause {
        vk::Result::ERROR_INCOMPATIBLE_DRIVER => {
            anyhow!("no Vulkan driver was found. {INSTALL_VULKAN}")
        }
        vk::Result::ERROR_EXTENSION_NOT_PRESENT => {
            anyhow!("no Vulkan driver was found that works with this display. {INSTALL_VULKAN}")
        }
        _ => anyhow!("Vulkan did not start ({cause:?}). {INSTALL_VULKAN}"),
    }
}
