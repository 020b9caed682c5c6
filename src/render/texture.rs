//! An image that is filled from memory, and that a shader reads through a sampler.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use super::area::Area;
use super::arena::Staging;
use super::vulkan::{
    Binding, Buffer, DescriptorLayout, DescriptorSet, Gpu, Image, Owned, Recorder,
};

/// Has a byte each of red, green, blue and alpha, which the device does not decode.
pub struct Texture {
    pub bindings: DescriptorSet,
    image: Image,
}

impl Texture {
    /// The image, then its sampler.
    pub fn layout(gpu: &Arc<Gpu>, stages: vk::ShaderStageFlags) -> Result<DescriptorLayout> {
        let kinds = vec![
            vk::DescriptorType::SAMPLED_IMAGE,
            vk::DescriptorType::SAMPLER,
        ];
        DescriptorLayout::of(gpu, stages, kinds)
    }

    /// `layout` must come from [`Self::layout`]. The `filters` are for magnifying and for minifying.
    /// The pixels are undefined until they are written.
    pub fn new(
        gpu: &Arc<Gpu>,
        recorder: &Recorder,
        layout: &DescriptorLayout,
        size: UVec2,
        filters: [vk::Filter; 2],
        wrapping: vk::SamplerAddressMode,
    ) -> Result<Self> {
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        let image = Image::plain(gpu, vk::Format::R8G8B8A8_UNORM, size, usage)?;
        let bindings = layout.bind(vec![
            Binding::Texture(image.layer(0)?),
            Binding::Sampler(Owned::sampler(gpu, filters, wrapping)?),
        ])?;
        recorder.reset_texture(&image);
        Ok(Self { bindings, image })
    }

    /// `rgba` holds the rows of `area`, from the top.
    pub fn write(
        &self,
        gpu: &Arc<Gpu>,
        recorder: &Recorder,
        staging: &mut Staging,
        area: Area,
        rgba: &[u8],
    ) -> Result<()> {
        let source = Buffer::holding(gpu, rgba, vk::BufferUsageFlags::TRANSFER_SRC)?;
        recorder.write_texture(&source, &self.image, area.into());
        staging.keep_until_finished(source);
        Ok(())
    }
}
