//! Inflate: moves the surface along its own normal.

use super::dabs::{Brush, Centre, Dab};
use super::over_detail::OnDetail;
use super::row::{Edit, Tool};
use crate::clay::Clay;
use crate::clay::brush::flow;
use crate::clay::brush::lanes::splat;

pub static INFLATE: Tool = Tool {
    name: "inflate",
    label: "Inflate",
    icon: egui_phosphor::regular::ARROWS_OUT,
    key: Some("I"),
    help: "Swells the surface. Ctrl shrinks it.",
    edit: Edit::Dabs(Brush {
        centre: Centre::Contact,
        apply,
        on_detail: OnDetail::Carries,
    }),
    ..Tool::BRUSH
};

/// How far a full amount moves the middle, in radii.
const HEIGHT: f32 = 0.25;

fn apply(clay: &mut Clay, dab: &Dab) {
    let touch = &dab.touch(clay);
    let height = HEIGHT * touch.radius() * dab.signed_amount();
    let steps = flow::steps_for(clay, touch, height);
    flow::run(
        clay,
        touch,
        steps,
        #[inline(always)]
        |front| splat(height / steps / front.sample_size),
    );
}
