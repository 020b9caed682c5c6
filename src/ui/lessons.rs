//! The first-run guide of a headset: five lessons, each of which ends when the sculptor has done what it says.

use super::signs::Sign;

const LINE_MM: f32 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deed {
    Carve,
    Smooth,
    Carry,
    Scale,
    Undo,
}

/// With whether each needs both controllers.
const LESSONS: [(Deed, bool, &str); 5] = [
    (
        Deed::Carve,
        false,
        "1 of 5: Carve\nHold the trigger, and draw\nthe tool through the clay.",
    ),
    (
        Deed::Smooth,
        true,
        "2 of 5: Smooth\nHold the other trigger too,\nand rub over your cut.",
    ),
    (
        Deed::Carry,
        false,
        "3 of 5: Carry\nSqueeze one hand,\nand move or turn the work.",
    ),
    (
        Deed::Scale,
        true,
        "4 of 5: Scale\nSqueeze both hands,\nand move them apart.",
    ),
    (
        Deed::Undo,
        false,
        "5 of 5: Undo\nFlick a stick to the left.\nTo the right redoes.",
    ),
];

pub struct Lessons {
    signs: [Sign; LESSONS.len()],
    done: usize,
}

impl Default for Lessons {
    fn default() -> Self {
        Self {
            signs: LESSONS.map(|(.., text)| Sign::new(text, LINE_MM)),
            done: 0,
        }
    }
}

impl Lessons {
    /// `None` once all are done.
    pub fn sign(&self) -> Option<&Sign> {
        self.signs.get(self.done)
    }

    /// With one controller, the lessons that need two are passed over.
    pub fn note(&mut self, deed: Deed, has_both: bool) {
        if LESSONS
            .get(self.done)
            .is_some_and(|lesson| lesson.0 == deed)
        {
            let passed_over = LESSONS[self.done + 1..]
                .iter()
                .take_while(|(_, needs_both, _)| *needs_both && !has_both);
            self.done += 1 + passed_over.count();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lesson_waits_for_its_own_deed_and_one_hand_can_finish() {
        use Deed::*;
        for (has_both, deeds) in [
            (true, &[Undo, Carve, Carry, Smooth, Carry, Scale, Undo][..]),
            (false, &[Carve, Carry, Undo]),
        ] {
            let mut lessons = Lessons::default();
            for &deed in deeds {
                assert!(lessons.sign().is_some());
                lessons.note(deed, has_both);
            }
            assert!(lessons.sign().is_none());
        }
    }
}
