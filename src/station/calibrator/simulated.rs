//! A simulated sculptor who goes through a calibration, with a stylus that stands askew.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use barro_calibration::Placement;
use barro_haptics::Pointer;
use glam::{Quat, Vec3};

use crate::ui::{Answer, Calibration, Step};

pub const REACH_MM: f32 = 50.0;
/// The stylus's true place, from the middle of the targets, and its turn about the vertical.
const OFFSET_MM: Vec3 = Vec3::new(12.0, -8.0, 5.0);
const TURN_DEG: f32 = 10.0;
/// Each touch misses by this much, in some direction. Two miss by far more.
const NOISE_MM: f32 = 0.5;
const SLIPS: [usize; 2] = [3, 8];
const SLIP_MM: f32 = 15.0;
const READING_TIME: Duration = Duration::from_millis(400);
/// For the hand to reach a target, and again for it to come to rest there.
const MOVE_TIME: Duration = Duration::from_millis(80);

pub struct SimulatedSculptor {
    pointer: Pointer,
    noise: fastrand::Rng,
    has_homed: bool,
    touched: Option<usize>,
    last_act: Instant,
}

impl SimulatedSculptor {
    pub fn new(pointer: Pointer) -> Self {
        Self {
            pointer,
            noise: fastrand::Rng::with_seed(1),
            has_homed: false,
            touched: None,
            last_act: Instant::now(),
        }
    }

    pub fn act(&mut self, calibration: &Calibration) -> Result<Option<Answer>> {
        if let Some((at, target_mm)) = calibration.target() {
            if self.touched.replace(at) != Some(at) {
                self.touch(
                    target_mm,
                    calibration.middle_mm,
                    if SLIPS.contains(&at) {
                        SLIP_MM
                    } else {
                        NOISE_MM
                    },
                );
            }
            self.last_act = Instant::now();
        }
        if self.last_act.elapsed() < READING_TIME {
            return Ok(None);
        }
        self.last_act = Instant::now();
        match calibration.step {
            Step::Verdict(Err(error)) => Err(anyhow!(error)),
            Step::Home if !std::mem::replace(&mut self.has_homed, true) => Ok(Some(Answer::Home)),
            _ => Ok(Some(Answer::Next)),
        }
    }

    fn touch(&mut self, target_mm: Vec3, middle_mm: Vec3, miss_mm: f32) {
        let truth = Placement {
            position_mm: middle_mm + OFFSET_MM,
            rotation: Quat::from_rotation_y(TURN_DEG.to_radians()),
            scale: 1.0,
        };
        let direction = Vec3::from([(); 3].map(|()| self.noise.f32() - 0.5)).normalize_or(Vec3::X);
        let stylus_mm = truth
            .device_to_world()
            .inverse()
            .transform_point3(target_mm + direction * miss_mm);
        self.pointer.move_to(stylus_mm, MOVE_TIME);
        self.pointer.move_to(stylus_mm, MOVE_TIME);
        self.pointer.set_button(true);
        self.pointer.set_button(false);
    }
}
