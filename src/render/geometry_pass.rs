//! Draws the arena's triangles into normals and depths, for all views at once.

use std::mem::offset_of;
use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use super::Scene;
use super::area::Area;
use super::arena::Arena;
use super::uniforms::Projections;
use super::vulkan::{
    Attachment, Binding, Buffer, DescriptorLayout, DescriptorSet, Framebuffer, Gpu, Image, Pass,
    Pipeline, PipelineRecipe, Recorder, spirv,
};
use crate::surface::Vertex;

const NORMAL_FORMAT: vk::Format = vk::Format::A2B10G10R10_UNORM_PACK32;
const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

/// What the pass draws, with a layer for each view.
pub struct GeometryImages {
    framebuffer: Framebuffer,
    pub normals: Image,
    pub depths: Image,
}

pub struct GeometryPass {
    pass: Pass,
    view_count: u32,
    samples: vk::SampleCountFlags,
    ordinary: Pipeline,
    mirrored: Pipeline,
    /// For views of both kinds in one pass, where no winding can be culled.
    two_sided: Pipeline,
    bindings: DescriptorSet,
    projections: Buffer,
    _layout: DescriptorLayout,
}

impl GeometryPass {
    pub fn new(gpu: &Arc<Gpu>, view_count: u32, samples: vk::SampleCountFlags) -> Result<Self> {
        let attachments = [NORMAL_FORMAT, DEPTH_FORMAT].map(|format| Attachment::Kept {
            format,
            cleared: true,
        });
        let pass = Pass::new(gpu, &attachments, samples, Some(view_count))?;
        let layout = DescriptorLayout::new(gpu, vk::ShaderStageFlags::VERTEX, 0, 0)?;
        let attribute = |location, format, offset: usize| vk::VertexInputAttributeDescription {
            location,
            binding: 0,
            format,
            offset: offset as u32,
        };
        let pipeline = |cull| {
            PipelineRecipe {
                spirv: spirv!("geometry"),
                vertex_bindings: &[
                    vk::VertexInputBindingDescription::default().stride(size_of::<Vertex>() as u32),
                ],
                vertex_attributes: &[
                    attribute(
                        0,
                        vk::Format::R32G32B32_SFLOAT,
                        offset_of!(Vertex, position),
                    ),
                    attribute(
                        1,
                        vk::Format::R16G16_SNORM,
                        offset_of!(Vertex, octahedral_normal),
                    ),
                ],
                cull,
            }
            .build(&pass, &layout)
        };
        let projections = Buffer::on_device(
            gpu,
            size_of::<Projections>() as u64,
            vk::BufferUsageFlags::UNIFORM_BUFFER,
        )?;
        Ok(Self {
            ordinary: pipeline(vk::CullModeFlags::BACK)?,
            mirrored: pipeline(vk::CullModeFlags::FRONT)?,
            two_sided: pipeline(vk::CullModeFlags::NONE)?,
            bindings: layout.bind(vec![Binding::Uniforms(&projections)])?,
            pass,
            view_count,
            samples,
            projections,
            _layout: layout,
        })
    }

    pub fn images(&self, size: UVec2) -> Result<GeometryImages> {
        let image = |format, usage| {
            Image::new(
                self.pass.gpu(),
                format,
                size,
                self.view_count,
                self.samples,
                usage | vk::ImageUsageFlags::SAMPLED,
            )
        };
        let normals = image(NORMAL_FORMAT, vk::ImageUsageFlags::COLOR_ATTACHMENT)?;
        let depths = image(DEPTH_FORMAT, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT)?;
        let framebuffer = self
            .pass
            .framebuffer(vec![normals.all_layers()?, depths.all_layers()?], size)?;
        Ok(GeometryImages {
            framebuffer,
            normals,
            depths,
        })
    }

    pub fn upload(&self, recorder: &Recorder, projections: &Projections) {
        recorder.write(&self.projections, projections);
    }

    pub fn record(
        &self,
        recorder: &Recorder,
        scene: &Scene,
        arena: &Arena,
        images: &GeometryImages,
        area: Area,
    ) {
        let clay_is_mirrored = scene.clay_to_world.matrix3.determinant() < 0.0;
        let pipeline = match scene
            .views
            .iter()
            .filter(|view| view.is_mirrored() != clay_is_mirrored)
            .count()
        {
            0 => &self.ordinary,
            mirrored if mirrored == scene.views.len() => &self.mirrored,
            _ => &self.two_sided,
        };
        let size = images.depths.size();
        let beams: Vec<_> = scene
            .clay_to_clip()
            .map(|to_clip| area.beam(to_clip, size))
            .collect();
        recorder.pass(
            &self.pass,
            &images.framebuffer,
            area.into(),
            pipeline,
            &self.bindings,
            |drawing| {
                if area == Area::whole(size) {
                    arena.draw(drawing);
                } else {
                    arena.draw_where(drawing, |bounds| {
                        beams.iter().any(|beam| beam.may_meet(bounds))
                    });
                }
            },
        );
    }
}
