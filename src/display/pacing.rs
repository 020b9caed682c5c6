//! When to begin a frame, so that it is shown at the monitor's next refresh and does not wait behind others.

use std::time::{Duration, Instant};

/// A hair slower than the monitor, whose true rate is never known exactly. Any faster, and frames would queue.
const SLOWER: f32 = 1.002;
/// Where the monitor does not tell its rate, waiting for a free image sets the pace of frames that are drawn.
const SHORTEST_PERIOD: Duration = Duration::from_millis(3);
const IDLE_PERIOD: Duration = Duration::from_millis(16);

/// How a wait for a window's next image went.
#[derive(Clone, Copy, Default)]
pub struct Awaited {
    pub time: Duration,
    /// How many images the window has.
    pub images: u32,
    /// The time from one refresh of its monitor to the next.
    pub refresh: Option<Duration>,
}

impl Awaited {
    /// If the image came late, all the others are taken: one is on the screen and the rest are queued. This is how
    /// long those need to be shown.
    pub fn queue_time(self) -> Duration {
        let refresh = self.refresh.filter(|refresh| self.time > *refresh / 4);
        refresh.unwrap_or_default() * self.images.saturating_sub(2)
    }

    /// For the frame after one that was `due`, and `began`.
    pub fn next_due(self, due: Instant, began: Instant, was_drawn: bool) -> Instant {
        let period = match self.refresh {
            Some(refresh) => refresh.mul_f32(SLOWER),
            None if was_drawn => SHORTEST_PERIOD,
            None => IDLE_PERIOD,
        };
        // The lateness of an ordinary waking does not add up.
        (if began < due + period / 4 { due } else { began }) + period
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs against a monitor that shows queued frames in turn. Returns the frames a second, and how old the poses of
    /// the later frames were when they appeared, at worst and in refreshes.
    fn run(hertz: f64, images: u32, queued_at_first: u32, seed: u64) -> (f64, f64) {
        let (start, refresh, mut random) =
            (Instant::now(), 1.0 / hertz, fastrand::Rng::with_seed(seed));
        let at = |seconds: f64| start + Duration::from_secs_f64(seconds);
        let mut shown =
            Vec::from_iter((0..=queued_at_first).map(|count| f64::from(count) * refresh));
        let (mut due, mut oldest) = (0.0, 0.0f64);
        for frame in 0..2000 {
            let woken = due + random.f64() * 0.1 * refresh;
            // An image is free once the one after it is on the screen.
            let free = shown
                .len()
                .checked_sub(images as usize - 1)
                .map_or(0.0, |frame| shown[frame]);
            let awaited = Awaited {
                time: Duration::from_secs_f64((free - woken).max(0.0)),
                images,
                refresh: Some(Duration::from_secs_f64(refresh)),
            };
            let began = woken.max(free) + awaited.queue_time().as_secs_f64();
            let drawn = began + 0.3 * refresh;
            shown.push(((drawn / refresh).ceil() * refresh).max(shown[shown.len() - 1] + refresh));
            if frame > 3 {
                oldest = oldest.max((shown[shown.len() - 1] - began) / refresh);
            }
            due = (awaited.next_due(at(due), at(began), true) - start).as_secs_f64();
        }
        (2000.0 / shown[shown.len() - 1], oldest)
    }

    #[test]
    fn frames_keep_up_with_any_monitor_and_a_full_queue_drains() {
        for (seed, hertz) in (0..).zip([50.0, 59.94, 120.0, 144.0, 240.0]) {
            for images in 2..=4 {
                for queued_at_first in [0, images - 1] {
                    let (rate, oldest) = run(hertz, images, queued_at_first, seed);
                    assert!(
                        rate > 0.99 * hertz && oldest < 1.45,
                        "{hertz} {images} {queued_at_first}: {rate} {oldest}"
                    );
                }
            }
        }
    }
}
