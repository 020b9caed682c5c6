//! The life cycle of an XR session: what each of the runtime's states asks of a program.

use anyhow::{Result, bail};
use openxr::SessionState;

#[derive(Debug, PartialEq, Eq)]
pub enum Duty {
    Begin,
    End,
    None,
}

#[derive(Default)]
pub struct Life {
    /// Whether frames are to be made.
    pub is_running: bool,
    is_focused: bool,
    /// Only some runtimes say. The others take the focus away.
    pub is_off_the_head: bool,
    /// Each state, in the order first reached.
    pub states: Vec<SessionState>,
}

impl Life {
    /// Fails once the session is over for good.
    pub fn enter(&mut self, state: SessionState) -> Result<Duty> {
        if !self.states.contains(&state) {
            self.states.push(state);
        }
        self.is_focused = state == SessionState::FOCUSED;
        let (duty, is_running) = match state {
            SessionState::READY => (Duty::Begin, true),
            SessionState::STOPPING => (Duty::End, false),
            SessionState::EXITING => bail!("the OpenXR runtime asked Barro to leave the headset"),
            SessionState::LOSS_PENDING => bail!("the OpenXR runtime has lost the headset"),
            _ => (Duty::None, self.is_running),
        };
        self.is_running = is_running;
        Ok(duty)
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
        let mut life = Life::default();
        for _ in 0..2 {
            for (state, duty, is_running, is_attended) in [
                (SessionState::IDLE, Duty::None, false, false),
                (SessionState::READY, Duty::Begin, true, false),
                (SessionState::SYNCHRONIZED, Duty::None, true, false),
                (SessionState::FOCUSED, Duty::None, true, true),
                (SessionState::VISIBLE, Duty::None, true, false),
                (SessionState::STOPPING, Duty::End, false, false),
            ] {
                assert_eq!(
                    (
                        life.enter(state).unwrap(),
                        life.is_running,
                        life.is_attended()
                    ),
                    (duty, is_running, is_attended)
                );
            }
        }
        life.enter(SessionState::FOCUSED).unwrap();
        life.is_off_the_head = true;
        assert!(!life.is_attended());
        assert!(
            life.enter(SessionState::LOSS_PENDING).is_err()
                && life.enter(SessionState::EXITING).is_err()
        );
    }
}
