//! Hands each request to the part that serves it, and each job's result to the part that needs it.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use barro_haptics::ForceState;

use super::Studio;
use crate::document::{Change, Setup};
use crate::station::jobs::JobResult;
use crate::station::live::describe;
use crate::station::threads::Order;
use crate::ui::{Request, ViewRequest, in_studio_words};

impl Studio<'_> {
    /// Whether something that the sculptor has done is not in the snapshot yet. An undo or a save
    /// must wait for that, but not for a stroke that is still being made.
    pub(super) fn is_settling(&self) -> bool {
        self.steering.is_ending_stroke(&self.frame)
            || self.frame.snapshot.orders_done < self.live.orders_sent
    }

    pub(super) fn serve_requests(&mut self) {
        while !self.is_settling()
            && let Some(request) = self.requests.pop(|job| self.jobs.must_wait(job))
        {
            if let Err(error) = self.serve(request) {
                self.panels.tell(format!("{error:#}"), true);
            }
            self.live.hold(self.jobs.held());
        }
    }

    fn serve(&mut self, request: Request) -> Result<()> {
        match request {
            Request::Change(change) => self.live.order(Order::Change(change)),
            Request::Reform(reform) => self.live.order(Order::Reform(reform)),
            Request::Adjust(change, gesture) => self.live.order(Order::Adjust(change, gesture)),
            Request::Stroke(motions) => self.live.order(Order::Stroke(motions)),
            Request::Job(job) => {
                self.jobs
                    .start(job, &self.frame.snapshot.document, self.setup_to_save())?
            }
            Request::Cancel(number) => self.jobs.cancel(number),
            Request::ForgetRecovery(at) => self.jobs.forget_recovery(at),
            Request::View(view) => self.change_view(view),
            Request::Record(path) => self.live.record_to(path.as_deref())?,
            Request::Guide(choice) => self.steering.choose_guide(
                choice,
                self.frame.pose.proxy_mm,
                &self.controls.camera,
            )?,
            Request::Home => match self.frame.pose.state {
                ForceState::Unhomed => self.live.links.controls.home(),
                // A stop hides whether the stylus waits to be homed.
                ForceState::Stopped => self.panels.tell(
                    "The force is stopped. Press Enter to resume, and then home the stylus.".into(),
                    false,
                ),
                // Homed in any other pose, an arm would push the wrong way.
                _ => self.panels.tell(
                    "Only a stylus that waits for it is homed. Calibrating homes it again.".into(),
                    false,
                ),
            },
            Request::CheckMotors => {
                ensure!(
                    self.frame.driver.stylus().is_some(),
                    "There is no stylus to check."
                );
                let state = self.frame.pose.state;
                ensure!(
                    !matches!(state, ForceState::Unhomed | ForceState::Stopped),
                    "The check cannot start ({}).",
                    describe(state)
                );
                self.live.threads.check_motors();
            }
            Request::Quit => self.display.is_quitting = true,
        }
        Ok(())
    }

    fn change_view(&mut self, request: ViewRequest) {
        let camera = &mut self.controls.camera;
        match request {
            ViewRequest::Frame => self
                .frame
                .snapshot
                .surfaces
                .bounds()
                .into_iter()
                .for_each(|bounds| camera.frame(bounds)),
            ViewRequest::TrueSize if camera.magnification().is_some() => camera.show_true_size(),
            // In a window the true size is unknown.
            ViewRequest::TrueSize => {}
            ViewRequest::Recentre => self
                .display
                .room
                .iter_mut()
                .for_each(|room| room.wants_recentring = true),
            ViewRequest::From(Some(side)) => camera.view_from(side),
            ViewRequest::From(None) => camera.view_three_quarter(),
            ViewRequest::Orthographic(is_orthographic) => camera.set_orthographic(is_orthographic),
            ViewRequest::ShowLeaves(shows) => self.readings.show_leaves(shows),
            ViewRequest::LookAt {
                point_mm,
                side,
                reach_mm,
            } => camera.face(point_mm, side, reach_mm),
            ViewRequest::SeeThrough(wanted) => self
                .display
                .room
                .iter_mut()
                .for_each(|room| room.wants_real_room = Some(wanted)),
            ViewRequest::EndPreview => self.picture.preview = None,
        }
    }

    pub(super) fn take_results(&mut self) {
        if let Some(message) = self.display.lost_headset.take() {
            self.panels.tell(message, true);
            self.live.links.stops.set_away(false);
        }
        if let Some(notice) = self.live.notice.take() {
            self.panels.tell(notice, false);
        }
        if let Some(error) = self.live.failed_recording() {
            self.panels.tell(format!("{error:#}"), true);
        }
        for result in self.jobs.take_results() {
            match result {
                JobResult::Opened(work) => {
                    self.live.order(Order::Change(Change::Open(work.document)));
                    self.adopt(work.setup, work.path);
                }
                JobResult::Saved(path) => {
                    self.panels.tell(format!("Saved {}", path.display()), false);
                    self.preferences.now.note_recent(&path);
                }
                JobResult::Changes(changes) => {
                    self.live.order_all(changes.into_iter().map(Order::Change))
                }
                JobResult::AddedBeyond(change) => {
                    self.live.order(Order::Change(change));
                    self.requests.push(ViewRequest::Frame);
                }
                JobResult::ToolShape(path, file) => self.toolbox.choose_shape(path, file),
                JobResult::Stamp(purpose, path, file) => {
                    self.toolbox.choose_stamp(purpose, path, file)
                }
                JobResult::Preview(preview) => self.picture.preview = Some(preview.into()),
                JobResult::Inspection(inspection) => {
                    self.picture.inspection = Some((*inspection).into())
                }
                JobResult::FigureSource(path, source) => {
                    self.panels
                        .letters
                        .choose(path, source, &mut self.toolbox.setup.lettering)
                }
                JobResult::Overview(path, hints, overview) => {
                    self.panels
                        .take_overview(&path, hints, overview.map(|overview| *overview))
                }
                JobResult::Note(text) => self.panels.tell(in_studio_words(&text), false),
                JobResult::Failure(text) => {
                    tracing::warn!("{text}");
                    self.panels.tell(in_studio_words(&text), true);
                }
            }
        }
        self.live.hold(self.jobs.held());
    }

    /// Takes over the setup of work that has been opened.
    pub(super) fn adopt(&mut self, setup: Setup, path: Option<PathBuf>) {
        self.toolbox
            .adopt(setup)
            .into_iter()
            .for_each(|job| self.requests.push(job));
        path.into_iter()
            .for_each(|path| self.preferences.now.note_recent(path));
        self.picture.is_framed = false;
    }
}
