//! The life cycle of an XR session: what each of the runtime's states asks of a program.

use anyhow::{Result, bail};
use openxr::SessionState;

#[derive(Debug, PartialEq, Eq)]
pub enum NextStep {
    Begin,
    End,
    None,
}

#[derive(Default)]
pub struct Lifecycle {
    /// Whether frames are to be made.
    pub is_running: bool,
    is_focused: bool,
    /// Only some runtimes say. The others take the focus away.
    pub is_off_the_head: bool,
    /// Each state, in the order first reached.
    pub states: Vec<SessionState>,
}

impl Lifecycle {
    /// Fails once the session is over for good.
    pub fn enter(&mut self, state: SessionState) -> Result<NextStep> {
        if !self.states.contains(&state) {
            self.states.push(state);
        }
        self.is_focused = state == SessionState::FOCUSED;
        let (next_step, is_running) = match state {
            SessionState::READY => (NextStep::Begin, true),
            SessionState::STOPPING => (NextStep::End, false),
            SessionState::EXITING => bail!("the OpenXR runtime asked Barro to leave the headset"),
            SessionState::LOSS_PENDING => bail!("the OpenXR runtime has lost the headset"),
            _ => (NextStep::None, self.is_running),
        };
        self.is_running = is_running;
        Ok(next_step)
    }

    pub fn is_attended(&self) -> bool {
        self.is_focused && !self.is_off_the_head
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_headset_that_is_put_down_and_picked_up_again_begins_anew() {
        let mut lifecycle = Lifecycle::default();
        for _ in 0..2 {
            for (state, next_step, is_running, is_attended) in [
                (SessionState::IDLE, NextStep::None, false, false),
                (SessionState::READY, NextStep::Begin, true, false),
                (SessionState::SYNCHRONIZED, NextStep::None, true, false),
                (SessionState::FOCUSED, NextStep::None, true, true),
                (SessionState::VISIBLE, NextStep::None, true, false),
                (SessionState::STOPPING, NextStep::End, false, false),
            ] {
                assert_eq!(
                    (
                        lifecycle.enter(state).unwrap(),
                        lifecycle.is_running,
                        lifecycle.is_attended()
                    ),
                    (next_step, is_running, is_attended)
                );
            }
        }
        lifecycle.enter(SessionState::FOCUSED).unwrap();
        lifecycle.is_off_the_head = true;
        assert!(!lifecycle.is_attended());
        assert!(
            lifecycle.enter(SessionState::LOSS_PENDING).is_err()
                && lifecycle.enter(SessionState::EXITING).is_err()
        );
    }
}
