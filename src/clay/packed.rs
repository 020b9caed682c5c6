//! A brick's samples as it keeps them. Over a third of its rows along X lie wholly beyond the band, and those take no room.

use std::hint::select_unpredictable;
use std::ops::Index;

use super::brick::{SAMPLES, SATURATED, SIDE, Samples};
use super::node::Fill;

pub const ROWS: usize = SAMPLES / SIDE;
pub type Row = [i16; SIDE];

/// The slots of rows that are all air and all clay, which no list of rows reaches.
const AIR_SLOT: u8 = 254;
const CLAY_SLOT: u8 = 255;
static SATURATED_ROWS: [Row; 2] = [[SATURATED; SIDE], [-SATURATED; SIDE]];

#[derive(Clone, Debug, PartialEq)]
pub struct Packed {
    /// For each row, its place in `rows`.
    slots: [u8; ROWS],
    rows: Box<[Row]>,
}

impl Packed {
    #[inline(always)]
    pub fn new(samples: &Samples) -> Self {
        let (mut slots, mut rows, mut count) = ([0; ROWS], [[0; SIDE]; ROWS], 0);
        for (slot, row) in slots.iter_mut().zip(samples.as_chunks::<SIDE>().0) {
            let (is_air, is_clay) = (*row == SATURATED_ROWS[0], *row == SATURATED_ROWS[1]);
            let is_stored = u8::from(!is_air & !is_clay);
            // Writing a row that is not needed costs less than a mispredicted branch.
            rows[usize::from(count) % ROWS] = *row;
            *slot = count * is_stored + AIR_SLOT * u8::from(is_air) + CLAY_SLOT * u8::from(is_clay);
            count += is_stored;
        }
        Self {
            slots,
            rows: rows[..usize::from(count)].into(),
        }
    }

    #[inline(always)]
    pub fn view(&self) -> SampleView<'_> {
        SampleView {
            slots: &self.slots,
            rows: &self.rows,
        }
    }

    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.rows)
    }
}

/// Reads a leaf's samples where they are. It is indexed as [`Samples`] are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleView<'a> {
    slots: &'a [u8; ROWS],
    rows: &'a [Row],
}

impl<'a> SampleView<'a> {
    #[inline(always)]
    pub fn uniform(fill: Fill) -> Self {
        static SLOTS: [[u8; ROWS]; 2] = [[AIR_SLOT; ROWS], [CLAY_SLOT; ROWS]];
        Self {
            slots: &SLOTS[usize::from(fill == Fill::Clay)],
            rows: &[],
        }
    }

    /// Rows are numbered with Y running fastest.
    #[inline(always)]
    pub fn row(self, row: usize) -> &'a Row {
        let slot = usize::from(self.slots[row % ROWS]);
        let is_stored = slot < self.rows.len();
        // Choosing the list, and not a branch to take, costs no misprediction.
        let rows = select_unpredictable(is_stored, self.rows, &SATURATED_ROWS[..]);
        &rows[select_unpredictable(is_stored, slot, slot % 2)]
    }

    #[inline(always)]
    pub fn unpacked(self) -> Samples {
        let mut samples = [0; SAMPLES];
        for (at, row) in samples.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            *row = *self.row(at);
        }
        samples
    }

    /// In their order, all but those that are wholly saturated on one side.
    #[inline(always)]
    pub fn stored_rows(self) -> &'a [Row] {
        self.rows
    }

    /// How many of the others are clay.
    #[inline(always)]
    pub fn clay_rows(self) -> u8 {
        (self.slots.iter()).fold(0, |count, &slot| count + u8::from(slot == CLAY_SLOT))
    }
}

impl Index<usize> for SampleView<'_> {
    type Output = i16;

    #[inline(always)]
    fn index(&self, index: usize) -> &i16 {
        &self.row(index / SIDE)[index % SIDE]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_samples_read_back_the_same_and_saturated_rows_take_no_room() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let (mut samples, mut stored, share) = ([0; SAMPLES], 0, random.f32());
            for row in samples.as_chunks_mut::<SIDE>().0 {
                row.fill(if random.bool() { SATURATED } else { -SATURATED });
                if random.f32() < share * 1.2 {
                    let x = random.usize(..SIDE);
                    row[x] = [-row[x], random.i16(1 - SATURATED..SATURATED)][random.usize(..2)];
                    stored += 1;
                }
            }
            let packed = Packed::new(&samples);
            assert_eq!(packed.view().unpacked(), samples);
            assert!((0..SAMPLES).all(|at| packed.view()[at] == samples[at]));
            assert_eq!(packed.heap_bytes(), stored * size_of::<Row>());
        }
    }
}
