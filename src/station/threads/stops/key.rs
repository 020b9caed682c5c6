//! The stop key, and the Enter that resumes the force.
//!
//! A stop takes effect on the thread that reads the keys. Whether an Enter was meant for a dialog is known only to the
//! panels, which may be some frames behind. So an Enter waits for them, and a stop meanwhile cancels it.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// The frames that an Enter waits: the one under way, and one that is sure to see all keys up to it.
const FRAMES_TO_WAIT: u32 = 2;

#[derive(Default)]
pub struct StopKey {
    /// How many frames an Enter has yet to wait.
    resumes_in: Option<u32>,
    was_typing: bool,
}

impl StopKey {
    pub fn stop(&mut self, is_stopped: &AtomicBool) {
        self.resumes_in = None;
        is_stopped.store(true, SeqCst);
    }

    pub fn ask_to_resume(&mut self) {
        self.resumes_in = (!self.was_typing).then_some(FRAMES_TO_WAIT);
    }

    /// `is_typing` if the frame has left a dialog open, or text being typed.
    pub fn note_frame(&mut self, is_typing: bool, is_stopped: &AtomicBool) {
        self.was_typing = is_typing;
        self.resumes_in = self
            .resumes_in
            .filter(|_| !is_typing)
            .map(|frames| frames - 1);
        if self.resumes_in.take_if(|frames| *frames == 0).is_some() {
            is_stopped.store(false, SeqCst);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Clone, Copy, Debug, PartialEq)]
    enum Key {
        Stop,
        Enter,
        OpenDialog,
    }

    /// The panels see keys up to two frames after they were pressed. An Enter closes an open dialog.
    #[test]
    fn the_force_returns_only_on_an_enter_that_no_dialog_took_and_no_stop_followed() {
        let mut resumptions = 0;
        for seed in 0..2000 {
            let (mut random, mut key, is_stopped) = (
                fastrand::Rng::with_seed(seed),
                StopKey::default(),
                AtomicBool::new(true),
            );
            let (mut unread, mut in_frame, mut shows_dialog) = (Vec::new(), Vec::new(), false);
            // As the sculptor means them, in the order of the keys.
            let (mut is_in_dialog, mut may_resume) = (false, false);
            for _ in 0..30 {
                if random.bool() {
                    let pressed = *random
                        .choice(&[Key::Stop, Key::Enter, Key::Enter, Key::OpenDialog])
                        .unwrap();
                    unread.push(pressed);
                    match pressed {
                        Key::Stop => {
                            key.stop(&is_stopped);
                            may_resume = false;
                        }
                        Key::Enter => {
                            key.ask_to_resume();
                            may_resume |= !std::mem::take(&mut is_in_dialog);
                        }
                        Key::OpenDialog => is_in_dialog = true,
                    }
                } else {
                    // A dialog takes keys from the frame after the one that opens it.
                    shows_dialog = in_frame.contains(&Key::OpenDialog)
                        || shows_dialog && !in_frame.contains(&Key::Enter);
                    key.note_frame(shows_dialog, &is_stopped);
                    in_frame = std::mem::take(&mut unread);
                }
                assert!(may_resume || is_stopped.load(SeqCst), "seed {seed}");
            }
            resumptions += u32::from(!is_stopped.load(SeqCst));
        }
        assert!(resumptions > 50, "{resumptions}");
    }
}
