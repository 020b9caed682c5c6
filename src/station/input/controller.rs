//! Steers the tool with a controller, and turns the force that it would have met into vibration.

use std::time::Duration;

use barro_haptics::Pointer;
use glam::{Quat, Vec3};

/// The contact force that makes a controller vibrate with all its strength.
const FULL_VIBRATION_N: f32 = 5.0;
/// Less is what is left of a force as it dies away.
const LEAST_VIBRATION_N: f32 = 0.03;

/// What the leading controller does, in the work area's coordinates.
#[derive(Clone, Copy)]
pub struct ControllerTip {
    pub tip_mm: Vec3,
    pub orientation: Quat,
    pub is_sculpting: bool,
}

#[derive(Default)]
pub struct ControllerTool {
    last: Option<ControllerTip>,
}

impl ControllerTool {
    pub fn is_in_stroke(&self) -> bool {
        self.last.is_some_and(|last| last.is_sculpting)
    }

    /// Ends any stroke. The tool next appears at the tip.
    pub fn release(&mut self, pointer: &mut Pointer) {
        if self.last.take().is_some() {
            pointer.set_button(false);
        }
    }

    pub fn steer(&mut self, tip: ControllerTip, duration: Duration, pointer: &mut Pointer) {
        let was_sculpting = self.is_in_stroke();
        if self.last.replace(tip).is_none() {
            pointer.place(tip.tip_mm);
        }
        // A stroke begins and ends where the trigger was seen to be down.
        pointer.set_button(was_sculpting && tip.is_sculpting);
        pointer.turn(tip.orientation);
        pointer.move_to(tip.tip_mm, duration);
        pointer.set_button(tip.is_sculpting);
    }
}

/// From 0 to 1. It rises steeply at first, as soft clay gives under a newton.
pub fn vibration(force_n: Vec3) -> f32 {
    match force_n.length() {
        ..LEAST_VIBRATION_N => 0.0,
        force_n => (force_n / FULL_VIBRATION_N).sqrt().min(1.0),
    }
}
