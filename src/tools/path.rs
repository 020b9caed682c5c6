//! The lines that a stroke can be made along, besides the hand's own.

use glam::Vec3;

/// Where the end of a string is drawn to, when the hand that holds it has come to `hand`.
pub fn trailing(end: Vec3, hand: Vec3, length: f32) -> Vec3 {
    if end.distance(hand) > length {
        hand + (end - hand).clamp_length_max(length)
    } else {
        end
    }
}

/// The way that the end of a string takes, when the hand follows `path`.
pub fn steadied(path: &[Vec3], length: f32) -> Vec<Vec3> {
    /// The hand is followed in steps of this share of the string's length, but in no more than so many on a leg.
    const STEP: f32 = 0.1;
    const MOST_STEPS: f32 = 1000.0;
    let mut ends = path[..1].to_vec();
    for leg in path.windows(2) {
        let steps = (leg[0].distance(leg[1]) / (STEP * length))
            .ceil()
            .clamp(1.0, MOST_STEPS);
        for step in 1..=steps as u32 {
            ends.push(trailing(
                ends[ends.len() - 1],
                leg[0].lerp(leg[1], step as f32 / steps),
                length,
            ));
        }
    }
    ends.dedup();
    ends
}

/// A smooth curve through `points`, in legs of about `step`. Each of its points comes with the number of the given point
/// that it has last passed.
///
/// It is a Catmull-Rom spline whose tangents are as long as the span that they begin, so that it makes no loop where the
/// points are spaced unevenly.
pub fn curve_through(points: &[Vec3], step: f32) -> Vec<(usize, Vec3)> {
    const MOST_LEGS: f32 = 2000.0;
    let tangent = |at: usize| {
        let [before, after] = [at.saturating_sub(1), (at + 1).min(points.len() - 1)]
            .map(|other| (points[other] - points[at]).normalize_or_zero());
        (after - before).normalize_or_zero()
    };
    let mut curve = Vec::from_iter(points.first().map(|&first| (0, first)));
    for (at, span) in points.windows(2).enumerate() {
        let length = span[0].distance(span[1]);
        let controls = [
            span[0] + tangent(at) * length / 3.0,
            span[1] - tangent(at + 1) * length / 3.0,
        ];
        let legs = (length / step).ceil().clamp(1.0, MOST_LEGS);
        curve.extend((1..=legs as u32).map(|leg| {
            let share = leg as f32 / legs;
            let [a, b, c] = [
                span[0].lerp(controls[0], share),
                controls[0].lerp(controls[1], share),
                controls[1].lerp(span[1], share),
            ];
            (at, a.lerp(b, share).lerp(b.lerp(c, share), share))
        }));
    }
    curve
}
