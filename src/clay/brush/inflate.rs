//! Inflate: moves the surface along its own normal.

use super::flow;
use super::lanes::splat;
use super::touch::Touch;
use crate::clay::{Clay, Dab};

/// How far a full amount moves the middle, in radii.
const HEIGHT: f32 = 0.25;

pub fn apply(clay: &mut Clay, touch: &Touch, dab: &Dab) {
    let height = HEIGHT * touch.radius() * dab.signed_amount();
    let steps = flow::steps_for(clay, touch, height);
    flow::run(clay, touch, steps, |front| {
        splat(height / steps / front.sample_size)
    });
}
