//! The scene's reference pictures on the device.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec4};

use super::area::Area;
use super::arena::Staging;
use super::texture::Texture;
use super::vulkan::{DescriptorLayout, Drawing, Gpu, Recorder};
use super::{MOST_VIEWS, Scene};
use crate::document::Pixels;

/// `Reference` in `shaders/reference.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Constants {
    square_to_clip: [[Vec4; 3]; MOST_VIEWS],
    opacity: Vec4,
}

pub struct References {
    /// Each with the pixels that it was made from.
    held: Vec<(Texture, Arc<Pixels>)>,
    layout: DescriptorLayout,
}

impl References {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        Ok(Self {
            held: Vec::new(),
            layout: Self::layout(gpu)?,
        })
    }

    pub fn layout(gpu: &Arc<Gpu>) -> Result<DescriptorLayout> {
        Texture::layout(
            gpu,
            vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT,
        )
    }

    fn texture_of(&self, pixels: &Arc<Pixels>) -> Option<&Texture> {
        self.held
            .iter()
            .find(|(_, held)| Arc::ptr_eq(held, pixels))
            .map(|(texture, _)| texture)
    }

    /// Returns how many bytes it uploads: those of the pictures that are new.
    pub fn upload(
        &mut self,
        gpu: &Arc<Gpu>,
        recorder: &Recorder,
        scene: &Scene,
        staging: &mut Staging,
    ) -> Result<u64> {
        let is_gone = |entry: &mut (Texture, Arc<Pixels>)| {
            !scene
                .references
                .iter()
                .any(|shown| Arc::ptr_eq(&shown.pixels, &entry.1))
        };
        self.held
            .extract_if(.., is_gone)
            .for_each(|gone| staging.keep_until_finished(gone));
        let mut bytes = 0;
        for pixels in scene.references.iter().map(|shown| &shown.pixels) {
            if self.texture_of(pixels).is_some() {
                continue;
            }
            let texture = Texture::new(
                gpu,
                recorder,
                &self.layout,
                pixels.size,
                [vk::Filter::LINEAR; 2],
                vk::SamplerAddressMode::CLAMP_TO_EDGE,
            )?;
            texture.write(
                gpu,
                recorder,
                staging,
                Area::whole(pixels.size),
                &pixels.rgba,
            )?;
            self.held.push((texture, pixels.clone()));
            bytes += pixels.rgba.len() as u64;
        }
        Ok(bytes)
    }

    /// They write no depth, so the furthest is drawn first.
    pub fn draw(&self, drawing: &Drawing, scene: &Scene) {
        let mut shown = Vec::from_iter(&scene.references);
        let depth = |middle: glam::Vec3A| scene.views[0].world_to_eye.transform_point3a(middle).z;
        shown.sort_by(|a, b| {
            depth(a.square_to_world.translation).total_cmp(&depth(b.square_to_world.translation))
        });
        for (reference, texture) in shown
            .into_iter()
            .filter_map(|shown| Some((shown, self.texture_of(&shown.pixels)?)))
        {
            let mut constants = Constants {
                opacity: Vec4::splat(reference.opacity),
                ..Constants::zeroed()
            };
            for (columns, to_clip) in constants
                .square_to_clip
                .iter_mut()
                .zip(scene.world_to_clip())
            {
                let to_clip = to_clip * Mat4::from(reference.square_to_world);
                *columns = [to_clip.x_axis, to_clip.y_axis, to_clip.w_axis];
            }
            drawing.use_bindings(&texture.bindings);
            drawing.set_constants(&texture.bindings, &constants);
            drawing.draw_unbound(6);
        }
    }
}
