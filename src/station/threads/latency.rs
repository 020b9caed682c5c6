//! The time from each motion of the hand to the meshes that show it being ready for the render thread.

use std::time::Duration;

use barro_haptics::Histogram;

#[derive(Default)]
pub struct Latency {
    pub histogram: Histogram,
    /// When each motion was made that no geometry shows yet, oldest first.
    waiting: Vec<Duration>,
    /// How many of those have changed the clay. A brush has only saved up the others.
    applied: usize,
}

impl Latency {
    /// Unless it `is_saved_up`, it has changed the clay, and so have all before it.
    pub fn note_motion(&mut self, made: Duration, is_saved_up: bool) {
        self.waiting.push(made);
        if !is_saved_up {
            self.applied = self.waiting.len();
        }
    }

    pub fn note_geometry(&mut self, ready: Duration) {
        for made in self.waiting.drain(..std::mem::take(&mut self.applied)) {
            self.histogram.record(ready.saturating_sub(made));
        }
    }

    /// What is still saved up when a stroke ends is never shown.
    pub fn forget_saved_up(&mut self) {
        self.waiting.truncate(self.applied);
    }
}
