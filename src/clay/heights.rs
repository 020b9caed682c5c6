//! A grey picture as heights.

use std::sync::LazyLock;

use glam::{UVec2, Vec2};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heights {
    /// At least 2 by 2.
    pub size: UVec2,
    /// From black to white, in rows from the top.
    pub levels: Vec<u16>,
}

impl Heights {
    /// From 0 to 1, at a place from (0, 0), the top left pixel's middle, to (1, 1), the bottom right one's.
    pub fn at(&self, place: Vec2) -> f32 {
        let pixel = place.clamp(Vec2::ZERO, Vec2::ONE) * (self.size - 1).as_vec2();
        let low = pixel.as_uvec2().min(self.size - 2);
        let share = pixel - low.as_vec2();
        let [upper, lower] = [low.y, low.y + 1].map(|row| {
            let [left, right] = [low.x, low.x + 1]
                .map(|column| f32::from(self.levels[(row * self.size.x + column) as usize]));
            left + (right - left) * share.x
        });
        (upper + (lower - upper) * share.y) / f32::from(u16::MAX)
    }
}

/// Heights that are kept for good, so that a tool can carry them through the haptic thread.
#[derive(Clone, Copy)]
pub struct Stamp(pub &'static Heights);

/// A rosette, until a picture is chosen.
impl Default for Stamp {
    fn default() -> Self {
        const SIDE: u32 = 256;
        static ROSETTE: LazyLock<Heights> = LazyLock::new(|| {
            let level = |at: u32| {
                let place =
                    UVec2::new(at % SIDE, at / SIDE).as_vec2() * 2.0 / (SIDE - 1) as f32 - 1.0;
                let outward = place.length() / (0.8 + 0.17 * (8.0 * place.to_angle()).cos());
                let petal = 4.0 * (outward - 0.25) * (1.0 - outward) / 0.5625;
                (petal
                    .max(1.0 - 12.0 * place.length_squared())
                    .clamp(0.0, 1.0)
                    * f32::from(u16::MAX)) as u16
            };
            Heights {
                size: UVec2::splat(SIDE),
                levels: (0..SIDE * SIDE).map(level).collect(),
            }
        });
        Self(&ROSETTE)
    }
}

impl PartialEq for Stamp {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl std::fmt::Debug for Stamp {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "Stamp({})", self.0.size)
    }
}
