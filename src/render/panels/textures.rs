//! egui's textures on the device.

use std::sync::Arc;

use anyhow::{Context, Result};
use ash::vk;
use bytemuck::cast_slice;
use egui::epaint::ImageDelta;
use egui::{ImageData, TextureFilter, TextureId, TextureOptions, TextureWrapMode, TexturesDelta};
use glam::UVec2;
use rustc_hash::FxHashMap;

use crate::render::area::Area;
use crate::render::arena::Staging;
use crate::render::texture::Texture;
use crate::render::vulkan::{DescriptorLayout, DescriptorSet, Gpu, Recorder};

pub struct Textures {
    held: FxHashMap<TextureId, Texture>,
    /// For the next frame to write before it draws, and to free afterwards.
    to_write: Vec<(TextureId, ImageDelta)>,
    to_free: Vec<TextureId>,
    layout: DescriptorLayout,
    gpu: Arc<Gpu>,
}

impl Textures {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        Ok(Self {
            held: FxHashMap::default(),
            to_write: Vec::new(),
            to_free: Vec::new(),
            layout: Texture::layout(gpu, vk::ShaderStageFlags::FRAGMENT)?,
            gpu: gpu.clone(),
        })
    }

    pub fn layout(&self) -> &DescriptorLayout {
        &self.layout
    }

    pub fn bindings(&self, id: TextureId) -> Option<&DescriptorSet> {
        self.held.get(&id).map(|texture| &texture.bindings)
    }

    pub fn queue(&mut self, mut changes: TexturesDelta) {
        for (id, deltas) in changes.set.drain() {
            for delta in deltas {
                if delta.is_whole() {
                    self.to_write.retain(|(earlier, _)| *earlier != id);
                }
                self.to_write.push((id, delta));
            }
        }
        self.to_free.extend(changes.free.drain());
    }

    /// Records the waiting writes, and returns whether there were any.
    pub fn upload(&mut self, recorder: &Recorder, staging: &mut Staging) -> Result<bool> {
        let writes = std::mem::take(&mut self.to_write);
        for (id, delta) in &writes {
            let ImageData::Color(pixels) = &delta.image;
            if pixels.pixels.is_empty() {
                continue;
            }
            let [low, size] = [delta.pos.unwrap_or_default(), pixels.size]
                .map(|[x, y]| UVec2::new(x as u32, y as u32));
            if delta.is_whole() {
                let texture = self.texture(recorder, size, delta.options)?;
                staging.keep_until_finished(self.held.insert(*id, texture));
            }
            let texture = self
                .held
                .get(id)
                .context("the panels changed a texture that does not exist")?;
            let area = Area {
                low,
                high: low + size,
            };
            texture.write(
                &self.gpu,
                recorder,
                staging,
                area,
                cast_slice(&pixels.pixels),
            )?;
        }
        Ok(!writes.is_empty())
    }

    /// Call this once the frame's draws are recorded.
    pub fn retire_freed(&mut self, staging: &mut Staging) {
        for id in self.to_free.drain(..) {
            staging.keep_until_finished(self.held.remove(&id));
        }
    }

    fn texture(
        &self,
        recorder: &Recorder,
        size: UVec2,
        options: TextureOptions,
    ) -> Result<Texture> {
        let filters = [options.magnification, options.minification].map(|filter| match filter {
            TextureFilter::Nearest => vk::Filter::NEAREST,
            TextureFilter::Linear => vk::Filter::LINEAR,
        });
        let wrapping = match options.wrap_mode {
            TextureWrapMode::ClampToEdge => vk::SamplerAddressMode::CLAMP_TO_EDGE,
            TextureWrapMode::Repeat => vk::SamplerAddressMode::REPEAT,
            TextureWrapMode::MirroredRepeat => vk::SamplerAddressMode::MIRRORED_REPEAT,
        };
        Texture::new(&self.gpu, recorder, &self.layout, size, filters, wrapping)
    }
}
