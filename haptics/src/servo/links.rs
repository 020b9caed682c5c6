//! The other threads' ends of the servo's channels.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::{Quat, Vec3};

use super::ClayLink;
use crate::device::ForceState;
use crate::guide::Guide;
use crate::material::Material;
use crate::sync::{Consumer, Publisher, Subscriber};
use crate::tool::{Shape, Tool};
use crate::workspace::Workspace;

/// Everything that other threads hold of a [`Servo`](super::Servo). No call on these waits.
#[non_exhaustive]
pub struct Links<P> {
    /// For the thread that owns the clay.
    pub clay: ClayLink<P>,
    /// For the user interface and the renderer.
    pub controls: Controls<P>,
    /// For whoever records the ticks. It may be dropped.
    pub trace: Trace,
}

/// Where the tool is in the clay's coordinates, as of one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// The tip of the stylus.
    pub stylus_mm: Vec3,
    /// The centre of the tool, which is where to draw it.
    pub proxy_mm: Vec3,
    /// How the tool is turned.
    pub orientation: Quat,
    /// The tool's shape.
    pub shape: Shape,
    /// The tool's radius.
    pub radius_mm: f32,
    /// The force sent to the device, in its own axes.
    pub force_n: Vec3,
    /// Whether the button is held.
    pub button: bool,
    /// Whether the model is being held, so that the workspace follows the hand.
    pub clutch: bool,
    /// Where the stylus's workspace is.
    pub workspace: Workspace,
    /// Whether the stylus may push.
    pub state: ForceState,
    /// The guide that has been set, for drawing it.
    pub guide: Option<Guide>,
}

/// Keys that stand in for what a stylus lacks, and how the hand is steadied.
#[derive(Clone, Copy, Default)]
pub(super) struct Keys {
    pub button: bool,
    pub clutch: bool,
    /// How often homing has been asked for.
    pub homings: u32,
    pub steady_mm: f32,
}

/// Settings in, the tool's pose out. Only the newest of each counts, so nothing can fill up.
pub struct Controls<P> {
    pub(super) tool: Publisher<Tool<P>>,
    pub(super) material: Publisher<Material>,
    pub(super) workspace: Publisher<Workspace>,
    pub(super) guide: Publisher<Option<Guide>>,
    pub(super) keys: (Keys, Publisher<Keys>),
    pub(super) pose: Subscriber<Pose>,
}

impl<P: Copy> Controls<P> {
    /// Changes the tool from the next tick on, even during a stroke.
    pub fn set_tool(&mut self, tool: Tool<P>) {
        self.tool.set(tool);
    }

    /// Changes the material from the next tick on.
    pub fn set_material(&mut self, material: Material) {
        self.material.set(material);
    }

    /// Moves the workspace. Any stroke ends, and the force fades and builds up anew.
    pub fn set_workspace(&mut self, workspace: Workspace) {
        self.workspace.set(workspace);
    }

    /// Fades to another guide, or to none.
    pub fn set_guide(&mut self, guide: Option<Guide>) {
        self.guide.set(guide);
    }

    /// Holds the button and the clutch from a key or a pedal, besides the stylus's own.
    pub fn hold(&mut self, button: bool, clutch: bool) {
        self.keys.0 = Keys {
            button,
            clutch,
            ..self.keys.0
        };
        self.keys.1.set(self.keys.0);
    }

    /// While the button is held, the tool trails the hand on a string of this length, in the clay's millimetres. What is not
    /// a positive number means no string. A hand that feels force has slack only across that force, and none in the air.
    pub fn set_steady(&mut self, length_mm: f32) {
        self.keys.0.steady_mm = length_mm.max(0.0);
        self.keys.1.set(self.keys.0);
    }

    /// Tells the stylus that it rests in its home pose. Nothing comes of it while the force is stopped.
    pub fn home(&mut self) {
        self.keys.0.homings = self.keys.0.homings.wrapping_add(1);
        self.keys.1.set(self.keys.0);
    }

    /// The pose after the latest tick.
    pub fn pose(&mut self) -> Pose {
        self.pose.get()
    }
}

/// The record of one tick.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceRow {
    /// Ticks run before this one, times the period.
    pub time_s: f64,
    /// The index of a scripted stroke; otherwise how often the button has been released.
    pub stroke: usize,
    /// Stylus, proxy and force.
    pub pose: Pose,
}

/// One row a tick. It holds 16 seconds; beyond that, new rows are counted and lost.
pub struct Trace {
    pub(super) rows: Consumer<TraceRow>,
    pub(super) lost: Arc<AtomicU64>,
}

impl Trace {
    /// The oldest unread row.
    pub fn next_row(&mut self) -> Option<TraceRow> {
        self.rows.pop()
    }

    /// How many rows found no room.
    pub fn lost_rows(&self) -> u64 {
        self.lost.load(Ordering::Relaxed)
    }
}
