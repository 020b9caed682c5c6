use barro_haptics::hardware::{Connection, DeviceError, Tick};
use barro_haptics::{Device, DeviceLimits, Reading, SafeForce};

use super::*;

/// Presses down on a 40 mm cube, and has another thread panic after the 800th tick.
#[derive(Default)]
struct Pressing {
    forces_n: Vec<f32>,
}

impl Device for Pressing {
    fn limits(&self) -> DeviceLimits {
        StylusProfile::TOUCH.limits()
    }

    fn read(&mut self) -> Reading {
        Reading::new(
            Vec3::Y * (22.0 - 0.01 * self.forces_n.len() as f32).max(18.0),
            false,
        )
    }

    fn write(&mut self, force: SafeForce) {
        self.forces_n.push(force.newtons().length());
    }
}

impl Connection for Pressing {
    fn drive(&mut self, _: &mut Clock, tick: &mut Tick) -> Result<(), DeviceError> {
        while self.forces_n.len() < 900 && tick(self) {
            if self.forces_n.len() == 800 {
                std::thread::spawn(|| panic!("on purpose"))
                    .join()
                    .unwrap_err();
            }
        }
        Ok(())
    }
}

#[test]
fn a_panic_in_any_thread_cuts_the_force_in_the_next_tick() {
    let (mut station, front) = Station::new(
        Document::of("cube", Clay::cube(40.0, 16)),
        Stylus::default(),
        Settings::default(),
    );
    front.stops.catch_panics();
    let mut stylus = Pressing::default();
    station.haptic.drive(&mut stylus, |_| true).unwrap();
    assert!(stylus.forces_n[799] > 1.4);
    assert_eq!(stylus.forces_n[800..], [0.0; 100]);
}
