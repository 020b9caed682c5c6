//! Render passes of one subpass, and their framebuffers.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use glam::UVec2;

use super::memory::is_depth;
use super::{Gpu, Owned};

/// An image that a pass draws into. Unless it is cleared, the pass must write its whole area.
#[derive(Clone, Copy)]
pub enum Attachment {
    /// Is a texture before and after the pass, and keeps its pixels outside the pass's area.
    Kept { format: vk::Format, cleared: bool },
    /// Loses all that it held.
    Replaced {
        format: vk::Format,
        final_layout: vk::ImageLayout,
    },
}

pub struct Pass {
    pass: Owned<vk::RenderPass>,
    pub(super) samples: vk::SampleCountFlags,
    pub(super) colour_count: usize,
    pub(super) has_depth: bool,
}

impl Pass {
    /// With `multiview`, each draw fills that many layers. The pass waits for earlier passes and
    /// transfers that use its attachments, and later ones wait for it.
    pub fn new(
        gpu: &Arc<Gpu>,
        attachments: &[Attachment],
        samples: vk::SampleCountFlags,
        multiview: Option<u32>,
    ) -> Result<Self> {
        let descriptions: Vec<_> = attachments
            .iter()
            .map(|attachment| describe(attachment, samples))
            .collect();
        let mut colours = Vec::new();
        let mut depth = None;
        for (attachment, description) in (0..).zip(&descriptions) {
            let reference = |layout| vk::AttachmentReference { attachment, layout };
            if is_depth(description.format) {
                depth = Some(reference(vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL));
            } else {
                colours.push(reference(vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL));
            }
        }
        let mut subpass = [vk::SubpassDescription::default().color_attachments(&colours)];
        if let Some(depth) = &depth {
            subpass[0] = subpass[0].depth_stencil_attachment(depth);
        }
        let dependencies = dependencies();
        let masks = [(1 << multiview.unwrap_or(0)) - 1];
        let mut views = vk::RenderPassMultiviewCreateInfo::default()
            .view_masks(&masks)
            .correlation_masks(&masks);
        let mut info = vk::RenderPassCreateInfo::default()
            .attachments(&descriptions)
            .subpasses(&subpass)
            .dependencies(&dependencies);
        if multiview.is_some() {
            info = info.push_next(&mut views);
        }
        // SAFETY: the references index `descriptions`, and the handle is new.
        let pass = unsafe { Owned::new(gpu, gpu.device().create_render_pass(&info, None)?) };
        Ok(Self {
            pass,
            samples,
            colour_count: colours.len(),
            has_depth: depth.is_some(),
        })
    }

    pub fn handle(&self) -> vk::RenderPass {
        self.pass.handle()
    }

    pub fn gpu(&self) -> &Arc<Gpu> {
        self.pass.gpu()
    }

    /// `views` are in the order of the attachments, and all of `size`.
    pub fn framebuffer(
        &self,
        views: Vec<Owned<vk::ImageView>>,
        size: UVec2,
    ) -> Result<Framebuffer> {
        let handles: Vec<_> = views.iter().map(Owned::handle).collect();
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(self.handle())
            .attachments(&handles)
            .width(size.x)
            .height(size.y)
            .layers(1);
        // SAFETY: the views live as long as the framebuffer, and the handle is new.
        let framebuffer = unsafe {
            Owned::new(
                self.gpu(),
                self.gpu().device().create_framebuffer(&info, None)?,
            )
        };
        Ok(Framebuffer {
            framebuffer,
            views,
            size,
        })
    }
}

pub struct Framebuffer {
    pub(super) framebuffer: Owned<vk::Framebuffer>,
    pub(super) views: Vec<Owned<vk::ImageView>>,
    size: UVec2,
}

impl Framebuffer {
    pub fn size(&self) -> UVec2 {
        self.size
    }

    pub fn gpu(&self) -> &Arc<Gpu> {
        self.framebuffer.gpu()
    }
}

fn describe(attachment: &Attachment, samples: vk::SampleCountFlags) -> vk::AttachmentDescription {
    let description = vk::AttachmentDescription::default()
        .samples(samples)
        .load_op(vk::AttachmentLoadOp::DONT_CARE)
        .store_op(vk::AttachmentStoreOp::STORE)
        .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE)
        .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE);
    match *attachment {
        Attachment::Kept { format, cleared } => description
            .format(format)
            .load_op(if cleared {
                vk::AttachmentLoadOp::CLEAR
            } else {
                vk::AttachmentLoadOp::LOAD
            })
            .initial_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)
            .final_layout(vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL),
        Attachment::Replaced {
            format,
            final_layout,
        } => description.format(format).final_layout(final_layout),
    }
}

fn dependencies() -> [vk::SubpassDependency; 2] {
    type Stage = vk::PipelineStageFlags;
    type Access = vk::AccessFlags;
    let drawing =
        Stage::COLOR_ATTACHMENT_OUTPUT | Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS;
    let reading = Stage::FRAGMENT_SHADER | Stage::TRANSFER;
    let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
    [
        vk::SubpassDependency::default()
            .src_subpass(vk::SUBPASS_EXTERNAL)
            .src_stage_mask(drawing | reading)
            .src_access_mask(writes)
            .dst_stage_mask(drawing)
            .dst_access_mask(
                writes | Access::COLOR_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_READ,
            ),
        vk::SubpassDependency::default()
            .dst_subpass(vk::SUBPASS_EXTERNAL)
            .src_stage_mask(drawing)
            .src_access_mask(writes)
            .dst_stage_mask(reading)
            .dst_access_mask(Access::SHADER_READ | Access::TRANSFER_READ),
    ]
}
