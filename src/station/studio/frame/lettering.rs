//! Where letters and embossed pictures would go, and their outlines on the clay meanwhile.

use egui::Color32;
use glam::Vec3;

use super::Studio;
use crate::shapes::Lettering;
use crate::station::studio::frame_state::Driver;
use crate::tools::{HeldTool, PieceSurface, Setting, picture_lines};
use crate::ui::Overlay;

const INK: Color32 = Color32::from_rgb(255, 240, 170);

impl Studio<'_> {
    /// With its middle at a point of the active piece, square to the surface, and upright as the sculptor sees it.
    pub(super) fn lettering_at(&self, point_mm: Vec3, held: HeldTool) -> Result<Lettering, String> {
        let (setup, snapshot) = (&self.toolbox.setup.lettering, &self.frame.snapshot);
        let length = |mm: Option<f32>| mm.unwrap_or(1.0).clamp(0.001, 1000.0);
        let surface = snapshot.active_tree();
        let contact = surface
            .as_ref()
            .and_then(|tree| tree.nearest(point_mm, f32::INFINITY))
            .ok_or("there is no clay")?;
        let (_, normal) =
            PieceSurface(surface.as_ref()).median_plane(contact, length(setup.height_mm) / 2.0);
        Ok(Lettering {
            figure: self.panels.letters.figure()?,
            height_mm: length(setup.height_mm),
            depth_mm: length(setup.depth_mm)
                * if setup.is_engraved == held.inverted {
                    1.0
                } else {
                    -1.0
                },
            middle_mm: snapshot.document.origin_mm + contact.position_mm.as_dvec3(),
            direction: -normal,
            up: upright(normal, self.controls.camera.eye_to_world() * Vec3::Y),
            turn_deg: setup.turn_deg,
            arc_mm: setup.arc_mm,
            wrap: setup.wrap,
            detail_mm: None,
        })
    }

    pub(super) fn draw_letters_or_picture(&self, overlay: &mut Overlay, held: HeldTool) {
        let lines = match (
            held.tool.has(Setting::Lettering),
            held.tool.has(Setting::Picture),
        ) {
            (true, _) => self.letter_lines(held),
            (_, true) if !self.frame.snapshot.is_in_stroke => self.picture_lines(held),
            _ => None,
        };
        lines
            .into_iter()
            .flatten()
            .for_each(|ends_mm| overlay.line(ends_mm, INK));
    }

    fn letter_lines(&self, held: HeldTool) -> Option<Vec<[Vec3; 2]>> {
        let (snapshot, lettering) = (
            &self.frame.snapshot,
            self.lettering_at(self.panels.sketcher.pointed_at?, held)
                .ok()?,
        );
        let surface = snapshot.surfaces.of_piece(snapshot.document.active)?;
        let lines = lettering
            .outline_on(&snapshot.document.active_piece().clay, surface)
            .ok()?;
        Some(
            lines
                .into_iter()
                .map(|ends| ends.map(|end| surface.space().outer_point(end)))
                .collect(),
        )
    }

    fn picture_lines(&self, held: HeldTool) -> Option<Vec<[Vec3; 2]>> {
        let (snapshot, pose) = (&self.frame.snapshot, &self.frame.pose);
        let surface = snapshot.active_tree()?;
        let contact = match self.frame.driver {
            Driver::Mouse => self.steering.input.pointed_at?,
            _ => surface.nearest(pose.proxy_mm, 2.0 * held.radius_mm)?,
        };
        Some(picture_lines(held, &surface, contact, pose.orientation))
    }
}

/// Of the model's axes, the one that points most nearly up the picture as it lies on a surface. Letters are then level on
/// the work, from whichever side it is seen.
fn upright(normal: Vec3, view_up: Vec3) -> Vec3 {
    let axes = Vec3::AXES
        .into_iter()
        .flat_map(|axis| [axis, -axis])
        .filter(|axis| axis.dot(normal).abs() < 0.85);
    let rise =
        |axis: &Vec3| axis.reject_from_normalized(normal).normalize().dot(view_up) + 0.3 * axis.y;
    axes.max_by(|a, b| rise(a).total_cmp(&rise(b)))
        .unwrap_or(view_up)
}
