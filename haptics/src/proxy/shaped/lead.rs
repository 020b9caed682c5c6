//! How far a shaped tool has cut beyond the surface that the servo knows.

use std::collections::VecDeque;

use glam::Vec3;

/// A quarter of a second of edits at one a tick, and a second at the usual rate.
const CAPACITY: usize = 256;

/// A motion through the clay, in the clay's frame.
#[derive(Clone, Copy, Default)]
pub(super) struct Advance {
    pub shift_mm: Vec3,
    /// An axis, times the angle in radians.
    pub turn: Vec3,
}

impl Advance {
    fn then(self, next: Self) -> Self {
        Self {
            shift_mm: self.shift_mm + next.shift_mm,
            turn: self.turn + next.turn,
        }
    }
}

pub(super) struct Lead {
    /// By the number of the edit that carries each, oldest first.
    sent: VecDeque<(u64, Advance)>,
    /// This tick's, which has no edit yet.
    unsent: Option<Advance>,
    total: Advance,
}

impl Lead {
    pub fn new() -> Self {
        Self {
            sent: VecDeque::with_capacity(CAPACITY),
            unsent: None,
            total: Advance::default(),
        }
    }

    pub fn total(&self) -> Advance {
        self.total
    }

    pub fn is_empty(&self) -> bool {
        self.sent.is_empty() && self.unsent.is_none()
    }

    pub fn has_unsent(&self) -> bool {
        self.unsent.is_some()
    }

    pub fn is_full(&self) -> bool {
        self.sent.len() == CAPACITY
    }

    /// There must be room.
    pub fn extend(&mut self, advance: Advance) {
        self.unsent = Some(self.unsent.unwrap_or_default().then(advance));
        self.total = self.total.then(advance);
    }

    /// Tells which edit carries what was added since the last call.
    pub fn assign(&mut self, sequence: u64) {
        match (self.unsent.take(), self.sent.back_mut()) {
            (Some(new), Some((last, old))) if *last == sequence => *old = old.then(new),
            (Some(new), _) => self.sent.push_back((sequence, new)),
            (None, _) => {}
        }
    }

    pub fn forget_through(&mut self, sequence: u64) {
        self.sent.retain(|&(edit, _)| edit > sequence);
        let advances = self.sent.iter().map(|&(_, advance)| advance);
        self.total = advances.fold(Advance::default(), Advance::then);
    }
}
