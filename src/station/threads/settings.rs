//! What a station is started with.

use std::time::Duration;

use barro_haptics::{Material, Workspace};
use glam::{Quat, Vec3};

use crate::files::remembered::Preferences;
use crate::files::script::Script;

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub material: Material,
    /// How far a merge may move the surface. `None` is a hundredth of the stroke's sample spacing.
    pub merge_tolerance_mm: Option<f32>,
    pub undo_budget_bytes: usize,
    /// How much later than it could the volume thread answers.
    pub volume_delay: Duration,
    /// For a script, or a stylus without a picture.
    pub workspace: Workspace,
    /// A limit below the stylus's own.
    pub max_force_n: Option<f32>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            material: Material::default(),
            merge_tolerance_mm: None,
            undo_budget_bytes: Preferences::default().undo_budget_bytes(),
            volume_delay: Duration::ZERO,
            workspace: Workspace::IDENTITY,
            max_force_n: None,
        }
    }
}

impl Settings {
    pub fn of(script: &Script) -> Self {
        Self {
            material: script.material,
            merge_tolerance_mm: script.merge_tolerance_mm,
            workspace: Workspace::new(Vec3::ZERO, Quat::IDENTITY, script.workspace_scale)
                .unwrap_or_default(),
            ..Self::default()
        }
    }
}
