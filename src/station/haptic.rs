//! The haptic thread's part: the servo, and whatever moves its stylus.

use barro_haptics::{Clock, Performer, PointerDevice, Servo};

/// A script is played first; then the mouse, if there is one, takes over.
#[derive(Default)]
pub struct Stylus {
    pub script: Option<Performer<()>>,
    pub mouse: Option<PointerDevice>,
}

pub(super) struct Haptic {
    pub servo: Servo<()>,
    pub stylus: Stylus,
    pub clock: Clock,
}

impl Haptic {
    pub fn is_playing_script(&self) -> bool {
        self.stylus
            .script
            .as_ref()
            .is_some_and(|script| !script.is_finished())
    }

    /// Waits for the clock and runs one tick. Returns false, at once, if nothing moves the stylus.
    pub fn tick(&mut self) -> bool {
        match &mut self.stylus {
            Stylus {
                script: Some(script),
                ..
            } if !script.is_finished() => {
                self.clock.tick(|| script.tick(&mut self.servo));
            }
            Stylus {
                mouse: Some(mouse), ..
            } => self.clock.tick(|| self.servo.tick(mouse)),
            _ => return false,
        }
        true
    }
}
