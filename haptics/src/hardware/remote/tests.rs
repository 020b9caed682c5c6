//! The relay against a line in memory. `tests/cli/hardware` has both styluses over real lines.

use std::sync::Mutex;

use super::*;
use crate::device::Safety;

#[derive(Default)]
struct Stylus {
    forces: Vec<Vec3>,
    answered: usize,
    is_mute: bool,
    is_broken: bool,
    panics: bool,
}

#[derive(Clone, Default)]
struct Shared(Arc<Mutex<Stylus>>);

impl Shared {
    fn with<T>(&self, work: impl FnOnce(&mut Stylus) -> T) -> T {
        work(&mut self.0.lock().unwrap())
    }

    fn is_pushing(&self) -> bool {
        self.with(|stylus| {
            stylus
                .forces
                .last()
                .is_some_and(|force| *force != Vec3::ZERO)
        })
    }

    fn remote(&self) -> Remote {
        Remote::start(self.clone(), DeviceLimits::rated(5.0, 1.0, 0.0), Vec::new()).unwrap()
    }

    /// Pushes, and once the stylus has the force calls `then` in each tick until that returns false.
    fn push(
        &self,
        remote: &mut Remote,
        mut then: impl FnMut(Reading) -> bool + Send,
    ) -> Result<(), DeviceError> {
        let (mut safety, mut has_pushed) = (Safety::new(), false);
        remote.drive(&mut Clock::real_time(), &mut |device| {
            let reading = device.read();
            safety.admit(&reading, &device.limits());
            has_pushed |= self.is_pushing();
            device.write(safety.limit(Vec3::X, &*device));
            !has_pushed || then(reading)
        })
    }
}

impl Line for Shared {
    fn send(&mut self, force_n: Vec3) -> Result<(), DeviceError> {
        self.with(|stylus| match stylus.is_broken {
            true => Err(DeviceError::absent("broken")),
            false => {
                stylus.forces.push(force_n);
                Ok(())
            }
        })
    }

    fn receive(&mut self) -> Result<Option<Reading>, DeviceError> {
        assert!(!self.with(|stylus| stylus.panics), "in the relay");
        Ok(self.with(|stylus| {
            let sent = stylus.forces.len();
            (!stylus.is_mute && std::mem::replace(&mut stylus.answered, sent) < sent)
                .then(|| Reading::new(Vec3::X * 0.001 * sent as f32, false))
        }))
    }

    fn silence(&self) -> DeviceError {
        DeviceError::absent("silent")
    }

    fn reconnect(&mut self) -> Result<(), DeviceError> {
        self.with(|stylus| stylus.is_broken = false);
        Ok(())
    }
}

#[test]
fn every_way_out_ends_with_a_zero() {
    for way in ["return", "panic", "panic in the relay", "broken", "silent"] {
        let stylus = Shared::default();
        let mut remote = stylus.remote();
        let result = panic::catch_unwind(AssertUnwindSafe(|| {
            stylus.push(&mut remote, |_| {
                assert_ne!(way, "panic");
                stylus.with(|stylus| match way {
                    "panic in the relay" => stylus.panics = true,
                    "broken" => stylus.is_broken |= !std::mem::replace(&mut stylus.is_mute, true),
                    _ => stylus.is_mute = true,
                });
                way != "return"
            })
        }));
        assert!(!stylus.is_pushing(), "{way}");
        match (way, result.ok()) {
            ("return", Some(Ok(()))) | ("panic", None) | ("panic in the relay", Some(Err(_))) => {}
            (_, result) => assert_eq!(result, Some(Err(DeviceError::absent(way)))),
        }
    }
}

#[test]
fn no_force_queues_up_behind_an_unanswered_one() {
    let (stylus, mut ticks, mut muted_at) = (Shared::default(), 0, 0);
    let result = stylus.push(&mut stylus.remote(), |_| {
        if ticks == 0 {
            muted_at = stylus.with(|stylus| {
                stylus.is_mute = true;
                stylus.answered
            });
        }
        ticks += 1;
        ticks < 100
    });
    assert_eq!(result, Ok(()));
    assert!(stylus.with(|stylus| {
        stylus.forces[muted_at + 1..]
            .iter()
            .all(|force| *force == Vec3::ZERO)
    }));
}

#[test]
fn a_tick_that_hangs_loses_the_force_and_the_tool_starts_afresh() {
    let (stylus, mut has_hung) = (Shared::default(), false);
    let mut ticks = 0;
    let result = stylus.push(&mut stylus.remote(), |reading| {
        if !std::mem::replace(&mut has_hung, true) {
            thread::sleep(5 * TICK);
            while stylus.is_pushing() {
                thread::sleep(TICK);
            }
            return true;
        }
        ticks += 1;
        !reading.placed && ticks < 1000
    });
    assert!(result.is_ok() && ticks < 1000);
}
