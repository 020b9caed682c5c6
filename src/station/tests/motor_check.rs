//! An arm's force before, during and after the motor check.

use barro_haptics::hardware::{Connection, DeviceError, Tick};
use barro_haptics::{Clock, Device, DeviceLimits, Reading, SafeForce};
use glam::Vec3;

use crate::clay::Clay;
use crate::document::Document;
use crate::station::threads::{Drivers, Settings, Station, StylusSlot};
use crate::ui::MotorState;

/// A hand presses it 5 mm into the top of a 40 mm cube, and lets it go while its motors are checked.
struct Arm<'a> {
    slot: &'a StylusSlot,
    motor_signs: Vec3,
    position_mm: Vec3,
    /// The strongest force in each state, in turn.
    strongest_n: Vec<(MotorState, f32)>,
}

impl Device for Arm<'_> {
    fn limits(&self) -> DeviceLimits {
        DeviceLimits::new(5.0, 1.0, 0.0).unwrap()
    }

    fn read(&mut self) -> Reading {
        Reading::new(self.position_mm, false)
    }

    fn write(&mut self, force: SafeForce) {
        let state = self.slot.motors();
        if self
            .strongest_n
            .last()
            .is_none_or(|(last, _)| *last != state)
        {
            self.strongest_n.push((state, 0.0));
            self.position_mm = Vec3::Y * 40.0;
        }
        let strongest_n = &mut self.strongest_n.last_mut().unwrap().1;
        *strongest_n = strongest_n.max(force.newtons().length());
        self.position_mm = match state {
            MotorState::Checking => self.position_mm + 0.05 * self.motor_signs * force.newtons(),
            _ => self.position_mm.move_towards(Vec3::Y * 16.0, 0.1),
        };
    }

    fn wiring(&self) -> Option<u64> {
        Some(7)
    }
}

impl Connection for Arm<'_> {
    fn drive(&mut self, _: &mut Clock, tick: &mut Tick) -> Result<(), DeviceError> {
        for number in 0..6000 {
            if number == 1000 {
                self.slot.ask_for_check();
            }
            tick(self);
        }
        Ok(())
    }
}

#[test]
fn an_arm_gives_a_newton_until_its_check_and_then_all_or_nothing() {
    for (motor_signs, verdict, then_n) in [
        (Vec3::ONE, MotorState::Trusted, 2.0..5.0),
        (Vec3::new(1.0, -1.0, 1.0), MotorState::Failed, 0.0..1e-9),
    ] {
        let cube = Document::of("cube", Clay::cube(40.0, 16));
        let (mut station, _links) = Station::new(cube, Drivers::default(), Settings::default());
        let slot = StylusSlot::default();
        let mut arm = Arm {
            slot: &slot,
            motor_signs,
            position_mm: Vec3::Y * 40.0,
            strongest_n: Vec::new(),
        };
        station.haptic.drive(&mut arm, &slot, || true).unwrap();
        let [_, (before, before_n), (during, during_n), (after, after_n)] = arm.strongest_n[..]
        else {
            panic!("{:?}", arm.strongest_n);
        };
        assert_eq!(
            [before, during, after],
            [MotorState::Unchecked, MotorState::Checking, verdict]
        );
        assert!(
            (0.99..=1.0).contains(&before_n) && during_n < 0.81 && then_n.contains(&after_n),
            "{:?}",
            arm.strongest_n
        );
    }
}

#[test]
fn the_check_keeps_to_the_force_that_the_sculptor_allows() {
    let cube = Document::of("cube", Clay::cube(40.0, 16));
    let (mut station, _links) = Station::new(cube, Drivers::default(), Settings::default());
    station.haptic.force_cap.chosen_n = Some(0.3);
    let slot = StylusSlot::default();
    let mut arm = Arm {
        slot: &slot,
        motor_signs: Vec3::ONE,
        position_mm: Vec3::Y * 40.0,
        strongest_n: Vec::new(),
    };
    station.haptic.drive(&mut arm, &slot, || true).unwrap();
    let during = (arm.strongest_n.iter()).find(|(state, _)| *state == MotorState::Checking);
    assert!(
        (0.29..=0.301).contains(&during.unwrap().1),
        "{:?}",
        arm.strongest_n
    );
}
