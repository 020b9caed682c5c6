//! Which meshes the renderer holds, and the first view of new work.

use std::sync::Arc;

use glam::UVec2;

use crate::clay::Bounds;
use crate::document::{Inspection, Setup};
use crate::render::{Line, Scene};
use crate::station::jobs::Preview;
use crate::station::threads::Surfaces;
use crate::surface::{MeshChange, Selection};
use crate::ui::Camera;

/// A new tool's radius, as a share of the work's longest side.
const FIRST_RADIUS_SHARE: f32 = 0.06;

#[derive(Default)]
pub struct Picture {
    /// It is shown in place of the clay.
    pub preview: Option<Preview>,
    /// The last one, for as long as it holds.
    pub inspection: Option<Arc<Inspection>>,
    /// Whether its colours are shown in place of the clay's.
    pub shows_inspection: bool,
    /// False while the work is new, and the camera and the tool's size have yet to suit it.
    pub is_framed: bool,
    selection: Selection,
    /// Those of the last scene.
    lines: Arc<[Line]>,
}

impl Picture {
    /// A window goes back to the view that the work was saved with. In a room the work stands at its true size.
    pub fn frame_new_work(
        &mut self,
        bounds: Option<Bounds>,
        camera: &mut Camera,
        setup: &mut Setup,
        is_in_room: bool,
    ) {
        self.is_framed = true;
        camera.view_three_quarter();
        if let Some(bounds) = bounds {
            if is_in_room {
                camera.stand(bounds);
            } else {
                camera.frame(bounds);
            }
            let longest_mm = (bounds.high - bounds.low).max_element();
            setup
                .brush
                .radius_mm
                .get_or_insert(FIRST_RADIUS_SHARE * longest_mm);
        }
        if let Some(view) = setup.view.filter(|_| !is_in_room) {
            camera.restore(view);
        }
    }

    /// Gives the scene the last one's lines if they are equal, so that they are not uploaded again.
    pub fn keep_lines(&mut self, scene: &mut Scene) {
        if !Arc::ptr_eq(&self.lines, &scene.lines) && self.lines != scene.lines {
            self.lines = scene.lines.clone();
        }
        scene.lines = self.lines.clone();
    }

    /// Call this when another renderer takes over.
    pub fn restart(&mut self) {
        (self.selection, self.is_framed) = Default::default();
    }

    /// What the renderer must be told to draw `scene` in views of this `size`.
    pub fn changes(
        &mut self,
        surfaces: &Surfaces,
        scene: &Scene,
        size: UVec2,
        triangle_budget: usize,
    ) -> Vec<MeshChange> {
        match (
            &self.preview,
            self.inspection.as_ref().filter(|_| self.shows_inspection),
        ) {
            // New work is not shown until the camera suits it.
            _ if !self.is_framed => Vec::new(),
            (Some(preview), _) => self.selection.show(preview.leaves()),
            (_, Some(inspection)) => self
                .selection
                .show(inspection.meshes.iter().map(|(key, mesh)| (*key, mesh))),
            _ => self
                .selection
                .follow(surfaces.iter(), scene.px_per_mm(size), triangle_budget),
        }
    }
}
