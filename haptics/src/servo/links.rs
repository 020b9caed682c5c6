//! The other threads' ends of the servo's channels.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::Vec3;

use super::ClayLink;
use crate::material::Material;
use crate::sync::{Consumer, Publisher, Subscriber};
use crate::tool::Tool;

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

/// Where the tool is, as of one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// The tip of the stylus.
    pub stylus_mm: Vec3,
    /// The centre of the tool, which is where to draw it.
    pub proxy_mm: Vec3,
    /// The tool's radius.
    pub radius_mm: f32,
    /// The force sent to the device.
    pub force_n: Vec3,
    /// Whether the button is held.
    pub button: bool,
}

/// Settings in, the tool's pose out. Only the newest of each counts, so nothing can fill up.
pub struct Controls<P> {
    pub(super) tool: Publisher<Tool<P>>,
    pub(super) material: Publisher<Material>,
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
