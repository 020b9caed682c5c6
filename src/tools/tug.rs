//! Tug: drags the clay under a ball along with it.
//!
//! The way is taken in short pulls. Each is a warp too mild to fold, after which the band is mended,
//! so the clay stretches however far it is drawn.

use barro_haptics::{Action, Shape};
use glam::{Quat, Vec3};

use super::row::{Edit, Setting, Tool};
use super::stroke::{Motion, Target, ToolWork};
use crate::clay::brush::lanes::{Vectors, clamp};
use crate::clay::brush::{Footprint, Touch, Warp};
use crate::clay::{Clay, Symmetry};

pub static TUG: Tool = Tool {
    name: "tug",
    label: "Tug",
    icon: egui_phosphor::regular::HAND_GRABBING,
    key: Some("G"),
    help: "Grabs the clay and pulls it.",
    actions: [Action::Tug; 2],
    settings: &[Setting::Radius, Setting::Detail],
    fewest_samples: Tool::USUAL_SAMPLES,
    edit: Edit::Stroke(|| Box::new(Tugging { grip_mm: None })),
};

/// The share of the radius within which the clay moves as one.
const GRIP: f32 = 0.2;
/// The longest pull, in radii. It stretches or squeezes the clay by less than half.
const LONGEST_PULL: f32 = 0.25;
/// The longest tug, in radii.
const LONGEST_TUG: f32 = 16.0;

struct Tugging {
    /// Where it took hold of the surface.
    grip_mm: Option<Vec3>,
}

impl ToolWork for Tugging {
    fn follow(&mut self, motion: &Motion, target: Target) {
        let ([from_mm, to_mm], held) = (motion.path_mm, motion.held);
        let touched = || Some(target.surface.touched(from_mm, motion.tip_mm)?.position_mm);
        self.grip_mm = self.grip_mm.or_else(touched);
        if let Some(grip_mm) = self.grip_mm {
            // A motion is the whole tug so far, so the clay does not blur on the way.
            target.clay.clone_from(target.before);
            pull(
                target.clay,
                grip_mm,
                held.radius_mm,
                to_mm - from_mm,
                motion.detail_mm,
                held.symmetry,
            );
        }
    }
}

/// Drags the clay at `centre_mm` by the whole of `displacement_mm`, and its surroundings less.
pub fn pull(
    clay: &mut Clay,
    centre_mm: Vec3,
    radius_mm: f32,
    displacement_mm: Vec3,
    detail_mm: f32,
    symmetry: Symmetry,
) {
    let is_finite = (centre_mm * radius_mm).is_finite() && radius_mm > 0.0;
    let Some(direction) = displacement_mm.try_normalize().filter(|_| is_finite) else {
        return;
    };
    let unit_mm = clay.lattice().spacing_at_mm(0);
    let (start, radius) = (centre_mm / unit_mm, radius_mm / unit_mm);
    let radii = (displacement_mm.length() / radius_mm).min(LONGEST_TUG);
    let weights = |_, offsets: Vectors| {
        let inward = clamp(
            (1.0 - offsets.dot(offsets).sqrt() / radius) / (1.0 - GRIP),
            0.0,
            1.0,
        );
        inward * inward * (3.0 - inward * 2.0)
    };
    // All pulls but the last are whole, so the result changes smoothly as the hand moves on.
    for pull in 0..(radii / LONGEST_PULL).ceil() as u32 {
        let from = pull as f32 * LONGEST_PULL;
        let to = (from + LONGEST_PULL).min(radii);
        let centre = start + direction * (to * radius);
        let footprints = symmetry.placements().map(|placement| {
            Footprint::new(
                placement,
                centre,
                direction,
                radius,
                Shape::BALL,
                Quat::IDENTITY,
            )
        });
        let touch = Touch::new(clay, footprints.collect(), detail_mm);
        Warp {
            touch,
            length: (to - from) * radius,
            weights,
            is_smooth: true,
        }
        .apply(clay);
    }
}
