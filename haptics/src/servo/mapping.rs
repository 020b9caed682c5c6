//! Carries the stylus into the clay's space and the force back: workspace, clutch, steadying and guide.

use glam::{Quat, Vec3};

use super::steady::Steady;
use crate::device::{DeviceLimits, Reading};
use crate::guide::Guiding;
use crate::workspace::Workspace;

/// The force that is shed in a tick when the model is grabbed, or the workspace is replaced.
const RELEASE_N: f32 = 0.03;
const GUIDE_STIFFNESS_N_PER_MM: f32 = 0.4;

#[derive(Default)]
pub(super) struct Mapping {
    pub workspace: Workspace,
    pub guiding: Guiding,
    pub steady: Steady,
    /// While the clutch is held: the stylus's pose in the clay, which then stands still.
    grip: Option<(Vec3, Quat)>,
    /// From the stylus to where the guide holds the tool, in the clay's millimetres.
    guided_mm: Vec3,
    /// The guide's part of the last force, in the device's axes. It goes on by itself, so it must not fade too.
    guide_n: Vec3,
    /// What is left of the force from before the workspace was replaced.
    fading_n: Vec3,
    replaced: bool,
}

impl Mapping {
    /// The tool is lifted across, since sweeping it there would drag it through the clay.
    pub fn replace_workspace(&mut self, workspace: Workspace, force_n: Vec3) {
        if workspace != self.workspace {
            (self.workspace, self.fading_n, self.replaced) =
                (workspace, force_n - self.guide_n, true);
        }
    }

    pub fn is_gripping(&self) -> bool {
        self.grip.is_some()
    }

    /// The stylus's tip in the clay, and the reading that the tool is to follow.
    /// `stiffness_n_per_mm` is for a millimetre of the clay.
    pub fn carry_in(
        &mut self,
        reading: Reading,
        proxy_mm: Vec3,
        stiffness_n_per_mm: f32,
    ) -> (Vec3, Reading) {
        let placed = reading.placed | std::mem::take(&mut self.replaced);
        if reading.placed {
            self.fading_n = Vec3::ZERO;
        }
        let in_device = (reading.position_mm, reading.orientation.normalize());
        let mut pose = (
            self.workspace.to_clay(in_device.0),
            self.workspace.device_to_clay() * in_device.1,
        );
        if let Some((tip_mm, orientation)) = self.grip.filter(|_| reading.clutch && !placed) {
            // A spring that stayed stretched would push the hand along with the model for good.
            let relaxed_mm = proxy_mm - self.guided_mm;
            pose = (
                tip_mm.move_towards(relaxed_mm, RELEASE_N / stiffness_n_per_mm),
                orientation,
            );
            self.workspace.align(in_device, pose);
        }
        self.grip = reading.clutch.then_some(pose);
        if placed {
            self.guiding.settle();
        }
        let button = reading.button && !reading.clutch;
        let steadied_mm = pose.0
            + self
                .steady
                .follow(pose.0, button, placed, RELEASE_N / stiffness_n_per_mm);
        self.guided_mm = self
            .guiding
            .pull(steadied_mm, self.workspace.scale(), reading.clutch);
        let position_mm = steadied_mm + self.guided_mm;
        (
            pose.0,
            Reading {
                position_mm,
                orientation: pose.1,
                button,
                placed,
                ..reading
            },
        )
    }

    /// The force on the hand, given the tool's in the clay's axes.
    pub fn carry_out(&mut self, tool_n: Vec3, limits: &DeviceLimits) -> Vec3 {
        let stiffness = GUIDE_STIFFNESS_N_PER_MM.min(limits.max_stiffness_n_per_mm);
        let clay_to_device = self.workspace.device_to_clay().inverse();
        self.guide_n = clay_to_device * self.guided_mm * (stiffness * self.workspace.scale());
        self.fading_n = self.fading_n.move_towards(Vec3::ZERO, RELEASE_N);
        clay_to_device * tool_n + self.guide_n + self.fading_n
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Guide;

    #[test]
    fn a_moving_workspace_does_not_add_to_a_guide_s_pull() {
        let (mut mapping, limits, mut force_n) = (
            Mapping::default(),
            DeviceLimits::rated(9.0, 1.0, 0.0),
            Vec3::ZERO,
        );
        mapping.guiding.wanted = Some(Guide::plane(Vec3::ZERO, Vec3::Y).unwrap());
        for tick in 0..1000 {
            let along = Workspace::new(Vec3::X * (tick / 16) as f32, Quat::IDENTITY, 1.0).unwrap();
            mapping.replace_workspace(along, force_n);
            mapping.carry_in(Reading::new(Vec3::Y * 3.0, false), Vec3::ZERO, 1.0);
            force_n = mapping.carry_out(Vec3::ZERO, &limits);
        }
        assert!(
            force_n.abs_diff_eq(Vec3::NEG_Y * 3.0 * GUIDE_STIFFNESS_N_PER_MM, 1e-3),
            "{force_n}"
        );
    }
}
