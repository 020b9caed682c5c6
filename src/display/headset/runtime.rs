//! Reaching the OpenXR runtime and its headset, and opening the Vulkan device that it asks for.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use ash::vk::{self, Handle};
use openxr as xr;

use super::validation::{self, Validation};
use crate::platform;
use crate::render::vulkan::{self, Gpu, Instance};

const START_A_RUNTIME: &str =
    "Start Monado or SteamVR and make it the active runtime; `barro doctor` shows which one is";

pub struct Runtime {
    /// Before the instance, which it listens to.
    pub validation: Option<Validation>,
    pub instance: xr::Instance,
    pub system: xr::SystemId,
    pub name: String,
}

/// That of the runtime which the loader will use.
pub fn openxr_manifest() -> Option<PathBuf> {
    let named = std::env::var_os("XR_RUNTIME_JSON").filter(|path| !path.is_empty());
    named
        .map(PathBuf::from)
        .or_else(platform::active_openxr_runtime)
}

/// It starts no runtime.
pub fn load_openxr() -> Option<xr::Entry> {
    let loaders = platform::openxr_loaders(openxr_manifest().as_deref());
    // SAFETY: the system's OpenXR loader is trusted.
    loaders
        .iter()
        .find_map(|loader| unsafe { xr::Entry::load_from(loader, &()) }.ok())
}

impl Runtime {
    pub fn connect() -> Result<Self> {
        let entry = load_openxr().ok_or_else(|| {
            anyhow!(
                "the OpenXR loader is missing; {}",
                platform::INSTALL_OPENXR_LOADER
            )
        })?;
        let offered = entry
            .enumerate_extensions()
            .map_err(|cause| anyhow!("no OpenXR runtime was found ({cause}). {START_A_RUNTIME}"))?;
        ensure!(
            offered.khr_vulkan_enable2,
            "the OpenXR runtime lacks XR_KHR_vulkan_enable2; update it"
        );
        let layer = validation::layer_if_wanted(&entry);
        let mut extensions = xr::ExtensionSet::default();
        extensions.khr_vulkan_enable2 = true;
        extensions.khr_composition_layer_depth = offered.khr_composition_layer_depth;
        extensions.ext_user_presence = offered.ext_user_presence;
        extensions.ext_debug_utils = layer.is_some();
        let application = xr::ApplicationInfo {
            application_name: "Barro",
            api_version: xr::Version::new(1, 0, 0),
            ..Default::default()
        };
        let instance = entry
            .create_instance(&application, &extensions, layer.as_slice(), &())
            .map_err(|cause| {
                anyhow!("the OpenXR runtime is not running ({cause}). {START_A_RUNTIME}")
            })?;
        let validation = layer.map(|_| Validation::listen(&instance)).transpose()?;
        let name = instance.properties()?.runtime_name;
        let system = instance
            .system(xr::FormFactor::HEAD_MOUNTED_DISPLAY)
            .map_err(|cause| {
                anyhow!(
                    "the OpenXR runtime {name} has no headset ({cause}); plug it in and turn it on"
                )
            })?;
        Ok(Self {
            validation,
            instance,
            system,
            name,
        })
    }

    /// The runtime chooses the device.
    pub fn open_gpu(&self) -> Result<Arc<Gpu>> {
        let least = self
            .instance
            .graphics_requirements::<xr::Vulkan>(self.system)?
            .min_api_version_supported;
        let version = vulkan::API_VERSION.max(vk::make_api_version(
            0,
            least.major().into(),
            least.minor().into(),
            0,
        ));
        let refused = || format!("the OpenXR runtime {} cannot start Vulkan", self.name);
        let create_instance = |entry: &ash::Entry, info: &vk::InstanceCreateInfo| {
            // SAFETY: the description is whole and outlives the call.
            let created = unsafe {
                self.instance.create_vulkan_instance(
                    self.system,
                    finder(entry),
                    std::ptr::from_ref(info).cast(),
                )
            };
            Ok(created
                .with_context(refused)?
                .map(|raw| vk::Instance::from_raw(raw as _))
                .map_err(vk::Result::from_raw))
        };
        // SAFETY: the runtime makes the instance from the description that it is given.
        let instance = unsafe { Instance::made_by(None, version, create_instance) }?;
        // SAFETY: the instance is the one that the runtime made.
        let physical = unsafe {
            self.instance
                .vulkan_graphics_device(self.system, instance.raw().handle().as_raw() as _)
        }
        .with_context(refused)?;
        let create_device = |info: &vk::DeviceCreateInfo| {
            // SAFETY: the device is the runtime's choice, and the description outlives the call.
            let created = unsafe {
                self.instance.create_vulkan_device(
                    self.system,
                    finder(instance.entry()),
                    physical,
                    std::ptr::from_ref(info).cast(),
                )
            };
            Ok(vk::Device::from_raw(
                created?.map_err(vk::Result::from_raw)? as _,
            ))
        };
        // SAFETY: the physical device is this instance's, and the runtime opens it as described.
        unsafe {
            Gpu::made_by(
                &instance,
                vk::PhysicalDevice::from_raw(physical as _),
                create_device,
            )
        }
        .with_context(refused)
    }
}

/// `vkGetInstanceProcAddr`, as OpenXR declares it.
fn finder(entry: &ash::Entry) -> xr::sys::platform::VkGetInstanceProcAddr {
    // SAFETY: the two types declare one C function, and differ only in how they wrap its handle.
    unsafe {
        std::mem::transmute::<vk::PFN_vkGetInstanceProcAddr, xr::sys::platform::VkGetInstanceProcAddr>(
            entry.static_fn().get_instance_proc_addr,
        )
    }
}
