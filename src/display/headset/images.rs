//! The runtime's swapchains, with a layer for each eye, and handing a finished frame back.

use std::collections::hash_map::{Entry, HashMap};

use anyhow::{Context, Result};
use ash::vk::{self, Handle};
use glam::UVec2;
use openxr::{self as xr, SwapchainUsageFlags as Usage, sys};

use super::tracking::{MM_PER_M, NEAR_MM};
use super::watchdog::Calls;
use crate::render::{Renderer, Scene, Target, TargetFormat};

/// Best first. The runtime takes all but the `SRGB` ones to be linear, so eight bits of those would band.
const COLOUR_FORMATS: [vk::Format; 7] = [
    vk::Format::R8G8B8A8_SRGB,
    vk::Format::B8G8R8A8_SRGB,
    vk::Format::R16G16B16A16_SFLOAT,
    vk::Format::R16G16B16A16_UNORM,
    vk::Format::A2B10G10R10_UNORM_PACK32,
    vk::Format::R8G8B8A8_UNORM,
    vk::Format::B8G8R8A8_UNORM,
];
const DEPTH_FORMATS: [vk::Format; 2] = [vk::Format::D32_SFLOAT, vk::Format::D16_UNORM];

type Session = xr::Session<xr::Vulkan>;

pub fn target_format(session: &Session) -> Result<TargetFormat> {
    let offered = session.enumerate_swapchain_formats()?;
    let first_offered = |formats: &[vk::Format]| {
        formats
            .iter()
            .copied()
            .find(|format| offered.contains(&(format.as_raw() as u32)))
    };
    let takes_depth = session
        .instance()
        .exts()
        .khr_composition_layer_depth
        .is_some();
    Ok(TargetFormat {
        format: first_offered(&COLOUR_FORMATS)
            .context("the OpenXR runtime offers no pixel format that Barro can draw; update it")?,
        final_layout: vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL,
        view_count: 2,
        is_linear_unless_srgb: true,
        depth_format: first_offered(&DEPTH_FORMATS).filter(|_| takes_depth),
    })
}

pub struct Chain {
    swapchain: xr::Swapchain<xr::Vulkan>,
    images: Vec<vk::Image>,
}

impl Chain {
    pub fn new(
        session: &Session,
        format: vk::Format,
        usage_flags: Usage,
        size: UVec2,
        layers: u32,
    ) -> xr::Result<Self> {
        let swapchain = session.create_swapchain(&xr::SwapchainCreateInfo {
            create_flags: xr::SwapchainCreateFlags::EMPTY,
            usage_flags,
            format: format.as_raw() as u32,
            sample_count: 1,
            width: size.x,
            height: size.y,
            face_count: 1,
            array_size: layers,
            mip_count: 1,
        })?;
        let images = swapchain
            .enumerate_images()?
            .into_iter()
            .map(vk::Image::from_raw)
            .collect();
        Ok(Self { swapchain, images })
    }

    pub fn acquire(&mut self) -> xr::Result<vk::Image> {
        let index = self.swapchain.acquire_image()?;
        self.swapchain.wait_image(xr::Duration::INFINITE)?;
        Ok(self.images[index as usize])
    }

    pub fn release(&mut self) -> xr::Result<()> {
        self.swapchain.release_image()
    }

    pub fn part(
        &self,
        eye: usize,
        corner: UVec2,
        size: UVec2,
    ) -> xr::SwapchainSubImage<'_, xr::Vulkan> {
        let extent = xr::Extent2Di {
            width: size.x as i32,
            height: size.y as i32,
        };
        xr::SwapchainSubImage::new()
            .swapchain(&self.swapchain)
            .image_array_index(eye as u32)
            .image_rect(xr::Rect2Di {
                offset: xr::Offset2Di {
                    x: corner.x as i32,
                    y: corner.y as i32,
                },
                extent,
            })
    }
}

pub struct Images {
    /// For each pairing of a colour and a depth image that has come up. Before the swapchains, which
    /// must outlive them.
    targets: HashMap<(vk::Image, Option<vk::Image>), Vec<Target>>,
    colours: Chain,
    depths: Option<Chain>,
    pub size: UVec2,
}

impl Images {
    pub fn new(session: &Session, format: TargetFormat, size: UVec2) -> xr::Result<Self> {
        let depths = |format| Chain::new(session, format, Usage::DEPTH_STENCIL_ATTACHMENT, size, 2);
        Ok(Self {
            targets: HashMap::new(),
            colours: Chain::new(
                session,
                format.format,
                Usage::COLOR_ATTACHMENT | Usage::SAMPLED,
                size,
                2,
            )?,
            depths: format.depth_format.map(depths).transpose()?,
            size,
        })
    }

    /// Draws into the next images. `share` may read the colours before the runtime has them back.
    /// The renderer must be of the session's device and of these images' format.
    pub fn draw(
        &mut self,
        renderer: &mut Renderer,
        scene: &Scene,
        calls: &Calls,
        share: impl FnOnce(vk::Image),
    ) -> Result<()> {
        let (colours, depths) = (
            calls.during(|| self.colours.acquire())?,
            calls.during(|| self.depths.as_mut().map(Chain::acquire).transpose())?,
        );
        let targets = match self.targets.entry((colours, depths)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                // SAFETY: the swapchains were made with these formats, layers and size, and are dropped later.
                let target = |eye| unsafe { renderer.target(colours, depths, eye, self.size) };
                new.insert(vec![target(0)?, target(1)?])
            }
        };
        renderer.draw(scene, targets, None)?;
        share(colours);
        for chain in self.depths.iter_mut().chain([&mut self.colours]) {
            calls.during(|| chain.release())?;
        }
        Ok(())
    }

    /// Gives `submit` what was drawn last, as seen from `eyes` in `space`. Unless it `is_opaque`, what is under it shows
    /// through.
    pub fn with_layer<T>(
        &self,
        space: &xr::Space,
        eyes: [xr::View; 2],
        is_opaque: bool,
        submit: impl FnOnce(&xr::CompositionLayerBase<xr::Vulkan>) -> T,
    ) -> T {
        let depths = [0, 1].map(|eye| {
            self.depths
                .as_ref()
                .map(|depths| sys::CompositionLayerDepthInfoKHR {
                    ty: sys::CompositionLayerDepthInfoKHR::TYPE,
                    next: std::ptr::null(),
                    sub_image: depths.part(eye, UVec2::ZERO, self.size).into_raw(),
                    min_depth: 0.0,
                    max_depth: 1.0,
                    // Depth is reversed: these are the distances of the least and of the greatest value.
                    near_z: f32::INFINITY,
                    far_z: NEAR_MM / MM_PER_M,
                })
        });
        let views = [0, 1].map(|eye| {
            let view = xr::CompositionLayerProjectionView::new()
                .pose(eyes[eye].pose)
                .fov(eyes[eye].fov);
            let mut view = view
                .sub_image(self.colours.part(eye, UVec2::ZERO, self.size))
                .into_raw();
            view.next = depths[eye]
                .as_ref()
                .map_or(std::ptr::null(), |depth| std::ptr::from_ref(depth).cast());
            // SAFETY: the swapchains and `depths` outlive the view, which does not leave this function.
            unsafe { xr::CompositionLayerProjectionView::from_raw(view) }
        });
        let blended = xr::CompositionLayerFlags::BLEND_TEXTURE_SOURCE_ALPHA
            | xr::CompositionLayerFlags::UNPREMULTIPLIED_ALPHA;
        submit(
            &xr::CompositionLayerProjection::new()
                .layer_flags(if is_opaque {
                    xr::CompositionLayerFlags::EMPTY
                } else {
                    blended
                })
                .space(space)
                .views(&views),
        )
    }
}
