//! The force law: how the tool moves through one tick when it touches, cuts or adds.

use glam::{Quat, Vec3};

use super::coupling::Coupling;
use super::inbox::Inbox;
use super::outbox::Outbox;
use crate::TICK_S;
use crate::device::{DeviceLimits, Reading};
use crate::material::Material;
use crate::proxy::{Proxy, Pull, ShapedProxy, Touch, Trail, Twist};
use crate::tool::{Action, Shape, Tool};

/// The most force that the proxy sheds in a tick by catching up, as when it breaks through a wall.
const RELEASE_N: f32 = 0.05;
/// The force that overlap with new clay may add in a tick.
const LET_GO_N: f32 = 0.002;
/// The force that turning against the clay may add in a tick.
const LEVER_N: f32 = 0.02;
/// The spring of a tug, as a share of the material's stiffness.
const TUG_SOFTNESS: f32 = 0.15;
/// A tool touches what is within this many radii of its surface.
const TOUCHING: f32 = 0.05;

pub(super) struct Law<P> {
    pub material: Material,
    pub outbox: Outbox<P>,
    pub inbox: Inbox,
    tool: Tool<P>,
    /// These two serve a ball, and `shaped` any other tool.
    proxy: Proxy,
    trail: Trail,
    shaped: ShapedProxy,
    /// The stylus's last sound orientation.
    aim: Quat,
    coupling: Coupling,
    /// Where the stylus was last tick; unknown at first and after a bad reading.
    stylus_mm: Option<Vec3>,
    /// Last tick the tool would have cut or added, but had to wait for the clay's thread.
    stalled: bool,
    /// During a tug: where the tool and the stylus were when it took hold.
    grip_mm: Option<(Vec3, Vec3)>,
}

impl<P: Copy> Law<P> {
    pub fn new(tool: Tool<P>, material: Material, outbox: Outbox<P>, inbox: Inbox) -> Self {
        let mut trail = Trail::new();
        trail.restart(tool.radius_mm());
        Self {
            material,
            outbox,
            inbox,
            tool,
            proxy: Proxy::new(tool.radius_mm()),
            trail,
            shaped: ShapedProxy::new(tool.shape(), tool.radius_mm()),
            aim: Quat::IDENTITY,
            coupling: Coupling::default(),
            stylus_mm: None,
            stalled: false,
            grip_mm: None,
        }
    }

    pub fn tool(&self) -> &Tool<P> {
        &self.tool
    }

    pub fn proxy_mm(&self) -> Vec3 {
        if self.holds_ball() {
            self.proxy.centre()
        } else {
            self.shaped.centre()
        }
    }

    /// From the tool's frame to the clay's. It lags the stylus where the clay is in the way.
    pub fn orientation(&self) -> Quat {
        if self.holds_ball() {
            self.aim
        } else {
            self.shaped.orientation()
        }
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
            self.proxy.resize(tool.radius_mm());
            self.trail.restart(tool.radius_mm());
            self.shaped.reshape(tool.shape(), tool.radius_mm());
            self.place(self.proxy_mm(), self.orientation());
        }
        self.tool = tool;
    }

    /// Advances one tick, and returns the force that the hand should feel.
    pub fn step(&mut self, reading: Reading, limits: &DeviceLimits) -> Vec3 {
        if self.inbox.receive() {
            let (sequence, in_stroke) = (self.inbox.sequence(), self.outbox.in_stroke());
            self.trail.forget_through(sequence, in_stroke);
            self.proxy.disturb();
            self.shaped.catch_up(sequence);
        }
        self.outbox.send();
        self.stalled = !self.outbox.has_room();
        let force = if reading.position_mm.length_squared().is_finite() {
            self.move_tool(reading, limits)
        } else {
            self.stylus_mm = None;
            self.outbox.end_stroke();
            Vec3::ZERO
        };
        self.outbox.send();
        force
    }

    fn holds_ball(&self) -> bool {
        self.tool.shape() == Shape::BALL
    }

    fn place(&mut self, centre: Vec3, orientation: Quat) {
        self.proxy.place(centre);
        self.shaped.place(centre, orientation);
    }

    fn move_tool(&mut self, reading: Reading, limits: &DeviceLimits) -> Vec3 {
        if reading.orientation.length_squared().is_normal() {
            self.aim = reading.orientation.normalize();
        }
        let goal = reading.position_mm;
        let moved_mm = match self.stylus_mm.replace(goal) {
            Some(before) if !reading.placed => before.distance(goal),
            _ => {
                self.outbox.end_stroke();
                self.place(goal, self.aim);
                self.coupling = Coupling::default();
                0.0
            }
        };
        let stiffness = self.stiffness(limits);
        // Stretch beyond the device's strength is not felt, so it may go at once.
        let unfelt_mm = (self.coupling.length_mm() - limits.max_force_n / stiffness).max(0.0);
        let pull = Pull {
            goal,
            travel_mm: moved_mm + unfelt_mm + RELEASE_N / stiffness,
            stride_mm: moved_mm,
            friction: self.material.friction(),
            // Overlap with a surface that is about to change is not worth pushing out of, but a brush
            // keeps it changing and must ride on it.
            let_go_mm: if self.is_caught_up() || self.tool.action() == Action::Brush {
                LET_GO_N / stiffness
            } else {
                0.0
            },
        };
        let twist = Twist {
            goal: self.aim,
            lever_mm: LEVER_N / stiffness,
        };
        let action = if reading.button {
            self.tool.action()
        } else {
            Action::Touch
        };
        self.grip_mm = self
            .grip_mm
            .filter(|_| action == Action::Tug && self.outbox.in_stroke());
        let touch = match action {
            Action::Cut if self.holds_ball() => self.cut(pull, stiffness, limits),
            Action::Cut => self.cut_shaped(pull, twist, stiffness, limits),
            Action::Add => self.add(pull),
            Action::Brush => self.brush(pull, twist, stiffness),
            Action::Tug => self.tug(pull, twist),
            Action::Click => self.click(goal),
            Action::Touch => {
                self.outbox.end_stroke();
                self.slide(pull, twist)
            }
        };
        let stretch_mm = match self.grip_mm {
            Some((_, stylus_mm)) => (stylus_mm - goal) * TUG_SOFTNESS,
            None => self.proxy_mm() - goal,
        };
        self.coupling
            .force(stretch_mm, touch.tilt, moved_mm, stiffness, limits)
    }

    fn slide(&mut self, pull: Pull, twist: Twist) -> Touch {
        let surface = self.inbox.surface();
        if self.holds_ball() {
            self.proxy.follow(surface, &self.trail, pull)
        } else {
            self.shaped.follow(surface, pull, twist, false)
        }
    }

    /// Whether the tool is pulled against something that cannot be cut.
    fn is_obstructed(&self) -> bool {
        let (Some(obstacles), Some(goal)) = (self.inbox.obstacles(), self.stylus_mm) else {
            return false;
        };
        let (centre, radius_mm) = (self.proxy_mm(), self.tool.radius_mm());
        let heading = (goal - centre).normalize_or_zero();
        [centre, centre + heading * radius_mm]
            .into_iter()
            .any(|from| {
                obstacles
                    .nearest(from, (1.0 + TOUCHING) * radius_mm)
                    .is_some_and(|point| {
                        let offset = self.orientation().inverse() * (point.position_mm - centre);
                        point.normal.dot(heading) < 0.0
                            && self.tool.shape().distance(offset / radius_mm) < TOUCHING
                    })
            })
    }

    /// How far the force above yield sinks the tool in this tick; negative below yield.
    fn sinking_mm(&self, touch: Touch, stiffness: f32, limits: &DeviceLimits) -> f32 {
        let force_n = (touch.load_mm * stiffness).min(limits.max_force_n);
        let excess_n = force_n - self.material.yield_under_n(self.tool.radius_mm());
        if excess_n > 0.0 && self.is_obstructed() {
            return 0.0;
        }
        // However runny the material, sinking stops where the force has fallen to yield.
        excess_n * (self.material.flow_mm_s_per_n() * TICK_S).min(1.0 / stiffness)
    }

    /// Slides as far as the clay allows, then sinks at a speed set by the force above yield.
    fn cut(&mut self, pull: Pull, stiffness: f32, limits: &DeviceLimits) -> Touch {
        let (surface, start) = (self.inbox.surface(), self.proxy.centre());
        let touch = (self.proxy.hold_if_buried(surface, pull.goal))
            .unwrap_or_else(|| self.proxy.follow(surface, &self.trail, pull));

        let depth_mm = self.sinking_mm(touch, stiffness, limits);
        // A stroke that begins inside the clay first makes room for the tool. One under way shaves
        // any lip that the ball squeezes past, or the groove would be too tight to enter again.
        let makes_room = if self.outbox.in_stroke() {
            self.proxy.is_pinched() && self.proxy.centre() != start
        } else {
            self.proxy.is_embedded()
        };

        let slid_to = self.proxy.centre();
        if depth_mm > 0.0 && self.outbox.has_room() {
            let travel_mm = (pull.travel_mm - start.distance(slid_to)).max(0.0);
            self.stalled = !self
                .proxy
                .sink(pull.goal, depth_mm.min(travel_mm), &self.trail);
        }
        let to = self.proxy.centre();
        if to != slid_to || (makes_room && self.outbox.has_room()) {
            let from = self.outbox.open_end().unwrap_or(slid_to);
            let sequence = self.outbox.sweep(from, to, Quat::IDENTITY, self.tool);
            self.trail.extend(from, to, sequence);
        } else {
            self.outbox.close();
        }
        touch
    }

    /// The same law for a tool that is not a ball.
    fn cut_shaped(
        &mut self,
        mut pull: Pull,
        twist: Twist,
        stiffness: f32,
        limits: &DeviceLimits,
    ) -> Touch {
        let start = self.shaped.centre();
        let was_ahead = self.shaped.is_ahead();
        if self.outbox.in_stroke() {
            // The mesh of a cut rounds its edges, so pushing out of it would only cut them again.
            pull.let_go_mm = 0.0;
        }
        if was_ahead && !self.outbox.has_room() {
            pull.travel_mm = 0.0;
        }
        let touch = self.shaped.follow(self.inbox.surface(), pull, twist, true);
        let slid_to = self.shaped.centre();
        let depth_mm = self.sinking_mm(touch, stiffness, limits);
        if !self.outbox.has_room() {
            self.outbox.close();
            return touch;
        }
        if depth_mm > 0.0 {
            let travel_mm = (pull.travel_mm - start.distance(slid_to)).max(0.0);
            self.stalled = !(self.shaped).sink(pull.goal, twist.goal, depth_mm.min(travel_mm));
        }
        let to = self.shaped.centre();
        // Ahead of the known surface, even a slide may pass through clay.
        let slid_blind = was_ahead && slid_to != start;
        let makes_room = !self.outbox.in_stroke() && self.shaped.is_embedded();
        if self.shaped.has_sunk() || slid_blind || makes_room {
            let from = (self.outbox.open_end()).unwrap_or(if slid_blind { start } else { slid_to });
            let sequence = (self.outbox).sweep(from, to, self.shaped.orientation(), self.tool);
            self.shaped.assign(sequence);
        } else {
            self.outbox.close();
        }
        touch
    }

    fn brush(&mut self, pull: Pull, twist: Twist, stiffness: f32) -> Touch {
        let from = self.proxy_mm();
        let touch = self.slide(pull, twist);
        let is_embedded = if self.holds_ball() {
            self.proxy.is_embedded()
        } else {
            self.shaped.is_embedded()
        };
        if (touch.load_mm > 0.0 || is_embedded) && self.outbox.has_room() {
            let (from, to) = (self.outbox.open_end().unwrap_or(from), self.proxy_mm());
            self.outbox
                .rub(from, to, self.aim, self.tool, touch.load_mm * stiffness);
        } else {
            self.outbox.close();
        }
        touch
    }

    fn tug(&mut self, pull: Pull, twist: Twist) -> Touch {
        let is_new = self.grip_mm.is_none();
        if is_new {
            let touch = self.slide(pull, twist);
            let reach_mm = (1.0 + TOUCHING) * self.tool.radius_mm();
            let near = self
                .inbox
                .surface()
                .and_then(|surface| surface.nearest(self.proxy_mm(), reach_mm));
            if touch.load_mm == 0.0 && near.is_none() {
                return touch;
            }
        }
        let grip_mm = (self.proxy_mm(), pull.goal);
        let (held_mm, stylus_mm) = *self.grip_mm.get_or_insert(grip_mm);
        let to = held_mm + (pull.goal - stylus_mm);
        if self.outbox.has_room() && (is_new || to != self.proxy_mm()) {
            self.place(to, self.orientation());
            self.outbox.sweep(held_mm, to, Quat::IDENTITY, self.tool);
        } else {
            self.outbox.close();
        }
        Touch::default()
    }

    fn click(&mut self, goal: Vec3) -> Touch {
        self.place(goal, self.aim);
        if !self.outbox.in_stroke() && self.outbox.has_room() {
            self.outbox.sweep(goal, goal, self.aim, self.tool);
            self.outbox.close();
        }
        Touch::default()
    }

    /// Follows the stylus through anything, since the tool is inside its own new clay anyway.
    fn add(&mut self, pull: Pull) -> Touch {
        let from = self.proxy_mm();
        let to = from.move_towards(pull.goal, pull.travel_mm);
        let (orientation, turns) = if self.holds_ball() {
            (Quat::IDENTITY, false)
        } else {
            let swung = self.shaped.swung_toward(self.aim);
            (swung, swung != self.shaped.orientation())
        };
        if self.outbox.has_room() && (to != from || turns || !self.outbox.in_stroke()) {
            self.place(to, orientation);
            self.trail.restart(self.tool.radius_mm());
            self.outbox.sweep(from, to, orientation, self.tool);
        } else {
            self.outbox.close();
        }
        Touch::default()
    }
}
