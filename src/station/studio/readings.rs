//! Figures that are too slow, or too restless, to work out in every frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::errands::Errands;
use super::frame_state::FrameState;
use crate::document::Document;
use crate::render::Line;
use crate::ui::leaf_outlines;

/// Figures that change every tick are read this seldom, so that they can be read by eye, and so
/// that an idle window draws nothing.
const PERIOD: Duration = Duration::from_millis(400);

/// The clay's bytes and volume, and its outlines if they were wanted.
type Measures = (usize, f64, Option<Arc<[Line]>>);

pub struct Readings {
    pub rate_hz: f32,
    pub force_n: f32,
    pub clay_bytes: usize,
    pub volume_mm3: f64,
    /// The octree's outlines, while they are shown.
    pub leaves: Option<Arc<[Line]>>,
    /// When, and after how many ticks.
    last_read: Option<(Instant, u64)>,
    /// What was last measured.
    measured: Option<Document>,
    /// It walks the whole octree.
    measuring: Errands<Measures>,
}

impl Readings {
    pub fn new() -> Result<Self> {
        Ok(Self {
            rate_hz: 0.0,
            force_n: 0.0,
            clay_bytes: 0,
            volume_mm3: 0.0,
            leaves: None,
            last_read: None,
            measured: None,
            measuring: Errands::start("readings")?,
        })
    }

    pub fn is_measuring(&self) -> bool {
        self.measuring.is_busy()
    }

    pub fn show_leaves(&mut self, shows: bool) {
        (self.leaves, self.measured, self.last_read) = (shows.then(Arc::default), None, None);
    }

    pub fn read(&mut self, frame: &FrameState, ticks: u64) {
        if let Some((clay_bytes, volume_mm3, leaves)) = self.measuring.take_result() {
            (self.clay_bytes, self.volume_mm3) = (clay_bytes, volume_mm3);
            self.leaves = self.leaves.take().map(|old| leaves.unwrap_or(old));
        }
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
        if !self.measuring.is_busy() && !self.measured.as_ref().is_some_and(is_current) {
            self.measured = Some(document.clone());
            let (snapshot, shows_leaves) = (frame.snapshot.clone(), self.leaves.is_some());
            self.measuring.run(move || {
                (
                    snapshot.document.clay_bytes(),
                    snapshot.surfaces.volume_mm3(),
                    shows_leaves.then(|| leaf_outlines(&snapshot.document).into()),
                )
            });
        }
    }
}
