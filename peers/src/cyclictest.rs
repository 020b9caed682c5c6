//! The kernel's own floor for waking at 1 kHz, taken while Barro gives the load.

use std::process::Command;
use std::thread;
use std::time::Duration;

use anyhow::{Result, anyhow};

/// Barro needs this long to make its clay and start Vulkan.
const START_UP: Duration = Duration::from_secs(1);

/// At Barro's priority. It needs the right to use SCHED_FIFO.
pub fn late_p999_us_during<T>(load: impl FnOnce() -> T) -> Result<(T, f64)> {
    let floor = thread::spawn(|| {
        thread::sleep(START_UP);
        crate::output_of(Command::new("cyclictest").args([
            "--priority=40",
            "--interval=1000",
            "--loops=9000",
            "--verbose",
            "--laptop",
        ]))
    });
    let outcome = load();
    let text = String::from_utf8(
        floor
            .join()
            .map_err(|_| anyhow!("cyclictest's thread failed"))??,
    )?;
    // Each wake-up is a line of thread, count and microseconds.
    let lateness = text
        .lines()
        .filter_map(|line| line.split(':').nth(2)?.trim().parse().ok());
    Ok((outcome, crate::quantile(lateness.collect(), 0.999)))
}
