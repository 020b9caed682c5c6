//! A display without a screen: frames go into images that can be read back.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use crate::render::vulkan::{Access, Buffer, Commands, Gpu, Image, Instance, Recorder};
use crate::render::{Counters, Renderer, Scene, Target, TargetFormat};
use crate::surface::MeshChange;

/// One view's pixels.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    pub size: UVec2,
    /// Rows from the top, four bytes a pixel, sRGB-encoded and opaque.
    pub rgba: Vec<u8>,
}

pub struct Offscreen {
    renderer: Renderer,
    /// Before `images`, which must outlive them.
    targets: Vec<Target>,
    images: Vec<Image>,
    gpu: Arc<Gpu>,
}

impl Offscreen {
    /// Starts Vulkan, to draw one or two views of `size` pixels each.
    pub fn new(size: UVec2, view_count: u32) -> Result<Self> {
        let gpu = Gpu::new(&Instance::new(None)?, None)?;
        Self::on(&gpu, size, view_count, vk::Format::R8G8B8A8_UNORM)
    }

    /// `format` has a byte each of red, green, blue and alpha, in that order.
    pub fn on(gpu: &Arc<Gpu>, size: UVec2, view_count: u32, format: vk::Format) -> Result<Self> {
        let final_layout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        let renderer = Renderer::new(
            gpu,
            TargetFormat {
                format,
                final_layout,
                view_count,
            },
        )?;
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
        let image = |_| Image::new(gpu, format, size, 1, vk::SampleCountFlags::TYPE_1, usage);
        let images: Vec<_> = (0..view_count).map(image).collect::<Result<_>>()?;
        // SAFETY: each image was made to fit, and is dropped after its target.
        let target = |image: &Image| unsafe { renderer.target(image.handle(), 0, size) };
        let targets = images.iter().map(target).collect::<Result<_>>()?;
        Ok(Self {
            renderer,
            targets,
            images,
            gpu: gpu.clone(),
        })
    }

    /// Takes effect in the next frame.
    pub fn apply(&mut self, changes: impl IntoIterator<Item = MeshChange>) {
        self.renderer.apply(changes);
    }

    /// Starts a frame, and neither waits for it nor reads it back.
    pub fn draw(&mut self, scene: &Scene) -> Result<()> {
        self.renderer.draw(scene, &self.targets, None)
    }

    /// Draws a frame and returns a picture for each of the scene's views.
    pub fn capture(&mut self, scene: &Scene) -> Result<Vec<Picture>> {
        self.draw(scene)?;
        self.images.iter().map(|image| self.read(image)).collect()
    }

    pub fn size(&self) -> UVec2 {
        self.images[0].size()
    }

    pub fn counters(&self) -> Counters {
        self.renderer.counters()
    }

    fn read(&self, image: &Image) -> Result<Picture> {
        let size = image.size();
        let mut pixels = Buffer::for_download(&self.gpu, 4 * size.as_u64vec2().element_product())?;
        let mut commands = Commands::new(&self.gpu)?;
        let record = |recorder: &Recorder| {
            recorder.download(image, &pixels);
            recorder.barrier(Access::TRANSFER, Access::HOST);
            Ok(())
        };
        // SAFETY: a frame has left the image as a transfer source, and the work is waited for here.
        unsafe { commands.submit(None, record) }?;
        commands.wait()?;
        Ok(Picture {
            size,
            rgba: pixels.bytes().to_vec(),
        })
    }
}

#[cfg(test)]
mod tests;
