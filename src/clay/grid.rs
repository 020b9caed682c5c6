//! One value for each sample of one level in a box, without any tree.

use barro_haptics::simd::{f32x8, vectorised};
use glam::IVec3;

use super::brick::SIDE;
use super::brush::lanes::{Points, ROWS, Rows, clamp, mix, splat};
use super::region::{Bounds, Region};

/// X runs fastest. Eight values can be read from any place, even the last.
#[derive(Clone, Default)]
pub struct Grid<T> {
    pub level: i32,
    /// The sample at the low corner, counted from the lattice's origin, and the samples along each axis.
    pub first: IVec3,
    pub size: IVec3,
    pub values: Vec<T>,
}

impl<T: Copy> Grid<T> {
    pub fn filled(level: i32, first: IVec3, size: IVec3, value: T) -> Self {
        Self {
            level,
            first,
            size,
            values: vec![value; size.element_product() as usize + SIDE],
        }
    }

    /// For the samples of a leaf, and `margin` more all round.
    pub fn around(region: Region, margin: i32, value: T) -> Self {
        let size = IVec3::splat(SIDE as i32 + 2 * margin);
        Self::filled(region.level, region.first_sample() - margin, size, value)
    }

    /// Its samples, in the order of its values.
    pub fn samples(&self) -> impl Iterator<Item = IVec3> + use<T> {
        let (first, end) = (self.first, self.first + self.size);
        (first.z..end.z).flat_map(move |z| {
            (first.y..end.y).flat_map(move |y| (first.x..end.x).map(move |x| IVec3::new(x, y, z)))
        })
    }

    /// For the samples that overlap a box in lattice units. It is rounded outward alike at both ends, so a mirror changes nothing.
    pub fn over(level: i32, bounds: Bounds, value: T) -> Self {
        let bounds = bounds.scaled(1.0 / Region::root(level).sample_size());
        let first = bounds.low.floor().as_ivec3();
        Self::filled(level, first, bounds.high.ceil().as_ivec3() - first, value)
    }

    /// From one value to the next along each axis.
    #[inline(always)]
    pub fn strides(&self) -> [usize; 3] {
        [1, self.size.x, self.size.x * self.size.y].map(|stride| stride as usize)
    }

    /// Where the value of a sample is kept, which must be in the box.
    #[inline(always)]
    pub fn place(&self, sample: IVec3) -> usize {
        let at = sample - self.first;
        (at.x + self.size.x * (at.y + self.size.y * at.z)) as usize
    }

    /// Around the samples' cubes, in lattice units.
    pub fn bounds(&self) -> Bounds {
        Bounds::new(self.first.as_vec3(), (self.first + self.size).as_vec3())
            .scaled(Region::root(self.level).sample_size())
    }

    /// Gives `visit` the first sample and the values of each row that lies in the box from `first` to before `end`.
    #[inline(always)]
    pub fn for_rows(&mut self, first: IVec3, end: IVec3, mut visit: impl FnMut(IVec3, &mut [T])) {
        let (first, end) = (first.max(self.first), end.min(self.first + self.size));
        if first.x >= end.x {
            return;
        }
        for z in first.z..end.z {
            for y in first.y..end.y {
                let start = IVec3::new(first.x, y, z);
                let place = self.place(start);
                visit(
                    start,
                    &mut self.values[place..][..(end.x - first.x) as usize],
                );
            }
        }
    }
}

impl Grid<f32> {
    /// Along each axis by 1, 2, 1. The outermost values come out wrong.
    pub fn blur(&mut self) {
        let mut blurred = self.values.clone();
        for stride in self.strides() {
            let values = &self.values;
            let around = (values.iter().zip(&values[stride..])).zip(&values[2 * stride..]);
            vectorised(
                #[inline(always)]
                || {
                    for (blurred, ((before, own), after)) in
                        blurred[stride..].iter_mut().zip(around)
                    {
                        *blurred = (before + after) * 0.25 + own * 0.5;
                    }
                },
            );
            std::mem::swap(&mut self.values, &mut blurred);
        }
    }

    /// The least and the greatest of what [`Self::interpolated`] reads for `region`.
    pub fn range(&self, region: Region) -> [f32; 2] {
        let inner = region.bounds().grown(-region.sample_size() / 2.0);
        let inner = inner.scaled(1.0 / Region::root(self.level).sample_size());
        let [first, last] = [(inner.low - 0.5).floor(), (inner.high - 0.5).ceil()]
            .map(|at| at.as_ivec3().clamp(self.first, self.first + self.size - 1));
        let (mut least, mut most) = (f32::INFINITY, f32::NEG_INFINITY);
        for (z, y) in (first.z..=last.z).flat_map(|z| (first.y..=last.y).map(move |y| (z, y))) {
            let start = self.place(IVec3::new(first.x, y, z));
            for &value in &self.values[start..=start + (last.x - first.x) as usize] {
                (least, most) = (least.min(value), most.max(value));
            }
        }
        [least, most]
    }

    /// At the samples of a leaf of this level or a finer one, along straight lines. Beyond the box the outermost values go on.
    pub fn interpolated(&self, region: Region) -> Rows {
        let mut rows = [f32x8::ZERO; ROWS];
        vectorised(
            #[inline(always)]
            || {
                let (points, per_unit) = (
                    Points::of(region),
                    1.0 / Region::root(self.level).sample_size(),
                );
                // Along each axis: the place of the value before each sample, and the share of the way to the next.
                let (mut before, mut shares) = ([[0; SIDE]; 3], [f32x8::ZERO; 3]);
                for axis in 0..3 {
                    let last = (self.size[axis] - 1) as f32;
                    let along = clamp(
                        points.0[axis] * per_unit - (self.first[axis] as f32 + 0.5),
                        0.0,
                        last,
                    );
                    let whole = along.floor().fast_min(splat(last - 1.0));
                    (before[axis], shares[axis]) = (whole.round_int(), along - whole);
                }
                let ([_, up, ahead], [xs, ys, zs]) = (self.strides(), before);
                let mut layers = [[f32x8::ZERO; SIDE]; SIDE + 1];
                for (z, layer) in (zs[0]..=zs[SIDE - 1] + 1).zip(&mut layers) {
                    let mut lines = [f32x8::ZERO; SIDE + 1];
                    for (y, line) in (ys[0]..=ys[SIDE - 1] + 1).zip(&mut lines) {
                        let values = &self.values[y as usize * up + z as usize * ahead..];
                        let mut ends = [[0.0; SIDE]; 2];
                        for (lane, x) in xs.into_iter().enumerate() {
                            (ends[0][lane], ends[1][lane]) =
                                (values[x as usize], values[x as usize + 1]);
                        }
                        *line = mix(ends[0].into(), ends[1].into(), shares[0]);
                    }
                    for ((row, y), share) in layer.iter_mut().zip(ys).zip(shares[1].to_array()) {
                        let at = (y - ys[0]) as usize % SIDE;
                        *row = mix(lines[at], lines[at + 1], splat(share));
                    }
                }
                for ((rows, z), share) in rows
                    .chunks_exact_mut(SIDE)
                    .zip(zs)
                    .zip(shares[2].to_array())
                {
                    let at = (z - zs[0]) as usize % SIDE;
                    for (y, row) in rows.iter_mut().enumerate() {
                        *row = mix(layers[at][y], layers[at + 1][y], splat(share));
                    }
                }
            },
        );
        rows
    }
}
