//! A mouse, a pen or a controller as a device.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use glam::{Quat, Vec3};

use super::hand::Hand;
use super::profile::StylusProfile;
use super::stylus::SimulatedStylus;
use crate::TICK;
use crate::device::{Device, DeviceLimits, Reading, SafeForce};
use crate::sync::{Consumer, Producer, queue};

const CAPACITY: usize = 16_384;
/// The most gestures that one reading takes.
const MOST_AT_ONCE: usize = 64;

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
/// finite, or if the device has stopped ticking and its [room](Self::room) has run out.
pub struct Pointer {
    gestures: Producer<Gesture>,
    sent: u64,
    /// How many gestures, counted from the first, are to take no more time.
    overdue: Arc<AtomicU64>,
}

impl Pointer {
    /// Moves the hand straight to `target_mm`. The hand takes
    /// `duration` for it, so that moves which arrive together keep their path and their pace.
    pub fn move_to(&mut self, target_mm: Vec3, duration: Duration) -> bool {
        let ticks = duration.div_duration_f32(TICK).max(f32::MIN_POSITIVE);
        target_mm.is_finite() && self.send(Gesture::Move { target_mm, ticks })
    }

    /// Lifts the stylus, which releases the button, and puts it down at `position_mm`.
    pub fn place(&mut self, position_mm: Vec3) -> bool {
        position_mm.is_finite() && self.send(Gesture::Place(position_mm))
    }

    /// Turns the stylus, once the hand has finished the moves before it.
    pub fn turn(&mut self, orientation: Quat) -> bool {
        orientation.is_finite() && self.send(Gesture::Turn(orientation))
    }

    /// Presses or releases the button, once the hand has finished the moves before it.
    pub fn set_button(&mut self, held: bool) -> bool {
        self.send(Gesture::Button(held))
    }

    /// Lets the hand finish all its moves so far at once, along their path. Called before each frame's moves, this
    /// keeps a slow frame from leaving the tool behind.
    pub fn catch_up(&mut self) {
        self.overdue.store(self.sent, Relaxed);
    }

    /// How many more gestures can wait.
    pub fn room(&self) -> usize {
        self.gestures.room()
    }

    fn send(&mut self, gesture: Gesture) -> bool {
        let is_taken = self.gestures.push(gesture).is_ok();
        self.sent += u64::from(is_taken);
        is_taken
    }
}

/// A [free hand](Device::is_free) that follows a [`Pointer`], through every point that it is given.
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
    /// How many gestures have been taken from the queue.
    taken: u64,
    overdue: Arc<AtomicU64>,
    /// What is left of this tick's time, as a share of it.
    ticks_left: f32,
    is_behind: bool,
}

impl PointerDevice {
    /// A stylus at rest at `position_mm`, and the handle that moves it.
    pub fn new(position_mm: Vec3) -> (Self, Pointer) {
        let (producer, consumer) = queue(CAPACITY);
        let overdue = Arc::new(AtomicU64::new(0));
        let device = Self {
            gestures: consumer,
            deferred: None,
            stylus: SimulatedStylus::new(StylusProfile::FREE, Hand::FREE, position_mm),
            aim_mm: position_mm,
            target_mm: position_mm,
            glide_ticks: 0.0,
            button: false,
            is_paused: false,
            taken: 0,
            overdue: overdue.clone(),
            ticks_left: 1.0,
            is_behind: false,
        };
        (
            device,
            Pointer {
                gestures: producer,
                sent: 0,
                overdue,
            },
        )
    }

    /// While paused, the hand stays where it is and gestures wait.
    pub fn set_paused(&mut self, is_paused: bool) {
        self.is_paused = is_paused;
    }

    /// Takes gestures until this tick's time is up or a move ends, and returns whether time is left. A change of the
    /// button ends the tick, so that no click goes unseen.
    fn take_gestures(&mut self) -> bool {
        for _ in 0..MOST_AT_ONCE {
            if self.glide_ticks > 0.0 {
                let needed = if self.taken <= self.overdue.load(Relaxed) {
                    0.0
                } else {
                    self.glide_ticks
                };
                if needed > self.ticks_left {
                    self.aim_mm = self.aim_mm.lerp(self.target_mm, self.ticks_left / needed);
                    self.glide_ticks -= self.ticks_left;
                    return false;
                }
                (self.aim_mm, self.glide_ticks) = (self.target_mm, 0.0);
                self.ticks_left -= needed;
                return true;
            }
            let next = self
                .deferred
                .take()
                .or_else(|| self.gestures.pop().inspect(|_| self.taken += 1));
            match next {
                None => return false,
                Some(Gesture::Move { target_mm, ticks }) => {
                    (self.target_mm, self.glide_ticks) = (target_mm, ticks);
                }
                Some(Gesture::Place(position_mm)) if !self.button => {
                    self.stylus.place(position_mm);
                    (self.aim_mm, self.target_mm) = (position_mm, position_mm);
                }
                Some(place @ Gesture::Place(_)) => {
                    (self.button, self.deferred) = (false, Some(place));
                    return false;
                }
                Some(Gesture::Turn(orientation)) => self.stylus.turn(orientation),
                Some(Gesture::Button(held)) if held == self.button => {}
                Some(Gesture::Button(held)) => {
                    self.button = held;
                    return false;
                }
            }
        }
        false
    }
}

impl Device for PointerDevice {
    fn limits(&self) -> DeviceLimits {
        self.stylus.limits()
    }

    fn read(&mut self) -> Reading {
        self.is_behind = !self.is_paused && self.take_gestures();
        self.stylus.aim(self.aim_mm);
        self.stylus.set_button(self.button);
        self.stylus.read()
    }

    fn write(&mut self, force: SafeForce) {
        self.stylus.write(force);
        self.ticks_left = 1.0;
    }

    fn is_free(&self) -> bool {
        true
    }

    fn is_behind(&self) -> bool {
        self.is_behind
    }
}
