//! Flatten: draws the surface toward the plane through the dab's centre.

use barro_haptics::Action;
use wide::f32x8;

use super::dabs::{Brush, Centre, Dab};
use super::row::{Edit, Setting, Tool};
use crate::clay::Clay;
use crate::clay::brush::flow;

pub static FLATTEN: Tool = Tool {
    name: "flatten",
    label: "Flatten",
    icon: egui_phosphor::regular::ARROW_LINE_DOWN,
    key: Some("T"),
    help: "Levels toward a plane. Ctrl only fills.",
    actions: [Action::Brush; 2],
    settings: Setting::USUAL,
    fewest_samples: Tool::USUAL_SAMPLES,
    edit: Edit::Dabs(Brush {
        centre: Centre::MeanPlane,
        apply,
    }),
};

/// A full amount leaves e⁻³, a twentieth, of the height in the middle.
const RATE: f32 = 3.0;

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.touch(clay);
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
