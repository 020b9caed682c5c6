//! A window together with its swapchain, which comes and goes as the window changes.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use ash::vk;
use glam::UVec2;
use winit::event::WindowEvent;
use winit::window::Window;

use super::desktop::Opened;
use super::pacing::Awaited;
use super::painter::Painter;
use super::surface::Surface;
use super::swapchain::{Outcome, Recipe, Swapchain};
use crate::render::Target;
use crate::render::vulkan::{Gpu, Owned};

pub struct WindowOutput {
    /// Made when a frame needs it.
    swapchain: Option<Swapchain>,
    pub recipe: Recipe,
    gpu: Arc<Gpu>,
    surface: Arc<Surface>,
    opened: Opened,
    /// As last reported. Asking winit panics if another program has just destroyed the window.
    size: UVec2,
    is_hidden: bool,
}

impl WindowOutput {
    pub fn new(surface: Arc<Surface>, gpu: &Arc<Gpu>, opened: &Opened) -> Result<Self> {
        let recipe = Recipe {
            format: surface.format(gpu)?,
            layers: 1,
            mode: surface.present_mode(gpu)?,
        };
        Ok(Self {
            swapchain: None,
            recipe,
            gpu: gpu.clone(),
            surface,
            opened: opened.clone(),
            size: opened.size,
            is_hidden: false,
        })
    }

    pub fn window(&self) -> &Window {
        self.surface.window()
    }

    pub fn size(&self) -> UVec2 {
        self.size
    }

    pub fn is_visible(&self) -> bool {
        !self.is_hidden && self.size.min_element() > 0
    }

    pub fn take_event(&mut self, event: &WindowEvent) {
        match *event {
            WindowEvent::Resized(size) => {
                (self.size, self.swapchain) = (UVec2::new(size.width, size.height), None)
            }
            WindowEvent::Occluded(is_hidden) => self.is_hidden = is_hidden,
            _ => {}
        }
    }

    /// Waits until the monitor has room for another frame, if frames are being shown.
    pub fn await_image(&mut self) -> Result<Awaited> {
        let (start, mut images) = (Instant::now(), 0);
        if let Some(swapchain) = self.swapchain.as_mut().filter(|_| !self.is_hidden) {
            match swapchain
                .await_image()
                .context("cannot show the picture in the window")?
            {
                Outcome::Done if self.recipe.mode == vk::PresentModeKHR::FIFO => {
                    images = swapchain.image_count()
                }
                Outcome::OutOfDate => self.swapchain = None,
                _ => {}
            }
        }
        Ok(Awaited {
            time: start.elapsed(),
            images,
            refresh: self.opened.refresh(),
        })
    }

    /// Has `draw` fill the layers of the next image, and shows that. Returns whether it got so far.
    /// `painter` must always be the same one, made for this output's device and format.
    pub fn present<P: Painter>(
        &mut self,
        painter: &mut P,
        draw: impl FnOnce(&mut P, &[Target], &Owned<vk::Semaphore>) -> Result<()>,
    ) -> Result<bool> {
        if self.swapchain.is_none() && self.is_visible() {
            self.swapchain =
                Swapchain::new(&self.surface, self.size, &self.gpu, self.recipe, painter)
                    .context("cannot prepare the window's images")?;
        }
        let Some(swapchain) = self.swapchain.as_mut().filter(|_| !self.is_hidden) else {
            return Ok(false);
        };
        let presented = swapchain
            .present(|targets, drawn| draw(painter, targets, drawn))
            .context("cannot show the picture in the window")?;
        if presented == Outcome::OutOfDate {
            self.swapchain = None;
        }
        Ok(presented == Outcome::Done)
    }
}
