//! The servo loop's one step.
//!
//! A tick never allocates, frees, locks, logs or waits. Its channels are bounded, and when full:
//!
//! | Channel | What happens |
//! |---|---|
//! | Edits | The tool stops cutting or adding until there is room. Nothing is lost. |
//! | Surfaces | The sender keeps the newest and tries again. |
//! | Replaced surfaces | The servo keeps the surface that it has. |
//! | Trace | Rows are counted and lost. |

pub(crate) mod clay_link;
mod coupling;
mod inbox;
mod law;
mod links;
mod outbox;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use links::{Controls, Links, Pose, Trace, TraceRow};

use crate::TICK;
use crate::collision::SphereTree;
use crate::device::{Device, SafeForce};
use crate::material::Material;
use crate::sync::{Producer, Publisher, Subscriber, latest, queue};
use crate::tool::Tool;
use clay_link::ClayLink;
use inbox::Inbox;
use law::Law;
use outbox::Outbox;

/// About two seconds of steady cutting.
const EVENT_CAPACITY: usize = 512;
const TRACE_CAPACITY: usize = 16_384;

/// The haptic side of the station. It owns no thread, clock or device, so any thread may drive
/// it, and the same readings and surfaces always give the same forces and edits.
///
/// `P` is the application's part of a [`Tool`]. Dropping a servo frees memory.
pub struct Servo<P> {
    law: Law<P>,
    new_tool: Subscriber<Tool<P>>,
    new_material: Subscriber<Material>,
    pose: Pose,
    latest_pose: Publisher<Pose>,
    rows: Producer<TraceRow>,
    lost_rows: Arc<AtomicU64>,
    ticks: u64,
    stroke: usize,
}

impl<P: Copy> Servo<P> {
    /// Allocates all that the ticks will need. `surface` is `None` if there is no clay.
    pub fn new(tool: Tool<P>, material: Material, surface: Option<SphereTree>) -> (Self, Links<P>) {
        let pose = Pose {
            radius_mm: tool.radius_mm(),
            ..Pose::default()
        };
        let (events_in, events_out) = queue(EVENT_CAPACITY);
        let (updates_in, updates_out) = queue(inbox::CAPACITY);
        let (retired_in, retired_out) = queue(2 * inbox::CAPACITY);
        let (rows_in, rows_out) = queue(TRACE_CAPACITY);
        let (tool_in, tool_out) = latest(tool);
        let (material_in, material_out) = latest(material);
        let (pose_in, pose_out) = latest(pose);
        let lost_rows = Arc::new(AtomicU64::new(0));

        let links = Links {
            clay: ClayLink {
                events: events_out,
                updates: updates_in,
                retired: retired_out,
                unsent: None,
            },
            controls: Controls {
                tool: tool_in,
                material: material_in,
                pose: pose_out,
            },
            trace: Trace {
                rows: rows_out,
                lost: Arc::clone(&lost_rows),
            },
        };
        let inbox = Inbox::new(surface, updates_out, retired_in);
        let servo = Self {
            law: Law::new(tool, material, Outbox::new(events_in), inbox),
            new_tool: tool_out,
            new_material: material_out,
            pose,
            latest_pose: pose_in,
            rows: rows_in,
            lost_rows,
            ticks: 0,
            stroke: 0,
        };
        (servo, links)
    }

    /// Reads the device, moves the tool, and writes the force. Call it once every [`TICK`].
    ///
    /// A position that is not finite ends the stroke and gives no force.
    pub fn tick(&mut self, device: &mut (impl Device + ?Sized)) {
        if let Some(tool) = self.new_tool.take_new() {
            self.set_tool(tool);
        }
        if let Some(material) = self.new_material.take_new() {
            self.law.material = material;
        }
        let (limits, reading) = (device.limits(), device.read());
        let force = SafeForce::limit(self.law.step(reading, &limits), &limits);
        device.write(force);

        let released = self.pose.button && !reading.button;
        self.pose = Pose {
            stylus_mm: reading.position_mm,
            proxy_mm: self.law.proxy_mm(),
            radius_mm: self.law.tool().radius_mm(),
            force_n: force.newtons(),
            button: reading.button,
        };
        self.latest_pose.set(self.pose);
        self.record();
        self.stroke += usize::from(released);
    }

    /// Whether the known surface includes every event so far.
    pub fn is_caught_up(&self) -> bool {
        self.law.is_caught_up()
    }

    pub(crate) fn is_stalled(&self) -> bool {
        self.law.is_stalled()
    }

    pub(crate) fn pose(&self) -> &Pose {
        &self.pose
    }

    pub(crate) fn set_tool(&mut self, tool: Tool<P>) {
        self.law.set_tool(tool);
    }

    /// Sets the stroke index of the next row of the trace.
    pub(crate) fn label_stroke(&mut self, stroke: usize) {
        self.stroke = stroke;
    }

    fn record(&mut self) {
        let row = TraceRow {
            time_s: self.ticks as f64 / TICK.as_secs_f64().recip(),
            stroke: self.stroke,
            pose: self.pose,
        };
        if self.rows.push(row).is_err() {
            self.lost_rows.fetch_add(1, Ordering::Relaxed);
        }
        self.ticks += 1;
    }
}
