//! The mouse as a stylus.

use std::time::Duration;

use glam::{Quat, Vec3};

use super::hand::Hand;
use super::profile::StylusProfile;
use super::stylus::SimulatedStylus;
use crate::TICK;
use crate::device::{Device, DeviceLimits, Reading, SafeForce};
use crate::sync::{Consumer, Producer, queue};

/// Stiff and about critically damped, so that it neither lags nor overshoots.
const HAND: Hand = Hand::gripping(4.0, 0.022, 0.01);
const CAPACITY: usize = 1024;

#[derive(Clone, Copy)]
enum Gesture {
    Move { target_mm: Vec3, ticks: f32 },
    Place(Vec3),
    Turn(Quat),
    Button(bool),
}

/// The user interface's end of a [`PointerDevice`]. Gestures take effect in order.
///
/// No call waits. Each returns whether the gesture was taken: it is not if its position is not
/// finite, or if the device has stopped ticking and a thousand gestures wait.
pub struct Pointer {
    gestures: Producer<Gesture>,
}

impl Pointer {
    /// Pulls the stylus toward `target_mm`, through whatever is in the way. The hand takes
    /// `duration` for it, so that moves which arrive together keep their path and their pace.
    pub fn move_to(&mut self, target_mm: Vec3, duration: Duration) -> bool {
        let ticks = duration.div_duration_f32(TICK).max(f32::MIN_POSITIVE);
        target_mm.is_finite()
            && self
                .gestures
                .push(Gesture::Move { target_mm, ticks })
                .is_ok()
    }

    /// Lifts the stylus, which releases the button, and puts it down at `position_mm`.
    pub fn place(&mut self, position_mm: Vec3) -> bool {
        position_mm.is_finite() && self.gestures.push(Gesture::Place(position_mm)).is_ok()
    }

    /// Turns the stylus, once the hand has finished the moves before it.
    pub fn turn(&mut self, orientation: Quat) -> bool {
        orientation.is_finite() && self.gestures.push(Gesture::Turn(orientation)).is_ok()
    }

    /// Presses or releases the button, once the hand has finished the moves before it.
    pub fn set_button(&mut self, held: bool) -> bool {
        self.gestures.push(Gesture::Button(held)).is_ok()
    }
}

/// A simulated stylus whose hand follows a [`Pointer`], so that the mouse meets the same proxy and
/// force law as any other device.
pub struct PointerDevice {
    gestures: Consumer<Gesture>,
    /// A gesture that waits for the next tick.
    deferred: Option<Gesture>,
    stylus: SimulatedStylus,
    aim_mm: Vec3,
    target_mm: Vec3,
    /// What is left of the present move.
    glide_ticks: f32,
    button: bool,
    is_paused: bool,
}

impl PointerDevice {
    /// A stylus at rest at `position_mm`, and the handle that moves it.
    pub fn new(position_mm: Vec3) -> (Self, Pointer) {
        let (producer, consumer) = queue(CAPACITY);
        let device = Self {
            gestures: consumer,
            deferred: None,
            stylus: SimulatedStylus::new(StylusProfile::POINTER, HAND, position_mm),
            aim_mm: position_mm,
            target_mm: position_mm,
            glide_ticks: 0.0,
            button: false,
            is_paused: false,
        };
        (device, Pointer { gestures: producer })
    }

    /// While paused, the hand stays where it is and gestures wait.
    pub fn set_paused(&mut self, is_paused: bool) {
        self.is_paused = is_paused;
    }

    /// Takes one tick's worth of gestures. A change of the button ends the tick, so that no click
    /// goes unseen.
    fn take_gestures(&mut self) {
        let mut ticks_left = 1.0;
        for _ in 0..CAPACITY {
            if self.glide_ticks > ticks_left {
                self.aim_mm = self
                    .aim_mm
                    .lerp(self.target_mm, ticks_left / self.glide_ticks);
                self.glide_ticks -= ticks_left;
                return;
            }
            ticks_left -= std::mem::take(&mut self.glide_ticks);
            self.aim_mm = self.target_mm;
            match self.deferred.take().or_else(|| self.gestures.pop()) {
                None => return,
                Some(Gesture::Move { target_mm, ticks }) => {
                    (self.target_mm, self.glide_ticks) = (target_mm, ticks);
                }
                Some(Gesture::Place(position_mm)) if !self.button => {
                    self.stylus.place(position_mm);
                    self.target_mm = position_mm;
                }
                Some(place @ Gesture::Place(_)) => {
                    (self.button, self.deferred) = (false, Some(place));
                    return;
                }
                Some(Gesture::Turn(orientation)) => self.stylus.turn(orientation),
                Some(Gesture::Button(held)) if held == self.button => {}
                Some(Gesture::Button(held)) => {
                    self.button = held;
                    return;
                }
            }
        }
    }
}

impl Device for PointerDevice {
    fn limits(&self) -> DeviceLimits {
        self.stylus.limits()
    }

    fn read(&mut self) -> Reading {
        if !self.is_paused {
            self.take_gestures();
        }
        self.stylus.aim(self.aim_mm);
        self.stylus.set_button(self.button);
        self.stylus.read()
    }

    fn write(&mut self, force: SafeForce) {
        self.stylus.write(force);
    }
}
