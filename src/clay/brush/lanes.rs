//! Arithmetic on a brick's row of eight samples at once.
//!
//! It gets the processor's widest instructions only where it is inlined into [`barro_haptics::simd::vectorised`], so the
//! closures that brushes hand in are marked `#[inline(always)]`.

use barro_haptics::simd::f32x8;
use glam::{Mat3, Vec3};

use crate::clay::{Paint, Region, SIDE, Samples, quantise};

pub use crate::clay::packed::ROWS;

/// One number for each sample of a leaf.
pub type Rows = [f32x8; ROWS];

/// The numbers of the rows whose bits are set.
#[inline(always)]
pub fn rows_in(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let row = (bits != 0).then_some(bits.trailing_zeros() as usize % ROWS);
            bits &= bits.wrapping_sub(1);
            row
        },
    )
}

/// The centres of a leaf's samples, in lattice units: their eight X, their eight Y and their eight Z.
#[derive(Clone, Copy)]
pub struct Points(pub [f32x8; 3]);

impl Points {
    #[inline(always)]
    pub fn of(region: Region) -> Self {
        let steps = f32x8::from([0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5]) * region.sample_size();
        let corner = region.corner();
        Self([steps + corner.x, steps + corner.y, steps + corner.z])
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> Vectors {
        let [x, y, z] = &self.0;
        Vectors([
            *x,
            splat(y.as_array()[row % SIDE]),
            splat(z.as_array()[row / SIDE % SIDE]),
        ])
    }
}

/// Eight vectors, as their X, Y and Z.
#[derive(Clone, Copy)]
pub struct Vectors(pub [f32x8; 3]);

impl Vectors {
    #[inline(always)]
    pub fn splat(vector: Vec3) -> Self {
        Self([splat(vector.x), splat(vector.y), splat(vector.z)])
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f32x8 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    #[inline(always)]
    pub fn along(self, direction: Vec3) -> f32x8 {
        self.dot(Self::splat(direction))
    }

    #[inline(always)]
    pub fn times(self, factors: f32x8) -> Self {
        Self([
            self.0[0] * factors,
            self.0[1] * factors,
            self.0[2] * factors,
        ])
    }

    /// `by` times each, as the arrays that a tool's shape takes.
    #[inline(always)]
    pub fn turned(self, by: &Mat3) -> [[f32; 8]; 3] {
        [
            self.along(by.row(0)).to_array(),
            self.along(by.row(1)).to_array(),
            self.along(by.row(2)).to_array(),
        ]
    }

    /// Each with `direction` times its own length added.
    #[inline(always)]
    pub fn plus(self, direction: Vec3, lengths: f32x8) -> Self {
        Self([
            self.0[0] + lengths * direction.x,
            self.0[1] + lengths * direction.y,
            self.0[2] + lengths * direction.z,
        ])
    }

    #[inline(always)]
    pub fn select(mask: f32x8, if_true: Self, if_false: Self) -> Self {
        Self([
            mask.select(if_true.0[0], if_false.0[0]),
            mask.select(if_true.0[1], if_false.0[1]),
            mask.select(if_true.0[2], if_false.0[2]),
        ])
    }

    #[inline(always)]
    pub fn minus(self, vector: Vec3) -> Self {
        Self([
            self.0[0] - vector.x,
            self.0[1] - vector.y,
            self.0[2] - vector.z,
        ])
    }
}

#[inline(always)]
pub fn splat(value: f32) -> f32x8 {
    f32x8::splat(value)
}

#[inline(always)]
pub fn clamp(values: f32x8, low: f32, high: f32) -> f32x8 {
    values.fast_max(splat(low)).fast_min(splat(high))
}

/// Rounds values below 16 to multiples of 2⁻¹⁸. Sums of those are exact, and so do not depend on
/// the order of a brush's images, which a mirror changes.
#[inline(always)]
pub fn summable(values: f32x8) -> f32x8 {
    (values + 48.0) - 48.0
}

/// From `low` to `high` as `share` goes from 0 to 1. Swapping the ends, as a mirror does, changes no rounding.
#[inline(always)]
pub fn mix(low: f32x8, high: f32x8, share: f32x8) -> f32x8 {
    low * (1.0 - share) + high * share
}

/// Eight numbers from the start of `values`.
#[inline(always)]
pub fn load<T: Copy + Into<f32>>(values: &[T]) -> f32x8 {
    let mut lanes = [0.0; SIDE];
    for (lane, &value) in lanes.iter_mut().zip(&values[..SIDE]) {
        *lane = value.into();
    }
    lanes.into()
}

/// `distances` are in samples.
#[inline(always)]
pub fn store_distances(samples: &mut Samples, row: usize, distances: f32x8) {
    for (sample, distance) in samples[row * SIDE..][..SIDE]
        .iter_mut()
        .zip(distances.to_array())
    {
        *sample = quantise(distance);
    }
}

/// The red, green, blue and mask of eight samples, each from 0 to 255.
pub type Channels = [f32x8; 4];

/// Those of the first eight in `paint`.
#[inline(always)]
pub fn load_paint(paint: &[[u8; 4]]) -> Channels {
    let mut channels = [[0.0; SIDE]; 4];
    for (shift, channel) in [0, 8, 16, 24].into_iter().zip(&mut channels) {
        for (lane, &paint) in channel.iter_mut().zip(&paint[..SIDE]) {
            *lane = (u32::from_le_bytes(paint) >> shift & 0xFF) as i32 as f32;
        }
    }
    let [red, green, blue, mask] = channels;
    [red.into(), green.into(), blue.into(), mask.into()]
}

#[inline(always)]
pub fn store_paint(paint: &mut Paint, row: usize, [red, green, blue, mask]: Channels) {
    let (red, green, blue, mask) = (
        red.round_int(),
        green.round_int(),
        blue.round_int(),
        mask.round_int(),
    );
    for (x, paint) in paint[row * SIDE..][..SIDE].iter_mut().enumerate() {
        *paint = (red[x] | green[x] << 8 | blue[x] << 16 | mask[x] << 24).to_le_bytes();
    }
}

/// The share of a brush's effect that this `mask` lets through.
#[inline(always)]
pub fn freedom(mask: f32x8) -> f32x8 {
    (255.0 - mask) / 255.0
}

/// e to the power of −`values`, which are not negative, to within 10⁻⁴.
#[inline(always)]
pub fn decay(values: f32x8) -> f32x8 {
    let part = values.fast_min(splat(16.0)) * (1.0 / 16.0);
    let mut power = 1.0 - part * (1.0 - part * (0.5 - part * (1.0 / 6.0)));
    for _ in 0..4 {
        power = power * power;
    }
    power
}

/// From 0 to 1 as `shares` go from 0 to 1, and level at both ends and beyond.
#[inline(always)]
pub fn smoothstep(shares: f32x8) -> f32x8 {
    let shares = clamp(shares, 0.0, 1.0);
    shares * shares * (3.0 - shares * 2.0)
}
