//! Build: lays down a soft, flat-topped layer of clay, which fills hollows first.

use barro_haptics::simd::f32x8;

use super::dabs::{Brush, Centre, Dab};
use super::over_detail::OnDetail;
use super::row::{Edit, Tool};
use crate::clay::Clay;
use crate::clay::brush::flow;
use crate::clay::brush::lanes::clamp;

pub static BUILD: Tool = Tool {
    name: "build",
    label: "Build",
    icon: egui_phosphor::regular::STACK_SIMPLE,
    key: Some("L"),
    help: "Builds up form in flat layers. Ctrl scoops them off.",
    edit: Edit::Dabs(Brush {
        centre: Centre::OverFirstSurface,
        apply,
        on_detail: OnDetail::ErasesFacing(rate),
    }),
    ..Tool::BRUSH
};

/// The layer's thickness at full strength, in radii.
const THICKNESS: f32 = 0.3;
/// One pass at any strength leaves e⁻⁴, a fiftieth, of the way to the layer's top.
const RATE: f32 = 4.0;

fn rate(dab: &Dab) -> f32 {
    RATE * dab.amount / dab.strength.max(0.01)
}

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.touch(clay);
    let (thickness, sign) = (
        THICKNESS * dab.strength * touch.radius(),
        dab.signed_amount().signum(),
    );
    flow::relax(
        clay,
        touch,
        rate(dab),
        #[inline(always)]
        |front| {
            let facing = front.stencil.normal().along(front.footprint.direction);
            // Level in the middle, and down to nothing at the edge.
            let rest = clamp(1.0 - front.weight, 0.0, 1.0);
            let top = (1.0 - (rest * rest) * (rest * rest)) * (thickness / front.sample_size);
            // The far side of a thin wall faces away, and stays.
            (top - front.height(facing) * sign).fast_max(f32x8::ZERO)
                * facing.fast_max(f32x8::ZERO)
                * sign
        },
    );
}
