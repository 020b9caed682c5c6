//! Stability. The triggers are tested through the servo, in `tests/touch/safety.rs`.

use super::*;
use crate::{Hand, SimulatedStylus, StylusProfile};

/// How far a light hand's stylus still wanders, in encoder steps, a second after it has struck a
/// bare spring of 2 N/mm with two ticks of extra delay.
fn wander_in_steps(observed: bool) -> f32 {
    const STIFFNESS: f32 = 2.0;
    let profile = StylusProfile::TOUCH.with_extra_delay_ms(2).unwrap();
    let mut stylus = SimulatedStylus::new(profile, Hand::LIGHT, Vec3::Y * 40.0);
    let mut safety = Safety::new();
    let mut heights = Vec::new();
    for tick in 0..2000 {
        stylus.aim(Vec3::Y * (40.0 - 0.1 * tick as f32).max(-4.0));
        let (reading, limits) = (stylus.read(), stylus.limits());
        safety.admit(&reading, &limits);
        let depth_mm = (-reading.position_mm.y).max(0.0);
        let spring_n = Vec3::Y * STIFFNESS * depth_mm;
        let wanted_n = if observed {
            safety.damp(spring_n, depth_mm, STIFFNESS, &limits)
        } else {
            spring_n
        };
        stylus.write(safety.limit(wanted_n, &stylus));
        heights.push(reading.position_mm.y);
    }
    let late = heights[1500..].iter().copied();
    (late.clone().fold(f32::MIN, f32::max) - late.fold(f32::MAX, f32::min))
        / profile.encoder_step_mm()
}

#[test]
fn the_passivity_observer_alone_calms_a_contact_that_generates_energy() {
    assert!(wander_in_steps(false) > 10.0, "{}", wander_in_steps(false));
    assert!(wander_in_steps(true) <= 2.01, "{}", wander_in_steps(true));
}

#[test]
fn a_contact_that_only_takes_energy_gets_no_damping() {
    let (mut passivity, limits) = (Passivity::default(), StylusProfile::TOUCH.limits());
    for _ in 0..1000 {
        assert_eq!(
            passivity.observe(Vec3::X * 0.05, Vec3::NEG_X, 0.0, &limits),
            Vec3::ZERO
        );
    }
}

#[test]
fn a_force_that_is_not_a_number_becomes_zero() {
    let mut stylus = SimulatedStylus::new(StylusProfile::TOUCH, Hand::EXACT, Vec3::ZERO);
    let mut safety = Safety::new();
    for bad in [f32::NAN, f32::INFINITY, f32::MAX] {
        safety.admit(&stylus.read(), &stylus.limits());
        assert_eq!(
            safety.limit(Vec3::new(1.0, bad, 0.0), &stylus).newtons(),
            Vec3::ZERO
        );
    }
}

/// The forces of a press of 1.5 N, in which the position changes only in the ticks that `moves` picks.
fn press(may_freeze: bool, moves: impl Fn(usize, f32) -> bool) -> (Vec<f32>, ForceState) {
    let stylus = SimulatedStylus::new(StylusProfile::TOUCH, Hand::LIGHT, Vec3::ZERO);
    let limits = DeviceLimits {
        may_freeze,
        ..stylus.limits()
    };
    let (mut safety, mut height_mm, mut force_n) = (Safety::new(), 0.0, 0.0);
    let forces = (0..1500).map(|tick| {
        height_mm += if moves(tick, force_n) { 0.01 } else { 0.0 };
        safety.admit(&Reading::new(Vec3::Y * height_mm, false), &limits);
        force_n = safety.limit(Vec3::Y * 1.5, &stylus).newtons().y;
        force_n
    });
    (forces.collect(), safety.state())
}

#[test]
fn a_frozen_position_loses_its_force_and_a_still_hand_hardly_notices() {
    let (frozen, state) = press(true, |tick, _| tick < 500);
    assert!(frozen[800] == 1.5 && frozen[1000..].iter().all(|&force_n| force_n == 0.0));
    assert_eq!(state, ForceState::Frozen);
    // A stylus that works moves once the force has changed by more than its friction.
    let (still, _) = press(true, |_, force_n| force_n < 1.4);
    assert!(still[200..].iter().all(|&force_n| force_n > 1.35));
    assert_eq!(press(false, |_, _| false).0[1499], 1.5);
}
