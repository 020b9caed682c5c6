//! Plays a script's strokes on a simulated stylus.

use glam::Vec3;

use super::hand::Hand;
use super::profile::StylusProfile;
use super::stroke::Stroke;
use super::stylus::SimulatedStylus;
use crate::TICK;
use crate::device::{Device, DeviceLimits, ForceState, Reading, SafeForce};
use crate::servo::Servo;
use crate::tool::Action;
use crate::workspace::Workspace;

/// The tool rests once stylus and proxy have each kept within `REST_MM` for this many ticks.
const REST_TICKS: u32 = 50;
const REST_MM: f32 = 0.005;
/// The longest wait for that, in ticks.
const MAX_WAIT_TICKS: u32 = 2000;

/// A scripted sculptor.
///
/// For each stroke the stylus is placed at the first point with no force, and the hand follows
/// the path with the button held, unless the tool only touches. It waits at the last point until
/// the tool rests, for 2 s at most, and releases the button. The next stroke begins when the
/// servo's surface includes everything that this one did.
///
/// A free hand passes through every point of its path, however fast it is, and waits while the servo is stalled.
pub struct Performer<P> {
    profile: StylusProfile,
    strokes: Vec<Stroke<P>>,
    stylus: SimulatedStylus,
    index: usize,
    phase: Phase,
    /// The time along the stroke that a free hand has reached.
    reached_s: f64,
}

/// A free hand on its way along a stroke, which gives a reading at each corner.
struct FreeHand<'a, P> {
    stylus: &'a mut SimulatedStylus,
    stroke: &'a Stroke<P>,
    workspace: Workspace,
    reached_s: &'a mut f64,
    until_s: f64,
}

impl<P> Device for FreeHand<'_, P> {
    fn limits(&self) -> DeviceLimits {
        self.stylus.limits()
    }

    fn read(&mut self) -> Reading {
        *self.reached_s = self.stroke.next_corner_s(*self.reached_s).min(self.until_s);
        self.stylus.aim(
            self.workspace
                .to_device(self.stroke.point_at(*self.reached_s)),
        );
        self.stylus.read()
    }

    fn write(&mut self, force: SafeForce) {
        self.stylus.write(force);
    }

    fn is_free(&self) -> bool {
        true
    }

    fn is_behind(&self) -> bool {
        *self.reached_s < self.until_s
    }
}

#[derive(Clone, Copy)]
enum Phase {
    Placing,
    Following { ticks: u64 },
    Waiting(Wait),
    LettingGo,
}

#[derive(Clone, Copy, Default)]
struct Wait {
    ticks: u32,
    still_ticks: u32,
    /// Stylus and proxy, as they were when they last moved.
    still_at: [Vec3; 2],
}

impl<P: Copy> Performer<P> {
    /// Prepares to play `strokes`, which may be none.
    pub fn new(profile: StylusProfile, strokes: Vec<Stroke<P>>) -> Self {
        Self {
            profile,
            strokes,
            stylus: SimulatedStylus::new(profile, Hand::EXACT, Vec3::ZERO),
            index: 0,
            phase: Phase::Placing,
            reached_s: 0.0,
        }
    }

    /// Whether every stroke is done, and in the servo's surface.
    pub fn is_finished(&self) -> bool {
        self.index == self.strokes.len()
    }

    /// Moves the hand and runs one tick of `servo`, under the same real-time terms. Does nothing
    /// once finished.
    pub fn tick(&mut self, servo: &mut Servo<P>) {
        let Some(stroke) = self.strokes.get(self.index) else {
            return;
        };
        let workspace = servo.prepare();
        let point_at = |time_s| workspace.to_device(stroke.point_at(time_s));
        if let Phase::Placing = self.phase {
            servo.equip(stroke.tool, stroke.guide);
            self.reached_s = 0.0;
            self.stylus = SimulatedStylus::new(self.profile, stroke.hand, point_at(0.0));
            self.stylus
                .turn(workspace.device_to_clay().inverse() * stroke.orientation);
            self.stylus
                .set_button(stroke.tool.action() != Action::Touch);
        }
        let time_s = |ticks| ticks as f64 * TICK.as_secs_f64();
        match self.phase {
            Phase::Following { ticks } => self.stylus.aim(point_at(time_s(ticks))),
            Phase::LettingGo => self.stylus.set_button(false),
            Phase::Placing | Phase::Waiting(_) => {}
        }

        servo.label_stroke(self.index);
        match self.phase {
            Phase::Following { ticks } if self.stylus.is_free() => {
                let until_s = if servo.is_stalled() {
                    self.reached_s
                } else {
                    time_s(ticks)
                };
                servo.tick(&mut FreeHand {
                    stylus: &mut self.stylus,
                    stroke,
                    workspace,
                    reached_s: &mut self.reached_s,
                    until_s,
                });
                if self.reached_s < time_s(ticks) {
                    return;
                }
            }
            _ => servo.tick(&mut self.stylus),
        }

        self.phase = match self.phase {
            Phase::Placing => Phase::Following { ticks: 1 },
            Phase::Following { ticks } if time_s(ticks) < stroke.duration_s() => {
                Phase::Following { ticks: ticks + 1 }
            }
            Phase::Following { .. } => Phase::Waiting(Wait::default()),
            Phase::Waiting(wait) => wait.after_tick(servo),
            Phase::LettingGo if servo.is_caught_up() => {
                self.index += 1;
                Phase::Placing
            }
            Phase::LettingGo => Phase::LettingGo,
        };
    }
}

impl Wait {
    fn after_tick<P: Copy>(mut self, servo: &Servo<P>) -> Phase {
        let pose = servo.pose();
        let now = [pose.stylus_mm, pose.proxy_mm];
        self.ticks += 1;
        self.still_ticks += 1;
        if (0..2).any(|i| now[i].distance(self.still_at[i]) * pose.workspace.scale() > REST_MM) {
            (self.still_at, self.still_ticks) = (now, 0);
        }
        // A tool that only stands because it is too far ahead of the surface is not at rest.
        // Nor is one whose force is still being held back.
        let is_felt = matches!(pose.state, ForceState::Live | ForceState::Derated)
            || servo.is_slack() && pose.force_n == Vec3::ZERO;
        let rests = self.still_ticks >= REST_TICKS && !servo.is_stalled() && is_felt;
        if rests || self.ticks >= MAX_WAIT_TICKS {
            Phase::LettingGo
        } else {
            Phase::Waiting(self)
        }
    }
}
