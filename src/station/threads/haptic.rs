//! The haptic thread's part: the servo, and whatever moves its stylus.

use barro_haptics::hardware::{Connection, DeviceError, MotorCheck};
use barro_haptics::{Clock, ForceState, Performer, PointerDevice, Servo};

use super::force_cap::ForceCap;
use super::stops::Stops;
use super::stylus_search::{StylusSlot, WantedStylus};
use super::task::{Playback, Task};
use crate::ui::MotorState;

/// A script is played first. Then a real stylus has the tool while it is there, and else the mouse.
#[derive(Default)]
pub struct Drivers {
    pub script: Option<Playback>,
    pub real: Option<WantedStylus>,
    pub mouse: Option<PointerDevice>,
}

pub struct Haptic {
    pub servo: Servo<Task>,
    pub script: Option<Performer<Task>>,
    pub real: Option<WantedStylus>,
    pub mouse: Option<PointerDevice>,
    pub clock: Clock,
    pub stops: Stops,
    pub force_cap: ForceCap,
}

impl Haptic {
    pub fn is_playing_script(&self) -> bool {
        self.script
            .as_ref()
            .is_some_and(|script| !script.is_finished())
    }

    /// Waits for the clock and runs one tick of the script or the mouse. Returns false, at once, if
    /// there is neither.
    pub fn tick(&mut self) -> bool {
        match (&mut self.script, &mut self.mouse) {
            (Some(script), _) if !script.is_finished() => {
                self.clock.tick(|| script.tick(&mut self.servo));
            }
            (_, Some(mouse)) => {
                // While the clay can take no more edits, the hand waits, so that none of its path is lost.
                mouse.set_paused(self.servo.is_stalled());
                self.clock.tick(|| self.servo.tick(mouse));
            }
            _ => return false,
        }
        true
    }

    /// Ticks on a real stylus until it is lost, or `go_on` says no. While a motor check runs, it takes the servo's place.
    pub fn drive(
        &mut self,
        connection: &mut dyn Connection,
        slot: &StylusSlot,
        mut go_on: impl FnMut() -> bool + Send,
    ) -> Result<(), DeviceError> {
        let Self {
            servo,
            clock,
            stops,
            force_cap,
            ..
        } = self;
        let mut check: Option<MotorCheck> = None;
        servo.change_device();
        clock.restart();
        stops.set_driving(true);
        let result = connection.drive(clock, &mut |device| {
            let (mut motors, cap_n) = force_cap.of(device.wiring());
            servo.limit_force(cap_n);
            if let Some(running) = &mut check {
                motors = MotorState::Checking;
                if !running.tick(device, stops.is_any_set()) {
                    force_cap.note(running);
                    check
                        .take()
                        .into_iter()
                        .for_each(|check| slot.finish_check(check));
                }
            } else if slot.take_wish_to_check() {
                // This ends any stroke, and the force starts from zero afterwards.
                servo.change_device();
                check = Some(MotorCheck::limited_to(
                    force_cap.chosen_n.unwrap_or(f32::INFINITY),
                ));
            } else {
                servo.tick(device);
                stops.note_tick(servo.pose().state == ForceState::Stopped);
                // Before it is homed, an arm may not have shown its firmware.
                if servo.pose().state == ForceState::Unhomed {
                    motors = MotorState::Trusted;
                }
            }
            slot.note_tick(device.limits().workspace_radius_mm(), motors);
            go_on()
        });
        stops.set_driving(false);
        slot.note_tick(0.0, MotorState::Trusted);
        servo.limit_force(force_cap.chosen_n.unwrap_or(f32::INFINITY));
        servo.change_device();
        clock.restart();
        result
    }
}
