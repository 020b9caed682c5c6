//! The force law: how the tool moves through one tick, and what the hand feels of it.
//!
//! A hand that feels the force slows down and presses harder, and its tool is held by the clay: see `stylus`. A free
//! hand does neither, so its tool goes where the hand does: see `free`.

mod adding;
mod free;
mod stylus;

use glam::{Quat, Vec3};

use super::coupling::Coupling;
use super::inbox::Inbox;
use super::outbox::Outbox;
use crate::TICK_S;
use crate::cut::Cutter;
use crate::device::{DeviceLimits, Reading};
use crate::material::Material;
use crate::proxy::Proxy;
use crate::tool::{Action, MAX_SWING, Tool, ToolPose};
use adding::Adding;

/// The spring of a tug, as a share of the material's stiffness.
const TUG_SOFTNESS: f32 = 0.15;
/// A tool touches what is within this many radii of its surface.
const TOUCHING: f32 = 0.05;
/// The weight of each new velocity of the hand. Encoder steps, and a pointer's frames, make a single tick's coarse.
const VELOCITY_SMOOTHING: f32 = 0.06;

pub(super) struct Law<P> {
    pub material: Material,
    pub outbox: Outbox<P>,
    pub inbox: Inbox,
    tool: Tool<P>,
    pose: ToolPose,
    proxy: Proxy,
    cutter: Cutter,
    adding: Adding,
    /// The stylus's last sound orientation.
    aim: Quat,
    coupling: Coupling,
    /// Where the stylus was last read; unknown at first and after a bad reading.
    stylus_mm: Option<Vec3>,
    /// How far it has come in this tick.
    stride_mm: Vec3,
    velocity_mm_s: Vec3,
    /// Last tick the tool would have cut or added, but had to wait for the clay's thread.
    stalled: bool,
    /// How far the tool has gone since the inbox last kept a version of the clay.
    since_kept_mm: f32,
    /// During a tug: where the tool and the stylus were when it took hold.
    grip_mm: Option<(Vec3, Vec3)>,
    /// A free hand's brush was on the surface at the last reading.
    was_resting: bool,
}

impl<P: Copy> Law<P> {
    pub fn new(tool: Tool<P>, material: Material, outbox: Outbox<P>, inbox: Inbox) -> Self {
        Self {
            material,
            outbox,
            inbox,
            tool,
            pose: ToolPose::default(),
            proxy: Proxy::new(tool.shape(), tool.radius_mm()),
            cutter: Cutter::new(tool.body()),
            adding: Adding::default(),
            aim: Quat::IDENTITY,
            coupling: Coupling::default(),
            stylus_mm: None,
            stride_mm: Vec3::ZERO,
            velocity_mm_s: Vec3::ZERO,
            stalled: false,
            since_kept_mm: 0.0,
            grip_mm: None,
            was_resting: false,
        }
    }

    pub fn tool(&self) -> &Tool<P> {
        &self.tool
    }

    pub fn proxy_mm(&self) -> Vec3 {
        self.pose.centre
    }

    /// From the tool's frame to the clay's. It lags the stylus where the clay is in the way.
    pub fn orientation(&self) -> Quat {
        self.pose.orientation
    }

    /// In newtons for each millimetre of the clay.
    pub fn stiffness(&self, limits: &DeviceLimits) -> f32 {
        self.material
            .stiffness_n_per_mm()
            .min(limits.max_stiffness_n_per_mm)
    }

    pub fn is_caught_up(&self) -> bool {
        self.inbox.sequence() >= self.outbox.sequence()
    }

    pub fn is_stalled(&self) -> bool {
        self.stalled
    }

    pub fn set_tool(&mut self, tool: Tool<P>) {
        self.outbox.close();
        if (tool.shape(), tool.radius_mm()) != (self.tool.shape(), self.tool.radius_mm()) {
            self.proxy.reshape(tool.shape(), tool.radius_mm());
        }
        self.cutter.set_body(tool.body());
        if (tool.action(), tool.body()) != (self.tool.action(), self.tool.body()) {
            self.leave_cut();
        }
        self.tool = tool;
    }

    /// Advances one tick, and returns the force that the hand should feel, or would if it is free.
    pub fn step(&mut self, reading: Reading, is_free: bool, limits: &DeviceLimits) -> Vec3 {
        let force = self.exchanging(|law| {
            let Some(action) = law.take_reading(reading) else {
                return Vec3::ZERO;
            };
            let stride_mm = std::mem::take(&mut law.stride_mm);
            law.velocity_mm_s = law
                .velocity_mm_s
                .lerp(stride_mm / TICK_S, VELOCITY_SMOOTHING);
            if law.velocity_mm_s.length() < 1e-3 {
                // Left to decay, it would become subnormal: slow, and never quite zero.
                law.velocity_mm_s = Vec3::ZERO;
            }
            if is_free {
                let pressure_n = law.move_freely(action, reading.position_mm);
                law.unfelt_force(action, reading.position_mm, pressure_n, limits)
            } else {
                law.move_by_force(action, reading.position_mm, stride_mm.length(), limits)
            }
        });
        self.stalled |= !self.outbox.has_room();
        force
    }

    /// Takes the tool through a point that a free hand passed since the last tick.
    pub fn pass_through(&mut self, reading: Reading) {
        self.exchanging(|law| {
            if let Some(action) = law.take_reading(reading) {
                law.move_freely(action, reading.position_mm);
            }
        });
    }

    /// Does `work` with the newest clay, and sends its edits.
    fn exchanging<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let answered = self.inbox.sequence();
        if self.inbox.receive() {
            self.cutter.catch_up(self.inbox.sequence());
            if self.inbox.sequence() == answered && self.tool.action() != Action::Add {
                // Clay that answers no edit was changed by something else, such as an undo.
                self.inbox.keep_none();
                self.cutter.forget_trail(answered);
            } else if self.tool.action() != Action::Cut {
                self.cutter.forget_trail(self.inbox.earliest().sequence);
            }
            self.proxy.disturb();
        }
        self.outbox.send();
        self.stalled = false;
        let result = work(self);
        self.outbox.send();
        result
    }

    /// Notes where the stylus is, and returns what the tool is to do; `None` if the reading means nothing.
    fn take_reading(&mut self, reading: Reading) -> Option<Action> {
        let goal = reading.position_mm;
        if !goal.length_squared().is_finite() {
            self.stylus_mm = None;
            self.outbox.end_stroke();
            return None;
        }
        if reading.orientation.length_squared().is_normal() {
            self.aim = reading.orientation.normalize();
        }
        match self.stylus_mm.replace(goal) {
            Some(before) if !reading.placed => self.stride_mm += goal - before,
            _ => self.put_down(goal),
        }
        let action = if reading.button {
            self.tool.action()
        } else {
            Action::Touch
        };
        if action == Action::Touch {
            self.outbox.end_stroke();
        }
        let in_stroke = self.outbox.in_stroke();
        self.grip_mm = self.grip_mm.filter(|_| action == Action::Tug && in_stroke);
        if self.tool.action() == Action::Add && !in_stroke {
            self.adding = Adding::Starting;
            self.inbox.keep_none();
        }
        Some(action)
    }

    /// Ends any stroke, and starts afresh with the tool at the stylus.
    fn put_down(&mut self, centre: Vec3) {
        self.outbox.end_stroke();
        self.pose = ToolPose {
            centre,
            orientation: self.aim,
        };
        self.proxy.lift();
        self.leave_cut();
        (self.coupling, self.was_resting) = (Coupling::default(), false);
        (self.stride_mm, self.velocity_mm_s) = (Vec3::ZERO, Vec3::ZERO);
    }

    /// Goes by the newest clay from now on. What has been cut that it does not show yet stays air.
    fn leave_cut(&mut self) {
        self.inbox.keep_none();
        self.cutter.lift();
        self.cutter.forget_trail(self.inbox.sequence());
    }

    /// Sends what the tool swept from `from` to where it is, as part of any open edit. Returns that edit's number.
    fn sweep(&mut self, from: Vec3) -> u64 {
        let orientation = self.tool.body().orientation_in(self.pose);
        let from = self.outbox.open_end().unwrap_or(from);
        (self.outbox).sweep(from, self.pose.centre, orientation, self.tool)
    }

    /// Sends a brush's motion from `from` to where it is, if it touches.
    fn rub(&mut self, from: Vec3, pressure_n: Option<f32>) {
        match pressure_n.filter(|_| self.outbox.has_room()) {
            Some(pressure_n) => {
                let from = self.outbox.open_end().unwrap_or(from);
                let hand_mm = self.stylus_mm.unwrap_or(self.pose.centre);
                (self.outbox).rub(
                    from,
                    self.pose.centre,
                    self.aim,
                    self.tool,
                    pressure_n,
                    hand_mm,
                );
            }
            None => self.outbox.close(),
        }
    }

    /// Takes hold where the tool is, if it has not yet, and then moves and turns it as the stylus does.
    fn tug(&mut self, goal: Vec3) {
        let is_new = self.grip_mm.is_none();
        let (held_mm, stylus_mm) = *self.grip_mm.get_or_insert((self.pose.centre, goal));
        let to = held_mm + (goal - stylus_mm);
        let pose = ToolPose {
            centre: to,
            orientation: self.aim,
        };
        if self.outbox.has_room()
            && (is_new || (to, self.aim) != (self.pose.centre, self.pose.orientation))
        {
            self.pose = pose;
            self.outbox.sweep(held_mm, to, self.aim, self.tool);
        } else {
            self.outbox.close();
        }
    }

    /// The stretch of a tug's spring, as it would be at the material's own stiffness.
    fn tug_stretch_mm(&self, goal: Vec3) -> Option<Vec3> {
        self.grip_mm
            .map(|(_, stylus_mm)| (stylus_mm - goal) * TUG_SOFTNESS)
    }

    fn click(&mut self, goal: Vec3) {
        self.pose = ToolPose {
            centre: goal,
            orientation: self.aim,
        };
        if !self.outbox.in_stroke() && self.outbox.has_room() {
            self.outbox.sweep(goal, goal, self.aim, self.tool);
            self.outbox.close();
        }
    }

    /// Moves the tool to `to`, and makes clay of what it sweeps.
    fn add(&mut self, to: ToolPose) {
        let (from, body) = (self.pose, self.tool.body());
        let moves =
            to.centre != from.centre || body.orientation_in(to) != body.orientation_in(from);
        if self.outbox.has_room() && (moves || !self.outbox.in_stroke()) {
            self.pose = to;
            self.cutter.forget_trail(u64::MAX);
            self.sweep(from.centre);
        } else {
            self.outbox.close();
        }
    }

    /// The tool's orientation after one tick of turning toward the stylus's.
    fn swung(&self) -> Quat {
        let swing_mm = MAX_SWING * self.tool.radius_mm();
        (self.tool.body()).turned_toward(self.pose.orientation, self.aim, swing_mm)
    }

    fn drag_n(&self) -> Vec3 {
        adding::drag_n(self.velocity_mm_s * self.material.scale())
    }
}
