//! The two things that draw into a window: the renderer, and the pass that combines a rig's eyes.

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use crate::render::Target;

/// What draws into a window's images.
pub trait Painter {
    /// # Safety
    /// `image` must be a colour attachment of the painter's device and format, have this layer and
    /// size, and outlive the target.
    unsafe fn target(&self, image: vk::Image, layer: u32, size: UVec2) -> Result<Target>;
}

impl Painter for crate::render::Renderer {
    unsafe fn target(&self, image: vk::Image, layer: u32, size: UVec2) -> Result<Target> {
        // SAFETY: the caller makes the same promise.
        unsafe { self.target(image, None, layer, size) }
    }
}

impl Painter for crate::render::StereoPass {
    unsafe fn target(&self, image: vk::Image, layer: u32, size: UVec2) -> Result<Target> {
        // SAFETY: the caller makes the same promise.
        unsafe { self.target(image, layer, size) }
    }
}
