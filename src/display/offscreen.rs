//! A display without a screen: frames go into images that can be read back.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use barro_calibration::{Rig, Stereo};
use glam::UVec2;

use super::eyes::Eyes;
use crate::render::vulkan::{Access, Buffer, Commands, Gpu, Image, Instance, Recorder};
use crate::render::{Counters, Renderer, Scene, StereoPass, Target, TargetFormat};
use crate::surface::MeshChange;

pub(super) const READABLE: vk::ImageLayout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;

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
}

impl Offscreen {
    pub(super) fn open_gpu() -> Result<Arc<Gpu>> {
        Gpu::new(&Instance::new(None)?, None)
    }

    pub(super) fn renderer(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    /// Starts Vulkan, to draw one or two views of `size` pixels each.
    pub fn new(size: UVec2, view_count: u32) -> Result<Self> {
        let gpu = Self::open_gpu()?;
        Self::on(&gpu, size, view_count, vk::Format::R8G8B8A8_UNORM)
    }

    /// `format` has a byte each of red, green, blue and alpha, in that order.
    pub fn on(gpu: &Arc<Gpu>, size: UVec2, view_count: u32, format: vk::Format) -> Result<Self> {
        Self::of_format(
            gpu,
            size,
            TargetFormat::encoded(format, READABLE, view_count),
        )
    }

    fn of_format(gpu: &Arc<Gpu>, size: UVec2, format: TargetFormat) -> Result<Self> {
        let renderer = Renderer::new(gpu, format)?;
        let image = |_| readable_image(gpu, format.format, size);
        let images: Vec<_> = (0..format.view_count).map(image).collect::<Result<_>>()?;
        // SAFETY: each image was made to fit, and is dropped after its target.
        let target = |image: &Image| unsafe { renderer.target(image.handle(), None, 0, size) };
        let targets = images.iter().map(target).collect::<Result<_>>()?;
        Ok(Self {
            renderer,
            targets,
            images,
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
        self.images
            .iter()
            .map(|image| read(self.renderer.gpu(), image))
            .collect()
    }

    pub fn size(&self) -> UVec2 {
        self.images[0].size()
    }

    pub fn counters(&self) -> Counters {
        self.renderer.counters()
    }
}

/// What a rig's monitor would show. Where each eye has a monitor or a layer of its own, the two stand
/// side by side, the first on the left.
pub fn capture_rig(rig: &Rig, meshes: Vec<MeshChange>, scene: &Scene) -> Result<Picture> {
    let gpu = Offscreen::open_gpu()?;
    let mut sizes = Vec::from_iter(rig.screens.iter().map(|screen| screen.pixels));
    if rig.stereo == Stereo::QuadBuffer {
        sizes.push(sizes[0]);
    }
    let format = vk::Format::R8G8B8A8_UNORM;
    let images = sizes
        .iter()
        .map(|&size| readable_image(&gpu, format, size))
        .collect::<Result<Vec<_>>>()?;
    let mut renderer = Renderer::new(&gpu, Eyes::format(rig.stereo))?;
    let mut stereo = StereoPass::new(&gpu, format, READABLE)?;
    let eyes = Eyes::new(&renderer, &stereo, Eyes::size_for(rig.stereo, sizes))?;
    // SAFETY: each image was made to fit, and is dropped after its target.
    let target = |image: &Image| unsafe { stereo.target(image.handle(), 0, image.size()) };
    let targets = images.iter().map(target).collect::<Result<Vec<_>>>()?;
    renderer.apply(meshes);
    let patterns = (0..).map(|part| Eyes::pattern(rig, part));
    stereo.draw(
        eyes.draw(&mut renderer, scene)?,
        targets.iter().zip(patterns),
        None,
    )?;
    let parts = images
        .iter()
        .map(|image| read(&gpu, image))
        .collect::<Result<Vec<_>>>()?;
    Ok(side_by_side(&parts))
}

/// On black, with their tops in line.
fn side_by_side(parts: &[Picture]) -> Picture {
    let size = parts.iter().fold(UVec2::ZERO, |size, part| {
        UVec2::new(size.x + part.size.x, size.y.max(part.size.y))
    });
    let mut rgba = Vec::new();
    for (row, part) in
        (0..size.y as usize).flat_map(|row| parts.iter().map(move |part| (row, part)))
    {
        match part.rgba.chunks(4 * part.size.x as usize).nth(row) {
            Some(pixels) => rgba.extend(pixels),
            None => rgba.extend([0, 0, 0, 255].repeat(part.size.x as usize)),
        }
    }
    Picture { size, rgba }
}

pub(super) fn readable_image(gpu: &Arc<Gpu>, format: vk::Format, size: UVec2) -> Result<Image> {
    let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::TRANSFER_SRC;
    Image::plain(gpu, format, size, usage)
}

/// A way from an image of four bytes a pixel to memory. Any thread may finish it.
pub(super) struct Download {
    /// First, because dropping it waits for the copy.
    commands: Commands,
    pixels: Buffer,
}

impl Download {
    pub fn new(gpu: &Arc<Gpu>, size: UVec2) -> Result<Self> {
        Ok(Self {
            commands: Commands::new(gpu)?,
            pixels: Buffer::for_download(gpu, 4 * size.as_u64vec2().element_product())?,
        })
    }

    /// # Safety
    /// A pass must have left `image` readable, and it must outlive the copy.
    pub unsafe fn start(&mut self, image: &Image) -> Result<()> {
        let record = |recorder: &Recorder| {
            recorder.barrier(Access::TRANSFER, Access::TRANSFER);
            recorder.download(image, &self.pixels);
            recorder.barrier(Access::TRANSFER, Access::HOST);
            Ok(())
        };
        // SAFETY: the caller vouches for the image, and the buffer outlives the commands.
        unsafe { self.commands.submit(None, record) }
    }

    pub fn finish(&mut self) -> Result<&[u8]> {
        self.commands.wait()?;
        Ok(self.pixels.bytes())
    }
}

fn read(gpu: &Arc<Gpu>, image: &Image) -> Result<Picture> {
    let mut download = Download::new(gpu, image.size())?;
    // SAFETY: a frame has left the image readable, and the copy is waited for here.
    unsafe { download.start(image) }?;
    Ok(Picture {
        size: image.size(),
        rgba: download.finish()?.to_vec(),
    })
}

#[cfg(test)]
mod tests;
