//! How a blob's field falls with distance. A distance is a share of the blob's radius.

use serde::{Deserialize, Serialize};

/// Blinn's field is cut off where it is this share of the threshold, and so cannot move the surface.
const NEGLIGIBLE: f32 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Falloff {
    Blinn,
    Metaball,
    Soft,
}

impl Falloff {
    pub const NAMED: [(&str, Self); 3] = [
        ("blinn", Self::Blinn),
        ("metaball", Self::Metaball),
        ("soft", Self::Soft),
    ];

    /// The field of a blob of strength 1, and its derivative. Free of branches, so that loops over it vectorise.
    #[inline(always)]
    pub fn at(self, distance: f32) -> (f32, f32) {
        let within = if distance < 1.0 { distance } else { 1.0 };
        let square = within * within;
        match self {
            Self::Blinn => {
                let value = exp_of_negative(4.0 * distance * distance);
                (value, -8.0 * distance * value)
            }
            Self::Metaball if within < 1.0 / 3.0 => (1.0 - 3.0 * square, -6.0 * within),
            Self::Metaball => (1.5 * (1.0 - within) * (1.0 - within), -3.0 * (1.0 - within)),
            // Wyvill's polynomial in factors, which is exactly zero at the radius.
            Self::Soft => (
                (1.0 - square) * (1.0 - square) * (1.0 - 4.0 / 9.0 * square),
                within * (1.0 - square) * (24.0 / 9.0 * square - 44.0 / 9.0),
            ),
        }
    }

    /// Where a blob's field ends, if its strength is this many times the threshold.
    pub fn reach(self, strength: f32) -> f32 {
        match self {
            Self::Blinn => ((strength.abs() / NEGLIGIBLE).max(1.0).ln() / 4.0).sqrt(),
            _ => 1.0,
        }
    }

    /// Where the surface of such a blob is, when it is alone. One too weak to have any counts as a usual one.
    pub fn lone_distance(self, strength: f32) -> f32 {
        let (level, mut inside, mut outside) = (1.0 / strength.abs(), 0.0, self.reach(strength));
        for _ in 0..20 {
            let middle = f32::midpoint(inside, outside);
            *(if self.at(middle).0 > level {
                &mut inside
            } else {
                &mut outside
            }) = middle;
        }
        if level < 1.0 { inside } else { 0.5 }
    }
}

/// Within a few parts in a million up to 20. The library's `exp` does not vectorise.
#[inline(always)]
fn exp_of_negative(x: f32) -> f32 {
    let y = (if x < 30.0 { x } else { 30.0 }) / -16.0;
    let tail = 1.0 / 120.0 + y * (1.0 / 720.0 + y * (1.0 / 5040.0 + y / 40_320.0));
    let root = 1.0 + y * (1.0 + y * (0.5 + y * (1.0 / 6.0 + y * (1.0 / 24.0 + y * tail))));
    let fourth = (root * root) * (root * root);
    (fourth * fourth) * (fourth * fourth)
}
