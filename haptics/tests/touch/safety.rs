//! Each limit and each trigger of the safety stage, on a stylus that is pressed into a floor.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use barro_haptics::*;
use glam::{Quat, Vec3};

use crate::support::assert_near;
use crate::support::meshes::slab;
use crate::support::rig::*;

/// Reports what the test says, and remembers the last force.
struct Puppet {
    reading: Reading,
    limits: DeviceLimits,
    /// Force along Y that takes the busiest motor's whole current.
    peak_y_n: f32,
    force_n: Vec3,
}

impl Device for Puppet {
    fn limits(&self) -> DeviceLimits {
        self.limits
    }

    fn read(&mut self) -> Reading {
        self.reading
    }

    fn write(&mut self, force: SafeForce) {
        self.force_n = force.newtons();
    }

    fn motor_load(&self, force_n: Vec3) -> f32 {
        force_n.y.abs() / self.peak_y_n
    }

    fn home(&mut self) {
        self.reading.status = Status::Fresh;
    }
}

struct HeldStylus {
    rig: Rig,
    stylus: Puppet,
}

/// The 5 mm ball rests on the floor with its centre at this height.
const RESTING_MM: f32 = 5.0;

impl HeldStylus {
    fn new(limits: DeviceLimits) -> Self {
        let reading = Reading::new(Vec3::Y * (RESTING_MM + 1.0), false);
        let stylus = Puppet {
            reading,
            limits,
            peak_y_n: 100.0,
            force_n: Vec3::ZERO,
        };
        Self {
            rig: Rig::fixed(Some(slab(200.0, 50.0, 20.0)), Material::CLAY),
            stylus,
        }
    }

    /// Pressed 4 mm deep, with 2 N.
    fn pressed() -> Self {
        let mut held = Self::new(StylusProfile::TOUCH.limits());
        held.glide(Vec3::Y * (RESTING_MM - 4.0), 500);
        assert_near(held.run(100).last().unwrap().y, 2.0, 0.001);
        held
    }

    fn run(&mut self, ticks: usize) -> Vec<Vec3> {
        self.glide(self.stylus.reading.position_mm, ticks)
    }

    fn glide(&mut self, to_mm: Vec3, ticks: usize) -> Vec<Vec3> {
        let from_mm = self.stylus.reading.position_mm;
        let tick = |tick: usize| {
            self.stylus.reading.position_mm =
                from_mm + (to_mm - from_mm) * (tick as f32 / ticks as f32);
            self.rig.tick(&mut self.stylus);
            self.stylus.force_n
        };
        (1..=ticks).map(tick).collect()
    }

    fn state(&mut self) -> ForceState {
        self.rig.links.controls.pose().state
    }

    /// The force is zero by the tenth tick, and stays so.
    #[track_caller]
    fn assert_cut(&mut self, forces: Vec<Vec3>, state: ForceState) {
        assert!(
            forces.len() > 10 && forces[9..].iter().all(|&force| force == Vec3::ZERO),
            "{forces:?}"
        );
        assert_eq!(self.state(), state);
    }

    /// Force returns to a press, no faster than the ramp of 10 N/s.
    #[track_caller]
    fn assert_recovers_gently(&mut self) {
        let mut forces = self.glide(Vec3::Y * (RESTING_MM + 0.5), 100);
        forces.extend(self.glide(Vec3::Y * (RESTING_MM - 4.0), 20));
        forces.extend(self.run(600));
        for (tick, force) in forces.iter().enumerate() {
            assert!(force.length() <= 0.01 * (tick + 1) as f32 + 1e-4);
        }
        assert_near(forces.last().unwrap().y, 2.0, 0.01);
    }
}

#[test]
fn overspeed_cuts_the_force() {
    let mut held = HeldStylus::pressed();
    let forces = held.glide(held.stylus.reading.position_mm + Vec3::X * 40.0, 20);
    held.assert_cut(forces, ForceState::Overspeed);
    held.assert_recovers_gently();
}

#[test]
fn a_pose_that_is_not_a_number_cuts_the_force() {
    for bad in [Vec3::NAN, Vec3::INFINITY, Vec3::MAX, Vec3::ZERO] {
        let mut held = HeldStylus::pressed();
        let good = held.stylus.reading;
        if bad == Vec3::ZERO {
            held.stylus.reading.orientation = Quat::NAN;
        } else {
            held.stylus.reading.position_mm = bad;
        }
        let pose = held.rig.tick(&mut held.stylus);
        assert!(
            pose.force_n == Vec3::ZERO && pose.proxy_mm.is_finite() && pose.stylus_mm.is_finite()
        );
        held.stylus.reading = good;
        let forces = held.run(20);
        held.assert_cut(forces, ForceState::BadPosition);
        held.assert_recovers_gently();
    }
}

#[test]
fn a_jump_in_position_cuts_the_force_and_no_clay() {
    let mut held = HeldStylus::pressed();
    held.rig
        .links
        .controls
        .set_tool(ball_tool(5.0, Action::Cut));
    held.stylus.reading.position_mm += Vec3::new(30.0, 20.0, 0.0);
    held.stylus.reading.button = true;
    let forces = held.run(20);
    held.assert_cut(forces, ForceState::BadPosition);
    assert!(held.rig.links.clay.next_event().is_none());
    held.stylus.reading.button = false;
    held.assert_recovers_gently();
}

#[test]
fn silence_cuts_the_force_but_one_late_report_does_not() {
    let mut held = HeldStylus::pressed();
    held.stylus.reading.status = Status::Stale;
    assert!(held.run(2).iter().all(|force| force.y > 1.99));
    let forces = held.run(500);
    assert_eq!(forces[7], Vec3::ZERO);
    held.assert_cut(forces, ForceState::Silent);
    held.stylus.reading.status = Status::Fresh;
    held.assert_recovers_gently();
}

#[test]
fn a_stop_flag_cuts_the_force_in_the_next_tick() {
    let mut held = HeldStylus::pressed();
    let flag = Arc::new(AtomicBool::new(true));
    held.rig.servo.stop_on(flag.clone());
    let forces = held.run(2000);
    assert_eq!(forces[0], Vec3::ZERO);
    held.assert_cut(forces, ForceState::Stopped);
    flag.store(false, Ordering::Relaxed);
    held.assert_recovers_gently();
}

#[test]
fn there_is_no_force_before_homing() {
    let mut held = HeldStylus::new(StylusProfile::TOUCH.limits());
    held.stylus.reading.status = Status::Unhomed;
    assert!(
        held.glide(Vec3::ZERO, 1000)
            .iter()
            .all(|&force| force == Vec3::ZERO)
    );
    assert_eq!(held.state(), ForceState::Unhomed);
    held.rig.links.controls.home();
    held.assert_recovers_gently();
}

#[test]
fn force_ramps_on_start_and_after_a_change_of_device() {
    let mut held = HeldStylus::new(StylusProfile::TOUCH.limits());
    for _ in 0..2 {
        held.run(1);
        let mut forces = held.glide(Vec3::Y * (RESTING_MM - 4.0), 10);
        forces.extend(held.run(400));
        assert!(
            forces
                .iter()
                .enumerate()
                .all(|(tick, force)| force.y <= 0.0101 * (tick + 1) as f32)
        );
        assert_near(forces[400].y, 2.0, 0.001);
        held.rig.servo.change_device();
        held.stylus.reading.position_mm = Vec3::Y * (RESTING_MM + 1.0);
    }
}

#[test]
fn starting_partly_inside_the_clay_builds_the_force_slowly() {
    let mut held = HeldStylus::new(StylusProfile::TOUCH.limits());
    held.stylus.reading.position_mm = Vec3::Y * (RESTING_MM - 2.0);
    // At 2 N/s, up to the spring's 1 N.
    for (tick, force) in held.run(1500).into_iter().enumerate() {
        assert_near(force.y, (0.002 * tick as f32).min(1.0), 0.012);
    }
}

#[test]
fn starting_with_the_centre_inside_the_clay_gives_no_force() {
    let mut held = HeldStylus::new(StylusProfile::TOUCH.limits());
    held.stylus.reading.position_mm = Vec3::Y * -15.0;
    assert_eq!(held.run(1500), [Vec3::ZERO; 1500]);
}

#[test]
fn slew_is_limited() {
    let mut held = HeldStylus::new(
        StylusProfile::TOUCH
            .limits()
            .with_max_slew_n_per_s(40.0)
            .unwrap(),
    );
    let mut forces = held.run(400);
    forces.extend(held.glide(Vec3::ZERO, 12));
    forces.extend(held.run(100));
    let steepest = forces
        .windows(2)
        .map(|pair| pair[0].distance(pair[1]))
        .fold(0.0, f32::max);
    assert_near(steepest, 0.04, 1e-4);
    assert_near(forces.last().unwrap().y, 2.5, 0.001);
}

#[test]
fn limits_on_force_and_current_keep_the_direction() {
    // Within the cone of friction, the force points from the stylus back to where it touched.
    let (touch_mm, press_mm) = (Vec3::Y * RESTING_MM, Vec3::new(2.0, -10.0, 1.0));
    for (own_limit_n, peak_y_n, expected_n) in
        [(9.0, 100.0, 3.3), (1.0, 100.0, 1.0), (9.0, 2.0, 2.049)]
    {
        let mut held = HeldStylus::new(StylusProfile::TOUCH.limits());
        held.stylus.peak_y_n = peak_y_n;
        held.rig.servo.limit_force(own_limit_n);
        held.glide(touch_mm, 100);
        let forces = held.glide(touch_mm + press_mm, 500);
        assert!(
            forces
                .iter()
                .all(|force| force.length() <= own_limit_n.min(3.3) && force.y <= peak_y_n)
        );
        let force = *held.run(100).last().unwrap();
        assert_near(force.length(), expected_n, 0.005);
        assert!(force.angle_between(-press_mm).to_degrees() < 0.5);
    }
}

#[test]
fn warm_motors_are_derated_to_their_continuous_rating_and_recover() {
    let mut held = HeldStylus::new(
        DeviceLimits::new(4.0, 1.0, 0.004)
            .unwrap()
            .with_heat_rating(0.5, 2.0)
            .unwrap(),
    );
    held.stylus.peak_y_n = 4.0;
    held.glide(Vec3::Y * -10.0, 400);
    let forces = held.run(30_000);
    assert_near(forces[500].y, 4.0, 0.001);
    assert!(forces[2000].y < 3.6 && held.state() == ForceState::Derated);
    assert_near(forces.last().unwrap().y, 2.0, 0.01);
    assert!(
        forces[100..]
            .windows(2)
            .all(|pair| pair[0].distance(pair[1]) < 0.01)
    );

    held.glide(Vec3::Y * 10.0, 400);
    held.run(15_000);
    assert_near(
        held.glide(Vec3::Y * -10.0, 400).last().unwrap().y,
        4.0,
        0.001,
    );
}
