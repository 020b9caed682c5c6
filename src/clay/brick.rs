//! A brick: 8×8×8 quantised signed distances, one at the centre of each sample's cube.
//!
//! Distances are negative in the clay and are counted in the brick's own samples. X runs fastest.

use glam::IVec3;
use multiversion::multiversion;

use super::edges::Tangent;
use super::neighbourhood::Direction;
use super::node::Fill;
use super::packed::{Packed, SampleView};

pub const SIDE: usize = 8;
pub const SAMPLES: usize = SIDE * SIDE * SIDE;
/// Distances are kept to this many samples; beyond it they saturate.
pub const BAND: f32 = 3.0;
/// Steps of quantisation in one sample.
pub const UNIT: i16 = 4096;
pub const SATURATED: i16 = BAND as i16 * UNIT;
/// A brick with no sample nearer to the surface than this is not stored: vertices use samples up to
/// one away, and their gradients up to two.
pub const NEAR: i16 = 2 * UNIT;

pub type Samples = [i16; SAMPLES];

/// For each sample: its sRGB colour, then how strongly it is masked.
pub type Paint = [[u8; 4]; SAMPLES];
/// Clay that has neither paint nor mask.
pub const BARE: [u8; 4] = [200, 124, 88, 0];
/// Where a sample's paint holds its mask.
pub const MASK: usize = 3;
/// One bit for each [`Direction`].
const EVERYWHERE: u32 = (1 << 27) - 1;

#[derive(Clone, Debug, PartialEq)]
pub struct Brick {
    samples: Packed,
    /// `None` for bare clay without an edge, as most is.
    extras: Option<Box<Extras>>,
    has_paint: bool,
    /// Whether any sample has a mask.
    masked: bool,
    /// For each [`Direction`], whether there is a tangent in the two outermost layers there.
    tangents_toward: u32,
    /// For each [`Direction`], whether the face, edge or corner there holds clay.
    clay_toward: u32,
    /// The same for air.
    air_toward: u32,
    /// The same for samples that are [`NEAR`] the surface.
    near_toward: u32,
}

#[derive(Clone, Debug, PartialEq)]
struct Extras {
    /// `None` where all is [`BARE`].
    paint: Option<Box<Paint>>,
    /// Of the samples that lie beside a sharp edge.
    tangents: Box<[Tangent]>,
}

impl Brick {
    /// A brick of these samples, or the fill that stands for them when none is near the surface or
    /// masked.
    pub fn classify(
        samples: &Samples,
        paint: Option<&Paint>,
        tangents: &[Tangent],
    ) -> Result<Self, Fill> {
        let paint = paint.filter(|paint| **paint != [BARE; SAMPLES]);
        let masked = paint.is_some_and(|paint| {
            let all = paint
                .iter()
                .fold(0, |all, &sample| all | u32::from_ne_bytes(sample));
            all.to_ne_bytes()[MASK] != 0
        });
        let (clay_toward, air_toward) = match classify(samples) {
            Err(Fill::Air) if masked => (0, EVERYWHERE),
            Err(Fill::Clay) if masked => (EVERYWHERE, 0),
            toward => toward?,
        };
        Ok(Self {
            samples: Packed::new(samples),
            extras: (paint.is_some() || !tangents.is_empty()).then(|| {
                Box::new(Extras {
                    paint: paint.map(|paint| Box::new(*paint)),
                    tangents: tangents.into(),
                })
            }),
            has_paint: paint.is_some(),
            tangents_toward: if tangents.is_empty() {
                0
            } else {
                directions_near(tangents)
            },
            masked,
            clay_toward,
            air_toward,
            near_toward: directions_within(samples, NEAR),
        })
    }

    #[inline]
    pub fn samples(&self) -> SampleView<'_> {
        self.samples.view()
    }

    pub fn heap_bytes(&self) -> usize {
        self.samples.heap_bytes()
            + self.extras.as_deref().map_or(0, size_of_val)
            + self.paint().map_or(0, size_of_val)
            + size_of_val(self.tangents())
    }

    /// `None` where all is [`BARE`].
    #[inline]
    pub fn paint(&self) -> Option<&Paint> {
        self.extras.as_ref()?.paint.as_deref()
    }

    #[inline]
    pub fn has_paint(&self) -> bool {
        self.has_paint
    }

    #[inline]
    pub fn tangents(&self) -> &[Tangent] {
        self.extras.as_ref().map_or(&[], |extras| &extras.tangents)
    }

    /// Whether a neighbour in `direction` reads any of the tangents.
    #[inline]
    pub fn has_tangents_toward(&self, direction: Direction) -> bool {
        self.tangents_toward & direction.bit() != 0
    }

    #[inline]
    pub fn is_masked(&self) -> bool {
        self.masked
    }

    /// Whether the outermost samples in `direction` (all of them for the centre) include `fill`.
    #[inline]
    pub fn shows(&self, fill: Fill, direction: Direction) -> bool {
        let toward = match fill {
            Fill::Air => self.air_toward,
            Fill::Clay => self.clay_toward,
        };
        toward & direction.bit() != 0
    }

    /// For each [`Direction`], whether the outermost samples there (all of them for the centre) include one that is nearer to
    /// the surface than `reach`.
    pub fn directions_within(&self, reach: i16) -> u32 {
        directions_within(&self.samples().unpacked(), reach)
    }

    /// Whether one of the outermost samples in `direction` is [`NEAR`] the surface.
    #[inline]
    pub fn is_near_toward(&self, direction: Direction) -> bool {
        self.near_toward & direction.bit() != 0
    }

    #[inline(always)]
    pub fn index(sample: IVec3) -> usize {
        (sample.x & 7 | (sample.y & 7) << 3 | (sample.z & 7) << 6) as usize
    }

    #[inline(always)]
    pub fn coordinates(index: usize) -> IVec3 {
        let index = index as i32;
        IVec3::new(index & 7, index >> 3 & 7, index >> 6)
    }
}

/// A distance in samples as it is stored. NaN becomes air.
#[inline(always)]
pub fn quantise(distance: f32) -> i16 {
    let distance = if distance < BAND { distance } else { BAND };
    let distance = if distance > -BAND { distance } else { -BAND };
    round_to_i16(distance * f32::from(UNIT))
}

/// The linear light, from 0 to 1, of one channel of paint.
pub fn decode_srgb(level: u8) -> f32 {
    match f32::from(level) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        encoded => ((encoded + 0.055) / 1.055).powf(2.4),
    }
}

/// A stored distance in samples.
#[inline(always)]
pub fn dequantise(value: i16) -> f32 {
    f32::from(value) * (1.0 / f32::from(UNIT))
}

/// Rounds a value that fits an `i16`. Unlike a saturating `as`, this vectorises: adding 1.5·2²³
/// leaves the nearest integer in the low bits.
#[inline(always)]
pub fn round_to_i16(value: f32) -> i16 {
    (value + 12_582_912.0).to_bits() as i16
}

/// The directions that show clay and those that show air, or the fill of a brick far from both.
#[multiversion(targets("x86_64+avx2"))]
fn classify(samples: &Samples) -> Result<(u32, u32), Fill> {
    let (mut lowest, mut highest) = (i16::MAX, i16::MIN);
    for &value in samples {
        (lowest, highest) = (lowest.min(value), highest.max(value));
    }
    match (lowest, highest) {
        (NEAR.., _) => return Err(Fill::Air),
        _ if highest <= -NEAR => return Err(Fill::Clay),
        (0.., _) => return Ok((0, EVERYWHERE)),
        (_, ..0) => return Ok((EVERYWHERE, 0)),
        _ => {}
    }
    // One word for each Z layer, one bit for each sample in it.
    let mut layers = [0u64; SIDE];
    let pairs_of_rows: &[[i16; 16]] = bytemuck::cast_slice(samples);
    for (at, rows) in pairs_of_rows.iter().enumerate() {
        layers[at / 4] |= u64::from(sign_bits(rows)) << (at % 4 * 16);
    }
    Ok((
        directions_with(layers),
        directions_with(layers.map(|layer| !layer)),
    ))
}

#[multiversion(targets("x86_64+avx2"))]
fn directions_within(samples: &Samples, reach: i16) -> u32 {
    let mut layers = [0u64; SIDE];
    for (at, rows) in samples.as_chunks::<16>().0.iter().enumerate() {
        let mut beyond = [0; 16];
        for (beyond, value) in beyond.iter_mut().zip(rows) {
            *beyond = value.wrapping_abs().wrapping_sub(reach);
        }
        layers[at / 4] |= u64::from(sign_bits(&beyond)) << (at % 4 * 16);
    }
    directions_with(layers)
}

/// The directions in which one of `tangents` is in the two outermost layers.
fn directions_near(tangents: &[Tangent]) -> u32 {
    /// For each place along an axis, a bit for each of the steps −1, 0 and 1 that it is near.
    const STEPS: [u32; SIDE] = [3, 3, 2, 2, 2, 2, 6, 6];
    let spread = |steps: u32, stride: u32| {
        steps & 1 | (steps & 2) << (stride - 1) | (steps & 4) << (2 * stride - 2)
    };
    tangents.iter().fold(0, |found, tangent| {
        let [x, y, z] = Brick::coordinates(tangent.sample())
            .to_array()
            .map(|at| STEPS[at as usize]);
        found | (x * spread(y, 3) * spread(z, 9))
    })
}

/// Bit `i` is set where value `i` is in the clay.
#[inline(always)]
pub fn sign_bits(values: &[i16; 16]) -> u16 {
    wide::i16x16::from_array(*values).to_bitmask() as u16
}

#[inline(always)]
fn directions_with(layers: [u64; SIDE]) -> u32 {
    const ALONG_X: [u64; 3] = [0x0101_0101_0101_0101, u64::MAX, 0x8080_8080_8080_8080];
    const ALONG_Y: [u64; 3] = [0xFF, u64::MAX, 0xFF << 56];
    let along_z = [
        layers[0],
        layers.iter().fold(0, |all, layer| all | layer),
        layers[SIDE - 1],
    ];
    (0..27).fold(0, |found, at| {
        found | u32::from(ALONG_X[at % 3] & ALONG_Y[at / 3 % 3] & along_z[at / 9] != 0) << at
    })
}
