//! The part of the clay that a leaf's samples come from under a warp, copied out of the tree so that a row is read at once.

use barro_haptics::simd::f32x8;
use glam::{IVec3, Vec3};

use super::lanes::{Channels, ROWS, Vectors, load, load_paint, mix, splat, store_distances};
use crate::clay::beside::{continued, distance_in, mean_of_eight};
use crate::clay::grid::Grid;
use crate::clay::{
    BAND, BARE, Brick, Clay, Direction, Node, Octant, Region, SAMPLES, SATURATED, SIDE, Sampler,
    UNIT, quantise,
};

/// Adding this and taking it away rounds a step to 1/4096 of a sample. Its fraction and the rest are then exact, so a mirror
/// changes nothing.
const STEP_ROUNDING: f32 = 3072.0;
/// Copying more samples than this takes longer than looking up each of a leaf's own.
const MOST_SAMPLES: f32 = 12_000.0;

pub struct Window {
    layout: Layout,
    distances: Grid<i16>,
    /// At the same places. Empty where all is bare.
    paint: Grid<[u8; 4]>,
}

/// What a window's grids hold.
#[derive(Clone, Copy)]
enum Layout {
    /// A box of the source around the ends of the steps. `corner` is the leaf's first sample, counted from the lattice's origin.
    Source { corner: IVec3 },
    /// What lies at the ends of the steps, in the leaf's own places. It is for steps that lead too far apart to copy a box.
    Warped,
}

impl Window {
    /// `steps` lead from the samples of `region` to where they come from, in those samples. They are rounded a little.
    #[inline(always)]
    pub fn around(source: &Clay, region: Region, steps: &mut [Vectors; ROWS]) -> Self {
        let (mut low, mut high) = ([splat(f32::MAX); 3], [splat(f32::MIN); 3]);
        for steps in &mut *steps {
            for (axis, part) in steps.0.iter_mut().enumerate() {
                *part = (*part + STEP_ROUNDING) - STEP_ROUNDING;
                (low[axis], high[axis]) = (part.fast_min(low[axis]), part.fast_max(high[axis]));
            }
        }
        let (mut first, mut last) = (IVec3::ZERO, IVec3::ZERO);
        for axis in 0..3 {
            first[axis] = low[axis].floor().fast_reduce_min() as i32;
            last[axis] = -(-high[axis].floor()).fast_reduce_min() as i32;
        }
        let corner = region.first_sample();
        let size = last - first + SIDE as i32 + 1;
        if size.as_vec3().element_product() > MOST_SAMPLES {
            return Self::warped(source, region, steps);
        }
        let mut window = Self {
            layout: Layout::Source { corner },
            distances: Grid::filled(region.level, corner + first, size, SATURATED),
            paint: Grid::default(),
        };
        window.fill(source);
        window
    }

    fn warped(source: &Clay, region: Region, steps: &[Vectors; ROWS]) -> Self {
        let (corner, side, size) = (
            region.first_sample(),
            IVec3::splat(SIDE as i32),
            region.sample_size(),
        );
        let mut distances = Grid::filled(region.level, corner, side, SATURATED);
        let (mut paint, mut sampler) = (Grid::default(), Sampler::new(source));
        for index in 0..SAMPLES {
            let Vectors([x, y, z]) = &steps[index / SIDE];
            let step = Vec3::from([x, y, z].map(|part| part.as_array()[index % SIDE]));
            let cell = sampler.at(region.sample_centre(Brick::coordinates(index)) + step * size);
            distances.values[index] = quantise(cell.distance() / size);
            let colour = cell.paint();
            if colour != BARE {
                if paint.values.is_empty() {
                    paint = Grid::filled(region.level, corner, side, BARE);
                }
                paint.values[index] = colour;
            }
        }
        Self {
            layout: Layout::Warped,
            distances,
            paint,
        }
    }

    fn fill(&mut self, source: &Clay) {
        let (level, first, size) = (
            self.distances.level,
            self.distances.first,
            self.distances.size,
        );
        for region in Region::all_within(self.distances.bounds(), level) {
            let start = region.first_sample();
            let end = start + SIDE as i32;
            let (node, found_level) = source.find(region);
            let has_paint = node.paint().is_some()
                || (node.children().into_iter().flatten())
                    .any(|child| child.is_branch() || child.paint().is_some());
            if has_paint && !self.is_painted() {
                self.paint = Grid::filled(level, first, size, BARE);
            }
            match node {
                Node::Uniform(fill) if fill.sign() > 0.0 => {}
                Node::Uniform(_) => {
                    (self.distances).for_rows(start, end, |_, row| row.fill(-SATURATED))
                }
                Node::Brick(brick) if found_level == level => {
                    copy_rows(&mut self.distances, start, &brick.samples().unpacked());
                    if let Some(paint) = brick.paint() {
                        copy_rows(&mut self.paint, start, paint);
                    }
                }
                _ => {
                    match node {
                        Node::Brick(brick) => {
                            self.interpolate(source, region, brick, found_level - level)
                        }
                        _ => self.average(source, start, node),
                    }
                    if has_paint {
                        self.resample_paint(source, start);
                    }
                }
            }
        }
    }

    /// For a `region` that lies in a `brick` which is so many levels `coarser`.
    fn interpolate(&mut self, source: &Clay, region: Region, brick: &Brick, coarser: i32) {
        let (start, window, own) = (
            region.first_sample(),
            &self.distances,
            region.ancestor(coarser),
        );
        let wanted = [
            start.max(window.first),
            (start + SIDE as i32).min(window.first + window.size) - 1,
        ];
        // The coarse samples whose centres lie before those.
        let [first, last] = wanted.map(|at| (2 * at + 1 - (1 << coarser)) >> (coarser + 1));
        let size = (last - first + 2).max(IVec3::splat(2));
        let mut coarse = Grid::filled(own.level, first, size, 0.0);
        let (mut beside, scale) = ([None; 27], (1 << coarser) as f32);
        coarse.for_rows(first, first + size, |first, row| {
            for (x, distance) in (0..).zip(row) {
                let at = first - own.first_sample() + IVec3::X * x;
                let step = at >> 3_i32;
                let (node, level) = *beside[Direction::from_step(step).index()]
                    .get_or_insert_with(|| source.find(own.shifted(step)));
                let continued = || continued(brick.samples(), at);
                *distance = scale
                    * match node {
                        Node::Brick(_) if level > own.level => continued(),
                        _ => distance_in(node, at, continued),
                    };
            }
        });
        let mut samples = [0; SAMPLES];
        for (row, distances) in coarse.interpolated(region).into_iter().enumerate() {
            store_distances(&mut samples, row, distances);
        }
        copy_rows(&mut self.distances, start, &samples);
    }

    /// For the place of a leaf where the source has a `branch`.
    fn average(&mut self, source: &Clay, start: IVec3, branch: &Node) {
        let children = branch.children().expect("it is a branch");
        let (mut sampler, size) = (
            Sampler::new(source),
            Region::root(self.distances.level).sample_size(),
        );
        self.distances
            .for_rows(start, start + SIDE as i32, |first, row| {
                for (x, distance) in (0..).zip(row) {
                    let sample = first + IVec3::X * x;
                    let child = &children[Octant::from_offset((sample & 7) >> 2).index()];
                    *distance = match child.samples() {
                        Some(samples) => match mean_of_eight(samples, sample).0 {
                            // All eight are saturated.
                            mean if mean.abs() == BAND / 2.0 => quantise(2.0 * mean),
                            mean => quantise(mean),
                        },
                        None => {
                            quantise(sampler.at((sample.as_vec3() + 0.5) * size).distance() / size)
                        }
                    };
                }
            });
    }

    fn resample_paint(&mut self, source: &Clay, start: IVec3) {
        let (mut sampler, size) = (
            Sampler::new(source),
            Region::root(self.paint.level).sample_size(),
        );
        self.paint
            .for_rows(start, start + SIDE as i32, |first, row| {
                for (x, paint) in (0..).zip(row) {
                    *paint = sampler
                        .at(((first + IVec3::X * x).as_vec3() + 0.5) * size)
                        .paint();
                }
            });
    }

    /// No distance that [`Self::at`] gives is below the first, or above the second.
    #[inline(always)]
    pub fn range(&self) -> [f32; 2] {
        let values = &self.distances.values[..self.distances.size.element_product() as usize];
        let (least, most) = (values.iter()).fold((SATURATED, -SATURATED), |(least, most), &at| {
            (least.min(at), most.max(at))
        });
        [least, most].map(|value| f32::from(value) / f32::from(UNIT))
    }

    pub fn is_painted(&self) -> bool {
        !self.paint.values.is_empty()
    }

    /// The distances in samples, and the paint, at the ends of a row's `steps`.
    #[inline(always)]
    pub fn at(&self, row: usize, Vectors([x, y, z]): Vectors) -> (f32x8, Channels) {
        let Layout::Source { corner } = self.layout else {
            let paint = self
                .paint
                .values
                .get(row * SIDE..)
                .filter(|_| self.is_painted());
            return (
                load(&self.distances.values[row * SIDE..]) * (1.0 / f32::from(UNIT)),
                load_paint(paint.unwrap_or(&[BARE; SIDE])),
            );
        };
        let whole = [x.floor(), y.floor(), z.floor()];
        let shares = [x - whole[0], y - whole[1], z - whole[2]];
        let (first, strides) = (
            corner + Brick::coordinates(row * SIDE),
            self.distances.strides(),
        );
        let (mut distances, mut paint) = (f32x8::ZERO, load_paint(&[BARE; SIDE]));
        // The samples of a row nearly always go the same whole number of steps, and then one round does for all.
        let mut waiting = 0xFF_u32;
        while waiting != 0 {
            let lane = waiting.trailing_zeros() as usize % SIDE;
            let step = Vec3::new(
                whole[0].as_array()[lane],
                whole[1].as_array()[lane],
                whole[2].as_array()[lane],
            );
            let alike = whole[0].simd_eq(splat(step.x))
                & whole[1].simd_eq(splat(step.y))
                & whole[2].simd_eq(splat(step.z));
            waiting &= !(alike.to_bitmask() | 1 << lane);
            let place = self.distances.place(first + step.as_ivec3());
            let [found] = interpolated(
                strides,
                shares,
                #[inline(always)]
                |offset| [load(&self.distances.values[place + offset..])],
            );
            distances = alike.select(found, distances);
            if self.is_painted() {
                let found = interpolated(
                    strides,
                    shares,
                    #[inline(always)]
                    |offset| load_paint(&self.paint.values[place + offset..]),
                );
                for (channel, found) in paint.iter_mut().zip(found) {
                    *channel = alike.select(found, *channel);
                }
            }
        }
        (distances * (1.0 / f32::from(UNIT)), paint)
    }
}

/// Copies in what the grid holds of the leaf whose first sample is `start`.
#[inline(always)]
fn copy_rows<T: Copy>(grid: &mut Grid<T>, start: IVec3, leaf: &[T]) {
    grid.for_rows(start, start + SIDE as i32, |first, row| {
        let from = &leaf[Brick::index(first)..];
        // A length that is known saves a call.
        match row.len() {
            1 => row[0] = from[0],
            SIDE => row[..SIDE].copy_from_slice(&from[..SIDE]),
            length => row.copy_from_slice(&from[..length]),
        }
    });
}

/// Between the eight rows that `read` gives for offsets from the lowest.
#[inline(always)]
fn interpolated<const N: usize>(
    [_, up, ahead]: [usize; 3],
    [x, y, z]: [f32x8; 3],
    read: impl Fn(usize) -> [f32x8; N],
) -> [f32x8; N] {
    #[inline(always)]
    fn between<const N: usize>(mut low: [f32x8; N], high: [f32x8; N], share: f32x8) -> [f32x8; N] {
        for (low, high) in low.iter_mut().zip(high) {
            *low = mix(*low, high, share);
        }
        low
    }
    between(
        between(
            between(read(0), read(1), x),
            between(read(up), read(up + 1), x),
            y,
        ),
        between(
            between(read(ahead), read(ahead + 1), x),
            between(read(ahead + up), read(ahead + up + 1), x),
            y,
        ),
        z,
    )
}
