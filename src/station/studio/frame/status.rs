//! Gathers from the parts what the panels are shown.

use glam::Vec3;

use super::Studio;
use crate::document::Inspection;
use crate::station::live::describe;
use crate::station::studio::room::RoomState;
use crate::station::threads::Snapshot;
use crate::ui::Status;

impl Studio<'_> {
    pub(super) fn status<'s>(
        &self,
        snapshot: &'s Snapshot,
        inspection: Option<&'s Inspection>,
    ) -> Status<'s> {
        let ((held, detail_mm), room) = (self.tool(), self.display.room.as_ref());
        let (clay, camera) = (
            &snapshot.document.active_piece().clay,
            &self.controls.camera,
        );
        Status {
            document: &snapshot.document,
            path: self.save_state().path(),
            is_saved: self.save_state().is_saved(&snapshot.document),
            is_settling: self.is_settling() || !self.requests.is_empty(),
            steps: snapshot.steps,
            jobs: self.jobs.statuses(),
            recoveries: self.jobs.recoveries(),
            warning: self.warning(snapshot),
            lag: self.live.links.snapshots.lag(),
            device: self.frame.driver.name().into(),
            motors: self.live.threads.motors(),
            rate_hz: self.readings.rate_hz,
            force_n: self.readings.force_n,
            triangles: snapshot.surfaces.triangle_count(),
            memory_bytes: self.readings.clay_bytes + snapshot.history_bytes,
            bounds: snapshot.surfaces.bounds(),
            toward_eye: camera.eye_to_world() * Vec3::Z,
            volume_mm3: self.readings.volume_mm3,
            radius_mm: held.radius_mm,
            detail_mm: clay.placed_spacing_mm(clay.level_for(detail_mm)),
            is_recording: self.live.is_recording(),
            is_orthographic: camera.is_orthographic(),
            shows_leaves: self.readings.leaves.is_some(),
            magnification: camera.magnification(),
            is_in_headset: room.is_some_and(RoomState::is_headset),
            is_hand_held: room.is_some_and(|room| room.controllers.has_other()),
            sees_through: room
                .and_then(|room| room.sees_through(self.frame.driver.stylus().is_some())),
            inspection,
            is_in_stroke: snapshot.is_in_stroke,
            guide: self.steering.guide.0,
            previewed_triangles: self
                .picture
                .preview
                .as_ref()
                .map(|preview| preview.triangles),
        }
    }

    /// The gravest one.
    fn warning(&self, snapshot: &Snapshot) -> Option<String> {
        let (state, active) = (self.frame.pose.state, snapshot.document.active_piece());
        let force_off = (self.frame.driver.stylus().is_some() && state.is_off())
            .then(|| describe(state).to_owned());
        let idle =
            (self.controls.is_sculpting() && (active.locked || !active.visible)).then(|| {
                format!(
                    "{} is {}",
                    active.name,
                    if active.locked { "locked" } else { "hidden" }
                )
            });
        force_off
            .or(self.save_state().failure())
            .or(self
                .display
                .room
                .as_ref()
                .and_then(|room| Some(room.room.tracker_fault?.describe().into())))
            .or(idle)
            .or(snapshot.refusal.clone())
    }
}
