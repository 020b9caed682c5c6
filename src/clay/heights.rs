//! A grey picture as heights.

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
