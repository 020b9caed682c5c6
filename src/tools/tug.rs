//! Tug: takes hold of the clay, which then moves, twists and grows with the hand as one elastic warp.

use barro_haptics::Action;
use glam::Vec3;

use super::grip::Grip;
use super::row::{Edit, Setting, Tool};
use super::stroke::{Motion, Target, ToolWork};
use crate::clay::{Clay, Pull};

pub static TUG: Tool = Tool {
    name: "tug",
    label: "Tug",
    icon: egui_phosphor::regular::HAND_GRABBING,
    key: Some("G"),
    help: "Pulls the clay. Meanwhile the wheel scales it, and twists it with Shift.",
    actions: [Action::Tug; 2],
    settings: &[Setting::Radius, Setting::Detail],
    // It is for the big shapes.
    first_size: 4.0,
    edit: Edit::Stroke(|| Box::new(Tugging(None))),
    ..Tool::BRUSH
};

/// Where it took hold of the surface, and what the hand has done since.
struct Tugging(Option<(Vec3, Grip)>);

impl ToolWork for Tugging {
    fn follow(&mut self, motion: &Motion, target: Target) {
        if let Some((_, grip)) = &mut self.0 {
            grip.follow(motion);
        } else if let Some(contact) = target.surface.touched(motion.path_mm[0], motion.tip_mm) {
            self.0 = Some((contact.position_mm, Grip::new(motion)));
        }
    }

    fn pull(&self) -> Option<Pull> {
        let (grip_mm, grip) = self.0.as_ref()?;
        let held = grip.motion.held;
        Some(Pull {
            grip_mm: *grip_mm,
            radius_mm: held.radius_mm,
            displacement_mm: grip.displacement_mm(),
            twist: grip.turn(),
            scale: grip.scale(),
            symmetry: held.symmetry,
        })
    }

    fn finish(&mut self, clay: &mut Clay) {
        self.0.iter_mut().for_each(|(_, grip)| grip.complete());
        if let Some((pull, (_, grip))) = self.pull().zip(self.0.take()) {
            clay.pull(&pull, grip.motion.detail_mm);
        }
    }
}
