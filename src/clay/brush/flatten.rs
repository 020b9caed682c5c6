//! Flatten: draws the surface toward the plane through the dab's centre.

use wide::f32x8;

use super::flow;
use super::touch::Touch;
use crate::clay::{Clay, Dab};

/// A full amount leaves e⁻³, a twentieth, of the height in the middle.
const RATE: f32 = 3.0;

pub fn apply(clay: &mut Clay, touch: &Touch, dab: &Dab) {
    let rate = RATE * dab.amount;
    // Height times weight is at most 0.29 radii under a ball.
    let steps = flow::steps_for(clay, touch, 0.3 * rate * touch.radius());
    let share = 1.0 - (-rate / steps).exp();
    flow::run(clay, touch, steps, |front| {
        let up = front.footprint.direction;
        let facing = front.normal().along(up);
        // Of the nearest point of the surface, in samples.
        let height = front.offsets.along(up) / front.sample_size - front.stencil.distance * facing;
        let height = if dab.inverted {
            height.fast_min(f32x8::ZERO)
        } else {
            height
        };
        // The far side of a thin wall faces away, and stays.
        height * facing.fast_max(f32x8::ZERO) * -share
    });
}
