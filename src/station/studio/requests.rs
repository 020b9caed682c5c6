//! Serves the panels' requests in order, and passes on what came of them.

use std::path::PathBuf;

use anyhow::Result;
use barro_haptics::{ForceState, Guide, Shape};
use glam::Vec3;

use super::Studio;
use crate::document::Setup;
use crate::station::clerk::News;
use crate::station::volume::Order;
use crate::ui::{GuideChoice, Request};

impl Studio<'_> {
    /// Whether something that the sculptor has done is not in the snapshot yet. An undo or a save
    /// must wait for that, but not for a stroke that is still being made.
    pub(super) fn is_settling(&mut self) -> bool {
        let is_ending_stroke = self.has_no_stylus()
            && !self.hand.is_in_stroke()
            && (self.hand.is_retracing()
                || self.snapshot.is_in_stroke
                || self.live.front.controls.pose().button);
        is_ending_stroke || self.snapshot.orders_done < self.live.orders_sent
    }

    pub(super) fn serve_requests(&mut self) {
        for reform in self.panels.modeller.take_reforms() {
            // While the volume thread is busy, only the newest state of a drag waits for it.
            self.requests.pop_back_if(
                |last| matches!(last, Request::Reform(last) if last.gesture == reform.gesture),
            );
            self.requests.push_back(Request::Reform(reform));
        }
        // Cancelling is how to get past a job that the others wait for, and a stylus does not stay at home.
        self.requests
            .make_contiguous()
            .sort_by_key(|request| !matches!(request, Request::Cancel(_) | Request::Home));
        while !self.is_settling()
            && let Some(request) = self
                .requests
                .pop_front_if(|request| !self.clerk.must_wait(request))
        {
            if let Err(error) = self.serve(request) {
                self.panels.tell(format!("{error:#}"), true);
            }
        }
    }

    fn serve(&mut self, request: Request) -> Result<()> {
        let camera = &mut self.controls.camera;
        match request {
            Request::Change(change) => self.live.order(Order::Change(change)),
            Request::Reform(reform) => self.live.order(Order::Reform(reform)),
            Request::Preview(None) => self.preview = None,
            Request::Record(path) => self.live.record_to(path.as_deref())?,
            Request::Frame => self
                .snapshot
                .scenery
                .bounds()
                .into_iter()
                .for_each(|bounds| camera.frame(bounds)),
            Request::TrueSize if camera.magnification().is_some() => camera.show_true_size(),
            Request::Recentre => self
                .immersion
                .iter_mut()
                .for_each(|immersion| immersion.wants_recentring = true),
            Request::View(Some(side)) => camera.view_from(side),
            Request::View(None) => camera.view_three_quarter(),
            Request::Orthographic(is_orthographic) => camera.set_orthographic(is_orthographic),
            Request::ShowLeaves(shows) => self.gauges.show_leaves(shows),
            Request::Home => match self.live.front.controls.pose().state {
                ForceState::Unhomed => self.live.front.controls.home(),
                // Homed in any other pose, an arm would push the wrong way.
                _ => self.panels.tell(
                    "Only a stylus that waits for it is homed. Calibrating homes it again.".into(),
                    false,
                ),
            },
            Request::Quit => self.is_quitting = true,
            Request::Guide(choice) => {
                let servo = &mut self.live.front.controls;
                let (through_mm, eye) = (servo.pose().proxy_mm, camera.eye_to_world());
                let guide = match choice {
                    GuideChoice::None => None,
                    GuideChoice::Plane => Some(Guide::plane(through_mm, eye * Vec3::Z)?),
                    GuideChoice::Line => Some(Guide::line(through_mm, eye * Vec3::X)?),
                };
                self.guide = (choice, guide);
            }
            request => self.clerk.take(
                request,
                &self.snapshot.document,
                &self.setup_to_save(),
                &mut self.live,
            )?,
        }
        Ok(())
    }

    pub(super) fn take_news(&mut self) {
        if let Some(notice) = self.live.notice.take() {
            self.panels.tell(notice, false);
        }
        if let Some(error) = self.live.failed_recording() {
            self.panels.tell(format!("{error:#}"), true);
        }
        for news in self.clerk.attend(&mut self.live) {
            match news {
                News::Opened(setup, path) => self.adopt(setup, path),
                News::Saved(path) => {
                    self.panels.tell(format!("Saved {}", path.display()), false);
                    self.preferences.note_recent(&path);
                }
                News::Shape(name) => self.setup.brush.shape = name,
                News::Stamp(name) => self.setup.brush.image = name,
                News::Preview(preview) => self.preview = Some(preview),
                News::Note(text) => self.panels.tell(text, false),
                News::Failure(text) => {
                    tracing::warn!("{text}");
                    self.panels.tell(text, true);
                }
            }
        }
    }

    /// Takes over the setup of work that has been opened.
    pub(super) fn adopt(&mut self, mut setup: Setup, path: Option<PathBuf>) {
        if self.clerk.shape(&setup.brush.shape).is_none() {
            let file = std::mem::replace(&mut setup.brush.shape, Shape::PRESETS[0].0.into());
            self.requests.push_back(Request::ToolShape(file.into()));
        }
        if self.clerk.stamp(&setup.brush.image).is_none() {
            self.requests.push_back(Request::Stamp(
                std::mem::take(&mut setup.brush.image).into(),
            ));
        }
        if let Some(path) = path {
            self.preferences.note_recent(&path);
        }
        (self.setup, self.is_unframed) = (setup, true);
    }

    pub(super) fn setup_to_save(&self) -> Setup {
        Setup {
            view: Some(self.controls.camera.to_setup()),
            ..self.setup.clone()
        }
    }

    /// Tells the volume thread the preferences that concern it.
    pub(super) fn tune(&mut self) {
        let undo_budget_bytes = self.preferences.undo_budget_bytes();
        self.live.order(Order::Tune {
            undo_budget_bytes,
            merge_tolerance_mm: self.preferences.merge_tolerance_mm,
        });
    }

    pub(super) fn store_preferences(&mut self) {
        if let Some(stored) = self
            .stored_preferences
            .as_mut()
            .filter(|stored| **stored != self.preferences)
        {
            stored.clone_from(&self.preferences);
            if let Err(error) = stored.store() {
                self.panels.tell(format!("{error:#}"), true);
            }
        }
    }
}
