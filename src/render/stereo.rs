//! Puts two finished pictures on a monitor, in the pattern that its kind of stereo needs.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use barro_calibration::Stereo;
use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2, Vec2};

use super::area::Area;
use super::screen_pass::ScreenPass;
use super::target::is_srgb;
use super::vulkan::{
    Access, Attachment, Buffer, Commands, DescriptorSet, Gpu, Owned, Recorder, layer_view, spirv,
};
use super::{FRAMES_IN_FLIGHT, Target};

/// What one target is to show.
#[derive(Clone, Copy)]
pub struct StereoPattern {
    /// A mode that has a target for each eye shows only the first picture.
    pub stereo: Stereo,
    /// The picture that has the first part of the pattern: 0 or 1.
    pub first: u32,
    /// Of the target's top left corner on the monitor, since interlacing follows the monitor's pixels.
    pub origin_px: IVec2,
    /// The share of a picture's width and height that is shown, about its middle.
    pub crop: Vec2,
}

impl StereoPattern {
    /// Of whole pictures, on a whole monitor.
    pub fn new(stereo: Stereo, first: u32) -> Self {
        Self {
            stereo,
            first,
            origin_px: IVec2::ZERO,
            crop: Vec2::ONE,
        }
    }
}

/// `StereoPattern` in `shaders/stereo.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Uniforms {
    size: Vec2,
    origin: IVec2,
    crop: Vec2,
    pattern: u32,
    first: u32,
    reads_linear: u32,
    writes_linear: u32,
}

/// The layers of an image, ready to be combined. Dropping it waits for the device.
pub struct Pictures {
    inputs: DescriptorSet,
    image: vk::Image,
    layout: vk::ImageLayout,
    is_linear: bool,
    gpu: Arc<Gpu>,
}

impl Drop for Pictures {
    fn drop(&mut self) {
        self.gpu.wait_until_idle();
    }
}

pub struct StereoPass {
    /// First, because dropping them waits for the work, which uses the other fields.
    commands: Vec<Commands>,
    pass: ScreenPass,
    uniforms: Buffer,
    format: vk::Format,
    gpu: Arc<Gpu>,
}

impl StereoPass {
    /// Its targets end up holding sRGB-encoded colour.
    pub fn new(gpu: &Arc<Gpu>, format: vk::Format, final_layout: vk::ImageLayout) -> Result<Self> {
        Ok(Self {
            commands: (0..FRAMES_IN_FLIGHT)
                .map(|_| Commands::new(gpu))
                .collect::<Result<_>>()?,
            pass: ScreenPass::new(
                gpu,
                spirv!("stereo"),
                (2, 0),
                Attachment::Replaced {
                    format,
                    final_layout,
                },
            )?,
            uniforms: Buffer::for_uniforms::<Uniforms>(gpu)?,
            format,
            gpu: gpu.clone(),
        })
    }

    /// # Safety
    /// `image` must be a colour attachment of this pass's device and format, have this layer and
    /// size, and outlive the target.
    pub unsafe fn target(&self, image: vk::Image, layer: u32, size: UVec2) -> Result<Target> {
        // SAFETY: the caller vouches for the image.
        let view = unsafe { layer_view(&self.gpu, image, self.format, layer) }?;
        Ok(Target {
            framebuffer: self.pass.output(view, size)?,
            depths: None,
        })
    }

    /// # Safety
    /// `image` must belong to this pass's device, allow sampling, hold a renderer's targets of
    /// `format` as its layers, and outlive the result. That is for this pass alone.
    pub unsafe fn pictures(
        &self,
        image: vk::Image,
        format: super::TargetFormat,
    ) -> Result<Pictures> {
        // SAFETY: the caller vouches for the image.
        let layer = |eye: u32| unsafe {
            layer_view(&self.gpu, image, format.format, eye % format.view_count)
        };
        Ok(Pictures {
            inputs: self
                .pass
                .inputs(&self.uniforms, vec![layer(0)?, layer(1)?], &[])?,
            image,
            layout: format.final_layout,
            is_linear: format.takes_linear(),
            gpu: self.gpu.clone(),
        })
    }

    /// Starts filling each target, once a renderer has been asked to draw the pictures.
    pub fn draw<'a>(
        &mut self,
        pictures: &Pictures,
        targets: impl IntoIterator<Item = (&'a Target, StereoPattern)>,
        drawn: Option<&Owned<vk::Semaphore>>,
    ) -> Result<()> {
        let readable = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
        let record = |recorder: &Recorder| {
            recorder.change_colour_layout(pictures.image, pictures.layout, readable);
            for (Target { framebuffer, .. }, pattern) in targets {
                let uniforms = Uniforms {
                    size: framebuffer.size().as_vec2(),
                    origin: pattern.origin_px,
                    crop: pattern.crop,
                    pattern: shader_pattern(pattern.stereo),
                    first: pattern.first,
                    reads_linear: pictures.is_linear.into(),
                    writes_linear: is_srgb(self.format).into(),
                };
                recorder.wait_to_overwrite();
                recorder.write(&self.uniforms, &uniforms);
                recorder.barrier(Access::TRANSFER, Access::DRAW);
                self.pass.record(
                    recorder,
                    &pictures.inputs,
                    framebuffer,
                    Area::whole(framebuffer.size()),
                );
            }
            recorder.change_colour_layout(pictures.image, readable, pictures.layout);
            Ok(())
        };
        self.commands.rotate_left(1);
        // SAFETY: the pictures, the targets and the stereo pass all wait for the device before they go.
        unsafe { self.commands[0].submit(drawn, record) }
    }
}

fn shader_pattern(stereo: Stereo) -> u32 {
    match stereo {
        Stereo::SideBySide => 1,
        Stereo::TopBottom => 2,
        Stereo::RowInterlaced => 3,
        Stereo::ColumnInterlaced => 4,
        Stereo::Checkerboard => 5,
        Stereo::Anaglyph => 6,
        _ => 0,
    }
}
