//! How finely a frame is drawn.

use ash::vk;
use glam::UVec2;

/// `shaders/fine.wgsl` and `shaders/draft.wgsl` hold the same numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quality {
    Fine,
    /// Half the width and height, without anti-aliasing: for a moving camera on a slow device.
    Draft,
}

impl Quality {
    pub(super) fn samples(self) -> vk::SampleCountFlags {
        match self {
            // Every Vulkan device offers four.
            Self::Fine => vk::SampleCountFlags::TYPE_4,
            Self::Draft => vk::SampleCountFlags::TYPE_1,
        }
    }

    pub(super) fn picture_size(self, target_size: UVec2) -> UVec2 {
        match self {
            Self::Fine => target_size,
            Self::Draft => (target_size + 1) / 2,
        }
    }
}
