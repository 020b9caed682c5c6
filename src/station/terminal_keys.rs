//! Lines on standard input, which stand in for the keys of a window when there is no display.

use std::{io, thread};

use barro_haptics::ForceState;
use crossbeam_channel::Receiver;

use super::threads::ServoControls;
use crate::platform;

pub struct TerminalKeys {
    lines: Receiver<String>,
    holds_button: bool,
}

impl TerminalKeys {
    pub fn listen() -> Self {
        let (sender, lines) = crossbeam_channel::unbounded();
        if platform::may_read_input() {
            tracing::info!(
                "without a display, type H and Enter to home the stylus, and B and Enter to hold or release its button"
            );
            // Not joined, as it may wait for a line for ever.
            thread::spawn(move || {
                io::stdin()
                    .lines()
                    .map_while(Result::ok)
                    .try_for_each(|line| sender.send(line))
            });
        }
        Self {
            lines,
            holds_button: false,
        }
    }

    pub fn serve(&mut self, servo: &mut ServoControls) {
        for line in self.lines.try_iter() {
            match line.trim() {
                // Homed in any other pose, an arm would push the wrong way.
                "h" | "H" if servo.pose().state == ForceState::Unhomed => servo.home(),
                "b" | "B" => self.holds_button = !self.holds_button,
                _ => {}
            }
            servo.hold(self.holds_button, false);
        }
    }
}
