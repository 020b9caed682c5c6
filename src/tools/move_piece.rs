//! Move: carries the whole piece, which turns and grows about the hand.

use barro_haptics::Action;
use glam::DQuat;

use super::grip::Grip;
use super::row::{Edit, Setting, Tool};
use super::stroke::{Motion, Target, ToolWork};
use crate::clay::{Clay, Placement};

pub static MOVE: Tool = Tool {
    name: "move",
    label: "Move",
    icon: egui_phosphor::regular::ARROWS_OUT_CARDINAL,
    key: Some("W"),
    help: "Drag the piece, or a handle: arrows move, rings turn, the knob scales.",
    actions: [Action::Tug; 2],
    settings: &[Setting::Placement],
    spares_forms: true,
    edit: Edit::Stroke(|| Box::new(Moving(None))),
    ..Tool::BRUSH
};

/// Where the piece stood, and what the hand has done since.
struct Moving(Option<(Placement, Grip)>);

impl ToolWork for Moving {
    fn follow(&mut self, motion: &Motion, target: Target) {
        let (before, grip) = self
            .0
            .get_or_insert_with(|| (target.before.placement(), Grip::new(motion)));
        grip.follow(motion);
        *target.clay = target.clay.placed(carried(*before, grip));
    }

    fn finish(&mut self, clay: &mut Clay) {
        if let Some((before, grip)) = &mut self.0 {
            grip.complete();
            *clay = clay.placed(carried(*before, grip));
        }
    }
}

fn carried(before: Placement, grip: &Grip) -> Placement {
    let (to_model, snap) = (before.to_model().matrix3, grip.motion.held.snap);
    let turn = to_model * grip.turn().as_dvec3() * to_model.determinant().signum() / before.scale;
    let mut after = before;
    if turn.length() > 0.0 {
        after = after.turned(DQuat::from_scaled_axis(turn));
        after = after.with_angles_deg(after.angles_deg().map(|angle| snap.turn_deg(angle)));
    }
    if grip.scale() != 1.0 {
        after = Placement {
            scale: snap.scale(before.scale * f64::from(grip.scale())),
            ..after
        }
        .limited();
    }
    // What the hand holds stays in the hand.
    let held_mm = grip.motion.path_mm[0].as_dvec3();
    let by_mm = to_model * grip.displacement_mm().as_dvec3()
        + (to_model * held_mm - after.to_model().matrix3 * held_mm);
    if by_mm.length() > 0.0 {
        after.position_mm = (before.position_mm + by_mm).map(|mm| snap.length_mm(mm));
    }
    after
}
