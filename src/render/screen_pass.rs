//! A pass that runs one shader on the pixels of one view.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use super::area::Area;
use super::vulkan::{
    Attachment, Binding, Buffer, DescriptorLayout, DescriptorSet, Framebuffer, Gpu, Owned, Pass,
    Pipeline, PipelineRecipe, Recorder,
};

pub struct ScreenPass {
    pass: Pass,
    pipeline: Pipeline,
    layout: DescriptorLayout,
}

impl ScreenPass {
    /// The shader reads an `Eye` and then `texture_count` textures and `array_count` arrays.
    pub fn new(
        gpu: &Arc<Gpu>,
        spirv: &[u8],
        (texture_count, array_count): (usize, usize),
        output: Attachment,
    ) -> Result<Self> {
        let pass = Pass::new(gpu, &[output], vk::SampleCountFlags::TYPE_1, None)?;
        let layout = DescriptorLayout::new(
            gpu,
            vk::ShaderStageFlags::FRAGMENT,
            texture_count,
            array_count,
        )?;
        let pipeline = PipelineRecipe {
            spirv,
            replaces_depth: true,
            ..Default::default()
        }
        .build(&pass, &layout)?;
        Ok(Self {
            pass,
            pipeline,
            layout,
        })
    }

    pub fn inputs(
        &self,
        eye: &Buffer,
        textures: Vec<Owned<vk::ImageView>>,
        arrays: &[&Buffer],
    ) -> Result<DescriptorSet> {
        let textures = textures.into_iter().map(Binding::Texture);
        self.layout.bind(
            [Binding::Uniforms(eye)]
                .into_iter()
                .chain(textures)
                .chain(arrays.iter().copied().map(Binding::Array))
                .collect(),
        )
    }

    pub fn output(&self, view: Owned<vk::ImageView>, size: UVec2) -> Result<Framebuffer> {
        self.pass.framebuffer(vec![view], size)
    }

    pub fn record(
        &self,
        recorder: &Recorder,
        inputs: &DescriptorSet,
        output: &Framebuffer,
        area: Area,
    ) {
        recorder.pass(&self.pass, output, area.into(), |drawing| {
            drawing.use_pipeline(&self.pipeline);
            drawing.use_bindings(inputs);
            drawing.cover_picture();
        });
    }
}
