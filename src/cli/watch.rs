//! Shows a long job's progress on a terminal, and its notes anywhere.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};

use crate::clay::Progress;

/// A shorter job shows no bar.
const PERIOD: Duration = Duration::from_millis(150);
const STEPS: u64 = 1000;

/// The bar goes to standard error, and only if that is a terminal.
pub fn watched<T>(job: impl FnOnce(&Progress) -> Result<T>) -> Result<T> {
    watched_with_notes(job).map(|(result, _)| result)
}

/// Also returns the notes that it has shown.
pub fn watched_with_notes<T>(job: impl FnOnce(&Progress) -> Result<T>) -> Result<(T, Vec<String>)> {
    let (progress, (running, ended)) = (&Progress::default(), channel::<()>());
    let result = thread::scope(|scope| {
        scope.spawn(move || {
            let style =
                ProgressStyle::with_template("{spinner} {msg:<10} [{bar:40}] {percent:>3}%")
                    .expect("the template is valid");
            let bar = ProgressBar::new(STEPS).with_style(style.progress_chars("=> "));
            while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((progress.fraction().unwrap_or(0.0) * STEPS as f32) as u64);
                bar.set_message(progress.stage());
                bar.tick();
            }
            bar.finish_and_clear();
        });
        let _running = running;
        job(progress)
    })?;
    let notes = progress.take_notes();
    notes.iter().for_each(|note| tracing::warn!("note: {note}"));
    Ok((result, notes))
}
