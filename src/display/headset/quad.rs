//! The panels in the hand as a layer of their own. The runtime then samples their text once, where in the eyes'
//! pictures it would be sampled twice.

use anyhow::Result;
use ash::vk;
use barro_calibration::Pane;
use glam::{Affine3A, Mat3, Quat, UVec2, Vec2};
use openxr::{self as xr, SwapchainUsageFlags as Usage};

use super::images::Chain;
use super::tracking::MM_PER_M;
use super::watchdog::Calls;
use crate::render::Renderer;

/// The sheet's bytes are copied as they are, and mean the same in this.
const FORMAT: vk::Format = vk::Format::R8G8B8A8_SRGB;

pub struct Quad {
    chain: Chain,
    size: UVec2,
    /// The renderer's count of the panels' pixels when they were last copied.
    copied: Option<u64>,
}

impl Quad {
    /// `None` if the runtime lacks the format. The panels then stay in the eyes' pictures.
    pub fn new(session: &xr::Session<xr::Vulkan>, size: UVec2) -> xr::Result<Option<Self>> {
        let is_offered = session
            .enumerate_swapchain_formats()?
            .contains(&(FORMAT.as_raw() as u32));
        let usage = Usage::COLOR_ATTACHMENT | Usage::TRANSFER_DST | Usage::SAMPLED;
        let chain = is_offered
            .then(|| Chain::new(session, FORMAT, usage, size, 1))
            .transpose()?;
        Ok(chain.map(|chain| Self {
            chain,
            size,
            copied: None,
        }))
    }

    /// Follows the sheet that the renderer has just drawn, which must have this size.
    pub fn update(&mut self, renderer: &mut Renderer, calls: &Calls) -> Result<()> {
        let drawn = renderer.panel_pixels();
        if self.copied.replace(drawn) != Some(drawn) {
            let image = calls.during(|| self.chain.acquire())?;
            // SAFETY: the image is the runtime's, of four bytes a pixel and this size, and is ours until it is released.
            unsafe { renderer.copy_sheet(image, self.size) }?;
            calls.during(|| self.chain.release())?;
        }
        Ok(())
    }

    /// Shows the `part` of the sheet between these two corners, where that is on a pane which `to_space` takes to `space`.
    pub fn layer<'a>(
        &'a self,
        space: &'a xr::Space,
        pane: Pane,
        to_space: Affine3A,
        part: [Vec2; 2],
    ) -> xr::CompositionLayerQuad<'a, xr::Vulkan> {
        let [low_px, high_px] = part.map(|corner| (corner * self.size.as_vec2()).round());
        let [low, high] = [low_px, high_px].map(|corner| corner / self.size.as_vec2());
        let pane = pane.transformed(to_space);
        let (right, up) = (pane.across_mm.normalize(), -pane.down_mm.normalize());
        let turn = Quat::from_mat3(&Mat3::from_cols(right, up, right.cross(up))).normalize();
        let middle_m = pane.point_mm(low.midpoint(high)) / MM_PER_M;
        let size_m =
            (high - low) * Vec2::new(pane.across_mm.length(), pane.down_mm.length()) / MM_PER_M;
        xr::CompositionLayerQuad::new()
            .space(space)
            .eye_visibility(xr::EyeVisibility::BOTH)
            .sub_image(
                self.chain
                    .part(0, low_px.as_uvec2(), (high_px - low_px).as_uvec2()),
            )
            .pose(xr::Posef {
                orientation: xr::Quaternionf {
                    x: turn.x,
                    y: turn.y,
                    z: turn.z,
                    w: turn.w,
                },
                position: xr::Vector3f {
                    x: middle_m.x,
                    y: middle_m.y,
                    z: middle_m.z,
                },
            })
            .size(xr::Extent2Df {
                width: size_m.x,
                height: size_m.y,
            })
    }
}
