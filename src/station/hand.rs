//! Keeps the tool in step with the camera: where the workspace is, and what the mouse does in it.

use std::time::{Duration, Instant};

use barro_haptics::{Controls, Pointer, Pose, SphereTree, Workspace};
use glam::{Quat, Vec3};

use super::mouse::{Intent, Mouse};
use crate::ui::Camera;

/// The mouse's stylus moves this far from the middle of the picture to its top, so that the feel
/// follows the zoom and not the model's units.
const MOUSE_REACH_MM: f32 = 90.0;
const LONGEST_REPLAY: Duration = Duration::from_millis(300);

pub(super) struct Hand {
    mouse: Option<Mouse>,
    /// After each input since the last frame; `None` while the pointer is away.
    pub intents: Vec<Option<Intent>>,
    last_frame: Instant,
    /// What the camera asked for last.
    workspace: Option<Workspace>,
    was_grabbing: bool,
}

impl Hand {
    pub fn new(pointer: Option<Pointer>) -> Self {
        let mouse = pointer.map(Mouse::new);
        Self {
            mouse,
            intents: Vec::new(),
            last_frame: Instant::now(),
            workspace: None,
            was_grabbing: false,
        }
    }

    pub fn has_mouse(&self) -> bool {
        self.mouse.is_some()
    }

    /// Fits a real stylus's workspace to the picture. While the stylus holds the model, the picture
    /// follows the workspace instead.
    pub fn follow_stylus(
        &mut self,
        radius_mm: f32,
        pose: &Pose,
        camera: &mut Camera,
        controls: &mut Controls<()>,
    ) {
        self.intents.clear();
        self.mouse.iter_mut().for_each(Mouse::release);
        let grabbed = std::mem::replace(&mut self.was_grabbing, pose.clutch) || pose.clutch;
        if grabbed {
            camera.look(pose.workspace.centre_mm(), pose.workspace.device_to_clay());
        }
        let workspace = fitted(
            camera.pivot(),
            camera.eye_to_world(),
            radius_mm / camera.half_height_mm(),
        );
        if self.workspace.replace(workspace) != Some(workspace) && !grabbed {
            controls.set_workspace(workspace);
        }
    }

    /// Hands over what the mouse did since the last frame, spread over about as long again. Returns
    /// what it points at, if it has moved.
    pub fn follow_mouse(
        &mut self,
        camera: &Camera,
        surface: Option<&SphereTree>,
        controls: &mut Controls<()>,
    ) -> Option<Option<Vec3>> {
        let elapsed = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed();
        // A little faster than it was, so that the tool catches up instead of falling behind.
        let each = elapsed
            .min(LONGEST_REPLAY)
            .mul_f32(0.9 / self.intents.len().max(1) as f32);
        let intents = self.intents.drain(..);
        let mouse = self.mouse.as_mut()?;
        let workspace = fitted(
            Vec3::ZERO,
            Quat::IDENTITY,
            MOUSE_REACH_MM / camera.half_height_mm(),
        );
        if self.workspace.replace(workspace) != Some(workspace) {
            controls.set_workspace(workspace);
            mouse.set_workspace(workspace);
        }
        let mut pointed_at = None;
        for intent in intents {
            match intent {
                Some(intent) => pointed_at = Some(mouse.steer(intent, each, surface)),
                None => mouse.release(),
            }
        }
        pointed_at
    }
}

fn fitted(centre_mm: Vec3, device_to_clay: Quat, scale: f32) -> Workspace {
    Workspace::new(centre_mm, device_to_clay, scale.clamp(0.001, 10_000.0)).unwrap_or_default()
}
