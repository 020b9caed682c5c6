//! Saves a copy of unsaved work when the headset is lost.

use std::time::{Duration, Instant};

use crate::clay::Progress;
use crate::document::Setup;
use crate::files::{document, remembered};
use crate::station::input::ToolInput;
use crate::station::threads::{SaveState, SnapshotSlot};

/// For the servo and the volume thread to finish a stroke that has been broken off.
const STROKE_END_TIME: Duration = Duration::from_secs(2);

/// Returns what the sculptor is to be told.
pub fn rescue(
    cause: &str,
    input: &ToolInput,
    snapshots: &SnapshotSlot,
    save_state: &SaveState,
    setup: &Setup,
) -> String {
    let deadline = Instant::now() + STROKE_END_TIME;
    while (input.is_retracing() || snapshots.snapshot().is_in_stroke) && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(5));
    }
    let work = &snapshots.snapshot().document;
    let save = || {
        let path = remembered::rescue_path()?;
        document::save(&path, work, setup, &Progress::default()).map(|()| path)
    };
    match (!save_state.is_saved(work)).then(save) {
        None => format!("the headset is lost: {cause}"),
        Some(Ok(path)) => format!(
            "the headset is lost: {cause}. A copy of the work is saved as {}",
            path.display()
        ),
        Some(Err(error)) => {
            format!("the headset is lost: {cause}. No copy of the work could be saved: {error:#}")
        }
    }
}
