//! Keeps the tool in step with the camera: where the workspace is, and what the mouse or a
//! controller does in it.

use std::time::{Duration, Instant};

use barro_calibration::Placement;
use barro_haptics::{Pointer, Pose, SphereTree, SurfacePoint, Workspace};
use glam::{Quat, Vec3};

use super::controller::{ControllerTip, ControllerTool};
use super::mouse::{Intent, MOST_GESTURES, Mouse};
use crate::station::threads::{ServoControls, ServoTool};
use crate::tools::{HeldTool, TOUCH};
use crate::ui::{Camera, MAGNIFICATIONS};

/// The mouse's stylus moves this far from the middle of the picture to its top, so that the feel
/// follows the zoom and not the model's units.
const MOUSE_REACH_MM: f32 = 75.0;
const LONGEST_REPLAY: Duration = Duration::from_millis(100);
/// For the servo to press, lift and report after the last move.
const SETTLING_TIME: Duration = Duration::from_millis(80);

pub struct ToolInput {
    mouse: Option<Mouse>,
    /// It borrows the mouse's stylus.
    controller: ControllerTool,
    /// After each input since the last frame; `None` while the pointer is away.
    pub intents: Vec<Option<Intent>>,
    /// The clay under the pointer.
    pub pointed_at: Option<SurfacePoint>,
    last_frame: Instant,
    /// How long the frame before that took.
    frame_time: Duration,
    /// The servo may still be retracing a stroke until then.
    busy_until: Instant,
    /// What the servo was given last.
    tool: Option<ServoTool>,
    workspace: Option<Workspace>,
    was_grabbing: bool,
}

impl ToolInput {
    pub fn new(pointer: Option<Pointer>) -> Self {
        Self {
            mouse: pointer.map(Mouse::new),
            controller: ControllerTool::default(),
            intents: Vec::new(),
            pointed_at: None,
            last_frame: Instant::now(),
            frame_time: Duration::ZERO,
            busy_until: Instant::now(),
            tool: None,
            workspace: None,
            was_grabbing: false,
        }
    }

    pub fn has_mouse(&self) -> bool {
        self.mouse.is_some()
    }

    pub fn is_in_stroke(&self) -> bool {
        self.mouse.as_ref().is_some_and(Mouse::is_in_stroke) || self.controller.is_in_stroke()
    }

    pub fn is_retracing(&self) -> bool {
        Instant::now() < self.busy_until
    }

    pub fn equip(&mut self, tool: ServoTool, controls: &mut ServoControls) {
        if self.tool.replace(tool) != Some(tool) {
            controls.set_tool(tool);
        }
    }

    /// Ends any stroke. The tool only touches until it is next equipped.
    pub fn disarm(&mut self, controls: &mut ServoControls) {
        self.release();
        let radius_mm = self.tool.map_or(1.0, |tool| tool.radius_mm());
        if let Ok(tool) = HeldTool::new(&TOUCH, radius_mm).for_servo(radius_mm, 1.0) {
            self.equip(tool, controls);
        }
    }

    fn release(&mut self) {
        self.intents.clear();
        if let Some(mouse) = &mut self.mouse {
            mouse.release();
            self.controller.release(&mut mouse.pointer);
        }
    }

    /// In a window, fits a real stylus's workspace to the picture. In a work area, it is where `mount` says.
    /// While the stylus holds the model, the picture follows the workspace instead.
    pub fn follow_stylus(
        &mut self,
        (radius_mm, mount): (f32, Placement),
        pose: &Pose,
        camera: &mut Camera,
        controls: &mut ServoControls,
    ) {
        self.release();
        let magnification = camera
            .magnification()
            .unwrap_or(radius_mm / camera.half_height_mm());
        let offset_mm = mount.position_mm / magnification;
        let grabbed = std::mem::replace(&mut self.was_grabbing, pose.clutch) || pose.clutch;
        if grabbed {
            let turn = pose.workspace.device_to_clay() * mount.rotation.inverse();
            camera.look(pose.workspace.centre_mm() - turn * offset_mm, turn);
        }
        let workspace = fitted(
            camera.pivot() + camera.turn() * offset_mm,
            camera.turn() * mount.rotation,
            magnification / mount.scale,
        );
        if self.workspace.replace(workspace) != Some(workspace) && !grabbed {
            controls.set_workspace(workspace);
        }
    }

    /// Hands over what the leading controller did since the last frame. A stroke keeps its tool.
    pub fn follow_controller(
        &mut self,
        now: Instant,
        tip: ControllerTip,
        tool: Option<ServoTool>,
        camera: &Camera,
        controls: &mut ServoControls,
    ) {
        let duration = self.start_frame(now);
        let workspace = fitted(
            camera.pivot(),
            camera.turn(),
            camera.magnification().unwrap_or(1.0),
        );
        let pose = controls.pose();
        if let Some(tool) = tool.filter(|_| !self.controller.is_in_stroke() && !pose.button) {
            self.equip(tool, controls);
        }
        self.intents.clear();
        let Some(mouse) = &mut self.mouse else { return };
        if self.workspace.replace(workspace) != Some(workspace) {
            controls.set_workspace(workspace);
            mouse.set_workspace(workspace);
            self.controller.release(&mut mouse.pointer);
        }
        if self.controller.is_in_stroke() || tip.is_sculpting {
            self.busy_until = now + duration + SETTLING_TIME;
        }
        self.controller.steer(tip, duration, &mut mouse.pointer);
    }

    /// Starts a frame's moves, and returns the time that they are to take. Spread over a frame, they give a brush an even
    /// stroke. What is left of earlier frames is done at once, and one slow frame is not taken for the pace of the next.
    fn start_frame(&mut self, now: Instant) -> Duration {
        self.mouse
            .iter_mut()
            .for_each(|mouse| mouse.pointer.catch_up());
        let elapsed = now - std::mem::replace(&mut self.last_frame, now);
        let usual = std::mem::replace(&mut self.frame_time, elapsed).min(elapsed);
        usual.min(LONGEST_REPLAY).mul_f32(0.9)
    }

    /// Hands over what the mouse did since the last frame, spread over about as long again.
    ///
    /// The servo takes a new tool at once but retraces moves in their time. So what needs another
    /// tool waits here until the stroke before it is over.
    pub fn follow_mouse(
        &mut self,
        now: Instant,
        camera: &Camera,
        surface: Option<&SphereTree>,
        controls: &mut ServoControls,
    ) {
        if let Some(mouse) = &mut self.mouse {
            self.controller.release(&mut mouse.pointer);
        }
        let moves = self.intents.len().max(1) as u32;
        let each = self.start_frame(now) / moves;
        let workspace = fitted(
            Vec3::ZERO,
            Quat::IDENTITY,
            MOUSE_REACH_MM / camera.half_height_mm(),
        );
        let mut intents = std::mem::take(&mut self.intents).into_iter().peekable();
        while let Some(&intent) = intents.peek() {
            let is_busy = now < self.busy_until || controls.pose().button;
            let Some(mouse) = &mut self.mouse else { return };
            if mouse.pointer.room() < MOST_GESTURES {
                break;
            }
            let was_in_stroke = mouse.is_in_stroke();
            match intent {
                Some(intent) if intent.is_sculpting || !was_in_stroke => {
                    if !was_in_stroke
                        && (self.tool, self.workspace) != (Some(intent.tool), Some(workspace))
                    {
                        if is_busy {
                            break;
                        }
                        (self.tool, self.workspace) = (Some(intent.tool), Some(workspace));
                        controls.set_tool(intent.tool);
                        controls.set_workspace(workspace);
                        mouse.set_workspace(workspace);
                    }
                    self.pointed_at = mouse.steer(intent, each, surface);
                }
                _ => {
                    mouse.release();
                    self.pointed_at = self.pointed_at.filter(|_| intent.is_some());
                }
            }
            if was_in_stroke || mouse.is_in_stroke() {
                self.busy_until = now + each * moves + SETTLING_TIME;
            }
            intents.next();
        }
        self.intents = intents.collect();
    }
}

fn fitted(centre_mm: Vec3, device_to_clay: Quat, scale: f32) -> Workspace {
    Workspace::new(
        centre_mm,
        device_to_clay,
        scale.clamp(MAGNIFICATIONS.0, MAGNIFICATIONS.1),
    )
    .unwrap_or_default()
}
