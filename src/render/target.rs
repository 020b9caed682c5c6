//! The images that a display gives the renderer to draw into.

use ash::vk;

use super::vulkan::Framebuffer;

/// What all the targets of one renderer have in common.
#[derive(Clone, Copy, Debug)]
pub struct TargetFormat {
    /// Ends up holding sRGB-encoded colour, whether or not it is one of the `SRGB` formats.
    pub format: vk::Format,
    /// The layout in which a frame leaves its targets.
    pub final_layout: vk::ImageLayout,
    /// How many views, and so how many targets, a frame has: one or two.
    pub view_count: u32,
}

impl TargetFormat {
    /// A format from which the finished picture reaches a target without conversion.
    pub(super) fn picture_format(&self) -> vk::Format {
        if self.encodes_srgb() {
            vk::Format::R8G8B8A8_SRGB
        } else {
            vk::Format::R8G8B8A8_UNORM
        }
    }

    /// Whether the device encodes what a shader writes, in which case the shader must not.
    pub(super) fn encodes_srgb(&self) -> bool {
        use vk::Format as F;
        matches!(
            self.format,
            F::R8G8B8A8_SRGB
                | F::B8G8R8A8_SRGB
                | F::A8B8G8R8_SRGB_PACK32
                | F::R8G8B8_SRGB
                | F::B8G8R8_SRGB
        )
    }
}

/// One layer of an image, which receives one view. Dropping it waits for the device.
pub struct Target {
    pub(super) framebuffer: Framebuffer,
}

impl Drop for Target {
    fn drop(&mut self) {
        self.framebuffer.gpu().wait_until_idle();
    }
}
