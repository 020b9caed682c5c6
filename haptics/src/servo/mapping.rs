//! Carries the stylus into the clay's space and the force back: workspace, clutch and guide.

use glam::{Quat, Vec3};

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
    /// While the clutch is held: the stylus's pose in the clay, which then stands still.
    grip: Option<(Vec3, Quat)>,
    /// From the stylus to where the guide holds the tool, in the clay's millimetres.
    guided_mm: Vec3,
    /// What is left of the force from before the workspace was replaced.
    fading_n: Vec3,
    replaced: bool,
}

impl Mapping {
    /// The tool is lifted across, since sweeping it there would drag it through the clay.
    pub fn replace_workspace(&mut self, workspace: Workspace, force_n: Vec3) {
        if workspace != self.workspace {
            (self.workspace, self.fading_n, self.replaced) = (workspace, force_n, true);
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
        self.guided_mm = self
            .guiding
            .pull(pose.0, self.workspace.scale(), reading.clutch);
        let (position_mm, button) = (pose.0 + self.guided_mm, reading.button && !reading.clutch);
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
        let guide_n = self.guided_mm * (stiffness * self.workspace.scale());
        self.fading_n = self.fading_n.move_towards(Vec3::ZERO, RELEASE_N);
        self.workspace.device_to_clay().inverse() * (tool_n + guide_n) + self.fading_n
    }
}
