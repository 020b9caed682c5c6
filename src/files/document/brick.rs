//! Lays a brick's numbers out so that they compress well, and back again without loss.

use std::array;

use crate::clay::{Paint, SAMPLES, SATURATED, SIDE, Samples};

const STRIDES: [usize; 3] = [1, SIDE, SIDE * SIDE];

/// Distances are nearly linear, so their differences along all three axes are nearly zero.
pub fn pack_samples(samples: &Samples) -> [u8; 2 * SAMPLES] {
    let mut values = *samples;
    for stride in STRIDES {
        for run in values.chunks_exact_mut(stride * SIDE) {
            for at in (stride..run.len()).rev() {
                run[at] = run[at].wrapping_sub(run[at - stride]);
            }
        }
    }
    let mut bytes = [0; 2 * SAMPLES];
    for (at, value) in values.into_iter().enumerate() {
        [bytes[at], bytes[SAMPLES + at]] = ((value << 1) ^ (value >> 15)).to_le_bytes();
    }
    bytes
}

pub fn unpack_samples(bytes: &[u8; 2 * SAMPLES]) -> Samples {
    let mut values: Samples = array::from_fn(|at| {
        let zigzag = u16::from_le_bytes([bytes[at], bytes[SAMPLES + at]]);
        ((zigzag >> 1) ^ (zigzag & 1).wrapping_neg()) as i16
    });
    for stride in STRIDES {
        for run in values.chunks_exact_mut(stride * SIDE) {
            for at in stride..run.len() {
                run[at] = run[at].wrapping_add(run[at - stride]);
            }
        }
    }
    values.map(|value| value.clamp(-SATURATED, SATURATED))
}

/// One channel after another.
pub fn pack_paint(paint: &Paint) -> [u8; 4 * SAMPLES] {
    array::from_fn(|at| paint[at % SAMPLES][at / SAMPLES])
}

pub fn unpack_paint(bytes: &[u8; 4 * SAMPLES]) -> Paint {
    array::from_fn(|at| array::from_fn(|channel| bytes[channel * SAMPLES + at]))
}
