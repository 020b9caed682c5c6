//! Draws the arena's triangles into normals, paints and depths, and then wires, pictures and lines into
//! the paints, for all views at once.

use std::mem::offset_of;
use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use super::area::Area;
use super::arena::Arena;
use super::lines::{LineEnd, Lines};
use super::references::References;
use super::uniforms::{PieceConstants, Projections};
use super::vulkan::{
    Attachment, Binding, Buffer, DescriptorLayout, DescriptorSet, Drawing, Figure, Framebuffer,
    Gpu, Image, Pass, Pipeline, PipelineRecipe, Recorder, attribute, spirv,
};
use super::{PieceLook, Scene};
use crate::document::Shading;
use crate::surface::Vertex;

const NORMAL_FORMAT: vk::Format = vk::Format::A2B10G10R10_UNORM_PACK32;
const PAINT_FORMAT: vk::Format = vk::Format::R8G8B8A8_UNORM;
const DEPTH_FORMAT: vk::Format = vk::Format::D32_SFLOAT;

/// What the device holds for a frame to draw.
#[derive(Clone, Copy)]
pub struct Geometry<'a> {
    pub arena: &'a Arena,
    pub lines: &'a Lines,
    pub references: &'a References,
}

/// What the pass draws, with a layer for each view.
pub struct GeometryImages {
    for_surface: Framebuffer,
    for_overlay: Framebuffer,
    pub normals: Image,
    pub paints: Image,
    pub depths: Image,
}

/// One way of drawing triangles, for each winding that the views can give them.
struct Windings {
    ordinary: Pipeline,
    mirrored: Pipeline,
    /// For views of both kinds in one pass, where no winding can be culled.
    two_sided: Pipeline,
}

impl Windings {
    fn new(recipe: PipelineRecipe, pass: &Pass, layout: &DescriptorLayout) -> Result<Self> {
        let culling = |cull| PipelineRecipe { cull, ..recipe }.build(pass, layout);
        Ok(Self {
            ordinary: culling(vk::CullModeFlags::BACK)?,
            mirrored: culling(vk::CullModeFlags::FRONT)?,
            two_sided: culling(vk::CullModeFlags::NONE)?,
        })
    }

    fn for_piece(&self, scene: &Scene, piece: PieceLook) -> &Pipeline {
        let clay_is_mirrored = piece.to_world.matrix3.determinant() < 0.0;
        let views = scene.views.iter();
        match views
            .filter(|view| view.is_mirrored() != clay_is_mirrored)
            .count()
        {
            0 => &self.ordinary,
            mirrored if mirrored == scene.views.len() => &self.mirrored,
            _ => &self.two_sided,
        }
    }
}

pub struct GeometryPass {
    surface: Pass,
    /// Leaves normals and depths alone, so that lines cast no shadows.
    overlay: Pass,
    view_count: u32,
    samples: vk::SampleCountFlags,
    smooth: Windings,
    flat: Windings,
    /// Culls nothing, as the inside of a piece shows.
    section: Pipeline,
    references: Pipeline,
    /// A device that cannot draw edges shows facets instead.
    wires: Option<Windings>,
    lines: Pipeline,
    bindings: DescriptorSet,
    projections: Buffer,
    _layouts: [DescriptorLayout; 2],
}

impl GeometryPass {
    pub fn new(gpu: &Arc<Gpu>, view_count: u32, samples: vk::SampleCountFlags) -> Result<Self> {
        let pass = |formats: &[vk::Format], cleared| {
            let kept = formats
                .iter()
                .map(|&format| Attachment::Kept { format, cleared });
            Pass::new(gpu, &Vec::from_iter(kept), samples, Some(view_count))
        };
        let surface = pass(&[NORMAL_FORMAT, PAINT_FORMAT, DEPTH_FORMAT], true)?;
        let overlay = pass(&[PAINT_FORMAT, DEPTH_FORMAT], false)?;
        let stages = vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT;
        let layout = DescriptorLayout::new(gpu, stages, 0, 0)?;
        let stride = |bytes| [vk::VertexInputBindingDescription::default().stride(bytes as u32)];
        let (point, colour) = (vk::Format::R32G32B32_SFLOAT, vk::Format::R8G8B8A8_UNORM);
        let smooth = PipelineRecipe {
            spirv: spirv!("geometry"),
            vertex_bindings: &stride(size_of::<Vertex>()),
            vertex_attributes: &[
                attribute(0, point, offset_of!(Vertex, position)),
                attribute(1, colour, offset_of!(Vertex, colour)),
                attribute(
                    2,
                    vk::Format::R16G16_SNORM,
                    offset_of!(Vertex, octahedral_normal),
                ),
            ],
            ..Default::default()
        };
        let flat = PipelineRecipe {
            spirv: spirv!("facets"),
            ..smooth
        };
        let wires = PipelineRecipe {
            spirv: spirv!("wires"),
            vertex_attributes: &smooth.vertex_attributes[..2],
            figure: Figure::EdgesOfTriangles,
            ..smooth
        };
        let lines = PipelineRecipe {
            spirv: spirv!("lines"),
            vertex_bindings: &stride(size_of::<LineEnd>()),
            vertex_attributes: &[
                attribute(0, point, offset_of!(LineEnd, position)),
                attribute(1, colour, offset_of!(LineEnd, colour)),
            ],
            figure: Figure::Lines,
            blends: true,
            ..Default::default()
        };
        let references = PipelineRecipe {
            spirv: spirv!("reference"),
            figure: Figure::Sheet,
            blends: true,
            ..Default::default()
        };
        let reference_layout = References::layout(gpu)?;
        let projections = Buffer::for_uniforms::<Projections>(gpu)?;
        Ok(Self {
            smooth: Windings::new(smooth, &surface, &layout)?,
            flat: Windings::new(flat, &surface, &layout)?,
            section: PipelineRecipe {
                spirv: spirv!("section"),
                ..smooth
            }
            .build(&surface, &layout)?,
            references: references.build(&overlay, &reference_layout)?,
            wires: gpu
                .draws_edges()
                .then(|| Windings::new(wires, &overlay, &layout))
                .transpose()?,
            lines: lines.build(&overlay, &layout)?,
            bindings: layout.bind(vec![Binding::Uniforms(&projections)])?,
            surface,
            overlay,
            view_count,
            samples,
            projections,
            _layouts: [layout, reference_layout],
        })
    }

    pub fn images(&self, size: UVec2) -> Result<GeometryImages> {
        let image = |format, usage| {
            let usage = usage | vk::ImageUsageFlags::SAMPLED;
            Image::new(
                self.surface.gpu(),
                format,
                size,
                self.view_count,
                self.samples,
                usage,
            )
        };
        let normals = image(NORMAL_FORMAT, vk::ImageUsageFlags::COLOR_ATTACHMENT)?;
        let paints = image(PAINT_FORMAT, vk::ImageUsageFlags::COLOR_ATTACHMENT)?;
        let depths = image(DEPTH_FORMAT, vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT)?;
        let framebuffer = |pass: &Pass, images: &[&Image]| {
            let views = images.iter().map(|image| image.all_layers());
            pass.framebuffer(views.collect::<Result<_>>()?, size)
        };
        Ok(GeometryImages {
            for_surface: framebuffer(&self.surface, &[&normals, &paints, &depths])?,
            for_overlay: framebuffer(&self.overlay, &[&paints, &depths])?,
            normals,
            paints,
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
        Geometry {
            arena,
            lines,
            references,
        }: Geometry,
        images: &GeometryImages,
        area: Area,
    ) {
        let size = images.depths.size();
        // With the piece that they are for, as its meshes follow each other.
        let mut beams = (None, Vec::new());
        let mut is_in_area = |piece: u32, bounds: &_| {
            if area != Area::whole(size) && beams.0.replace(piece) != Some(piece) {
                let to_world = glam::Mat4::from(scene.look_of(piece).to_world);
                beams.1 = scene
                    .world_to_clip()
                    .map(|to_clip| area.beam(to_clip * to_world, size))
                    .collect();
            }
            beams.1.is_empty() || beams.1.iter().any(|beam| beam.may_meet(bounds))
        };
        let mut draw_clay = |drawing: &Drawing, windings: Option<&Windings>, with_props: bool| {
            let wanted = |piece, bounds: &_| {
                (with_props || !scene.look_of(piece).is_prop) && is_in_area(piece, bounds)
            };
            arena.draw_where(drawing, wanted, |piece| {
                let look = scene.look_of(piece);
                let windings = if look.is_prop {
                    Some(&self.smooth)
                } else {
                    windings
                };
                drawing.use_pipeline(
                    windings.map_or(&self.section, |windings| windings.for_piece(scene, look)),
                );
                drawing.set_constants(&self.bindings, &PieceConstants::from(look));
            });
        };
        let (surface, wires) = match (scene.shading, &self.wires) {
            (Shading::Smooth, _) => (&self.smooth, None),
            (Shading::Wireframe, Some(wires)) => (&self.smooth, Some(wires)),
            (Shading::Flat | Shading::Wireframe, _) => (&self.flat, None),
        };
        recorder.pass(&self.surface, &images.for_surface, area.into(), |drawing| {
            drawing.use_bindings(&self.bindings);
            draw_clay(drawing, scene.section.is_none().then_some(surface), true);
        });
        if wires.is_none() && lines.ends().is_none() && scene.references.is_empty() {
            return;
        }
        // See `is_outside_area` in `shaders/placing.wgsl`.
        let leeway = area.grown(2, size);
        recorder.pass(
            &self.overlay,
            &images.for_overlay,
            leeway.into(),
            |drawing| {
                drawing.use_bindings(&self.bindings);
                if wires.is_some() {
                    draw_clay(drawing, wires, false);
                }
                if !scene.references.is_empty() {
                    drawing.use_pipeline(&self.references);
                    drawing.clip_to(area.into());
                    references.draw(drawing, scene);
                    drawing.clip_to(leeway.into());
                    drawing.use_bindings(&self.bindings);
                }
                if let Some(ends) = lines.ends() {
                    drawing.use_pipeline(&self.lines);
                    drawing.draw_vertices::<LineEnd>(ends);
                }
            },
        );
    }
}
