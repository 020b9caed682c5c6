//! Crease: presses a sharp valley, or raises a ridge, and pinches its sides together.

use barro_haptics::Action;
use wide::f32x8;

use super::dabs::{Brush, Centre, Dab};
use super::row::{Edit, Setting, Tool};
use crate::clay::Clay;
use crate::clay::brush::flow;
use crate::clay::brush::lanes::clamp;

pub static CREASE: Tool = Tool {
    name: "crease",
    label: "Crease",
    icon: egui_phosphor::regular::PEN_NIB,
    key: Some("R"),
    help: "Draws a sharp valley. Ctrl raises a ridge.",
    actions: [Action::Brush; 2],
    settings: Setting::USUAL,
    fewest_samples: Tool::USUAL_SAMPLES,
    edit: Edit::Dabs(Brush {
        centre: Centre::Contact,
        apply,
    }),
};

/// How deep a full amount presses the middle, in radii.
const DEPTH: f32 = 0.3;
/// The share of its way to the middle that a full amount draws the surface beside it.
const PINCH: f32 = 0.5;

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.touch(clay);
    let depth = DEPTH * touch.radius() * dab.signed_amount();
    let steps = flow::steps_for(clay, touch, depth);
    flow::run(clay, touch, steps, |front| {
        let (up, offsets, normal) = (front.footprint.direction, front.offsets, front.normal());
        let (height, facing) = (offsets.along(up), normal.along(up));
        let aside = (offsets.dot(offsets) - height * height)
            .fast_max(f32x8::ZERO)
            .sqrt();
        // A profile with a cusp, which is what makes the bottom sharp.
        let inward = clamp(1.0 - aside / touch.radius(), 0.0, 1.0);
        let profile = (inward * inward) * (inward * inward);
        // The far side of a thin wall faces away, and stays.
        let near_side = clamp(facing * 2.0 + 1.0, 0.0, 1.0);
        let pinch = (height * facing - offsets.dot(normal)) * (PINCH * dab.amount);
        (pinch - profile * depth) * near_side / (steps * front.sample_size)
    });
}
