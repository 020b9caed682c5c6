//! The passes of a frame, and the images between them.
//!
//! ```text
//! arena -> geometry -> normals, depths -> cavity -> shade -> target
//!                            +------------------------^
//! ```

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use super::arena::Arena;
use super::geometry_pass::{GeometryImages, GeometryPass};
use super::screen_pass::ScreenPass;
use super::uniforms::{self, Eye, Projections};
use super::vulkan::{
    Access, Buffer, DescriptorSet, Framebuffer, Gpu, Image, Owned, Recorder, spirv,
};
use super::{Scene, Target, TargetFormat};

const CAVITY_FORMAT: vk::Format = vk::Format::R32_UINT;

pub struct Passes {
    gpu: Arc<Gpu>,
    format: TargetFormat,
    geometry: GeometryPass,
    cavity: ScreenPass,
    shade: ScreenPass,
}

/// Everything between the passes that depends on the picture's size.
pub struct Canvas {
    eyes: Vec<EyeCanvas>,
    geometry: GeometryImages,
    /// The projections with which the geometry and the cavities were last drawn.
    drawn_with: Option<Projections>,
}

impl Canvas {
    pub fn size(&self) -> UVec2 {
        self.geometry.depths.size()
    }
}

struct EyeCanvas {
    cavity_inputs: DescriptorSet,
    cavity_output: Framebuffer,
    shade_inputs: DescriptorSet,
    uniforms: Buffer,
    _cavities: Image,
}

impl Passes {
    pub fn new(gpu: &Arc<Gpu>, format: TargetFormat) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            format,
            geometry: GeometryPass::new(gpu, format.view_count)?,
            cavity: ScreenPass::new(
                gpu,
                spirv!("cavity"),
                2,
                CAVITY_FORMAT,
                vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
            )?,
            shade: ScreenPass::new(gpu, spirv!("shade"), 3, format.format, format.final_layout)?,
        })
    }

    pub fn target(&self, view: Owned<vk::ImageView>, size: UVec2) -> Result<Target> {
        Ok(Target {
            framebuffer: self.shade.output(view, size)?,
        })
    }

    pub fn canvas(&self, size: UVec2) -> Result<Canvas> {
        let geometry = self.geometry.images(size)?;
        let eyes = (0..self.format.view_count)
            .map(|layer| self.eye_canvas(&geometry, layer))
            .collect::<Result<_>>()?;
        Ok(Canvas {
            eyes,
            geometry,
            drawn_with: None,
        })
    }

    fn eye_canvas(&self, geometry: &GeometryImages, layer: u32) -> Result<EyeCanvas> {
        let GeometryImages {
            depths, normals, ..
        } = geometry;
        let half_size = (depths.size() + 1) / 2;
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let cavities = Image::new(
            &self.gpu,
            CAVITY_FORMAT,
            half_size,
            1,
            vk::SampleCountFlags::TYPE_1,
            usage,
        )?;
        let uniforms = Buffer::on_device(
            &self.gpu,
            size_of::<Eye>() as u64,
            vk::BufferUsageFlags::UNIFORM_BUFFER,
        )?;
        Ok(EyeCanvas {
            cavity_inputs: self
                .cavity
                .inputs(&uniforms, vec![depths.layer(layer)?, normals.layer(layer)?])?,
            cavity_output: self.cavity.output(cavities.layer(0)?, half_size)?,
            shade_inputs: self.shade.inputs(
                &uniforms,
                vec![
                    depths.layer(layer)?,
                    normals.layer(layer)?,
                    cavities.layer(0)?,
                ],
            )?,
            uniforms,
            _cavities: cavities,
        })
    }

    /// Follows the frame's other transfers. If neither the clay nor a view has changed, as when the
    /// tool hovers, only the last pass runs.
    pub fn record(
        &self,
        recorder: &Recorder,
        scene: &Scene,
        arena: &Arena,
        clay_changed: bool,
        canvas: &mut Canvas,
        targets: &[Target],
    ) {
        let projections = uniforms::projections(scene);
        self.geometry.upload(recorder, &projections);
        for (eye, view) in canvas.eyes.iter().zip(&scene.views) {
            recorder.write(
                &eye.uniforms,
                &Eye::new(scene, view, canvas.size(), !self.format.encodes_srgb()),
            );
        }
        recorder.barrier(Access::TRANSFER, Access::DRAW);

        if canvas.drawn_with.replace(projections) != Some(projections) || clay_changed {
            self.geometry
                .record(recorder, scene, arena, &canvas.geometry);
            for eye in &canvas.eyes {
                self.cavity
                    .record(recorder, &eye.cavity_inputs, &eye.cavity_output);
            }
        }
        for (eye, target) in canvas.eyes.iter().zip(targets) {
            self.shade
                .record(recorder, &eye.shade_inputs, &target.framebuffer);
        }
    }
}
