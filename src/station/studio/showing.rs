//! What the sculptor is shown: the figures for the panels, and the scene.

use std::sync::Arc;
use std::time::{Duration, Instant};

use barro_haptics::Action;
use egui::Color32;
use glam::{Vec2, Vec3};

use super::Studio;
use super::immersion::Immersion;
use crate::document::Document;
use crate::render::{Line, Scene, Tool, ToolForm};
use crate::station::geometry::Snapshot;
use crate::station::live::{Live, describe};
use crate::surface::MeshChange;
use crate::ui::{Overlay, Status, guide_lines, leaf_outlines, tint};

/// A new tool's radius, as a share of the work's longest side.
const FIRST_RADIUS_SHARE: f32 = 0.06;
/// Figures that change every tick are read this seldom, so that they can be read by eye, and so
/// that an idle window draws nothing.
const GAUGE_PERIOD: Duration = Duration::from_millis(400);

/// What is too slow, or too restless, to work out in every frame.
#[derive(Default)]
pub(super) struct Gauges {
    /// When, and after how many ticks.
    last_read: Option<(Instant, u64)>,
    rate_hz: f32,
    force_n: f32,
    clay_bytes: usize,
    /// What the memory and the outlines are of.
    measured: Option<Document>,
    leaves: Option<Arc<[Line]>>,
}

impl Gauges {
    pub fn show_leaves(&mut self, shows: bool) {
        (self.leaves, self.measured, self.last_read) = (shows.then(Arc::default), None, None);
    }

    pub fn read(&mut self, snapshot: &Snapshot, live: &mut Live) {
        if self
            .last_read
            .is_some_and(|(since, _)| since.elapsed() < GAUGE_PERIOD)
        {
            return;
        }
        if let Some((since, ticks)) = self.last_read.replace((Instant::now(), live.ticks)) {
            // Finer than this is the jitter of the counting, not of the servo.
            self.rate_hz =
                ((live.ticks - ticks) as f32 / since.elapsed().as_secs_f32() / 20.0).round() * 20.0;
        }
        self.force_n = live.front.controls.pose().force_n.length();
        let document = &snapshot.document;
        if self
            .measured
            .as_ref()
            .is_none_or(|measured| !measured.is(document) || measured.active != document.active)
        {
            self.clay_bytes = document.clay_bytes();
            self.leaves = self.leaves.as_ref().map(|_| leaf_outlines(document).into());
            self.measured = Some(document.clone());
        }
    }
}

impl Studio<'_> {
    pub(super) fn status<'s>(&mut self, snapshot: &'s Snapshot) -> Status<'s> {
        let (state, stylus) = (
            self.live.front.controls.pose().state,
            self.live.running.plugged(),
        );
        let (task, active) = (self.task(), snapshot.document.active_piece());
        let force_off = (stylus.is_some() && state.is_off()).then(|| describe(state).to_owned());
        let idle =
            (self.controls.is_sculpting() && (active.locked || !active.visible)).then(|| {
                format!(
                    "{} is {}",
                    active.name,
                    if active.locked { "locked" } else { "hidden" }
                )
            });
        let lattice = active.clay.lattice();
        Status {
            document: &snapshot.document,
            path: self.keeper.path(),
            is_saved: self.keeper.is_saved(&snapshot.document),
            is_settling: self.is_settling() || !self.requests.is_empty(),
            steps: snapshot.steps,
            jobs: self.clerk.jobs(),
            recoveries: self.clerk.recoveries(),
            warning: force_off
                .or(self.keeper.failure())
                .or(idle)
                .or(snapshot.refusal.clone()),
            device: stylus.map_or_else(
                || {
                    if self.mouse_has_tool() {
                        "Mouse"
                    } else if self.wand_has_tool() {
                        "Controller"
                    } else {
                        "Simulated stylus"
                    }
                    .into()
                },
                |stylus| stylus.name,
            ),
            rate_hz: self.gauges.rate_hz,
            force_n: self.gauges.force_n,
            triangles: snapshot.scenery.triangle_count(),
            memory_bytes: self.gauges.clay_bytes + snapshot.history_bytes,
            size_mm: snapshot
                .scenery
                .bounds()
                .map_or(Vec3::ZERO, |bounds| (bounds.high - bounds.low).into()),
            volume_mm3: snapshot.scenery.volume_mm3(),
            radius_mm: task.radius_mm,
            detail_mm: lattice.spacing_at_mm(lattice.level_for(self.detail_mm(&task))),
            is_recording: self.live.is_recording(),
            is_orthographic: self.controls.camera.is_orthographic(),
            shows_leaves: self.gauges.leaves.is_some(),
            magnification: self.controls.camera.magnification(),
            is_in_headset: self
                .immersion
                .as_ref()
                .is_some_and(|immersion| immersion.room.screen.is_none()),
            is_hand_held: self.immersion.as_ref().is_some_and(Immersion::holds_panel),
            guide: self.guide.0,
            previewed_triangles: self.preview.as_ref().map(|preview| preview.triangles),
        }
    }

    pub(super) fn fit_camera(&mut self, context: &egui::Context) {
        let Some(viewport) = self.panels.viewport() else {
            return;
        };
        let [low, high] = [viewport.min, viewport.max]
            .map(|point| Vec2::new(point.x, point.y) * context.pixels_per_point());
        let camera = &mut self.controls.camera;
        camera.set_viewport(low, high);
        let has_panels = viewport != context.content_rect();
        if self.is_unframed && has_panels && self.snapshot.orders_done == self.live.orders_sent {
            self.is_unframed = false;
            camera.view_three_quarter();
            if let Some(bounds) = self.snapshot.scenery.bounds() {
                if self.immersion.is_some() {
                    camera.stand(bounds);
                } else {
                    camera.frame(bounds);
                }
                self.setup
                    .brush
                    .radius_mm
                    .get_or_insert(FIRST_RADIUS_SHARE * (bounds.high - bounds.low).max_element());
            }
            if let Some(view) = self.setup.view.filter(|_| self.immersion.is_none()) {
                camera.restore(view);
            }
        }
    }

    /// What the renderer must be told to draw `scene`.
    pub(super) fn changes(&mut self, scene: &Scene) -> Vec<MeshChange> {
        let size = self
            .immersion
            .as_ref()
            .map_or(self.sheet_px, |immersion| immersion.room.pixels);
        match &self.preview {
            // New work is not shown until the camera suits it.
            _ if self.is_unframed => Vec::new(),
            Some(preview) => self.selection.show(preview.leaves()),
            None => {
                let newest = self.live.front.geometry.snapshot();
                self.selection.follow(
                    newest.scenery.surfaces(),
                    scene.px_per_mm(size),
                    self.preferences.triangle_budget as usize,
                )
            }
        }
    }

    pub(super) fn scene(&mut self, ui: &egui::Ui) -> Scene {
        let (pose, task, camera) = (
            self.live.front.controls.pose(),
            self.task(),
            &self.controls.camera,
        );
        let mut scene = camera.scene();
        scene.shading = self.setup.shading;
        scene.lines = self.gauges.leaves.clone().unwrap_or(scene.lines);
        if let Some((guide, work)) = pose.guide.zip(self.snapshot.scenery.bounds()) {
            scene.lines = scene
                .lines
                .iter()
                .copied()
                .chain(guide_lines(guide, work))
                .collect();
        }
        let tint @ [red, green, blue] = tint(self.kind(), task.effect.inverted, task.effect.colour);
        let mut overlay = Overlay {
            lines: Vec::new(),
            painter: ui.painter_at(self.panels.viewport().unwrap_or(ui.max_rect())),
            camera,
        };
        if let Some(slice) = self.directed_slice() {
            overlay.slice(slice);
        }

        let is_picking = self.is_modelling() && !self.panels.modeller.is_placing;
        if self.is_modelling() && self.preview.is_none() {
            self.panels.modeller.draw(&mut overlay);
        }

        // A mouse's brush is only a ring on the clay: its small tip would hide what it does.
        let (has_body, by_mouse) = (
            matches!(task.action(), Action::Cut | Action::Add | Action::Press),
            self.mouse_has_tool(),
        );
        let is_held = if by_mouse {
            has_body && self.controls.pointer().is_some()
        } else {
            !self.live.running.is_idle()
        };
        scene.tool = is_held.then_some(Tool {
            centre_mm: pose.proxy_mm,
            radius_mm: pose.radius_mm,
            tint,
            opacity: 0.45,
        });
        scene.tool_form = ToolForm {
            shape: pose.shape,
            tool_to_world: pose.orientation,
        };
        let contact = match by_mouse {
            true => self
                .hand
                .pointed_at
                .map(|point| (point.position_mm, point.normal)),
            false => (self.wand_has_tool() || self.live.running.plugged().is_some())
                .then(|| (pose.proxy_mm, camera.eye_to_world() * Vec3::Z)),
        };
        if let Some((centre_mm, normal)) = contact.filter(|_| !is_picking) {
            let document = &self.snapshot.document;
            let offset_mm = document.offset_mm(document.active_piece());
            for (copy, image) in task
                .effect
                .symmetry
                .images()
                .into_iter()
                .enumerate()
                .skip(has_body.into())
            {
                let (centre_mm, normal) =
                    (offset_mm + image * (centre_mm - offset_mm), image * normal);
                let faces_us = normal.dot(camera.eye_to_world() * Vec3::Z) > -0.1;
                if copy == 0 || faces_us {
                    let colour = Color32::from_rgb(red, green, blue).gamma_multiply(if copy == 0 {
                        0.95
                    } else {
                        0.5
                    });
                    overlay.ring(centre_mm, normal, task.radius_mm, colour);
                }
            }
        }
        self.immerse(&mut scene, overlay.lines, ui.ctx());
        scene
    }
}
