//! The images that a display gives the renderer to draw into.

use ash::vk;

use super::vulkan::Framebuffer;

/// What all the targets of one renderer have in common.
#[derive(Clone, Copy, Debug)]
pub struct TargetFormat {
    pub format: vk::Format,
    /// The layout in which a frame leaves its targets.
    pub final_layout: vk::ImageLayout,
    /// How many views, and so how many targets, a frame has: one or two.
    pub view_count: u32,
    /// Whether a format that is not one of the `SRGB` ones is to hold linear light, as OpenXR takes it
    /// to. A monitor takes it to hold sRGB-encoded colour.
    pub is_linear_unless_srgb: bool,
    /// Of the images that also get each view's depths, if any do.
    pub depth_format: Option<vk::Format>,
}

impl TargetFormat {
    /// For pictures that end on a monitor or in a file.
    pub fn encoded(format: vk::Format, final_layout: vk::ImageLayout, view_count: u32) -> Self {
        Self {
            format,
            final_layout,
            view_count,
            is_linear_unless_srgb: false,
            depth_format: None,
        }
    }

    /// A format from which the finished picture reaches a target without conversion.
    pub(super) fn picture_format(&self) -> vk::Format {
        if self.takes_linear() {
            vk::Format::R8G8B8A8_SRGB
        } else {
            vk::Format::R8G8B8A8_UNORM
        }
    }

    /// Whether shaders write and read linear light, so that they must not encode it.
    pub(super) fn takes_linear(&self) -> bool {
        self.is_linear_unless_srgb || is_srgb(self.format)
    }
}

pub(super) fn is_srgb(format: vk::Format) -> bool {
    use vk::Format as F;
    matches!(
        format,
        F::R8G8B8A8_SRGB
            | F::B8G8R8A8_SRGB
            | F::A8B8G8R8_SRGB_PACK32
            | F::R8G8B8_SRGB
            | F::B8G8R8_SRGB
    )
}

/// One layer of an image, which receives one view. Dropping it waits for the device.
pub struct Target {
    pub(super) framebuffer: Framebuffer,
    pub(super) depths: Option<Framebuffer>,
}

impl Drop for Target {
    fn drop(&mut self) {
        self.framebuffer.gpu().wait_until_idle();
    }
}
