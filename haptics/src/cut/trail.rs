//! The path along which the tool has cut.
//!
//! What the tool swept there is air, whether or not the known clay shows that yet. Its walls are known exactly,
//! while those in the clay's samples are a little too tight for the tool.

use std::collections::VecDeque;

use glam::{Quat, Vec3};

use crate::tool::{distance_to_segment, share_along, turn_between};

/// Enough for a fifth of a second, however much the hand shakes. Beyond it the oldest are forgotten.
const CAPACITY: usize = 512;
/// Every point of the tool's shell is measured against every segment near it, so there are few.
pub(super) const MOST_NEAR: usize = 6;
/// How far a segment may stray from the poses that it stands for, in radii.
const TOLERANCE: f32 = 0.01;

/// A straight sweep at one orientation.
#[derive(Clone, Copy, Default)]
pub(super) struct Segment {
    pub from: Vec3,
    pub to: Vec3,
    pub orientation: Quat,
    /// The last edit that it covers.
    sequence: u64,
    /// A bound on how far it strays.
    error_mm: f32,
}

pub(super) struct Trail {
    /// Oldest first.
    segments: VecDeque<Segment>,
}

/// The few segments that pass nearest to a place, each with its distance, nearest first.
pub(super) struct Near {
    segments: [(f32, Segment); MOST_NEAR],
    count: usize,
}

impl Near {
    pub fn segments(&self) -> impl Iterator<Item = &Segment> {
        self.segments[..self.count]
            .iter()
            .map(|(_, segment)| segment)
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }
}

impl Trail {
    pub fn new() -> Self {
        Self {
            segments: VecDeque::with_capacity(CAPACITY),
        }
    }

    /// Adds a cut that goes out in edit number `sequence`. An orientation that plays no part must not vary.
    pub fn extend(
        &mut self,
        [from, to]: [Vec3; 2],
        orientation: Quat,
        radius_mm: f32,
        sequence: u64,
    ) {
        let mut segment = Segment {
            from,
            to,
            orientation,
            sequence,
            error_mm: 0.0,
        };
        if let Some(last) = self.segments.back().filter(|last| last.to == from) {
            // A corner of the box around a tool is less than two radii from its centre.
            let swing_mm = turn_between(last.orientation, orientation).length() * 2.0 * radius_mm;
            let error_mm = last.error_mm + swing_mm + distance_to_segment(from, last.from, to);
            if error_mm <= TOLERANCE * radius_mm {
                (segment.from, segment.error_mm) = (last.from, error_mm);
                self.segments.pop_back();
            }
        }
        if self.segments.len() == CAPACITY {
            self.segments.pop_front();
        }
        self.segments.push_back(segment);
    }

    /// Forgets the cuts of the edits up to number `sequence`. With `keep_head`, the last pose stays.
    pub fn forget_through(&mut self, sequence: u64, keep_head: bool) {
        let head = self.segments.back().copied();
        while (self.segments)
            .pop_front_if(|segment| segment.sequence <= sequence)
            .is_some()
        {}
        if let Some(head) = head.filter(|_| keep_head && self.segments.is_empty()) {
            self.segments.push_back(Segment {
                from: head.to,
                ..head
            });
        }
    }

    /// The segments that come within `reach_mm` of `centre`, each cut down to `window_mm` either side of its
    /// nearest point. One that is further than the nearest by more than the window adds nothing, and is left out.
    pub fn near(&self, centre: Vec3, reach_mm: f32, window_mm: f32) -> Near {
        let mut near = Near {
            segments: [(reach_mm, Segment::default()); MOST_NEAR],
            count: 0,
        };
        for segment in self.segments.iter().rev() {
            let distance_mm = distance_to_segment(centre, segment.from, segment.to);
            if distance_mm < near.segments[MOST_NEAR - 1].0 {
                let at = near
                    .segments
                    .partition_point(|nearer| nearer.0 <= distance_mm);
                near.segments.copy_within(at..MOST_NEAR - 1, at + 1);
                near.segments[at] = (distance_mm, *segment);
            }
        }
        let limit_mm = reach_mm.min(near.segments[0].0 + window_mm);
        near.count = near.segments.partition_point(|nearer| nearer.0 < limit_mm);
        for (_, segment) in &mut near.segments[..near.count] {
            let Segment { from, to, .. } = *segment;
            let nearest = from + (to - from) * share_along(centre, from, to);
            [segment.from, segment.to] = [from, to].map(|end| nearest.move_towards(end, window_mm));
        }
        near
    }
}
