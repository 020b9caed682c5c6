//! What the Barro that has a display says of its last frame. Such tests take turns, so one file serves them all.

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use glam::DVec2;
use serde::Deserialize;

use crate::desktop::wait_until;

pub const VARIABLE: &str = "BARRO_TEST_FRAME_LOG";
/// An input is read in one frame, has its effect on the panels in the next, and is laid out in a third.
const FRAMES_TO_ANSWER: u64 = 3;

#[derive(Deserialize)]
pub struct Frame {
    pub process: u32,
    number: u64,
    is_busy: bool,
    pub last_key: Option<String>,
    pub size_px: DVec2,
    controls: Vec<Control>,
}

#[derive(Deserialize)]
struct Control {
    name: String,
    middle_px: DVec2,
}

pub fn log_path() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("frames-{}.json", process::id()))
}

/// `None` unless its process is still running.
pub fn last() -> Option<Frame> {
    let frame: Frame = serde_json::from_slice(&fs::read(log_path()).ok()?).unwrap();
    let status = fs::read_to_string(format!("/proc/{}/status", frame.process)).ok()?;
    (!status.contains("(zombie)") && !status.contains("(stopped)")).then_some(frame)
}

/// Waits until Barro has seen the devices as they are now, or has ended.
#[track_caller]
pub fn pass() {
    let Some(start) = last() else { return };
    wait_until("some frames", || {
        // A window that takes over from a headset counts anew.
        last().is_none_or(|frame| {
            frame.number > start.number + FRAMES_TO_ANSWER || frame.number < start.number
        })
    });
}

/// The same, and then until it has shown all that came of that.
#[track_caller]
pub fn settle() {
    wait_until("Barro to be idle", || {
        pass();
        last().is_none_or(|frame| !frame.is_busy)
    });
}

/// Waits for a control of this name, with or without an icon before it, and returns its middle. A dialog that has just changed
/// its size is moved in the next frame, so the control must be in one place in two frames.
#[track_caller]
pub fn find(name: &str) -> DVec2 {
    let is_named = |control: &&Control| {
        (control.name).trim_start_matches(|letter: char| !letter.is_alphanumeric()) == name
    };
    let mut seen: Option<(u64, DVec2)> = None;
    wait_until(name, || {
        let now = last().and_then(|frame| {
            Some((
                frame.number,
                frame.controls.iter().find(is_named)?.middle_px,
            ))
        });
        let before = std::mem::replace(&mut seen, now);
        (before.zip(now)).is_some_and(|(before, now)| before.0 != now.0 && before.1 == now.1)
    });
    seen.unwrap().1
}

/// Where a control is on the panels, from −1 to 1, right and up.
pub fn place_on_panels(name: &str) -> DVec2 {
    (find(name) / last().unwrap().size_px * 2.0 - 1.0) * DVec2::new(1.0, -1.0)
}
