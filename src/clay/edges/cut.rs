//! A leaf's tangents after its samples have changed.

use multiversion::multiversion;

use super::tangent::{Plane, TANGENT_REACH, Tangent};
use crate::clay::brick::{
    MASK, NEAR, SAMPLES, SATURATED, SIDE, Samples, UNIT, dequantise, sign_bits,
};
use crate::clay::node::{Fill, Node};

const STRIDES: [usize; 3] = [1, SIDE, SIDE * SIDE];

/// One bit for each sample.
type Bits = [u64; SAMPLES / 64];

/// `old` moved away from `fill` near the surface. A cut that is made in this shows its distances also where it just fails to
/// change a sample, which is how [`after_cut`] finds the samples on the far side of a new edge.
#[multiversion(targets("x86_64+avx2"))]
pub fn with_margin(old: &Samples, fill: Fill) -> Samples {
    let (mut moved, margin) = (*old, NEAR * fill.sign() as i16);
    for value in &mut moved {
        let shift = if value.wrapping_abs() < SATURATED {
            margin
        } else {
            0
        };
        *value = value.wrapping_sub(shift).clamp(-SATURATED, SATURATED);
    }
    moved
}

/// The tangents for the `new` samples of `leaf`, each of which is either the `old` one or that of the `cut`. `face` gives the
/// cut's plane at a sample. If the cut has edges of its own, `is_on_edge` says which samples are beside one.
pub fn after_cut(
    leaf: &Node,
    [old, cut, new]: [&Samples; 3],
    face: impl Fn(usize) -> Option<Plane>,
    is_on_edge: Option<impl Fn(usize, Plane) -> bool>,
) -> Vec<Tangent> {
    if !has_near(new) {
        return Vec::new();
    }
    let [near, changed, meeting] = survey(old, cut, new);
    let mut wanted = meeting;
    for tangent in leaf.tangents() {
        wanted[tangent.sample() / 64] |= 1 << (tangent.sample() % 64);
    }
    let (mut tangents, mut stored) = (
        Vec::with_capacity(wanted.iter().map(|word| word.count_ones() as usize).sum()),
        leaf.tangents(),
    );
    for word in 0..wanted.len() {
        let mut bits = near[word]
            & (wanted[word]
                | if is_on_edge.is_some() {
                    changed[word]
                } else {
                    0
                });
        while bits != 0 {
            let bit = bits.trailing_zeros();
            bits &= bits - 1;
            let index = 64 * word + bit as usize;
            stored = &stored[stored.iter().take_while(|at| at.sample() < index).count()..];
            let own = stored.first().filter(|tangent| tangent.sample() == index);
            let before = || {
                own.map(|own| own.plane())
                    .or_else(|| Plane::of_samples(old, index))
            };
            let plane = match own {
                Some(&own) if new[index] == old[index] => {
                    tangents.push(own);
                    continue;
                }
                // Masked clay stays exactly as it is.
                _ if leaf
                    .paint()
                    .is_some_and(|paint| paint[index][MASK] == u8::MAX) =>
                {
                    None
                }
                None if new[index] == old[index] && !is_cut(index, cut, new) => {
                    before().filter(|&before| {
                        // Differences that reach across an older edge come out too gentle.
                        (before.distance - dequantise(old[index])).abs() < 0.2
                            && face(index).is_some_and(|face| face.meets_nearby(before))
                    })
                }
                // A mask has stopped it.
                _ if !is_cut(index, cut, new) => None,
                _ => face(index).filter(|&face| {
                    own.is_some() && borders_other_face(index, cut, new)
                        || meeting[word] >> bit & 1 == 1
                            && before().is_some_and(|before| face.meets_nearby(before))
                        || is_on_edge
                            .as_ref()
                            .is_some_and(|is_on_edge| is_on_edge(index, face))
                }),
            };
            tangents.extend(plane.map(|plane| Tangent::new(index, plane)));
        }
    }
    tangents
}

#[multiversion(targets("x86_64+avx2"))]
fn has_near(samples: &Samples) -> bool {
    samples
        .iter()
        .fold(i16::MAX, |least, value| least.min(value.wrapping_abs()))
        < TANGENT_REACH
}

/// Whether a sample lies at the cut's face, or at that of an earlier cut which was nearly the same.
fn is_cut(index: usize, cut: &Samples, new: &Samples) -> bool {
    new[index].abs_diff(cut[index]) <= UNIT as u16 / 50
}

/// Whether a neighbour may lie at another face than the cut's. Those in other bricks are not known, and so may.
fn borders_other_face(index: usize, cut: &Samples, new: &Samples) -> bool {
    STRIDES.into_iter().any(|stride| {
        matches!(index / stride % SIDE, 0 | 7)
            || !is_cut(index - stride, cut, new)
            || !is_cut(index + stride, cut, new)
    })
}

/// The samples that are near the surface, those that have changed, and those near which the cut may cross the old surface at
/// an angle.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512vbmi2", "x86_64+avx2"))]
fn survey(old: &Samples, cut: &Samples, new: &Samples) -> [Bits; 3] {
    /// A little under what [`Plane::meets_nearby`] asks for, in 64ths.
    const LEAST_TURN: i16 = 20;
    const PAD: usize = SIDE * SIDE;
    /// For each axis and each way: all bits where a sample has a neighbour in the brick.
    static HAS_NEIGHBOUR: [[Samples; 2]; 3] = {
        let (mut masks, mut at) = ([[[0; SAMPLES]; 2]; 3], 0);
        while at < 3 * SAMPLES {
            let (axis, index) = (at / SAMPLES, at % SAMPLES);
            let along = index / STRIDES[axis] % SIDE;
            masks[axis][0][index] = -((along > 0) as i16);
            masks[axis][1][index] = -((along < SIDE - 1) as i16);
            at += 1;
        }
        masks
    };
    // Halved, so that differences of these cannot overflow. A check for that would keep the loops from being vectorised.
    let mut gaps = [0; SAMPLES + 2 * PAD];
    for index in 0..SAMPLES {
        gaps[PAD + index] = old[index].wrapping_sub(cut[index]) / 2;
    }
    // The greatest change of the gap along an axis, and the sum of the squares of those, in 64ths up to a sample.
    let (mut turns, mut squares) = ([0_i16; SAMPLES], [0_i16; SAMPLES]);
    for (stride, masks) in STRIDES.into_iter().zip(&HAS_NEIGHBOUR) {
        let (before, after) = (
            &gaps[PAD - stride..][..SAMPLES],
            &gaps[PAD + stride..][..SAMPLES],
        );
        for index in 0..SAMPLES {
            let turn = |other: i16| other.wrapping_sub(gaps[PAD + index]).wrapping_abs();
            let turn =
                (turn(before[index]) & masks[0][index]).max(turn(after[index]) & masks[1][index]);
            let coarse = (turn >> 5).min(64);
            (turns[index], squares[index]) = (
                turns[index].max(turn),
                squares[index].wrapping_add(coarse.wrapping_mul(coarse)),
            );
        }
    }
    let mut sets = [[0; _]; 3];
    for first in (0..SAMPLES).step_by(16) {
        let mut flags = [[0; 16]; 3];
        for (lane, index) in (first..first + 16).enumerate() {
            let (turn, gap) = (turns[index], gaps[PAD + index].wrapping_abs());
            flags[0][lane] = -i16::from(new[index].wrapping_abs() < TANGENT_REACH);
            flags[1][lane] = -i16::from(new[index] != old[index]);
            flags[2][lane] = -i16::from(
                (squares[index] > LEAST_TURN * LEAST_TURN) & (gap.wrapping_sub(turn) < turn / 3),
            );
        }
        for (set, flags) in sets.iter_mut().zip(&flags) {
            set[first / 64] |= u64::from(sign_bits(flags)) << (first % 64);
        }
    }
    sets
}

/// The tangents of `leaf` once a brush has given it `new` samples. Each gives way to what the samples say as far as its own
/// sample has moved, so that an edge softens by degrees, and stays sharp at the brush's rim.
pub fn worn(leaf: &Node, new: &Samples) -> Vec<Tangent> {
    /// A sample that moves by this many samples at once keeps nothing of its tangent.
    const FULL_WEAR: f32 = 0.04;
    /// A tangent that comes this near to the samples' own normal is of no more use.
    const LEAST_TURN: f32 = 0.08;
    let Some(old) = leaf.samples() else {
        return Vec::new();
    };
    let wear = |&tangent: &Tangent| {
        let index = tangent.sample();
        if new[index] == old[index] {
            return Some(tangent);
        }
        let moved = dequantise(new[index]) - dequantise(old[index]);
        let (own, plain) = (tangent.plane(), Plane::of_samples(new, index)?);
        let kept = (1.0 - moved.abs() / FULL_WEAR).max(0.0);
        let plane = Plane {
            distance: plain.distance + (own.distance + moved - plain.distance) * kept,
            normal: plain.normal.lerp(own.normal, kept).try_normalize()?,
        };
        // One that hardly moved may be there for the sake of an edge in the next brick, which `plain` knows nothing of.
        let is_of_use = kept > 0.98 || plane.normal.distance(plain.normal) > LEAST_TURN;
        (is_of_use && new[index].abs() < TANGENT_REACH).then(|| Tangent::new(index, plane))
    };
    leaf.tangents().iter().filter_map(wear).collect()
}
