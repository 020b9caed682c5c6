//! Gathers a leaf's samples with a border from the 26 nodes around it. Samples are counted from the leaf's low corner.

use glam::IVec3;

use super::brick::SIDE;
use super::neighbourhood::{Direction, Neighbourhood};
use super::node::{Fill, Node};
use super::packed::SampleView;

/// How many samples a border has on the low and on the high side of each axis.
#[derive(Clone, Copy)]
pub struct Border {
    pub low: usize,
    pub high: usize,
}

/// The samples in each direction, as far as they are of the centre's level or uniform. The rest are air.
pub struct LevelSamples<'a>(pub [SampleView<'a>; 27]);

impl<'a> LevelSamples<'a> {
    #[inline(always)]
    pub fn of(around: &Neighbourhood<'a>) -> Self {
        let mut sources = [Fill::Air.samples(); 27];
        for direction in Direction::among(around.uniform(Fill::Clay)) {
            sources[direction.index()] = Fill::Clay.samples();
        }
        for direction in Direction::among(around.bricks() & !around.coarser()) {
            if let Node::Brick(brick) = around.node(direction) {
                sources[direction.index()] = brick.samples();
            }
        }
        Self(sources)
    }
}

impl Border {
    /// Its samples in one direction.
    pub fn samples_toward(self, direction: Direction) -> impl Iterator<Item = IVec3> {
        let side = SIDE as i32;
        let [xs, ys, zs] = direction.step().to_array().map(|step| match step {
            -1 => -(self.low as i32)..0,
            0 => 0..side,
            _ => side..side + self.high as i32,
        });
        zs.flat_map(move |z| ys.clone().map(move |y| (y, z)))
            .flat_map(move |(y, z)| xs.clone().map(move |x| IVec3::new(x, y, z)))
    }

    /// Fills rows along X with the leaf and this border, from the low end. A layer of one Z has `layer` rows.
    #[inline(always)]
    pub fn copy_rows<const N: usize>(
        self,
        sources: &LevelSamples,
        rows: &mut [[i16; N]],
        layer: usize,
    ) {
        #[inline(always)]
        fn copy<const N: usize>(
            Border { low, high }: Border,
            leaves: &[SampleView],
            first: usize,
            rows: &mut [[i16; N]],
        ) {
            let (left, middle, right) = (leaves[0], leaves[1], leaves[2]);
            for (y, row) in rows.iter_mut().enumerate() {
                row[..low].copy_from_slice(&left.row(first + y)[SIDE - low..]);
                row[low..][..SIDE].copy_from_slice(middle.row(first + y));
                row[low + SIDE..][..high].copy_from_slice(&right.row(first + y)[..high]);
            }
        }
        let Self { low, high } = self;
        // Counted from the low corner of the whole neighbourhood.
        for (z, rows) in (SIDE - low..2 * SIDE + high).zip(rows.chunks_exact_mut(layer)) {
            let (first, leaves) = (z % SIDE * SIDE, &sources.0[z / SIDE * 9..][..9]);
            copy(self, &leaves[..3], first + SIDE - low, &mut rows[..low]);
            copy(self, &leaves[3..6], first, &mut rows[low..][..SIDE]);
            copy(self, &leaves[6..], first, &mut rows[low + SIDE..][..high]);
        }
    }
}
