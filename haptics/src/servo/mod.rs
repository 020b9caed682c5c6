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
mod mapping;
mod outbox;
#[cfg(test)]
mod stability;
mod steady;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use glam::Vec3;

pub use links::{Controls, Links, Pose, Trace, TraceRow};

use crate::TICK;
use crate::collision::SphereTree;
use crate::device::{Admission, Device, DeviceLimits, Reading, Safety, Status};
use crate::guide::Guide;
use crate::material::Material;
use crate::sync::{Producer, Publisher, Subscriber, latest, queue};
use crate::tool::Tool;
use crate::workspace::Workspace;
use clay_link::ClayLink;
use inbox::Inbox;
use law::Law;
use links::Keys;
use mapping::Mapping;
use outbox::Outbox;

/// About two seconds of steady cutting.
const EVENT_CAPACITY: usize = 512;
const TRACE_CAPACITY: usize = 16_384;
/// The most points of a free hand's path that one tick passes through.
const MOST_WAYPOINTS: usize = 64;

/// The haptic side of the station. It owns no thread, clock or device, so any thread may drive
/// it, and the same readings and surfaces always give the same forces and edits.
///
/// `P` is the application's part of a [`Tool`]. Dropping a servo frees memory.
pub struct Servo<P> {
    law: Law<P>,
    mapping: Mapping,
    safety: Safety,
    stop_flags: Vec<Arc<AtomicBool>>,
    release_flags: Vec<Arc<AtomicBool>>,
    /// One of those has ended a stroke, and the button has not been let up since.
    awaits_release: bool,
    new_tool: Subscriber<Tool<P>>,
    material: Subscriber<Material>,
    new_workspace: Subscriber<Workspace>,
    new_guide: Subscriber<Option<Guide>>,
    keys: Subscriber<Keys>,
    homings: u32,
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
        let (workspace_in, workspace_out) = latest(Workspace::IDENTITY);
        let (guide_in, guide_out) = latest(None);
        let (keys_in, keys_out) = latest(Keys::default());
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
                workspace: workspace_in,
                guide: guide_in,
                keys: (Keys::default(), keys_in),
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
            material: material_out,
            new_workspace: workspace_out,
            new_guide: guide_out,
            keys: keys_out,
            homings: 0,
            mapping: Mapping::default(),
            safety: Safety::new(),
            stop_flags: Vec::new(),
            release_flags: Vec::new(),
            awaits_release: false,
            pose,
            latest_pose: pose_in,
            rows: rows_in,
            lost_rows,
            ticks: 0,
            stroke: 0,
        };
        (servo, links)
    }

    /// Holds the force at zero whenever `flag` is set, from the next tick on. Anything may set it,
    /// a signal handler too. This call allocates.
    pub fn stop_on(&mut self, flag: Arc<AtomicBool>) {
        self.stop_flags.push(flag);
    }

    /// Ends any stroke whenever `flag` is set, from the next tick on. The next one needs a new press of the button. This
    /// call allocates.
    pub fn release_on(&mut self, flag: Arc<AtomicBool>) {
        self.release_flags.push(flag);
    }

    /// Limits the force further than the device does. What is not a positive number means no force at all.
    pub fn limit_force(&mut self, max_force_n: f32) {
        self.safety.force_cap_n = Some(max_force_n.max(0.0));
    }

    /// Call this when the device goes or another takes over. Any stroke ends, and the next reading
    /// starts with no force.
    pub fn change_device(&mut self) {
        self.safety.restart();
        self.lift();
    }

    /// Reads the device, moves the tool, and writes the force. Call it once every [`TICK`].
    pub fn tick(&mut self, device: &mut (impl Device + ?Sized)) {
        self.prepare();
        let keys = self.keys.get();
        let [is_stopped, is_released] = [&self.stop_flags, &self.release_flags]
            .map(|flags| flags.iter().any(|flag| flag.load(Ordering::Relaxed)));
        // Some arms move by themselves to find their home.
        if std::mem::replace(&mut self.homings, keys.homings) != keys.homings && !is_stopped {
            device.home();
            self.safety.restart();
        }
        let mut awaits_release = self.awaits_release;
        let mut read = |device: &mut _| {
            let mut reading = Device::read(device);
            reading.button |= keys.button;
            reading.clutch |= keys.clutch;
            awaits_release = reading.button && (awaits_release || is_released);
            reading.button &= !awaits_release;
            reading
        };
        let (mut reading, is_free) = (read(device), device.is_free());
        let felt_n = self.mapping.workspace.device_to_clay() * self.pose.force_n;
        self.mapping.steady.length_mm = keys.steady_mm;
        self.mapping.steady.felt_n = (!is_free).then_some(felt_n);
        for _ in 0..MOST_WAYPOINTS {
            if !(is_free && device.is_behind() && self.can_pass_through(&reading)) {
                break;
            }
            let (_, goal) = self.mapping.carry_in(reading, self.law.proxy_mm(), 1.0);
            self.law.pass_through(goal);
            if !self.law.outbox.has_room() {
                break;
            }
            reading = read(device);
        }
        self.awaits_release = awaits_release;
        let limits = self.safety.limits(device);
        self.safety.set_stopped(is_stopped);
        let admission = self.safety.admit(&reading, &limits);
        reading.placed = admission == Admission::Place;

        let was_held = self.pose.button;
        let wanted_n = if admission == Admission::Ignore {
            self.lift();
            Vec3::ZERO
        } else {
            self.follow(reading, is_free, &limits)
        };
        let force = self.safety.limit(wanted_n, device);
        let force_n = force.newtons();
        device.write(force);

        self.pose = Pose {
            proxy_mm: self.law.proxy_mm(),
            radius_mm: self.law.tool().radius_mm(),
            shape: self.law.tool().shape(),
            force_n,
            clutch: self.mapping.is_gripping(),
            workspace: self.mapping.workspace,
            state: self.safety.state(),
            guide: self.mapping.guiding.wanted,
            ..self.pose
        };
        self.latest_pose.set(self.pose);
        self.record();
        self.stroke += usize::from(was_held && !self.pose.button);
    }

    /// The latest pose.
    pub fn pose(&self) -> &Pose {
        &self.pose
    }

    /// Takes the settings that have changed, and returns the workspace.
    pub(crate) fn prepare(&mut self) -> Workspace {
        if let Some(tool) = self.new_tool.take_new() {
            self.law.set_tool(tool);
        }
        if let Some(workspace) = self.new_workspace.take_new() {
            self.mapping.replace_workspace(workspace, self.pose.force_n);
        }
        if let Some(guide) = self.new_guide.take_new() {
            self.mapping.guiding.wanted = guide;
        }
        self.mapping.workspace
    }

    /// Whether `reading` only carries on a motion, so that the safety stage need not see it.
    fn can_pass_through(&self, reading: &Reading) -> bool {
        let carries_on = !reading.placed && !reading.clutch && reading.button == self.pose.button;
        carries_on && reading.status == Status::Fresh && reading.position_mm.is_finite()
    }

    /// Moves the tool after the stylus, and returns the force that the hand should feel.
    fn follow(&mut self, reading: Reading, is_free: bool, limits: &DeviceLimits) -> Vec3 {
        let scale = self.mapping.workspace.scale();
        let mut in_clay = limits.magnified(scale);
        // A tool that outruns the stylus makes the clay feel stiffer than it is.
        in_clay.max_stiffness_n_per_mm /= self.mapping.guiding.gain();
        self.law.material = self
            .material
            .get()
            .at(self.law.inbox.in_grain(self.law.proxy_mm()), scale);
        let stiffness = self.law.stiffness(&in_clay);

        let (stylus_mm, goal) = self
            .mapping
            .carry_in(reading, self.law.proxy_mm(), stiffness);
        let wanted_n = self
            .mapping
            .carry_out(self.law.step(goal, is_free, &in_clay), limits);
        self.pose = Pose {
            stylus_mm,
            orientation: self.law.orientation(),
            button: goal.button,
            ..self.pose
        };
        let stretch_mm = self.law.proxy_mm().distance(goal.position_mm) * scale;
        self.safety
            .damp(wanted_n, stretch_mm, stiffness / scale, limits)
    }

    /// Ends any stroke, and leaves the tool where it is.
    fn lift(&mut self) {
        self.law.step(
            Reading::new(Vec3::NAN, false),
            false,
            &DeviceLimits::rated(0.0, 1.0, 0.0),
        );
        self.pose.button = false;
    }

    /// Whether the known surface includes every event so far.
    pub fn is_caught_up(&self) -> bool {
        self.law.is_caught_up()
    }

    /// Whether the tool would have cut or added in the last tick, but had to wait for the clay's thread.
    /// A free hand loses none of its path if its device waits meanwhile.
    pub fn is_stalled(&self) -> bool {
        self.law.is_stalled()
    }

    /// Whether the tool is at the stylus, so that there is no force to give.
    pub(crate) fn is_slack(&self) -> bool {
        self.pose.proxy_mm == self.pose.stylus_mm
    }

    pub(crate) fn equip(&mut self, tool: Tool<P>, guide: Option<Guide>) {
        self.law.set_tool(tool);
        self.mapping.guiding.wanted = guide;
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
