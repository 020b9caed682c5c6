//! Figures that are too slow, or too restless, to work out in every frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::frame_state::FrameState;
use crate::document::Document;
use crate::render::Line;
use crate::ui::leaf_outlines;

/// Figures that change every tick are read this seldom, so that they can be read by eye, and so
/// that an idle window draws nothing.
const PERIOD: Duration = Duration::from_millis(400);

#[derive(Default)]
pub struct Readings {
    pub rate_hz: f32,
    pub force_n: f32,
    pub clay_bytes: usize,
    /// The octree's outlines, while they are shown.
    pub leaves: Option<Arc<[Line]>>,
    /// When, and after how many ticks.
    last_read: Option<(Instant, u64)>,
    /// What the memory and the outlines are of.
    measured: Option<Document>,
}

impl Readings {
    pub fn show_leaves(&mut self, shows: bool) {
        (self.leaves, self.measured, self.last_read) = (shows.then(Arc::default), None, None);
    }

    pub fn read(&mut self, frame: &FrameState, ticks: u64) {
        if self
            .last_read
            .is_some_and(|(since, _)| since.elapsed() < PERIOD)
        {
            return;
        }
        if let Some((since, earlier)) = self.last_read.replace((Instant::now(), ticks)) {
            // Finer than this is the jitter of the counting, not of the servo.
            self.rate_hz =
                ((ticks - earlier) as f32 / since.elapsed().as_secs_f32() / 20.0).round() * 20.0;
        }
        self.force_n = frame.pose.force_n.length();
        let document = &frame.snapshot.document;
        let is_current =
            |measured: &Document| measured.is(document) && measured.active == document.active;
        if !self.measured.as_ref().is_some_and(is_current) {
            self.clay_bytes = document.clay_bytes();
            self.leaves = self.leaves.as_ref().map(|_| leaf_outlines(document).into());
            self.measured = Some(document.clone());
        }
    }
}
