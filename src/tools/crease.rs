//! Crease: presses a sharp valley, or raises a ridge, and pinches its sides together.

use barro_haptics::simd::f32x8;

use super::dabs::{Brush, Centre, Dab};
use super::over_detail::OnDetail;
use super::row::{Edit, Tool};
use crate::clay::Clay;
use crate::clay::brush::flow;
use crate::clay::brush::lanes::clamp;

pub static CREASE: Tool = Tool {
    name: "crease",
    label: "Crease",
    icon: egui_phosphor::regular::PEN_NIB,
    key: Some("R"),
    help: "Draws a sharp valley. Ctrl raises a ridge.",
    // Its bottom is far narrower than the brush.
    fewest_samples: 14.0,
    edit: Edit::Dabs(Brush {
        centre: Centre::OverFirstSurface,
        apply,
        on_detail: OnDetail::Carries,
    }),
    ..Tool::BRUSH
};

/// How deep a full amount presses the middle, in radii.
const DEPTH: f32 = 0.5;
/// A moving dab is a blade that reaches this many radii ahead and behind. Points would leave a row of pits.
const BLADE: f32 = 0.7;
/// The share of its way to the middle that a full amount draws the surface beside it.
const PINCH: f32 = 0.5;

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.touch(clay);
    let depth = DEPTH * touch.radius() * dab.signed_amount();
    let (steps, is_moving) = (flow::steps_for(clay, touch, depth), dab.has_heading());
    flow::run(
        clay,
        touch,
        steps,
        #[inline(always)]
        |front| {
            let (offsets, (facing, to_axis)) = (front.offsets, front.facing_and_way_to_axis());
            let (across, along) = (
                offsets.along(front.footprint.aside / front.footprint.radius),
                offsets.along(front.footprint.heading / front.footprint.radius),
            );
            let (aside, taper) = match is_moving {
                true => (
                    across.abs(),
                    clamp(1.0 - along * along * BLADE.powi(-2), 0.0, 1.0),
                ),
                false => ((across * across + along * along).sqrt(), f32x8::ONE),
            };
            // A profile with a cusp, which is what makes the bottom sharp.
            let inward = clamp(1.0 - aside, 0.0, 1.0);
            let profile = (inward * inward) * (inward * inward) * (taper * taper);
            // The far side of a thin wall faces away, and stays.
            let near_side = clamp(facing * 2.0 + 1.0, 0.0, 1.0);
            let pinch = to_axis * (PINCH * dab.amount);
            (pinch - profile * depth) * near_side / (steps * front.sample_size)
        },
    );
}
