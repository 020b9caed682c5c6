//! The passes of a frame at one quality, and the images between them.
//!
//! ```text
//! arena, lines -> geometry -> normals, paints, depths -> cavity -> shade -> picture -> deliver -> target
//!                                       +----------------------------^       panels ------^
//! ```

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use super::area::Area;
use super::damage::Damage;
use super::geometry_pass::{Geometry, GeometryImages, GeometryPass};
use super::pass_times::{TimedPass, Timestamps};
use super::screen_pass::ScreenPass;
use super::tool_field::ToolField;
use super::uniforms::{self, Eye};
use super::vulkan::{
    Access, Attachment, Buffer, DescriptorSet, Framebuffer, Gpu, Image, Owned, Recorder, spirv,
};
use super::{Quality, Scene, Target, TargetFormat};
use crate::clay::Bounds;

const CAVITY_FORMAT: vk::Format = vk::Format::R32G32_UINT;

pub struct Passes {
    gpu: Arc<Gpu>,
    format: TargetFormat,
    quality: Quality,
    geometry: GeometryPass,
    cavity: ScreenPass,
    shade: ScreenPass,
    deliver: ScreenPass,
    deliver_depth: Option<ScreenPass>,
}

/// The images between the passes. They keep their content from frame to frame.
pub struct Canvas {
    eyes: Vec<EyeCanvas>,
    geometry: GeometryImages,
    tool_field: ToolField,
    /// What the images show, if they are up to date with the arena's previous frame.
    shown: Option<Scene>,
}

impl Canvas {
    /// Call this for each frame that is drawn on another canvas.
    pub fn miss_frame(&mut self) {
        self.shown = None;
    }

    fn images(&self) -> impl Iterator<Item = &Image> {
        let of_eyes = self
            .eyes
            .iter()
            .flat_map(|eye| [&eye.cavities, &eye.picture]);
        of_eyes.chain([
            &self.geometry.normals,
            &self.geometry.paints,
            &self.geometry.depths,
        ])
    }
}

struct EyeCanvas {
    cavity_inputs: DescriptorSet,
    cavity_output: Framebuffer,
    shade_inputs: DescriptorSet,
    shade_output: Framebuffer,
    deliver_inputs: DescriptorSet,
    uniforms: Buffer,
    cavities: Image,
    picture: Image,
}

impl Passes {
    pub fn new(gpu: &Arc<Gpu>, format: TargetFormat, quality: Quality) -> Result<Self> {
        let [cavity, shade, deliver, deliver_depth]: [&[u8]; 4] = match quality {
            Quality::Fine => [
                spirv!("fine_cavity"),
                spirv!("fine_shade"),
                spirv!("fine_deliver"),
                spirv!("fine_deliver_depth"),
            ],
            Quality::Draft => [
                spirv!("draft_cavity"),
                spirv!("draft_shade"),
                spirv!("draft_deliver"),
                spirv!("draft_deliver_depth"),
            ],
        };
        let target = Attachment::Replaced {
            format: format.format,
            final_layout: format.final_layout,
        };
        Ok(Self {
            gpu: gpu.clone(),
            format,
            quality,
            geometry: GeometryPass::new(gpu, format.view_count, quality.samples())?,
            cavity: ScreenPass::new(
                gpu,
                cavity,
                (2, 0),
                Attachment::Kept {
                    format: CAVITY_FORMAT,
                    cleared: false,
                },
            )?,
            shade: ScreenPass::new(
                gpu,
                shade,
                (4, 1),
                Attachment::Kept {
                    format: format.picture_format(),
                    cleared: false,
                },
            )?,
            deliver: ScreenPass::new(gpu, deliver, (3, 0), target)?,
            deliver_depth: format
                .depth_format
                .map(|format| {
                    let final_layout = vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
                    ScreenPass::new(
                        gpu,
                        deliver_depth,
                        (3, 0),
                        Attachment::Replaced {
                            format,
                            final_layout,
                        },
                    )
                })
                .transpose()?,
        })
    }

    /// The target also suits the passes of the other quality.
    pub fn target(
        &self,
        colours: Owned<vk::ImageView>,
        depths: Option<Owned<vk::ImageView>>,
        size: UVec2,
    ) -> Result<Target> {
        let depths = self.deliver_depth.as_ref().zip(depths);
        Ok(Target {
            framebuffer: self.deliver.output(colours, size)?,
            depths: depths
                .map(|(pass, depths)| pass.output(depths, size))
                .transpose()?,
        })
    }

    /// For targets of `size`. `panels` must outlive the canvas.
    pub fn canvas(&self, size: UVec2, panels: &Image) -> Result<Canvas> {
        let geometry = self.geometry.images(self.quality.picture_size(size))?;
        let tool_field = ToolField::new(&self.gpu)?;
        let eyes = (0..self.format.view_count)
            .map(|layer| self.eye_canvas(&geometry, &tool_field, panels, layer))
            .collect::<Result<_>>()?;
        Ok(Canvas {
            eyes,
            geometry,
            tool_field,
            shown: None,
        })
    }

    fn eye_canvas(
        &self,
        geometry: &GeometryImages,
        tool_field: &ToolField,
        panels: &Image,
        layer: u32,
    ) -> Result<EyeCanvas> {
        let GeometryImages {
            depths,
            normals,
            paints,
            ..
        } = geometry;
        let usage = vk::ImageUsageFlags::COLOR_ATTACHMENT | vk::ImageUsageFlags::SAMPLED;
        let image = |format, size| Image::plain(&self.gpu, format, size, usage);
        let cavities = image(CAVITY_FORMAT, (depths.size() + 1) / 2)?;
        let picture = image(self.format.picture_format(), depths.size())?;
        let uniforms = Buffer::for_uniforms::<Eye>(&self.gpu)?;
        Ok(EyeCanvas {
            cavity_inputs: self.cavity.inputs(
                &uniforms,
                vec![depths.layer(layer)?, normals.layer(layer)?],
                &[],
            )?,
            cavity_output: self.cavity.output(cavities.layer(0)?, cavities.size())?,
            shade_inputs: self.shade.inputs(
                &uniforms,
                vec![
                    depths.layer(layer)?,
                    normals.layer(layer)?,
                    cavities.layer(0)?,
                    paints.layer(layer)?,
                ],
                &[tool_field.buffer()],
            )?,
            shade_output: self.shade.output(picture.layer(0)?, picture.size())?,
            deliver_inputs: self.deliver.inputs(
                &uniforms,
                vec![picture.layer(0)?, panels.layer(0)?, depths.layer(layer)?],
                &[],
            )?,
            uniforms,
            cavities,
            picture,
        })
    }

    /// Follows the frame's other transfers. Returns how many pixels it shades.
    pub fn record(
        &self,
        (recorder, timestamps): (&Recorder, &Timestamps),
        scene: &Scene,
        geometry: Geometry,
        changed_clay: Option<Bounds>,
        canvas: &mut Canvas,
        targets: &[Target],
    ) -> u64 {
        let size = canvas.geometry.depths.size();
        let before = canvas.shown.replace(scene.clone());
        let damage = Damage::between(before.as_ref(), scene, changed_clay, size);
        if let Some(area) = damage.geometry {
            self.geometry
                .upload(recorder, &uniforms::projections(scene, size, area));
        }
        for (at, (eye, view)) in canvas.eyes.iter().zip(&scene.views).enumerate() {
            recorder.write(
                &eye.uniforms,
                &Eye::new(scene, view, size)
                    .showing(scene.board, view, at)
                    .encoding_srgb(!self.format.takes_linear()),
            );
        }
        canvas.tool_field.upload(recorder, scene.tool_form.shape);
        recorder.barrier(Access::TRANSFER, Access::DRAW);

        if before.is_none() {
            canvas
                .images()
                .for_each(|image| recorder.reset_texture(image));
        }
        if let Some(area) = damage.geometry {
            self.geometry
                .record(recorder, scene, geometry, &canvas.geometry, area);
        }
        timestamps.end(recorder, TimedPass::Geometry);
        for (eye, area) in canvas
            .eyes
            .iter()
            .flat_map(|eye| Some(eye).zip(damage.cavity))
        {
            self.cavity.record(
                recorder,
                &eye.cavity_inputs,
                &eye.cavity_output,
                area.halved(),
            );
        }
        timestamps.end(recorder, TimedPass::Cavity);
        for (eye, area) in canvas
            .eyes
            .iter()
            .flat_map(|eye| Some(eye).zip(damage.shade))
        {
            self.shade
                .record(recorder, &eye.shade_inputs, &eye.shade_output, area);
        }
        timestamps.end(recorder, TimedPass::Shade);
        for (
            eye,
            Target {
                framebuffer,
                depths,
            },
        ) in canvas.eyes.iter().zip(targets)
        {
            self.deliver.record(
                recorder,
                &eye.deliver_inputs,
                framebuffer,
                Area::whole(framebuffer.size()),
            );
            if let Some((pass, depths)) = self.deliver_depth.as_ref().zip(depths.as_ref()) {
                // The two passes have the same bindings.
                pass.record(
                    recorder,
                    &eye.deliver_inputs,
                    depths,
                    Area::whole(depths.size()),
                );
            }
        }
        timestamps.end(recorder, TimedPass::Deliver);
        damage.shade.map_or(0, Area::pixel_count) * targets.len() as u64
    }
}
