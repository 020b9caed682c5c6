//! A window as Vulkan sees it.

use std::sync::Arc;

use anyhow::{Context, Result};
use ash::{khr, vk};
use raw_window_handle::{HasDisplayHandle, RawDisplayHandle};
use winit::window::Window;

use crate::render::vulkan::{Gpu, Instance};

/// The first that the window offers is used. With `UNORM` formats the shader encodes sRGB.
const FORMATS: [vk::Format; 6] = [
    vk::Format::B8G8R8A8_UNORM,
    vk::Format::R8G8B8A8_UNORM,
    vk::Format::B8G8R8A8_SRGB,
    vk::Format::R8G8B8A8_SRGB,
    vk::Format::A2R10G10B10_UNORM_PACK32,
    vk::Format::A2B10G10R10_UNORM_PACK32,
];

pub struct Surface {
    handle: vk::SurfaceKHR,
    functions: khr::surface::Instance,
    instance: Arc<Instance>,
    window: Arc<Window>,
}

impl Surface {
    pub fn instance_for(window: &Window) -> Result<Arc<Instance>> {
        Instance::new(Some(window.display_handle()?.as_raw()))
    }

    /// The instance must have been made for this window's display.
    pub fn new(instance: &Arc<Instance>, window: &Arc<Window>) -> Result<Arc<Self>> {
        let (display, drawable) = (
            window.display_handle()?.as_raw(),
            crate::platform::window_handle(window)?,
        );
        // SAFETY: the instance has this display's extensions, and the window outlives the surface.
        let handle = unsafe {
            ash_window::create_surface(instance.entry(), instance.raw(), display, drawable, None)
        }
        .context("Vulkan cannot draw in the window; update the graphics driver")?;
        let functions = khr::surface::Instance::new(instance.entry(), instance.raw());
        Ok(Arc::new(Self {
            handle,
            functions,
            instance: instance.clone(),
            window: window.clone(),
        }))
    }

    pub fn handle(&self) -> vk::SurfaceKHR {
        self.handle
    }

    pub fn window(&self) -> &Window {
        &self.window
    }

    /// The device must be one of this surface's instance.
    pub fn can_present(&self, physical: vk::PhysicalDevice, family: u32) -> bool {
        // SAFETY: the device, its family and the surface all come from this instance.
        unsafe {
            self.functions
                .get_physical_device_surface_support(physical, family, self.handle)
        }
        .unwrap_or(false)
    }

    /// Opens a device that can draw in the window.
    pub fn open_gpu(&self) -> Result<Arc<Gpu>> {
        Gpu::new(
            &self.instance,
            Some(&|physical, family| self.can_present(physical, family)),
        )
    }

    /// On Wayland, presenting in turn blocks for as long as the window is hidden, and a mailbox does not tear.
    pub fn present_mode(&self, gpu: &Gpu) -> Result<vk::PresentModeKHR> {
        // SAFETY: the device can draw on this surface.
        let offered = unsafe {
            self.functions
                .get_physical_device_surface_present_modes(gpu.physical(), self.handle)
        }?;
        let is_wayland = matches!(
            self.window.display_handle()?.as_raw(),
            RawDisplayHandle::Wayland(_)
        );
        let mailbox =
            Some(vk::PresentModeKHR::MAILBOX).filter(|mode| is_wayland && offered.contains(mode));
        Ok(mailbox.unwrap_or(vk::PresentModeKHR::FIFO))
    }

    pub fn format(&self, gpu: &Gpu) -> Result<vk::SurfaceFormatKHR> {
        // SAFETY: the device is of this instance, and the caller has checked that it can present here.
        let offered = unsafe {
            self.functions
                .get_physical_device_surface_formats(gpu.physical(), self.handle)
        }?;
        FORMATS
            .map(|format| vk::SurfaceFormatKHR {
                format,
                color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR,
            })
            .into_iter()
            .find(|format| offered.contains(format))
            .context("the display offers no sRGB pixel format; set its colour depth to 24 bits")
    }

    pub fn capabilities(&self, gpu: &Gpu) -> Result<vk::SurfaceCapabilitiesKHR> {
        // SAFETY: the device is of this instance, and the caller has checked that it can present here.
        Ok(unsafe {
            self.functions
                .get_physical_device_surface_capabilities(gpu.physical(), self.handle)
        }?)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        // SAFETY: every swapchain holds an `Arc` of its surface, so none is left.
        unsafe { self.functions.destroy_surface(self.handle, None) }
    }
}
