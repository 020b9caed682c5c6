//! Which meshes the renderer holds, and the first view of new work.

use std::sync::Arc;

use anyhow::Result;
use glam::UVec2;

use super::chooser::{Chooser, Wish};
use crate::clay::Bounds;
use crate::document::{Inspection, Setup};
use crate::render::{Line, PieceLook, Scene};
use crate::station::jobs::Preview;
use crate::station::threads::{Snapshot, SnapshotSlot};
use crate::surface::MeshChange;
use crate::ui::Camera;

/// A new tool's radius, as a share of the work's longest side.
const FIRST_RADIUS_SHARE: f32 = 0.06;

pub struct Picture {
    /// It is shown in place of the clay.
    pub preview: Option<Arc<Preview>>,
    /// The last one, for as long as it holds.
    pub inspection: Option<Arc<Inspection>>,
    /// Whether its colours are shown in place of the clay's.
    pub shows_inspection: bool,
    /// False while the work is new, and the camera and the tool's size have yet to suit it.
    pub is_framed: bool,
    chooser: Chooser,
    /// Where each piece was last seen. The meshes of one that has gone are drawn for a frame or two more.
    /// Its look stays until a new piece takes its number, which is always the lowest free one.
    looks: Vec<PieceLook>,
    /// Those of the last scene.
    lines: Arc<[Line]>,
}

impl Picture {
    /// Each renderer needs a new one.
    pub fn new(snapshots: SnapshotSlot) -> Result<Self> {
        Ok(Self {
            preview: None,
            inspection: None,
            shows_inspection: false,
            is_framed: false,
            chooser: Chooser::start(snapshots)?,
            looks: Vec::new(),
            lines: Arc::default(),
        })
    }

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

    /// Adds to the scene's pieces those that have gone.
    pub fn keep_looks(&mut self, scene: &mut Scene) {
        self.looks
            .retain(|old| scene.pieces.iter().all(|piece| piece.number != old.number));
        scene.pieces.append(&mut self.looks);
        self.looks.clone_from(&scene.pieces);
    }

    /// Asks for the meshes that suit `scene` in views of this `size`. Returns what the renderer can be told so far.
    pub fn changes(
        &mut self,
        scene: &Scene,
        size: UVec2,
        triangle_budget: usize,
    ) -> Vec<MeshChange> {
        let wish = match (
            &self.preview,
            self.inspection.as_ref().filter(|_| self.shows_inspection),
        ) {
            // New work is not shown until the camera suits it.
            _ if !self.is_framed => return Vec::new(),
            (Some(preview), _) => Wish::Preview(preview.clone()),
            (_, Some(inspection)) => Wish::Inspection(inspection.clone()),
            _ => Wish::Clay {
                views: scene.views.clone(),
                size,
                triangle_budget,
            },
        };
        self.chooser.follow(wish)
    }

    /// For a snapshot that the frame has done with.
    pub fn discard(&self, snapshot: Arc<Snapshot>) {
        self.chooser.discard(snapshot);
    }

    pub fn shows(&self, snapshot: &Arc<Snapshot>) -> bool {
        self.is_framed && self.chooser.is_caught_up(snapshot)
    }
}
