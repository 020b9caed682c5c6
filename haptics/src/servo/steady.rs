//! Steadies a stroke: the tool trails the hand on a string, so a tremor shorter than that does not reach it.

use glam::Vec3;

/// With less force than this the tool counts as being in the air.
const TOUCHING_N: f32 = 0.05;

#[derive(Default)]
pub(super) struct Steady {
    /// In the clay's millimetres.
    pub length_mm: f32,
    /// What the hand last felt, in the clay's axes; `None` for a free hand.
    pub felt_n: Option<Vec3>,
    /// From the hand to the string's end.
    lag_mm: Vec3,
    hand_mm: Vec3,
}

impl Steady {
    /// Returns the way from the hand to the string's end. For a hand that feels force, that changes by at most
    /// `step_mm` more than the hand has moved.
    pub fn follow(
        &mut self,
        hand_mm: Vec3,
        is_working: bool,
        is_placed: bool,
        step_mm: f32,
    ) -> Vec3 {
        let stride_mm = hand_mm - std::mem::replace(&mut self.hand_mm, hand_mm);
        let trailing_mm = (self.lag_mm - stride_mm).clamp_length_max(self.length_mm);
        self.lag_mm = match self.felt_n {
            _ if is_placed || !stride_mm.is_finite() => Vec3::ZERO,
            None if is_working => trailing_mm,
            None => Vec3::ZERO,
            // Slack along the force would keep pushing a hand that draws back, and so throw it out.
            Some(felt_n) if is_working && felt_n.length() > TOUCHING_N => (self.lag_mm)
                .move_towards(
                    trailing_mm.reject_from(felt_n),
                    stride_mm.length() + step_mm,
                ),
            Some(_) => self.lag_mm.move_towards(Vec3::ZERO, step_mm),
        };
        self.lag_mm
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tremor_across_the_force_is_left_out_and_a_push_along_it_is_not() {
        for felt_n in [None, Some(Vec3::Y)] {
            let mut steady = Steady {
                length_mm: 2.0,
                felt_n,
                ..Steady::default()
            };
            for tick in 0..3000 {
                let time = tick as f32 / 1000.0;
                let hand_mm = Vec3::new(30.0 * time, -0.3 * time, (60.0 * time).sin());
                let end_mm = hand_mm + steady.follow(hand_mm, true, tick == 0, 0.02);
                assert!(end_mm.distance(hand_mm) < 2.001);
                // A string that is drawn along at 30 mm/s passes 15 / √(15² + 60²), a quarter, of this tremor.
                assert!(tick < 500 || end_mm.z.abs() < 0.35, "{end_mm}");
                assert!(felt_n.is_none() || (end_mm.y - hand_mm.y).abs() < 1e-5);
            }
        }
    }
}
