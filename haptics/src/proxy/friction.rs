//! Stick-slip friction.

use glam::Vec3;

/// How much more a rested contact holds than a sliding one.
const STATIC_EXCESS: f32 = 0.15;
/// Ticks at rest over which that builds up. Built at once, it would catch between encoder steps.
const SETTLING_TICKS: u32 = 100;

#[derive(Default)]
pub(super) struct Friction {
    rested_ticks: u32,
}

impl Friction {
    /// Lets one tick pass.
    pub fn age(&mut self) {
        self.rested_ticks = (self.rested_ticks + 1).min(SETTLING_TICKS);
    }

    /// The part of the frictionless step `free` that friction holds back, under a contact that
    /// pushes with `reaction`. Both are lengths of the spring.
    pub fn hold(&mut self, coefficient: f32, free: Vec3, reaction: Vec3) -> Vec3 {
        let (normal, load) = reaction.normalize_and_length();
        let slide = free.reject_from_normalized(normal);
        let settled = self.rested_ticks as f32 / SETTLING_TICKS as f32;
        if slide.length() <= coefficient * load * (1.0 + STATIC_EXCESS * settled) {
            slide
        } else {
            self.rested_ticks = 0;
            slide.normalize_or_zero() * coefficient * load
        }
    }
}
