//! The mouse as a stylus.

use glam::Vec3;

use super::hand::Hand;
use super::profile::StylusProfile;
use super::stylus::SimulatedStylus;
use crate::device::{Device, DeviceLimits, Reading, SafeForce};
use crate::sync::{Consumer, Producer, queue};

/// The hand glides to each new target over about one frame of a 60 Hz display.
const GLIDE_TICKS: u32 = 16;
/// Stiff and about critically damped, so that it neither lags nor overshoots.
const HAND: Hand = Hand::gripping(4.0, 0.022, 0.01);
const CAPACITY: usize = 1024;

#[derive(Clone, Copy)]
enum Gesture {
    Move(Vec3),
    Place(Vec3),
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
    /// Pulls the stylus toward `target_mm`, through whatever is in the way.
    pub fn move_to(&mut self, target_mm: Vec3) -> bool {
        target_mm.is_finite() && self.gestures.push(Gesture::Move(target_mm)).is_ok()
    }

    /// Lifts the stylus, which releases the button, and puts it down at `position_mm`.
    pub fn place(&mut self, position_mm: Vec3) -> bool {
        position_mm.is_finite() && self.gestures.push(Gesture::Place(position_mm)).is_ok()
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
    /// A gesture that waits for the glide to end.
    deferred: Option<Gesture>,
    stylus: SimulatedStylus,
    aim_mm: Vec3,
    target_mm: Vec3,
    glide_ticks: u32,
    button: bool,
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
            glide_ticks: 0,
            button: false,
        };
        (device, Pointer { gestures: producer })
    }

    /// Takes gestures up to the next change of the button, which gets a tick to itself so that no
    /// click goes unseen.
    fn take_gestures(&mut self) {
        for _ in 0..CAPACITY {
            let Some(gesture) = self.deferred.take().or_else(|| self.gestures.pop()) else {
                return;
            };
            match gesture {
                Gesture::Move(target_mm) if target_mm == self.target_mm => {}
                Gesture::Move(target_mm) => {
                    (self.target_mm, self.glide_ticks) = (target_mm, GLIDE_TICKS);
                }
                Gesture::Button(held) if held == self.button => {}
                Gesture::Place(position_mm) if !self.button => {
                    self.stylus.place(position_mm);
                    (self.aim_mm, self.target_mm, self.glide_ticks) = (position_mm, position_mm, 0);
                }
                _ if self.glide_ticks > 0 => {
                    self.deferred = Some(gesture);
                    return;
                }
                Gesture::Place(_) => {
                    (self.button, self.deferred) = (false, Some(gesture));
                    return;
                }
                Gesture::Button(held) => {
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
        self.take_gestures();
        if self.glide_ticks > 0 {
            self.aim_mm = self
                .aim_mm
                .lerp(self.target_mm, 1.0 / self.glide_ticks as f32);
            self.glide_ticks -= 1;
        }
        self.stylus.aim(self.aim_mm);
        self.stylus.set_button(self.button);
        self.stylus.read()
    }

    fn write(&mut self, force: SafeForce) {
        self.stylus.write(force);
    }
}
