//! What is drawn of the tool: its body, its rings on the clay, and its guide.

use barro_haptics::SurfacePoint;
use egui::Color32;
use glam::Vec3;

use super::frame_state::{Driver, FrameState};
use crate::render::{Scene, Tool, ToolForm};
use crate::tools::HeldTool;
use crate::ui::{Overlay, guide_lines};

/// A mouse's brush is only a ring on the clay: its small tip would hide what it does.
pub fn draw_tool(scene: &mut Scene, frame: &FrameState, held: HeldTool, has_pointer: bool) {
    let pose = &frame.pose;
    let is_shown = match frame.driver {
        Driver::Mouse => held.has_body() && has_pointer,
        Driver::Nothing => false,
        Driver::Script | Driver::Stylus(_) | Driver::Controller => true,
    };
    scene.tool = is_shown.then_some(Tool {
        centre_mm: pose.proxy_mm,
        radius_mm: pose.radius_mm,
        tint: held.tint(),
        opacity: 0.45,
    });
    scene.tool_form = ToolForm {
        shape: pose.shape,
        tool_to_world: pose.orientation,
    };
    if let Some((guide, work)) = pose.guide.zip(frame.snapshot.surfaces.bounds()) {
        scene.lines = scene
            .lines
            .iter()
            .copied()
            .chain(guide_lines(guide, work))
            .collect();
    }
}

/// Shows how far a brush and each image of the tool reach. `pointed_at` is the clay under the mouse.
pub fn draw_rings(
    overlay: &mut Overlay,
    frame: &FrameState,
    held: HeldTool,
    pointed_at: Option<SurfacePoint>,
) {
    let toward_eye = overlay.camera.eye_to_world() * Vec3::Z;
    let (centre_mm, normal) = match (&frame.driver, pointed_at) {
        (Driver::Mouse, Some(point)) => (point.position_mm, point.normal),
        (Driver::Stylus(_) | Driver::Controller, _) => (frame.pose.proxy_mm, toward_eye),
        _ => return,
    };
    let (document, [red, green, blue]) = (&frame.snapshot.document, held.tint());
    let offset_mm = document.offset_mm(document.active_piece());
    let images = held.symmetry.images().into_iter().enumerate();
    for (copy, image) in images.skip(held.has_body().into()) {
        let (centre_mm, normal) = (offset_mm + image * (centre_mm - offset_mm), image * normal);
        if copy == 0 || normal.dot(toward_eye) > -0.1 {
            let colour = Color32::from_rgb(red, green, blue).gamma_multiply(if copy == 0 {
                0.95
            } else {
                0.5
            });
            overlay.ring(centre_mm, normal, held.radius_mm, colour);
        }
    }
}
