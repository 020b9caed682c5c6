//! How far the tool has cut beyond the clay that the servo knows.

use std::collections::VecDeque;

use glam::Vec3;

use crate::collision::SphereTree;

/// More than the channel of edits holds, so that the channel is what fills first.
const CAPACITY: usize = 1024;
/// An edit is overdue when it has waited this many ticks for its answer: sooner if the tool has gone out of sight in
/// the known clay, and later if it has not.
const OVERDUE_TICKS: (u64, u64) = (160, 400);
/// While one is, the tool cuts no further than this many radii from where that edit began. The sculptor cannot
/// see such cuts, so they are kept short.
const OVERDUE_LEAD: f32 = 0.8;

struct Unanswered {
    sequence: u64,
    tick: u64,
    from: Vec3,
}

pub(super) struct Lead {
    /// Oldest first.
    edits: VecDeque<Unanswered>,
    tick: u64,
}

impl Lead {
    pub fn new() -> Self {
        Self {
            edits: VecDeque::with_capacity(CAPACITY),
            tick: 0,
        }
    }

    /// Lets one tick pass.
    pub fn age(&mut self) {
        self.tick += 1;
    }

    /// Notes a cut from `from` that goes out in edit number `sequence`.
    pub fn extend(&mut self, from: Vec3, sequence: u64) {
        let is_new = (self.edits.back()).is_none_or(|last| last.sequence != sequence);
        if is_new && self.edits.len() < CAPACITY {
            let tick = self.tick;
            self.edits.push_back(Unanswered {
                sequence,
                tick,
                from,
            });
        }
    }

    pub fn forget_through(&mut self, sequence: u64) {
        while (self.edits)
            .pop_front_if(|edit| edit.sequence <= sequence)
            .is_some()
        {}
    }

    /// How much further a tool at `centre` may cut. `surface` is the known one.
    pub fn room_mm(&self, centre: Vec3, radius_mm: f32, surface: Option<&SphereTree>) -> f32 {
        let Some(oldest) = self.edits.front() else {
            return f32::INFINITY;
        };
        let is_hidden = |surface: &SphereTree| {
            surface.comes_within(centre, (1.0 - OVERDUE_LEAD) * radius_mm)
                || surface.contains(centre)
        };
        let waited = self.tick - oldest.tick;
        if self.edits.len() == CAPACITY {
            0.0
        } else if waited > OVERDUE_TICKS.1
            || waited > OVERDUE_TICKS.0 && surface.is_some_and(is_hidden)
        {
            (OVERDUE_LEAD * radius_mm - oldest.from.distance(centre)).max(0.0)
        } else {
            f32::INFINITY
        }
    }
}
