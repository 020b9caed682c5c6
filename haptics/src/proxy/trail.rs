//! The cuts that the known surface does not show yet.

use glam::Vec3;
use wide::f32x8;

use crate::collision::lanes::{FAR, Vec3x8};
use crate::collision::nearest_on_segment;

/// Every contact is measured against every segment, so there are few.
const CAPACITY: usize = 6;

#[derive(Clone, Copy)]
struct Segment {
    from: Vec3,
    to: Vec3,
    /// The last edit that it covers.
    sequence: u64,
}

/// The path of the ball's centre through the cuts in flight, oldest first and simplified.
///
/// A point of the known surface that this path passed at some distance is gone to that depth, so
/// the ball may come as near to it again, and no nearer.
pub(crate) struct Trail {
    segments: Vec<Segment>,
    /// Deviation below which two segments are joined at once.
    tolerance_mm: f32,
}

impl Trail {
    pub fn new() -> Self {
        Self {
            segments: Vec::with_capacity(CAPACITY + 1),
            tolerance_mm: 0.0,
        }
    }

    /// Forgets every cut, to begin again with a ball of this radius.
    pub fn restart(&mut self, radius_mm: f32) {
        self.segments.clear();
        self.tolerance_mm = 0.002 * radius_mm;
    }

    pub fn is_empty(&self) -> bool {
        self.segments.is_empty()
    }

    /// Where the oldest cut in flight began.
    pub fn tail(&self) -> Option<Vec3> {
        self.segments.first().map(|segment| segment.from)
    }

    /// Adds a cut that will go out in edit number `sequence`.
    pub fn extend(&mut self, from: Vec3, to: Vec3, sequence: u64) {
        self.segments.push(Segment { from, to, sequence });
        let crowded = self.segments.len() > CAPACITY;
        let straightest = (self.segments.windows(2).enumerate())
            // Segments of different edits stay apart if they can, to be forgotten on time.
            .filter(|(_, pair)| crowded || pair[0].sequence == pair[1].sequence)
            .map(|(index, pair)| (index, joining_error(&pair[0], &pair[1])))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((index, error)) = straightest
            && (crowded || error <= self.tolerance_mm)
        {
            let older = self.segments.remove(index);
            self.segments[index].from = older.from;
        }
    }

    /// Forgets the cuts that a surface including edit `sequence` shows. With `keep_head` the end
    /// of the last one stays: its mesh is a little tighter than the ball that still sits in it.
    pub fn forget_through(&mut self, sequence: u64, keep_head: bool) {
        let last = self.segments.last().copied();
        self.segments.retain(|segment| segment.sequence > sequence);
        if let Some(last) = last
            && keep_head
            && self.segments.is_empty()
        {
            self.segments.push(Segment {
                from: last.to,
                ..last
            });
        }
    }

    /// Distance from the path to each point at `offsets` from `centre`; infinite without a path.
    #[inline]
    pub fn distance(&self, centre: Vec3, offsets: Vec3x8) -> f32x8 {
        let mut squared = FAR;
        for segment in &self.segments {
            let start = Vec3x8::splat(segment.from - centre) - offsets;
            let nearest = nearest_on_segment(start, Vec3x8::splat(segment.to - segment.from));
            squared = squared.fast_min(nearest.length_squared());
        }
        squared.sqrt()
    }
}

/// How far the inner ends of two segments lie from the one that would replace both.
fn joining_error(older: &Segment, newer: &Segment) -> f32 {
    let error = |point| distance_to_segment(point, older.from, newer.to);
    error(older.to).max(error(newer.from))
}

pub(crate) fn distance_to_segment(point: Vec3, from: Vec3, to: Vec3) -> f32 {
    let (offset, along) = (point - from, to - from);
    let fraction = offset.dot(along) / along.length_squared().max(f32::MIN_POSITIVE);
    offset.distance(along * fraction.clamp(0.0, 1.0))
}
