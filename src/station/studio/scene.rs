//! What is drawn besides the clay: the tool with its rings and its guide, and the aids to seeing.

use barro_haptics::SurfacePoint;
use egui::Color32;
use glam::{DAffine3, Vec3};

use super::frame_state::{Driver, FrameState};
use crate::document::{Section, Setup};
use crate::render::{ReferenceLook, Scene, Tool, ToolForm};
use crate::tools::HeldTool;
use crate::ui::{Overlay, guide_lines, scene_lines};

/// A mouse's brush is only a ring on the clay: its small tip would hide what it does.
pub fn draw_tool(scene: &mut Scene, frame: &FrameState, held: HeldTool, has_pointer: bool) {
    let pose = &frame.pose;
    let is_shown = match frame.driver {
        Driver::Mouse => held.has_body() && has_pointer,
        Driver::Nothing => false,
        Driver::Script | Driver::Stylus(_) | Driver::Controller => true,
    };
    scene.tool = is_shown.then_some(Tool {
        centre_mm: frame.tool.0,
        radius_mm: pose.radius_mm,
        tint: held.tint(),
        opacity: 0.45,
    });
    scene.tool_form = ToolForm {
        shape: pose.shape,
        tool_to_world: frame.tool.1,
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

/// Shows how far a brush and each image of the tool reach. `pointed_at` is the clay under the mouse. A tool with a body
/// shows its own reach, unless it only draws for now.
pub fn draw_rings(
    overlay: &mut Overlay,
    frame: &FrameState,
    held: HeldTool,
    pointed_at: Option<SurfacePoint>,
    is_sketching: bool,
) {
    let toward_eye = overlay.camera.eye_to_world() * Vec3::Z;
    let (centre_mm, normal) = match (&frame.driver, pointed_at) {
        (Driver::Mouse, Some(point)) => (point.position_mm, point.normal),
        (Driver::Stylus(_) | Driver::Controller, _) => (frame.tool.0, toward_eye),
        _ => return,
    };
    let (document, [red, green, blue]) = (&frame.snapshot.document, held.tint());
    let space = document.space_of(document.active_piece());
    let (own_mm, own_normal) = (space.own_point(centre_mm), space.own_axes() * normal);
    for (copy, image) in held
        .symmetry
        .distinct_images()
        .into_iter()
        .enumerate()
        .skip((held.has_body() && !is_sketching).into())
    {
        let (centre_mm, mut normal) = (
            space.outer_point(image.point_mm(own_mm)),
            space.outer_direction(image.axes * own_normal),
        );
        if frame.driver != Driver::Mouse {
            // A tip is a ball, and so is its image.
            normal = toward_eye;
        }
        if copy == 0 || normal.dot(toward_eye) > -0.1 {
            let colour = Color32::from_rgb(red, green, blue).gamma_multiply(if copy == 0 {
                0.95
            } else {
                0.5
            });
            overlay.ring(centre_mm, normal, held.radius_mm, colour);
            if copy > 0 {
                overlay.dot(centre_mm, 2.0, colour);
            }
        }
    }
}

/// The reference pictures, the section, the floor, the mirrors and the measurements.
pub fn draw_aids(scene: &mut Scene, overlay: &mut Overlay, frame: &FrameState, setup: &Setup) {
    let (document, surfaces) = (&frame.snapshot.document, &frame.snapshot.surfaces);
    let shown = document
        .aids
        .references
        .iter()
        .filter(|reference| reference.visible);
    scene.references = Vec::from_iter(shown.map(|reference| {
        ReferenceLook {
            pixels: reference.pixels.clone(),
            square_to_world: (DAffine3::from_translation(-document.origin_mm)
                * reference.square_to_model())
            .as_affine3a(),
            opacity: reference.opacity,
        }
    }));
    scene.section = setup.section.map(Section::plane);
    let mut lines = surfaces
        .bounds()
        .filter(|_| setup.shows_floor)
        .map(scene_lines::floor)
        .unwrap_or_default();
    if let Some((surface, own)) = surfaces
        .of_piece(document.active)
        .and_then(|surface| Some((surface, surface.own_bounds()?)))
    {
        scene.mirrors = scene_lines::mirror_planes(setup.symmetry, surface.space());
        lines.extend(scene_lines::mirror_frames(
            setup.symmetry,
            surface.space(),
            own,
        ));
    }
    if !lines.is_empty() {
        scene.lines = scene.lines.iter().copied().chain(lines).collect();
    }
    for measurement in &document.aids.measurements {
        overlay.measurement(
            measurement
                .ends
                .map(|end| (end.model_mm(document) - document.origin_mm).as_vec3()),
        );
    }
}
