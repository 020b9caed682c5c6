//! A leaf's samples with a border from its neighbours, laid out for vector code.
//!
//! The block holds samples −1 to 9 along each axis: cells reach one sample beyond the leaf, and the
//! gradients at their corners one more on the high side. A row along X is one vector of 16 values,
//! and one `u16` in each bit set. A cell has the place of its lowest corner.

use std::hint::black_box;
use std::ops::Range;

use glam::IVec3;
use wide::u16x16;

use super::crossing::slope;
use crate::clay::{
    Border, Brick, Direction, LevelSamples, Neighbourhood, Node, Octant, Region, SATURATED,
    Tangent, sign_bits,
};

const BORDER: Border = Border { low: 1, high: 2 };
pub const LANES: usize = 16;
/// Rows in a layer of one Z. Eleven are used; twelve make a layer a whole number of words.
pub const LAYER: usize = 12;
pub const ROWS: usize = 11 * LAYER;
/// A power of two above every place, so that masking an index replaces a bounds check.
pub const PLACES: usize = 4096;
/// From a place to the next along each axis.
pub const STRIDES: [usize; 3] = [1, LANES, LAYER * LANES];

/// One bit for each place, with room to read a layer beyond the last.
pub type BitRows = [u16; ROWS + LAYER + 4];

/// The rows that hold cells, and those that hold the corners of regular cells, which start at sample 0. Both are rounded up
/// to whole vectors.
const CELL_ROWS: Range<usize> = 0..112;
pub const CORNER_ROWS: Range<usize> = LAYER + 1..LAYER + 113;

/// The distance in the block between samples that are `steps` apart.
#[inline(always)]
pub fn offset(steps: IVec3) -> usize {
    steps.x as usize + steps.y as usize * STRIDES[1] + steps.z as usize * STRIDES[2]
}

/// The sample at a place, counted from the leaf's low corner.
#[inline(always)]
pub fn sample_at(place: u16) -> IVec3 {
    let row = place / LANES as u16;
    let [x, y, z] = [place % LANES as u16, row % LAYER as u16, row / LAYER as u16];
    IVec3::new(x.into(), y.into(), z.into()) - 1
}

/// Numbers the edge that leaves `place` along `axis`.
#[inline(always)]
pub fn edge_slot(axis: usize, place: usize) -> usize {
    4 * place + axis
}

/// Sixteen rows of bits.
#[inline(always)]
pub fn vector_at(rows: &BitRows, first: usize) -> u16x16 {
    u16x16::from(
        *rows[first..]
            .first_chunk::<LANES>()
            .expect("the rows have room to spare"),
    )
}

/// Calls `visit` with the place of each set bit, up to sample 8 in Z.
#[inline(always)]
pub fn for_each_place(rows: &BitRows, mut visit: impl FnMut(usize)) {
    for (word, rows) in rows[..10 * LAYER].chunks_exact(4).enumerate() {
        let mut bits = rows
            .iter()
            .rev()
            .fold(0u64, |bits, &row| bits << 16 | u64::from(row));
        while bits != 0 {
            visit(64 * word + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    }
}

#[repr(align(64))]
pub struct Block {
    pub values: [i16; PLACES],
    /// At samples 0 to 8: the value and the [`slope`] along each axis, two to a word, so that one load takes all.
    pub jets: [[u32; 2]; PLACES],
    /// Set where the sample is in the clay.
    pub signs: BitRows,
    /// Whether the leaf or one around it has paint.
    pub is_painted: bool,
    /// Whether there are tangents in or beside the block. The next two mean nothing without.
    pub has_tangents: bool,
    /// Set where a sample of the leaf's level has a tangent.
    sharp: BitRows,
    /// Other entries are stale.
    tangents: [Tangent; PLACES],
}

impl Block {
    pub fn new() -> Self {
        Self {
            values: [0; PLACES],
            jets: [[0; 2]; PLACES],
            signs: [0; _],
            is_painted: false,
            has_tangents: false,
            sharp: [0; _],
            tangents: [Tangent::default(); _],
        }
    }

    /// Samples of another level are stored as saturated: with their sign if coarser, and as air if
    /// finer, because the cells that touch those belong to them.
    #[inline(always)]
    pub fn gather(&mut self, region: Region, around: &Neighbourhood) {
        let sources = LevelSamples::of(around);
        let mut coarser_bricks = 0;
        let mut sharp_bricks = 0;
        self.is_painted = false;
        for direction in Direction::among(around.bricks()) {
            if let Node::Brick(brick) = around.node(direction) {
                self.is_painted |= brick.has_paint();
                coarser_bricks |= around.coarser() & direction.bit();
                if !brick.has_tangents_toward(Direction::CENTRE) {
                    continue;
                }
                // A coarser brick's own directions are not those of the leaf.
                let facing = if around.coarser() & direction.bit() == 0 {
                    direction.opposite()
                } else {
                    Direction::CENTRE
                };
                sharp_bricks |= u32::from(brick.has_tangents_toward(facing)) * direction.bit();
            }
        }
        self.has_tangents = sharp_bricks != 0;
        if self.has_tangents {
            self.gather_tangents(around, sharp_bricks & !coarser_bricks);
        }
        // Leaves are meshed from low to high, so these may be met for the first time. One load from each line of the
        // cache, all at once, waits far less than the copying would.
        for octant in Octant::ALL {
            let rows = sources.0[Direction::from_step(octant.offset()).index()].stored_rows();
            black_box(rows.iter().step_by(4).fold(0, |all, row| all | row[0]));
        }
        BORDER.copy_rows::<LANES>(&sources, bytemuck::cast_slice_mut(&mut self.values), LAYER);
        if coarser_bricks != 0 {
            self.gather_coarser_signs(region, around, coarser_bricks);
        }
        let rows: &[[i16; LANES]] = bytemuck::cast_slice(&self.values);
        for (signs, row) in self.signs.iter_mut().zip(&rows[..ROWS]) {
            *signs = sign_bits(row);
        }
    }

    fn gather_tangents(&mut self, around: &Neighbourhood, directions: u32) {
        self.sharp = [0; _];
        for direction in Direction::among(directions) {
            let first = 8 * direction.step();
            for &tangent in around.node(direction).tangents() {
                let sample = first + Brick::coordinates(tangent.sample());
                if Self::holds(sample) {
                    let place = offset(sample + 1);
                    self.sharp[place / LANES] |= 1 << (place % LANES);
                    self.tangents[place] = tangent;
                }
            }
        }
    }

    /// Whether it has a place for a sample.
    #[inline(always)]
    pub fn holds(sample: IVec3) -> bool {
        (sample + 1).as_uvec3().max_element() <= 10
    }

    #[inline(always)]
    pub fn tangent(&self, place: usize) -> Option<Tangent> {
        self.is_sharp(place).then(|| self.tangents[place % PLACES])
    }

    #[inline(always)]
    pub fn is_sharp(&self, place: usize) -> bool {
        self.sharp[place / LANES] >> (place % LANES) & 1 == 1
    }

    /// Those of `cells` that have a tangent at a corner.
    #[inline(always)]
    pub fn cells_with_tangents(&self, cells: &BitRows) -> BitRows {
        let mut found = [0; _];
        for (row, found) in found[CELL_ROWS].iter_mut().enumerate() {
            let any = self.sharp[row]
                | self.sharp[row + 1]
                | self.sharp[row + LAYER]
                | self.sharp[row + LAYER + 1];
            *found = (any | any >> 1) & cells[row];
        }
        found
    }

    fn gather_coarser_signs(&mut self, region: Region, around: &Neighbourhood, directions: u32) {
        let in_parent = 8 * region.octant().offset();
        for direction in Direction::among(directions) {
            let Some(samples) = around.node(direction).samples() else {
                continue;
            };
            // Only the cells need signs.
            for sample in (Border { high: 1, ..BORDER }).samples_toward(direction) {
                let clay = samples[Brick::index((sample + in_parent) >> 1)] < 0;
                self.values[offset(sample + 1)] = if clay { -SATURATED } else { SATURATED };
            }
        }
    }

    /// At both ends of the `edges` along each axis. A tangent takes the place of its sample's value and slopes.
    #[inline(always)]
    pub fn compute_slopes(&mut self, [x, y, z]: &[BitRows; 3]) {
        // One loop over bits is mispredicted once, and a test of each row many times.
        let mut wanted = 0_u128;
        for first in CORNER_ROWS.step_by(LANES) {
            let lows = vector_at(x, first) | vector_at(y, first) | vector_at(z, first);
            let highs = vector_at(y, first - 1) | vector_at(z, first - LAYER);
            let is_bare = (lows | highs).simd_eq(u16x16::ZERO);
            wanted |=
                u128::from(!sign_bits(&bytemuck::cast(is_bare))) << (first - CORNER_ROWS.start);
        }
        while wanted != 0 {
            let row = CORNER_ROWS.start + wanted.trailing_zeros() as usize;
            wanted &= wanted - 1;
            let lanes = |start: usize| -> &[i16; LANES] {
                self.values[start..]
                    .first_chunk()
                    .expect("the block has room to spare")
            };
            let (first, mut slopes) = (row * LANES, [[0; LANES]; 3]);
            let here = lanes(first);
            for (slopes, stride) in slopes.iter_mut().zip(STRIDES) {
                let (before, after) = (lanes(first - stride), lanes(first + stride));
                for at in 0..LANES {
                    slopes[at] = slope(before[at], here[at], after[at]);
                }
            }
            let jets: &mut [[i16; 4]] =
                bytemuck::cast_slice_mut(&mut self.jets[first..first + LANES]);
            // Whole vectors of four, as far as sample 8.
            for at in 0..12 {
                jets[at] = [here[at], slopes[0][at], slopes[1][at], slopes[2][at]];
            }
        }
        if self.has_tangents {
            for_each_place(&self.sharp, |place| {
                let place = place % PLACES;
                self.jets[place] = bytemuck::cast(self.tangents[place].jet(self.values[place]));
            });
        }
    }

    /// The cells that have corners on both sides of the surface.
    #[inline(always)]
    pub fn crossed_cells(&self) -> BitRows {
        let mut crossed = [0; _];
        for (row, crossed) in crossed[CELL_ROWS].iter_mut().enumerate() {
            let [a, b, c, d] = self.corner_rows(row);
            let (any, all) = (a | b | c | d, a & b & c & d);
            *crossed = (any | any >> 1) & !(all & all >> 1);
        }
        crossed
    }

    /// The corner pattern of a cell.
    #[inline(always)]
    pub fn pattern(&self, cell: usize) -> u8 {
        let [a, b, c, d] = self
            .corner_rows((cell / LANES).min(ROWS - 1))
            .map(u64::from);
        let pairs = (a | b << 16 | c << 32 | d << 48) >> (cell % LANES) & 0x0003_0003_0003_0003;
        // The product moves the four pairs of bits side by side into the top byte.
        (pairs.wrapping_mul(1 << 56 | 1 << 42 | 1 << 28 | 1 << 14) >> 56) as u8
    }

    #[inline(always)]
    fn corner_rows(&self, row: usize) -> [u16; 4] {
        let signs = &self.signs;
        [
            signs[row],
            signs[row + 1],
            signs[row + LAYER],
            signs[row + LAYER + 1],
        ]
    }
}
