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
    /// How many samples along half its diagonal show all that is in it.
    pub fn samples_in_radius(&self) -> f32 {
        /// Nearly all its pixels must be within this share of its range of what the samples give.
        const MOST_MISS: f32 = 0.1;
        const PROBES: u32 = 96;
        let half_diagonal = self.size.as_vec2().length() / 2.0;
        let is_enough = |&samples: &f32| {
            let step = half_diagonal / samples / (self.size - 1).as_vec2() / 2.0;
            // The probes are spread by the golden ratio, so that no regular pattern can hide between them.
            let places = (0..PROBES * PROBES).map(|at| {
                Vec2::new(
                    (at as f32 * 0.618_034).fract(),
                    at as f32 / (PROBES * PROBES) as f32,
                )
            });
            let misses = places.filter(|&place| {
                let between = [step, -step, step.perp(), -step.perp()]
                    .map(|step| self.at(place + step))
                    .iter()
                    .sum::<f32>()
                    / 4.0;
                (between - self.at(place)).abs() > MOST_MISS
            });
            misses.count() < (PROBES * PROBES / 200) as usize
        };
        let tried = [32.0, 48.0, 64.0, 96.0, 128.0]
            .into_iter()
            .take_while(|&samples| samples < 2.0 * half_diagonal);
        tried
            .clone()
            .find(is_enough)
            .or(tried.last())
            .unwrap_or(0.0)
    }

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
