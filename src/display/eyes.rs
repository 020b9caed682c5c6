//! The pictures that a rig's eyes are to see, before they are combined for its monitors.

use anyhow::Result;
use ash::vk;
use barro_calibration::{Rig, Stereo};
use glam::UVec2;

use crate::render::vulkan::Image;
use crate::render::{Pictures, Renderer, Scene, StereoPass, StereoPattern, Target, TargetFormat};

pub struct Eyes {
    /// These two come before the image, which must outlive them.
    pictures: Pictures,
    targets: Vec<Target>,
    image: Image,
}

impl Eyes {
    pub fn format(stereo: Stereo) -> TargetFormat {
        let view_count = if stereo == Stereo::Mono { 1 } else { 2 };
        TargetFormat::encoded(
            vk::Format::R8G8B8A8_UNORM,
            vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL,
            view_count,
        )
    }

    /// The size of one eye's picture, for monitors of these sizes.
    pub fn size_for(stereo: Stereo, monitors: impl IntoIterator<Item = UVec2>) -> UVec2 {
        let size = monitors.into_iter().fold(UVec2::ONE, UVec2::max);
        match stereo {
            Stereo::SideBySide => size.with_x(size.x.div_ceil(2)),
            Stereo::TopBottom => size.with_y(size.y.div_ceil(2)),
            _ => size,
        }
    }

    /// What goes to the first or the second monitor of a rig, or layer of a swapchain.
    pub fn pattern(rig: &Rig, part: usize) -> StereoPattern {
        StereoPattern::new(rig.stereo, part as u32 ^ u32::from(rig.swap_eyes))
    }

    /// The renderer and the stereo pass must share a device.
    pub fn new(renderer: &Renderer, stereo: &StereoPass, size: UVec2) -> Result<Self> {
        let format = renderer.format();
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let image = Image::new(
            renderer.gpu(),
            format.format,
            size,
            format.view_count,
            vk::SampleCountFlags::TYPE_1,
            usage,
        )?;
        // SAFETY: the image was made to fit, and is dropped last.
        unsafe {
            let target = |layer| renderer.target(image.handle(), None, layer, size);
            let targets = (0..format.view_count).map(target).collect::<Result<_>>()?;
            Ok(Self {
                pictures: stereo.pictures(image.handle(), format)?,
                targets,
                image,
            })
        }
    }

    pub fn size(&self) -> UVec2 {
        self.image.size()
    }

    pub fn draw(&self, renderer: &mut Renderer, scene: &Scene) -> Result<&Pictures> {
        renderer.draw(scene, &self.targets, None)?;
        Ok(&self.pictures)
    }
}
