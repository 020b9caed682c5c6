//! Draws egui's output into a sheet of its own, which the last pass lays over the picture.
//!
//! The sheet is kept from frame to frame, so panels and clay are redrawn independently. It also lets
//! egui blend in encoded sRGB, whatever the format of the target.

mod patch;
mod textures;

use std::mem::offset_of;
use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use bytemuck::cast_slice;
use egui::epaint::Vertex;
use egui::{ClippedPrimitive, TexturesDelta, pos2};
use glam::UVec2;

use self::patch::{Patch, damage};
use self::textures::Textures;
use super::area::Area;
use super::arena::Staging;
use super::vulkan::{
    Attachment, Buffer, Framebuffer, Gpu, Image, Pass, Pipeline, PipelineRecipe, Recorder,
    attribute, spirv,
};

/// Of colours everywhere here: sRGB-encoded and premultiplied, and not decoded by the device.
const FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;

pub struct Sheet {
    framebuffer: Framebuffer,
    pub image: Image,
    /// `None` until it is first drawn.
    shown: Option<Arc<[Patch]>>,
}

pub struct Panels {
    pass: Pass,
    pipeline: Pipeline,
    textures: Textures,
    patches: Arc<[Patch]>,
}

impl Panels {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let sheet = Attachment::Kept {
            format: FORMAT,
            cleared: true,
        };
        let pass = Pass::new(gpu, &[sheet], vk::SampleCountFlags::TYPE_1, None)?;
        let textures = Textures::new(gpu)?;
        let pipeline = PipelineRecipe {
            spirv: spirv!("panels"),
            vertex_bindings: &[
                vk::VertexInputBindingDescription::default().stride(size_of::<Vertex>() as u32)
            ],
            vertex_attributes: &[
                attribute(0, vk::Format::R32G32_SFLOAT, offset_of!(Vertex, pos)),
                attribute(1, vk::Format::R32G32_SFLOAT, offset_of!(Vertex, uv)),
                attribute(2, FORMAT, offset_of!(Vertex, color)),
            ],
            blends: true,
            ..Default::default()
        }
        .build(&pass, textures.layout())?;
        Ok(Self {
            pass,
            pipeline,
            textures,
            patches: Arc::default(),
        })
    }

    pub fn sheet(&self, size: UVec2) -> Result<Sheet> {
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT
            | vk::ImageUsageFlags::SAMPLED
            | vk::ImageUsageFlags::TRANSFER_SRC;
        let image = Image::plain(self.pass.gpu(), FORMAT, size, usage)?;
        let framebuffer = self.pass.framebuffer(vec![image.layer(0)?], size)?;
        Ok(Sheet {
            framebuffer,
            image,
            shown: None,
        })
    }

    /// Returns whether anything has changed.
    pub fn set(
        &mut self,
        primitives: Vec<ClippedPrimitive>,
        textures: TexturesDelta,
        pixels_per_point: f32,
    ) -> bool {
        let patches = primitives
            .into_iter()
            .filter_map(|clipped| Patch::new(clipped, pixels_per_point));
        let before = std::mem::replace(&mut self.patches, patches.collect());
        let has_changed = before != self.patches || !textures.is_empty();
        self.textures.queue(textures);
        has_changed
    }

    /// Brings the sheet up to date. Returns how many of its pixels it draws.
    pub fn record(
        &mut self,
        recorder: &Recorder,
        staging: &mut Staging,
        sheet: &mut Sheet,
    ) -> Result<u64> {
        let size = sheet.image.size();
        let has_new_texels = self.textures.upload(recorder, staging)?;
        let area = match sheet.shown.replace(self.patches.clone()) {
            Some(before) if !has_new_texels => damage(&before, &self.patches, size),
            _ => {
                recorder.reset_texture(&sheet.image);
                Some(Area::whole(size))
            }
        };
        if let Some(area) = area {
            self.draw(recorder, staging, sheet, area)?;
        }
        self.textures.retire_freed(staging);
        Ok(area.map_or(0, Area::pixel_count))
    }

    fn draw(
        &self,
        recorder: &Recorder,
        staging: &mut Staging,
        sheet: &Sheet,
        area: Area,
    ) -> Result<()> {
        let size = sheet.image.size();
        let half = size.as_vec2() / 2.0;
        let (mut vertices, mut indices, mut draws) = (Vec::new(), Vec::new(), Vec::new());
        for patch in self.patches.iter() {
            let clip = patch.clip_area(size).and_then(|clip| clip.within(area));
            let (Some(clip), Some(texture)) = (clip, self.textures.bindings(patch.mesh.texture_id))
            else {
                continue;
            };
            let (first_vertex, first_index) = (vertices.len() as u32, indices.len() as u32);
            vertices.extend(patch.mesh.vertices.iter().map(|&vertex| Vertex {
                pos: pos2(vertex.pos.x / half.x - 1.0, vertex.pos.y / half.y - 1.0),
                ..vertex
            }));
            indices.extend(patch.mesh.indices.iter().map(|index| first_vertex + index));
            draws.push((clip, texture, first_index..indices.len() as u32));
        }
        if draws.is_empty() {
            // The pass clears its area.
            recorder.pass(&self.pass, &sheet.framebuffer, area.into(), |_| {});
            return Ok(());
        }
        let gpu = self.pass.gpu();
        let vertices = Buffer::holding(
            gpu,
            cast_slice(&vertices),
            vk::BufferUsageFlags::VERTEX_BUFFER,
        )?;
        let indices = Buffer::holding(
            gpu,
            cast_slice(&indices),
            vk::BufferUsageFlags::INDEX_BUFFER,
        )?;
        recorder.pass(&self.pass, &sheet.framebuffer, area.into(), |drawing| {
            drawing.use_pipeline(&self.pipeline);
            for (clip, texture, run) in draws {
                drawing.clip_to(clip.into());
                drawing.use_bindings(texture);
                drawing.draw_indices(&vertices, &indices, run);
            }
        });
        staging.keep_until_finished((vertices, indices));
        Ok(())
    }
}
