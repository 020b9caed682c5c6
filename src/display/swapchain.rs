//! The images that a window shows in turn, at one size.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use ash::{khr, vk};
use glam::UVec2;

use super::painter::Painter;
use super::surface::Surface;
use crate::render::Target;
use crate::render::vulkan::{Gpu, Owned, waiting};

/// A hidden window may never free an image, and must not hold up the station.
const PATIENCE: Duration = Duration::from_millis(50);

/// Each value must be one that the surface offers.
#[derive(Clone, Copy)]
pub struct Recipe {
    pub format: vk::SurfaceFormatKHR,
    /// Two for quad-buffer stereo.
    pub layers: u32,
    pub mode: vk::PresentModeKHR,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Done,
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
    /// The image that has been acquired, and whether the monitor has let go of it, which the fence says.
    next: Option<(u32, bool)>,
    fence: Owned<vk::Fence>,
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
        // SAFETY: the handle is new.
        let fence =
            unsafe { Owned::new(gpu, gpu.device().create_fence(&Default::default(), None)?) };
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
            next: None,
            fence,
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

    pub fn image_count(&self) -> u32 {
        self.images.len() as u32
    }

    /// Waits until an image can be drawn in at once, and keeps it for [`Self::present`].
    pub fn await_image(&mut self) -> Result<Outcome> {
        let (device, fence, patience_ns) = (
            self.gpu.device(),
            self.fence.handle(),
            PATIENCE.as_nanos() as u64,
        );
        let mut wait = || {
            if self.next.is_none() {
                // SAFETY: the fence is reset after each use.
                let (index, _) = unsafe {
                    self.functions.acquire_next_image(
                        self.handle,
                        patience_ns,
                        vk::Semaphore::null(),
                        fence,
                    )
                }?;
                self.next = Some((index, false));
            }
            if let Some((_, is_free @ false)) = &mut self.next {
                // SAFETY: the fence was given with this image, and is reset only once it is signalled.
                unsafe {
                    device
                        .wait_for_fences(&[fence], true, patience_ns)
                        .and_then(|()| device.reset_fences(&[fence]))
                }?;
                *is_free = true;
            }
            Ok(())
        };
        outcome(waiting(&mut wait))
    }

    /// `draw` must signal the semaphore that it is given.
    pub fn present(
        &mut self,
        draw: impl FnOnce(&[Target], &Owned<vk::Semaphore>) -> Result<()>,
    ) -> Result<Outcome> {
        let awaited = self.await_image()?;
        let Some((index, _)) = self.next.take_if(|(_, is_free)| *is_free) else {
            return Ok(awaited);
        };
        let (targets, drawn) = &self.images[index as usize];
        draw(targets, drawn)?;

        let (waits, swapchains, indices) = ([drawn.handle()], [self.handle], [index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&waits)
            .swapchains(&swapchains)
            .image_indices(&indices);
        // SAFETY: the queue is locked, and the frame that signals `drawn` has been submitted.
        let presented =
            waiting(|| unsafe { self.functions.queue_present(*self.gpu.queue(), &info) });
        // A merely suboptimal swapchain is kept: a resize replaces it anyway, and some drivers call every one that.
        outcome(presented.map(drop))
    }
}

fn outcome(result: Result<(), vk::Result>) -> Result<Outcome> {
    match result {
        Ok(()) => Ok(Outcome::Done),
        Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok(Outcome::Busy),
        Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => Ok(Outcome::OutOfDate),
        Err(cause) => Err(cause.into()),
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        if self.next.is_some() {
            // The fence may still be in use.
            self.await_image().ok();
        }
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
