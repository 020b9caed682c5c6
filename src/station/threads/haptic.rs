//! The haptic thread's part: the servo, and whatever moves its stylus.

use barro_haptics::hardware::{Connection, DeviceError};
use barro_haptics::{Clock, ForceState, Performer, PointerDevice, Servo};

use super::stops::Stops;
use super::stylus_search::WantedStylus;
use super::task::{Playback, Task};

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

    /// Ticks on a real stylus until it is lost, or `go_on` says no. `go_on` is told the radius of
    /// the stylus's workspace.
    pub fn drive(
        &mut self,
        connection: &mut dyn Connection,
        mut go_on: impl FnMut(f32) -> bool + Send,
    ) -> Result<(), DeviceError> {
        let Self {
            servo,
            clock,
            stops,
            ..
        } = self;
        servo.change_device();
        clock.restart();
        stops.set_driving(true);
        let result = connection.drive(clock, &mut |device| {
            servo.tick(device);
            stops.note_tick(servo.pose().state == ForceState::Stopped);
            go_on(device.limits().workspace_radius_mm())
        });
        stops.set_driving(false);
        servo.change_device();
        clock.restart();
        result
    }
}
