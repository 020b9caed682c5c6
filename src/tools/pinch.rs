//! Pinch: draws the surface toward the brush's middle, which narrows a ridge or a groove and sharpens its edges.

use super::dabs::{Brush, Centre, Dab};
use super::over_detail::OnDetail;
use super::row::{Edit, Tool};
use crate::clay::Clay;
use crate::clay::brush::flow;
use crate::clay::brush::lanes::clamp;

pub static PINCH: Tool = Tool {
    name: "pinch",
    label: "Pinch",
    icon: egui_phosphor::regular::ARROWS_IN_LINE_HORIZONTAL,
    key: Some("J"),
    help: "Narrows a ridge or a groove. Ctrl spreads it.",
    edit: Edit::Dabs(Brush {
        centre: Centre::MeanPlane,
        apply,
        on_detail: OnDetail::Carries,
    }),
    ..Tool::BRUSH
};

/// At full weight, an amount of 1 shrinks distances from the brush's axis by a factor of e to this power.
const RATE: f32 = 0.7;
/// The greatest distance from the axis times the footprint's weight there, in radii.
const FASTEST: f32 = 0.45;

fn apply(clay: &mut Clay, dab: &Dab) {
    let (touch, rate) = (&dab.touch(clay), RATE * dab.signed_amount());
    let steps = flow::steps_for(clay, touch, rate * FASTEST * touch.radius());
    flow::run(
        clay,
        touch,
        steps,
        #[inline(always)]
        |front| {
            let (facing, outward) = front.facing_and_way_to_axis();
            // The far side of a thin wall faces away, and stays.
            let near_side = clamp(facing * 2.0 + 2.0, 0.0, 1.0);
            outward * near_side * (rate / (steps * front.sample_size))
        },
    );
}
