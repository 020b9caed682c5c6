//! The scene's reference pictures on the device.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec4};

use super::area::Area;
use super::arena::Staging;
use super::vulkan::{
    Binding, Buffer, DescriptorLayout, DescriptorSet, Drawing, Gpu, Image, Owned, Recorder,
};
use super::{MOST_VIEWS, Scene};
use crate::document::Pixels;

/// `Reference` in `shaders/reference.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Constants {
    square_to_clip: [[Vec4; 3]; MOST_VIEWS],
    opacity: Vec4,
}

struct Texture {
    bindings: DescriptorSet,
    _image: Image,
    pixels: Arc<Pixels>,
}

pub struct References {
    held: Vec<Texture>,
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
        let kinds = vec![
            vk::DescriptorType::SAMPLED_IMAGE,
            vk::DescriptorType::SAMPLER,
        ];
        DescriptorLayout::of(
            gpu,
            vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT,
            kinds,
        )
    }

    fn texture_of(&self, pixels: &Arc<Pixels>) -> Option<&Texture> {
        self.held
            .iter()
            .find(|texture| Arc::ptr_eq(&texture.pixels, pixels))
    }

    /// Returns how many bytes it uploads: those of the pictures that are new.
    pub fn upload(
        &mut self,
        gpu: &Arc<Gpu>,
        recorder: &Recorder,
        scene: &Scene,
        staging: &mut Staging,
    ) -> Result<u64> {
        let is_gone = |texture: &mut Texture| {
            !scene
                .references
                .iter()
                .any(|shown| Arc::ptr_eq(&shown.pixels, &texture.pixels))
        };
        self.held
            .extract_if(.., is_gone)
            .for_each(|gone| staging.keep_until_finished(gone));
        let mut bytes = 0;
        for pixels in scene.references.iter().map(|shown| &shown.pixels) {
            if self.texture_of(pixels).is_some() {
                continue;
            }
            let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
            let image = Image::new(
                gpu,
                vk::Format::R8G8B8A8_UNORM,
                pixels.size,
                1,
                vk::SampleCountFlags::TYPE_1,
                usage,
            )?;
            let source = Buffer::holding(gpu, &pixels.rgba, vk::BufferUsageFlags::TRANSFER_SRC)?;
            let sampler = Owned::sampler(
                gpu,
                [vk::Filter::LINEAR; 2],
                vk::SamplerAddressMode::CLAMP_TO_EDGE,
            )?;
            let bindings = self.layout.bind(vec![
                Binding::Texture(image.layer(0)?),
                Binding::Sampler(sampler),
            ])?;
            recorder.reset_texture(&image);
            recorder.write_texture(&source, &image, Area::whole(pixels.size).into());
            staging.keep_until_finished(source);
            self.held.push(Texture {
                bindings,
                _image: image,
                pixels: pixels.clone(),
            });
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
