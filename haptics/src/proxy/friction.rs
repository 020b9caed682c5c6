//! Stick-slip friction.

use glam::Vec3;

/// How much more a rested contact holds than a sliding one.
const STATIC_EXCESS: f32 = 0.15;
/// Ticks at rest over which that builds up. Built at once, it would catch between encoder steps.
const SETTLING_TICKS: u32 = 100;

#[derive(Default)]
pub(crate) struct Friction {
    rested_ticks: u32,
    /// The part of the spring's stretch that friction bears.
    held: Vec3,
}

impl Friction {
    /// Lets one tick pass.
    pub fn age(&mut self) {
        self.rested_ticks = (self.rested_ticks + 1).min(SETTLING_TICKS);
    }

    pub fn held(&self) -> Vec3 {
        self.held
    }

    /// Holds back as much of `step` as it can, beyond what it already holds, under a contact that
    /// pushes with `reaction`. Both are lengths of the spring.
    pub fn resist(&mut self, coefficient: f32, step: Vec3, reaction: Vec3) {
        let (normal, load) = reaction.normalize_and_length();
        let slide = (self.held + step).reject_from_normalized(normal);
        let settled = self.rested_ticks as f32 / SETTLING_TICKS as f32;
        self.held = if slide.length() <= coefficient * load * (1.0 + STATIC_EXCESS * settled) {
            slide
        } else {
            self.rested_ticks = 0;
            slide.normalize_or_zero() * coefficient * load
        };
    }
}
