//! Graphics pipelines.

use std::io::Cursor;

use anyhow::Result;
use ash::vk;

use super::{DescriptorLayout, Owned, Pass};

/// The SPIR-V of one of the modules that `build.rs` lists.
macro_rules! spirv {
    ($module:literal) => {
        include_bytes!(concat!(env!("OUT_DIR"), "/", $module, ".spv"))
    };
}
pub(crate) use spirv;

pub type Pipeline = Owned<vk::Pipeline>;

/// What a pipeline makes of its vertices. Only the first writes depth.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Figure {
    #[default]
    Triangles,
    /// Needs `Gpu::draws_edges`.
    EdgesOfTriangles,
    Lines,
    /// Triangles that can be seen through.
    Sheet,
}

/// One attribute of the vertices in binding 0.
pub fn attribute(
    location: u32,
    format: vk::Format,
    offset: usize,
) -> vk::VertexInputAttributeDescription {
    vk::VertexInputAttributeDescription {
        location,
        binding: 0,
        format,
        offset: offset as u32,
    }
}

/// Figures are tested against a reversed depth buffer, if the pass has one.
#[derive(Clone, Copy, Default)]
pub struct PipelineRecipe<'a> {
    /// Has the entry points `vertex` and `fragment`.
    pub spirv: &'a [u8],
    pub vertex_bindings: &'a [vk::VertexInputBindingDescription],
    pub vertex_attributes: &'a [vk::VertexInputAttributeDescription],
    /// Front faces are counter-clockwise in the picture.
    pub cull: vk::CullModeFlags,
    pub figure: Figure,
    /// Lays premultiplied colour over what is there, rather than replacing it.
    pub blends: bool,
    /// Writes depth without testing it.
    pub replaces_depth: bool,
}

impl PipelineRecipe<'_> {
    pub fn build(&self, pass: &Pass, layout: &DescriptorLayout) -> Result<Pipeline> {
        let gpu = pass.gpu();
        let words = ash::util::read_spv(&mut Cursor::new(self.spirv))?;
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        // SAFETY: naga validated the module when it was compiled, and the handle is new.
        let module = unsafe { Owned::new(gpu, gpu.device().create_shader_module(&info, None)?) };
        let stages = [
            (vk::ShaderStageFlags::VERTEX, c"vertex"),
            (vk::ShaderStageFlags::FRAGMENT, c"fragment"),
        ]
        .map(|(stage, name)| {
            vk::PipelineShaderStageCreateInfo::default()
                .stage(stage)
                .module(module.handle())
                .name(name)
        });
        let vertices = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(self.vertex_bindings)
            .vertex_attribute_descriptions(self.vertex_attributes);
        let (topology, polygon_mode) = match self.figure {
            Figure::Triangles | Figure::Sheet => {
                (vk::PrimitiveTopology::TRIANGLE_LIST, vk::PolygonMode::FILL)
            }
            Figure::EdgesOfTriangles => {
                (vk::PrimitiveTopology::TRIANGLE_LIST, vk::PolygonMode::LINE)
            }
            Figure::Lines => (vk::PrimitiveTopology::LINE_LIST, vk::PolygonMode::FILL),
        };
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(topology);
        let viewport = vk::PipelineViewportStateCreateInfo::default()
            .viewport_count(1)
            .scissor_count(1);
        let rasterisation = vk::PipelineRasterizationStateCreateInfo::default()
            .polygon_mode(polygon_mode)
            .cull_mode(self.cull)
            .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
            .line_width(1.0);
        let multisample =
            vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(pass.samples);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(pass.has_depth)
            .depth_write_enable(pass.has_depth && self.figure == Figure::Triangles)
            .depth_compare_op(if self.replaces_depth {
                vk::CompareOp::ALWAYS
            } else {
                vk::CompareOp::GREATER
            });
        let colour = vk::PipelineColorBlendAttachmentState::default()
            .blend_enable(self.blends)
            .src_color_blend_factor(vk::BlendFactor::ONE)
            .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .src_alpha_blend_factor(vk::BlendFactor::ONE)
            .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .color_write_mask(vk::ColorComponentFlags::RGBA);
        let colours = vec![colour; pass.colour_count];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&colours);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&vertices)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&rasterisation)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(layout.pipeline_layout())
            .render_pass(pass.handle());
        // SAFETY: all that the description refers to outlives the call, and the handle is new.
        unsafe {
            let pipelines =
                gpu.device()
                    .create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
            Ok(Owned::new(gpu, pipelines.map_err(|(_, cause)| cause)?[0]))
        }
    }
}
