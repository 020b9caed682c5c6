//! The images that a window shows in turn, at one size.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use ash::{khr, vk};
use glam::UVec2;

use super::painter::Painter;
use super::surface::Surface;
use crate::render::vulkan::{Gpu, Owned, Semaphores};
use crate::render::{FRAMES_IN_FLIGHT, Target};

/// Each value must be one that the surface offers.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub format: vk::SurfaceFormatKHR,
    /// Two for quad-buffer stereo.
    pub layers: u32,
    pub mode: vk::PresentModeKHR,
    /// How long to wait for a free image.
    pub patience: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presented {
    Shown,
    /// No image was free; try again.
    Busy,
    /// The window has changed, and needs a new swapchain.
    OutOfDate,
}

pub struct Swapchain {
    handle: vk::SwapchainKHR,
    functions: khr::swapchain::Device,
    /// For each image, its layers' targets and the semaphore that says it is drawn.
    images: Vec<(Vec<Target>, Owned<vk::Semaphore>)>,
    /// Taken in turn. There is one more than the frames in flight, so the next is always unused.
    acquired: Vec<Owned<vk::Semaphore>>,
    patience: Duration,
    gpu: Arc<Gpu>,
    _surface: Arc<Surface>,
}

impl Swapchain {
    /// `None` while the window has no area. The surface must have no other swapchain, and the
    /// painter must be of `gpu` and the recipe's format.
    pub fn new(
        surface: &Arc<Surface>,
        window_size: UVec2,
        gpu: &Arc<Gpu>,
        Recipe {
            format,
            layers,
            mode,
            patience,
        }: Recipe,
        painter: &impl Painter,
    ) -> Result<Option<Self>> {
        let capabilities = surface.capabilities(gpu)?;
        let size = image_size(&capabilities, window_size);
        if size.min_element() == 0 {
            return Ok(None);
        }
        // The lowest bit offered, which means an opaque window wherever that is possible.
        let alpha = 1
            << capabilities
                .supported_composite_alpha
                .as_raw()
                .trailing_zeros();
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.handle())
            // Every further image would be another frame between the hand and the eye.
            .min_image_count(capabilities.min_image_count)
            .image_format(format.format)
            .image_color_space(format.color_space)
            .image_extent(vk::Extent2D {
                width: size.x,
                height: size.y,
            })
            .image_array_layers(layers)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(capabilities.current_transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alpha))
            .present_mode(mode)
            .clipped(true);
        let acquired = (0..=FRAMES_IN_FLIGHT)
            .map(|_| Owned::semaphore(gpu))
            .collect::<Result<_, _>>()?;
        let functions = khr::swapchain::Device::new(gpu.instance().raw(), gpu.device());
        // SAFETY: every value is one that the surface offers.
        let handle = match unsafe { functions.create_swapchain(&info, None) } {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => return Ok(None),
            created => created?,
        };
        let mut swapchain = Self {
            handle,
            functions,
            images: Vec::new(),
            acquired,
            patience,
            gpu: gpu.clone(),
            _surface: surface.clone(),
        };
        // SAFETY: the swapchain is alive.
        for image in unsafe { swapchain.functions.get_swapchain_images(handle) }? {
            // SAFETY: the image has this format and size, and `drop` drops the target before it.
            let targets = (0..layers).map(|layer| unsafe { painter.target(image, layer, size) });
            swapchain
                .images
                .push((targets.collect::<Result<_>>()?, Owned::semaphore(gpu)?));
        }
        Ok(Some(swapchain))
    }

    pub fn present(
        &mut self,
        draw: impl FnOnce(&[Target], Semaphores) -> Result<()>,
    ) -> Result<Presented> {
        let acquired = &self.acquired[0];
        // SAFETY: the frame that last waited for this semaphore has finished.
        let next = unsafe {
            self.functions.acquire_next_image(
                self.handle,
                self.patience.as_nanos() as u64,
                acquired.handle(),
                vk::Fence::null(),
            )
        };
        let index = match next {
            Ok((index, _)) => index,
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => return Ok(Presented::Busy),
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => return Ok(Presented::OutOfDate),
            Err(cause) => return Err(cause.into()),
        };
        let (targets, drawn) = &self.images[index as usize];
        draw(
            targets,
            Semaphores {
                wait: acquired,
                signal: drawn,
            },
        )?;
        self.acquired.rotate_left(1);

        let (waits, swapchains, indices) = ([drawn.handle()], [self.handle], [index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&waits)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the queue is locked, and the frame that signals `drawn` has been submitted.
        match unsafe { self.functions.queue_present(*self.gpu.queue(), &info) } {
            // A merely suboptimal swapchain is kept: a resize replaces it anyway, and some drivers
            // call every swapchain suboptimal.
            Ok(_) => Ok(Presented::Shown),
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => Ok(Presented::OutOfDate),
            Err(cause) => Err(cause.into()),
        }
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        self.gpu.wait_until_idle();
        self.images.clear();
        // SAFETY: no work is running, and the targets of the images are gone.
        unsafe { self.functions.destroy_swapchain(self.handle, None) }
    }
}

fn image_size(capabilities: &vk::SurfaceCapabilitiesKHR, window_size: UVec2) -> UVec2 {
    let size = |extent: vk::Extent2D| UVec2::new(extent.width, extent.height);
    match size(capabilities.current_extent) {
        // On Wayland the swapchain decides the window's size.
        UVec2::MAX if window_size.min_element() == 0 => UVec2::ZERO,
        UVec2::MAX => window_size
            .max(size(capabilities.min_image_extent))
            .min(size(capabilities.max_image_extent)),
        fixed => fixed,
    }
}
