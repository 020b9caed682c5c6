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
    /// The earliest time at which the last motion can have ended.
    last_end: Duration,
}

impl Latency {
    /// It took `duration`, and was sent between the volume thread's last two `looks`. It is taken to have ended as early as it
    /// can have, which is no sooner than that long after the motion before it.
    ///
    /// Unless it `is_saved_up`, it has changed the clay, and so have all before it.
    pub fn note_motion(&mut self, looks: [Duration; 2], duration: Duration, is_saved_up: bool) {
        self.last_end = (self.last_end + duration).max(looks[0]).min(looks[1]);
        self.waiting.push(self.last_end.saturating_sub(duration));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn motions_that_wait_together_each_count_from_their_own_start() {
        let (ms, mut latency) = (Duration::from_millis, Latency::default());
        // They begin at 100, 104 and 108 ms. The thread looks at 104 and 113, and has the geometry at 120.
        for is_saved_up in [false, false, true] {
            latency.note_motion([ms(104), ms(113)], ms(4), is_saved_up);
        }
        assert_eq!(latency.waiting, [100, 104, 108].map(ms));
        latency.note_geometry(ms(120));
        assert_eq!(latency.waiting, [ms(108)]);
    }
}
