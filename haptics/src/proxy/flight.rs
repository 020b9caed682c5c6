//! Motion through free space, where no contacts are needed.

use glam::Vec3;

use crate::collision::{Effort, SphereTree};

/// A hop of at most this many radii is free if the ball is clear at its end. On the way it can
/// graze a corner by a thirtieth of a radius, but cannot cross anything.
const SHORT_HOP: f32 = 0.5;
const MAX_HOPS: usize = 32;

/// Goes straight from `from` toward `to`, and returns the last place where the ball was clear.
pub(super) fn fly(
    surface: &SphereTree,
    from: Vec3,
    to: Vec3,
    radius_mm: f32,
    effort: Effort,
) -> Option<Vec3> {
    let short_mm = SHORT_HOP * radius_mm;
    let mut reached = None;
    let mut hop_mm = from.distance(to);
    for _ in 0..MAX_HOPS {
        let start: Vec3 = reached.unwrap_or(from);
        let end = start.move_towards(to, hop_mm);
        let is_short = hop_mm <= short_mm;
        let (centre, reach_mm) = if is_short {
            (end, radius_mm)
        } else {
            (start.midpoint(end), radius_mm + 0.5 * start.distance(end))
        };
        if surface.is_clear(centre, reach_mm, effort) {
            reached = Some(end);
            hop_mm *= 2.0;
        } else if is_short {
            break;
        } else {
            hop_mm = (0.25 * hop_mm).max(short_mm);
        }
        if reached == Some(to) {
            break;
        }
    }
    reached
}
