//! Checks of what the haptic thread needs: a stylus that it may open, priority, and a steady timer.

use std::time::Duration;
use std::{io, panic, thread};

use barro_haptics::hardware::{self, Found};
use barro_haptics::{Clock, Timing, request_real_time};

use super::finding::Finding;
use crate::platform::{ALLOW_REAL_TIME, REAL_TIME_PRIORITY};

const MEASURED_TICKS: u32 = 1000;
/// A quarter of a tick. Later than this, a stiff contact starts to buzz.
const TOLERABLE_LATENESS: Duration = Duration::from_micros(250);

pub fn devices() -> Finding {
    let found = hardware::discover();
    let faults: Vec<_> = found.iter().filter_map(Found::fault).collect();
    if !faults.is_empty() {
        let faulty = found.iter().filter(|found| found.fault().is_some());
        let detail = format!(
            "cannot use {}",
            Vec::from_iter(faulty.map(Found::name)).join(", ")
        );
        Finding::fault("devices", detail, faults.join(". "))
    } else if found.is_empty() {
        Finding::warning(
            "devices",
            "no arm is plugged in and no maker's library is installed, so there is only the mouse",
            "plug in an arm, or install OpenHaptics, the Force Dimension SDK or Haply Hub",
        )
    } else {
        let described = found
            .iter()
            .map(|found| format!("{} ({})", found.name(), found.description()));
        Finding::ok(
            "devices",
            format!("found {}", Vec::from_iter(described).join(", ")),
        )
    }
}

/// Runs an empty servo loop for a second, as the station would run it.
pub fn timing() -> [Finding; 2] {
    let measure = || {
        let (priority, mut clock) = (request_real_time(), Clock::real_time());
        (0..MEASURED_TICKS).for_each(|_| clock.tick(|| ()));
        [real_time(priority), timer(clock.timing())]
    };
    thread::spawn(measure)
        .join()
        .unwrap_or_else(|payload| panic::resume_unwind(payload))
}

fn real_time(priority: io::Result<()>) -> Finding {
    match priority {
        Ok(()) => Finding::ok("real-time", format!("{REAL_TIME_PRIORITY} is granted")),
        Err(cause) => Finding::warning(
            "real-time",
            format!(
                "{REAL_TIME_PRIORITY} is refused ({cause}), so other programs can delay the force"
            ),
            ALLOW_REAL_TIME,
        ),
    }
}

fn timer(timing: &Timing) -> Finding {
    let late = timing.wake_late.quantile(0.99);
    let detail = format!(
        "jitter: 99% of {} ticks woke within {} µs, the worst after {} µs, and {} were missed",
        timing.ticks,
        late.as_micros(),
        timing.wake_late.max().as_micros(),
        timing.missed_ticks
    );
    if late <= TOLERABLE_LATENESS && timing.missed_ticks == 0 {
        return Finding::ok("timer", detail);
    }
    let fix = "allow real-time priority, close busy programs, choose the performance power profile, and avoid virtual machines";
    Finding::warning("timer", detail, fix)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::doctor::finding::Verdict;

    #[test]
    fn lateness_or_a_missed_tick_is_a_warning() {
        for (late_us, missed_ticks, verdict) in [
            (60, 0, Verdict::Ok),
            (600, 0, Verdict::Warning),
            (60, 1, Verdict::Warning),
        ] {
            let mut timing = Timing::default();
            timing.wake_late.record(Duration::from_micros(late_us));
            timing.missed_ticks = missed_ticks;
            assert_eq!(timer(&timing).verdict, verdict);
        }
    }
}
