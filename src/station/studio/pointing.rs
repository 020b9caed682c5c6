//! Works the panels of a rig or a headset with a stylus or a controller.

use barro_calibration::Pane;
use barro_haptics::Pose;
use egui::{Context, Pos2};
use glam::{Vec2, Vec3};

use super::Studio;
use super::immersion::{Immersion, Pointing};
use crate::ui::{stylus_place, tip_mm};

/// A stylus that is nearer to the clay than this is taken to be sculpting.
const CLEARANCE_MM: f32 = 5.0;
/// A stylus points at a panel in the other hand when it is this near.
const NEAR_PANEL_MM: f32 = 50.0;

fn is_on_pane(place: &Vec2) -> bool {
    place.cmpge(Vec2::ZERO).all() && place.cmple(Vec2::ONE).all()
}

impl Studio<'_> {
    pub(super) fn point(&mut self, immersion: &mut Immersion, context: &Context) {
        self.inputs
            .iter()
            .for_each(|input| immersion.cursor.follow_mouse(input, context));
        let stylus = self
            .live
            .running
            .plugged()
            .map(|stylus| (stylus.workspace_radius_mm, self.live.front.controls.pose()));
        let before = immersion.pointing;
        let point = |place: Vec2| {
            Pos2::from((place * self.sheet_px.as_vec2() / context.pixels_per_point()).to_array())
        };
        let is_of_panels =
            |place: &Vec2| immersion.holds_panel() || self.panels.covers(context, point(*place));
        let is_dragging = before != Pointing::Nobody && immersion.cursor.is_down();
        let pane = immersion.pane.filter(|_| immersion.room.is_attended);

        let now = match (pane, stylus) {
            (None, _) => Pointing::Nobody,
            (Some(pane), Some((reach_mm, pose))) => {
                let (place, is_meant) = self.stylus_aim(immersion, pane, reach_mm, &pose);
                let may_point = (before != Pointing::Nobody || !pose.button)
                    && !pose.clutch
                    && self.is_clear_of_clay(&pose);
                let wants_panels = is_meant && may_point && is_of_panels(&place);
                let is_asked = self.panels.is_blocking(context)
                    && (before != Pointing::Nobody || !pose.button);
                if is_dragging || is_asked || wants_panels {
                    Pointing::Stylus(place)
                } else {
                    Pointing::Nobody
                }
            }
            (Some(pane), None) => {
                let aim = self
                    .wand_aim(immersion, pane, context)
                    .filter(|_| !self.hand.is_in_stroke());
                let place =
                    aim.filter(|place| is_dragging || (is_on_pane(place) && is_of_panels(place)));
                place.map_or(Pointing::Nobody, Pointing::Wand)
            }
        };
        match (now, pane.zip(stylus)) {
            (Pointing::Stylus(place), Some((pane, (reach_mm, _)))) => {
                // A click may be over within a slow frame, so each press counts where it was made.
                for press in self.presses.iter().filter(|_| before != Pointing::Nobody) {
                    let place = self.stylus_aim(immersion, pane, reach_mm, press).0;
                    immersion.cursor.move_to(point(place));
                    immersion.cursor.press(press.button);
                }
                // A stylus at rest leaves the pointer to the mouse.
                if now != before {
                    immersion.cursor.move_to(point(place));
                }
            }
            (Pointing::Wand(place), _) => {
                immersion.cursor.move_to(point(place));
                immersion.cursor.press(immersion.wands.is_triggered());
            }
            _ if before != Pointing::Nobody => {
                immersion.cursor.leave();
                immersion.wands.disarm();
            }
            _ => {}
        }
        immersion.pointing = now;
    }

    /// The place that the stylus points at, and whether it is held as if to point.
    fn stylus_aim(
        &self,
        immersion: &Immersion,
        pane: Pane,
        reach_mm: f32,
        pose: &Pose,
    ) -> (Vec2, bool) {
        let (mount, device_mm) = (
            immersion.bench.mount,
            pose.workspace.to_device(pose.stylus_mm),
        );
        if !immersion.holds_panel() {
            return stylus_place(pane, mount.rotation * device_mm / reach_mm);
        }
        let (eye_mm, tip_mm) = (
            immersion.room.eye_mm,
            mount.device_to_world().transform_point3(device_mm),
        );
        let place = pane.meet(eye_mm, tip_mm - eye_mm).unwrap_or(Vec2::NEG_ONE);
        (
            place,
            is_on_pane(&place) && pane.point_mm(place).distance(tip_mm) < NEAR_PANEL_MM,
        )
    }

    fn is_clear_of_clay(&self, pose: &Pose) -> bool {
        let reach_mm = pose.radius_mm + CLEARANCE_MM / pose.workspace.scale();
        let tree = self.snapshot.scenery.tree(|_| true);
        tree.and_then(|tree| tree.nearest(pose.proxy_mm, reach_mm))
            .is_none()
    }

    /// Where the leading controller's ray meets the pane's plane from the front, unless clay is in the way.
    fn wand_aim(&self, immersion: &Immersion, pane: Pane, context: &Context) -> Option<Vec2> {
        let controller = immersion.wands.leading()?;
        let (aim, camera) = (controller.aim_to_room, &self.controls.camera);
        let direction = aim.transform_vector3(Vec3::NEG_Z);
        let place = pane
            .meet(aim.translation.into(), direction)
            .filter(|_| direction.dot(pane.front()) < 0.0)?;
        let to_world = camera.world_to_bench().inverse();
        let [from_mm, tip_mm, to_mm] = [
            aim.translation.into(),
            tip_mm(&controller),
            pane.point_mm(place),
        ]
        .map(|point| to_world.transform_point3(point));
        let is_at_clay = self.snapshot.scenery.tree(|_| true).is_some_and(|tree| {
            let hit = tree.cast_ray(from_mm, camera.turn() * direction);
            let reach_mm = self.task().radius_mm + from_mm.distance(tip_mm) / 2.0;
            hit.is_some_and(|hit| hit.distance_mm < from_mm.distance(to_mm))
                || tree.nearest(tip_mm, reach_mm).is_some()
        });
        let is_dragging = immersion.cursor.is_down();
        (!is_at_clay || is_dragging || self.panels.is_blocking(context)).then_some(place)
    }
}
