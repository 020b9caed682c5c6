//! Choosing and opening a device.

use std::mem::ManuallyDrop;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, anyhow, bail};
use ash::{khr, vk};
use gpu_allocator::AllocationSizes;
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use parking_lot::{Mutex, MutexGuard};

use super::instance::API_VERSION;
use super::{Instance, waiting};
use crate::platform::INSTALL_VULKAN;

/// Whether a queue family of a device can show pictures in some window.
pub type CanPresent<'a> = &'a dyn Fn(vk::PhysicalDevice, u32) -> bool;

static PREFERRED: OnceLock<String> = OnceLock::new();

/// Makes [`Gpu::new`] open the device that has this number, counted from 1, or this text in its name.
pub fn prefer_device(name: &str) {
    PREFERRED.get_or_init(|| name.to_lowercase());
}

/// An open device, with its one queue and its memory allocator.
pub struct Gpu {
    device: ash::Device,
    physical: vk::PhysicalDevice,
    queue_family: u32,
    queue: Mutex<vk::Queue>,
    allocator: ManuallyDrop<Mutex<Allocator>>,
    instance: Arc<Instance>,
}

impl Gpu {
    /// Opens the fastest suitable device. With `can_present`, it can also make swapchains.
    pub fn new(instance: &Arc<Instance>, can_present: Option<CanPresent>) -> Result<Arc<Self>> {
        let (physical, queue_family) = choose(instance.raw(), can_present)?;
        // SAFETY: `choose` found the family and the features, and the description outlives the call.
        let device = describe(
            instance.raw(),
            physical,
            queue_family,
            can_present.is_some(),
            |info| unsafe { instance.raw().create_device(physical, info, None) },
        )
        .context(
            "cannot open the Vulkan device; close other graphics programs or update the driver",
        )?;
        // SAFETY: the device was just opened from these, with one queue of that family.
        unsafe { Self::adopt(instance, physical, queue_family, device) }
    }

    /// Opens a device that something else has chosen, and for which that must make the call.
    ///
    /// # Safety
    /// `physical` must be the instance's. `make` must return a new device of it, with all that the
    /// description asks for.
    pub unsafe fn made_by(
        instance: &Arc<Instance>,
        physical: vk::PhysicalDevice,
        make: impl FnOnce(&vk::DeviceCreateInfo) -> Result<vk::Device>,
    ) -> Result<Arc<Self>> {
        let raw = instance.raw();
        // SAFETY: the caller vouches for the physical device.
        let properties = unsafe { raw.get_physical_device_properties(physical) };
        let queue_family = drawing_family(raw, physical, &properties, None)
            .map_err(|fault| anyhow!("the graphics card {fault}; update its driver"))?;
        let handle = describe(raw, physical, queue_family, false, make)?;
        // SAFETY: the caller promises a new device with one queue of that family.
        unsafe {
            Self::adopt(
                instance,
                physical,
                queue_family,
                ash::Device::load(raw.fp_v1_0(), handle),
            )
        }
    }

    /// # Safety
    /// `device` must have no other owner, and come from `physical` with a queue of `queue_family`.
    unsafe fn adopt(
        instance: &Arc<Instance>,
        physical: vk::PhysicalDevice,
        queue_family: u32,
        device: ash::Device,
    ) -> Result<Arc<Self>> {
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw().clone(),
            device: device.clone(),
            physical_device: physical,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(64 << 20, 16 << 20),
        })
        // SAFETY: nothing has been made from the device.
        .inspect_err(|_| unsafe { device.destroy_device(None) })?;
        // SAFETY: the caller promises that the queue exists.
        let queue = Mutex::new(unsafe { device.get_device_queue(queue_family, 0) });
        let allocator = ManuallyDrop::new(Mutex::new(allocator));
        Ok(Arc::new(Self {
            device,
            physical,
            queue_family,
            queue,
            allocator,
            instance: instance.clone(),
        }))
    }

    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    pub fn device(&self) -> &ash::Device {
        &self.device
    }

    pub fn physical(&self) -> vk::PhysicalDevice {
        self.physical
    }

    pub fn limits(&self) -> vk::PhysicalDeviceLimits {
        self.properties().limits
    }

    /// Whether the processor does the drawing, as with Mesa's lavapipe.
    pub fn is_software(&self) -> bool {
        self.properties().device_type == vk::PhysicalDeviceType::CPU
    }

    /// Whether triangles can be drawn as their edges. Every desktop driver can.
    pub fn draws_edges(&self) -> bool {
        draws_edges(self.instance.raw(), self.physical)
    }

    pub fn properties(&self) -> vk::PhysicalDeviceProperties {
        // SAFETY: the device belongs to the instance.
        unsafe {
            self.instance
                .raw()
                .get_physical_device_properties(self.physical)
        }
    }

    pub fn queue_family(&self) -> u32 {
        self.queue_family
    }

    /// Vulkan lets only one thread use a queue at a time.
    pub fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        self.queue.lock()
    }

    pub fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.allocator.lock()
    }

    /// Returns once no submitted work is running. A lost device runs none, so that is no failure.
    pub fn wait_until_idle(&self) {
        // SAFETY: the queue is locked for the call.
        if let Err(cause) = waiting(|| unsafe { self.device.queue_wait_idle(*self.queue()) }) {
            tracing::warn!("waiting for the Vulkan device failed: {cause}");
        }
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // SAFETY: every object of the device holds an `Arc` of this, so none is left. The allocator
        // frees its memory while the device still exists, and is not used again.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            self.device.destroy_device(None);
        }
    }
}

fn choose(
    instance: &ash::Instance,
    can_present: Option<CanPresent>,
) -> Result<(vk::PhysicalDevice, u32)> {
    // SAFETY: the instance is alive. Drivers for absent hardware fail here, which means no devices.
    let devices = unsafe { instance.enumerate_physical_devices() }.unwrap_or_default();
    let mut suitable = Vec::new();
    let mut refusals = Vec::new();
    let mut others = Vec::new();
    for (number, physical) in (1u32..).zip(devices) {
        // SAFETY: the device belongs to the instance.
        let properties = unsafe { instance.get_physical_device_properties(physical) };
        let name = properties
            .device_name_as_c_str()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let is_meant = |wanted: &String| {
            wanted.parse().map_or_else(
                |_| name.to_lowercase().contains(wanted),
                |wanted: u32| wanted == number,
            )
        };
        if !PREFERRED.get().is_none_or(is_meant) {
            others.push(format!("{number} is {name}"));
            continue;
        }
        match drawing_family(instance, physical, &properties, can_present) {
            Ok(family) => suitable.push((slowness(properties.device_type), physical, family)),
            Err(fault) => refusals.push(format!("{name} {fault}")),
        }
    }
    match suitable.into_iter().min_by_key(|(slowness, ..)| *slowness) {
        Some((_, physical, family)) => Ok((physical, family)),
        None if refusals.is_empty() && !others.is_empty() => {
            bail!("--gpu names no graphics device; {}", others.join(", "))
        }
        None if refusals.is_empty() => bail!("no Vulkan driver found a device. {INSTALL_VULKAN}"),
        None => bail!(
            "no Vulkan device is suitable: {}. {INSTALL_VULKAN}",
            refusals.join("; ")
        ),
    }
}

fn slowness(kind: vk::PhysicalDeviceType) -> u8 {
    match kind {
        vk::PhysicalDeviceType::DISCRETE_GPU => 0,
        vk::PhysicalDeviceType::INTEGRATED_GPU => 1,
        vk::PhysicalDeviceType::CPU => 3,
        _ => 2,
    }
}

/// The queue family to draw with, or what the device lacks.
fn drawing_family(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
    properties: &vk::PhysicalDeviceProperties,
    can_present: Option<CanPresent>,
) -> Result<u32, &'static str> {
    // SAFETY: the device belongs to the instance.
    let (features, families) = unsafe {
        (
            instance.get_physical_device_features(physical),
            instance.get_physical_device_queue_family_properties(physical),
        )
    };
    if properties.api_version < API_VERSION {
        return Err("lacks Vulkan 1.1");
    }
    if features.multi_draw_indirect == vk::FALSE {
        return Err("lacks multiDrawIndirect");
    }
    (0..)
        .zip(families)
        .filter(|(_, family)| family.queue_flags.contains(vk::QueueFlags::GRAPHICS))
        .map(|(index, _)| index)
        .find(|&index| can_present.is_none_or(|can_present| can_present(physical, index)))
        .ok_or(if can_present.is_some() {
            "cannot draw in this window"
        } else {
            "cannot draw"
        })
}

fn draws_edges(instance: &ash::Instance, physical: vk::PhysicalDevice) -> bool {
    // SAFETY: the device belongs to the instance.
    unsafe { instance.get_physical_device_features(physical) }.fill_mode_non_solid == vk::TRUE
}

fn describe<T>(
    instance: &ash::Instance,
    physical: vk::PhysicalDevice,
    queue_family: u32,
    presents: bool,
    make: impl FnOnce(&vk::DeviceCreateInfo) -> T,
) -> T {
    let queues = [vk::DeviceQueueCreateInfo::default()
        .queue_family_index(queue_family)
        .queue_priorities(&[1.0])];
    let extensions = Vec::from_iter(presents.then_some(khr::swapchain::NAME.as_ptr()));
    let features = vk::PhysicalDeviceFeatures::default()
        .multi_draw_indirect(true)
        .fill_mode_non_solid(draws_edges(instance, physical));
    let mut multiview = vk::PhysicalDeviceMultiviewFeatures::default().multiview(true);
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .enabled_features(&features)
        .push_next(&mut multiview);
    make(&info)
}
