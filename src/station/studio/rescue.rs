//! What happens when the headset is lost.

use std::time::{Duration, Instant};

use super::Studio;
use crate::clay::Progress;
use crate::display::has_desktop;
use crate::files::{document, remembered};

/// For the servo and the volume thread to finish a stroke that has been broken off.
const STROKE_END_TIME: Duration = Duration::from_secs(2);

impl Studio<'_> {
    /// Ends the stroke and the force, saves a copy of unsaved work, and gets ready for a window.
    pub(super) fn leave_headset(&mut self, cause: &str) {
        self.live.front.stops.set_away(true);
        self.hand.disarm(&mut self.live.front.controls);
        let (geometry, deadline) = (
            self.live.front.geometry.clone(),
            Instant::now() + STROKE_END_TIME,
        );
        while (self.hand.is_retracing() || geometry.snapshot().is_in_stroke)
            && Instant::now() < deadline
        {
            std::thread::sleep(Duration::from_millis(5));
        }
        let work = &geometry.snapshot().document;
        let rescue = || {
            let path = remembered::rescue_path()?;
            document::save(&path, work, &self.setup_to_save(), &Progress::default()).map(|()| path)
        };
        let message = match (!self.keeper.is_saved(work)).then(rescue) {
            None => format!("the headset is lost: {cause}"),
            Some(Ok(path)) => format!(
                "the headset is lost: {cause}. A copy of the work is saved as {}",
                path.display()
            ),
            Some(Err(error)) => format!(
                "the headset is lost: {cause}. No copy of the work could be saved: {error:#}"
            ),
        };
        if has_desktop() {
            tracing::warn!("{message}");
        }
        self.lost_headset = Some(message);
        // The window frames the work anew, and the sculptor may still be wearing the dark headset.
        if self.live.running.plugged().is_some() {
            self.live.front.stops.press_stop_key();
        }
        self.controls.camera.set_stage(None);
        (self.immersion, self.setup.view, self.is_unframed) = (None, None, true);
        self.panels.restart();
        // The window has a renderer of its own.
        self.selection = Default::default();
    }
}
