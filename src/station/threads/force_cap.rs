//! How much force a stylus is trusted with. A reversed motor pulls the hand in, so an arm must pass the motor check first.

use barro_haptics::hardware::MotorCheck;

use crate::ui::{MotorState, UNCHECKED_FORCE_N};

#[derive(Default)]
pub struct ForceCap {
    /// What `--max-force` says.
    pub chosen_n: Option<f32>,
    /// The wirings that had passed when the stylus was opened.
    pub passed: Vec<u64>,
    /// The wiring of the last check that decided anything, and whether it passed.
    last_check: Option<(Option<u64>, bool)>,
}

impl ForceCap {
    pub fn new(chosen_n: Option<f32>) -> Self {
        Self {
            chosen_n,
            ..Self::default()
        }
    }

    pub fn note(&mut self, check: &MotorCheck) {
        if check.has_passed() || check.has_found_danger() {
            self.last_check = Some((check.wiring(), check.has_passed()));
        }
    }

    /// For a stylus of this [`wiring`](barro_haptics::Device::wiring).
    pub fn of(&self, wiring: Option<u64>) -> (MotorState, f32) {
        let is_known =
            self.chosen_n.is_some() || wiring.is_none_or(|wiring| self.passed.contains(&wiring));
        match self.last_check.filter(|(checked, _)| *checked == wiring) {
            Some((_, false)) => (MotorState::Failed, 0.0),
            None if !is_known => (MotorState::Unchecked, UNCHECKED_FORCE_N),
            _ => (MotorState::Trusted, self.chosen_n.unwrap_or(f32::INFINITY)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_pass_or_the_users_word_lifts_an_arms_limit_and_a_failure_overrules_both() {
        let mut cap = ForceCap::new(None);
        cap.passed = vec![7];
        let limits = |cap: &ForceCap| [None, Some(7), Some(8)].map(|wiring| cap.of(wiring).1);
        assert_eq!(limits(&cap), [f32::INFINITY, f32::INFINITY, 1.0]);
        cap.note(&MotorCheck::default());
        assert_eq!(limits(&cap), [f32::INFINITY, f32::INFINITY, 1.0]);
        cap.chosen_n = Some(3.0);
        assert_eq!(limits(&cap), [3.0; 3]);
        cap.last_check = Some((Some(7), false));
        assert_eq!(limits(&cap), [3.0, 0.0, 3.0]);
    }
}
