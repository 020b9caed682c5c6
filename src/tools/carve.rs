//! Carve: removes all that the tool passes through.

use barro_haptics::Action;

use super::mask_shadow::MaskShadow;
use super::row::{Edit, Setting, Tool};
use super::stroke::{Motion, Target, ToolWork};
use super::wall_limit::LimitedImages;
use crate::clay::Fill;

pub static CARVE: Tool = Tool {
    name: "carve",
    label: "Carve",
    icon: egui_phosphor::regular::SHOVEL,
    key: Some("C"),
    help: "Cuts clay away. Ctrl adds.",
    actions: [Action::Cut, Action::Add],
    settings: &[
        Setting::Radius,
        Setting::Strength,
        Setting::Detail,
        Setting::Shape,
        Setting::Path,
        Setting::MinWall,
    ],
    edit: Edit::Stroke(|| Box::<Sweeping>::default()),
    ..Tool::BRUSH
};

/// A tool that adds leaves the air above a mask open while it is within this many radii of the mask. Further up it may
/// build a bridge.
const SHADOW_REACH: f32 = 4.0;

/// Carves or adds, as the hand holds the tool.
#[derive(Default)]
pub struct Sweeping(MaskShadow, LimitedImages);

impl ToolWork for Sweeping {
    fn follow(
        &mut self,
        motion: &Motion,
        Target {
            clay,
            before,
            masked,
            surface,
            ..
        }: Target,
    ) {
        let (sweep, symmetry) = (motion.sweep(), motion.held.symmetry);
        if motion.held.action() != Action::Add {
            // A motion that takes no time was drawn, and has not passed through the servo.
            let is_unchecked = symmetry.images().nth(1).is_some() || motion.duration.is_zero();
            return match surface
                .0
                .filter(|_| motion.held.min_wall_mm > 0.0 && is_unchecked)
            {
                Some(surface) => self.1.carve(clay, surface, motion),
                None => clay.sweep(sweep, Fill::Air, motion.detail_mm, symmetry),
            };
        }
        let [from_mm, to_mm] = sweep.path_mm;
        let reach_mm = SHADOW_REACH * sweep.radius_mm + from_mm.distance(to_mm);
        match masked.filter(|masked| {
            symmetry
                .images()
                .any(|image| masked.nearest(image.point_mm(to_mm), reach_mm).is_some())
        }) {
            Some(masked) => {
                let shadow = |region| self.0.distances(region, before, masked);
                clay.sweep_beside(Some(&shadow), sweep, Fill::Clay, motion.detail_mm, symmetry);
            }
            None => clay.sweep(sweep, Fill::Clay, motion.detail_mm, symmetry),
        }
    }
}
