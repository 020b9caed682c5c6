//! Turns the tool's motion into numbered edits, and loses none of them.

use std::collections::VecDeque;

use glam::{Quat, Vec3};

use super::clay_link::{ClayEvent, Edit};
use crate::TICK;

use crate::sync::Producer;
use crate::tool::{Tool, distance_to_segment, turn_between};

/// An edit covers at most this many ticks, which bounds the delay before the clay changes.
const MAX_TICKS: usize = 4;
/// How far an edit may stray from the path, as a fraction of the tool's detail.
const MAX_DEVIATION: f32 = 0.05;
/// Sweeping stops while any event is held back, so only those of a few ticks can pile up.
const MAX_HELD: usize = 8;

pub(super) struct Outbox<P> {
    events: Producer<ClayEvent<P>>,
    /// Events that found the channel full, oldest first.
    held: VecDeque<ClayEvent<P>>,
    /// The edit being drawn out, and the points that it has passed.
    open: Option<Edit<P>>,
    passed: Vec<Vec3>,
    /// The number of the newest event, open or not.
    sequence: u64,
    in_stroke: bool,
}

impl<P: Copy> Outbox<P> {
    pub fn new(events: Producer<ClayEvent<P>>) -> Self {
        Self {
            events,
            held: VecDeque::with_capacity(MAX_HELD),
            open: None,
            passed: Vec::with_capacity(MAX_TICKS),
            sequence: 0,
            in_stroke: false,
        }
    }

    pub fn sequence(&self) -> u64 {
        self.sequence
    }

    /// Whether the present stroke has made an edit.
    pub fn in_stroke(&self) -> bool {
        self.in_stroke
    }

    /// Whether the tool may sweep this tick.
    pub fn has_room(&self) -> bool {
        self.held.is_empty()
    }

    /// Where the open edit ends.
    pub fn open_end(&self) -> Option<Vec3> {
        self.open.map(|edit| edit.to_mm)
    }

    /// Records one tick's sweep, which must begin where any open edit ends. Returns the number of
    /// the edit that it is part of.
    pub fn sweep(&mut self, from_mm: Vec3, to_mm: Vec3, orientation: Quat, tool: Tool<P>) -> u64 {
        if let Some(edit) = self.open {
            let tolerance_mm = MAX_DEVIATION * tool.detail_mm();
            let strays = |&point| distance_to_segment(point, edit.from_mm, to_mm) > tolerance_mm;
            // A corner of the box around a tool is less than two radii from its centre.
            let swing_mm =
                turn_between(edit.orientation, orientation).length() * 2.0 * tool.radius_mm();
            if swing_mm > tolerance_mm || self.passed.iter().any(strays) {
                self.close();
            }
        }
        if let Some(edit) = &mut self.open {
            edit.to_mm = to_mm;
            edit.duration += TICK;
        } else {
            self.sequence += 1;
            self.open = Some(Edit {
                sequence: self.sequence,
                from_mm,
                to_mm,
                orientation,
                pressure_n: 0.0,
                to_hand_mm: Vec3::ZERO,
                duration: TICK,
                tool,
            });
        }
        self.in_stroke = true;
        self.passed.push(to_mm);
        if self.passed.len() == MAX_TICKS {
            self.close();
        }
        self.sequence
    }

    /// Like [`Self::sweep`], for a brush.
    pub fn rub(
        &mut self,
        from_mm: Vec3,
        to_mm: Vec3,
        orientation: Quat,
        tool: Tool<P>,
        pressure_n: f32,
        hand_mm: Vec3,
    ) {
        self.sweep(from_mm, to_mm, orientation, tool);
        match (&mut self.open, self.held.back_mut()) {
            (Some(edit), _) | (None, Some(ClayEvent::Edit(edit))) => {
                (edit.pressure_n, edit.to_hand_mm) = (pressure_n, hand_mm - to_mm)
            }
            _ => {}
        }
    }

    /// Finishes the open edit, if there is one.
    pub fn close(&mut self) {
        self.passed.clear();
        self.held.extend(self.open.take().map(ClayEvent::Edit));
    }

    pub fn end_stroke(&mut self) {
        self.close();
        if std::mem::take(&mut self.in_stroke) {
            self.sequence += 1;
            let sequence = self.sequence;
            self.held.push_back(ClayEvent::StrokeEnd { sequence });
        }
    }

    /// Sends as many finished events as the channel takes.
    pub fn send(&mut self) {
        while let Some(&event) = self.held.front()
            && self.events.push(event).is_ok()
        {
            self.held.pop_front();
        }
    }
}
