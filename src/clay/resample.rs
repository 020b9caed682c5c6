//! Carries the distances of a region from one level to the next.

use barro_haptics::simd::{f32x8, vectorised};
use glam::{IVec3, Mat3};

use super::beside::{distance_in, next_in_line};
use super::border::Border;
use super::brick::{BAND, Brick, NEAR, Paint, SAMPLES, SIDE, Samples, UNIT, dequantise, quantise};
use super::brush::lanes::load;
use super::edges::{Origin, carried};
use super::neighbourhood::Direction;
use super::node::Node;
use super::packed::SampleView;
use super::region::{Octant, Region};
use super::repaint;
use super::sampler::Sampler;
use super::tree::Clay;

/// Samples along a side of eight siblings together.
const FINE: usize = 2 * SIDE;
/// Samples along a side of a brick with one more all round.
const PADDED: usize = SIDE + 2;
/// The quadratic through a sample and its two neighbours, a quarter of the way toward the first.
const QUADRATIC: [f32; 3] = [5.0 / 32.0, 30.0 / 32.0, -3.0 / 32.0];
/// The same for the straight line, which is what marching cubes assumes between samples.
const LINEAR: [f32; 3] = [0.25, 0.75, 0.0];

/// Distances on a cube of `N` a side, X running fastest.
struct Block<const N: usize>([[[f32; N]; N]; N]);

impl<const N: usize> Block<N> {
    fn new() -> Self {
        Self([[[0.0; N]; N]; N])
    }
}

impl<const N: usize> std::ops::Index<IVec3> for Block<N> {
    type Output = f32;

    fn index(&self, at: IVec3) -> &f32 {
        &self.0[at.z as usize][at.y as usize][at.x as usize]
    }
}

impl<const N: usize> std::ops::IndexMut<IVec3> for Block<N> {
    fn index_mut(&mut self, at: IVec3) -> &mut f32 {
        &mut self.0[at.z as usize][at.y as usize][at.x as usize]
    }
}

/// The eight children of the brick at `region`. Interpolation is quadratic, so that a smooth surface
/// neither shrinks nor shows the coarse samples as facets.
pub fn refine(clay: &Clay, region: Region) -> [Node; 8] {
    let own = clay
        .find(region)
        .0
        .samples()
        .expect("only leaves are refined");
    let fine = doubled(&padded(clay, region, &own.unpacked()), QUADRATIC);
    Octant::ALL.map(|octant| {
        let mut samples = [0; SAMPLES];
        for (at, row) in samples.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
            let (x, y, z) = row_of_child(octant, at);
            for (sample, &distance) in row.iter_mut().zip(&fine.0[z][y][x..]) {
                *sample = quantise(distance);
            }
        }
        with_edges(
            clay,
            region.child(octant),
            samples,
            repaint::of_child(clay, region, octant),
        )
    })
}

/// Where a row of a child begins among the samples of all eight, as X, Y and Z.
#[inline(always)]
fn row_of_child(octant: Octant, row: usize) -> (usize, usize, usize) {
    let first = octant.offset().as_usizevec3() * SIDE;
    (first.x, first.y + row % SIDE, first.z + row / SIDE)
}

/// The leaf for `region`, whose samples were interpolated from `clay` at another level, with the edges that it has there.
fn with_edges(clay: &Clay, region: Region, mut samples: Samples, paint: Option<Paint>) -> Node {
    let leaf = Node::leaf_with(&samples, paint.as_ref(), &[]);
    if !matches!(leaf, Node::Brick(_)) {
        return leaf;
    }
    let (before, steps) = (samples, Mat3::IDENTITY * region.sample_size());
    let tangents = carried(clay, region.bounds(), &mut samples, |index| {
        let point = region.sample_centre(Brick::coordinates(index));
        Some(Origin { point, steps })
    });
    if tangents.is_empty() && samples == before {
        leaf
    } else {
        Node::leaf_with(&samples, paint.as_ref(), &tangents)
    }
}

/// The samples for `region`, with a layer all round from its neighbours as far as they know it.
fn padded(clay: &Clay, region: Region, samples: &Samples) -> Block<PADDED> {
    let mut padded = extrapolated(samples);
    for direction in Direction::all().filter(|&direction| direction != Direction::CENTRE) {
        let node = clay.find(region.shifted(direction.step())).0;
        Border { low: 1, high: 1 }
            .samples_toward(direction)
            .for_each(|at| {
                padded[at + 1] = distance_in(node, at, || padded[at + 1]);
            });
    }
    padded
}

/// A brick's distances with a layer all round that continues them in a straight line.
fn extrapolated(samples: &Samples) -> Block<PADDED> {
    let mut block = Block::new();
    for (index, &value) in samples.iter().enumerate() {
        block[Brick::coordinates(index) + 1] = dequantise(value);
    }
    let last = PADDED as i32 - 1;
    for axis in 0..3 {
        let [along, across, up] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
        for line in 0..(PADDED * PADDED) as i32 {
            let start = across * (line % PADDED as i32) + up * (line / PADDED as i32);
            for (end, inward) in [(start, along), (start + along * last, -along)] {
                block[end] = next_in_line([block[end + 2 * inward], block[end + inward]], 1.0);
            }
        }
    }
    block
}

/// Interpolates to twice the resolution, one axis at a time. The result is in the finer samples.
fn doubled(coarse: &Block<PADDED>, [near, own, far]: [f32; 3]) -> Block<FINE> {
    // Written so that mirrored input gives exactly mirrored output.
    let halves = |[before, middle, after]: [f32; 3]| {
        [
            near * before + own * middle + far * after,
            near * after + own * middle + far * before,
        ]
    };
    let rows = |[before, middle, after]: [&[f32; FINE]; 3]| {
        let mut rows = [[0.0; FINE]; 2];
        for x in 0..FINE {
            [rows[0][x], rows[1][x]] = halves([before[x], middle[x], after[x]]);
        }
        rows
    };
    let mut along_y = [[[0.0; FINE]; FINE]; PADDED];
    for (layer, along_y) in coarse.0.iter().zip(&mut along_y) {
        let mut along_x = [[0.0; FINE]; PADDED];
        for (row, along_x) in layer.iter().zip(&mut along_x) {
            for (x, pair) in along_x.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                // Doubling is exact, so it may as well come first.
                *pair = halves([2.0 * row[x], 2.0 * row[x + 1], 2.0 * row[x + 2]]);
            }
        }
        for (y, pair) in along_y.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            *pair = rows([&along_x[y], &along_x[y + 1], &along_x[y + 2]]);
        }
    }
    let mut fine = Block::<FINE>::new();
    for (z, y) in (0..SIDE).flat_map(|z| (0..FINE).map(move |y| (z, y))) {
        [fine.0[2 * z][y], fine.0[2 * z + 1][y]] =
            rows([&along_y[z][y], &along_y[z + 1][y], &along_y[z + 2][y]]);
    }
    fine
}

/// One leaf for eight, if it puts the surface within `tolerance` (in the children's samples) of
/// where they have it, is as smooth there, and they hold no sharp edge.
pub fn coarsen(clay: &Clay, region: Region, children: &[Node; 8], tolerance: f32) -> Option<Node> {
    let bends = |samples: SampleView| bends_more_than(&samples.unpacked(), tolerance);
    if children
        .iter()
        .any(|child| !child.tangents().is_empty() || child.samples().is_some_and(bends))
    {
        return None;
    }
    let (fine, parent) = halved(children, Some((clay, region)));
    let padded = padded(clay, region, &parent);
    // Over twice the step, the same curve bends twice as much in samples that are twice as wide.
    if has_kink(&padded, 4.0 * tolerance) {
        return None;
    }
    let reproduced = doubled(&padded, LINEAR);
    let pairs = fine.0.as_flattened().as_flattened().iter();
    pairs
        .zip(reproduced.0.as_flattened().as_flattened())
        .fold(true, |all, (&was, &is)| {
            let is_near = was.abs() <= 1.0;
            all & (is_near & ((is - was).abs() <= tolerance) | !is_near & (is * was > 0.0))
        })
        .then(|| Node::leaf_with(&parent, repaint::of_parent(children, &parent).as_ref(), &[]))
}

/// Whether a second difference exceeds `most`, at a sample that a vertex may use. Where the band was widened wrongly, that is
/// all that shows it, and it would tilt the normals and dent the next tug.
fn has_kink(padded: &Block<PADDED>, most: f32) -> bool {
    /// In samples: a little over the way to the furthest sample that a coarser leaf joins to one of these.
    const FURTHEST_USED: f32 = 1.7;
    (0..SAMPLES)
        .map(|index| Brick::coordinates(index) + 1)
        .filter(|&at| padded[at].abs() < FURTHEST_USED)
        .any(|at| {
            let bend = |step: IVec3| (padded[at + step] + padded[at - step]) - 2.0 * padded[at];
            IVec3::AXES.into_iter().any(|step| bend(step).abs() > most)
        })
}

/// One leaf for eight, whatever that loses.
pub fn average(clay: &Clay, region: Region, children: &[Node; 8]) -> Node {
    let parent = halved(children, Some((clay, region))).1;
    with_edges(clay, region, parent, repaint::of_parent(children, &parent))
}

/// The means of the distances of eight leaves.
pub fn parent_samples(children: &[Node; 8]) -> Samples {
    halved(children, None).1
}

/// The distances of eight leaves with a widened band, and their parent's samples. Their `place` gives them neighbours to widen it from.
fn halved(children: &[Node; 8], place: Option<(&Clay, Region)>) -> (Block<FINE>, Samples) {
    let mut fine = Block::<FINE>::new();
    for (octant, child) in Octant::ALL.into_iter().zip(children) {
        let samples = child.samples().expect("they are leaves");
        for row in 0..SIDE * SIDE {
            let (x, y, z) = row_of_child(octant, row);
            fine.0[z][y][x..][..SIDE].copy_from_slice(&samples.row(row).map(dequantise));
        }
    }
    let outside = place.map_or_else(Vec::new, |(clay, region)| band_outside(clay, region, &fine));
    widen_band(&mut fine, &outside);
    let mut parent = [0; SAMPLES];
    for (row, samples) in parent.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
        let (y, z) = (2 * (row % SIDE), 2 * (row / SIDE));
        for (x, sample) in samples.iter_mut().enumerate() {
            // Added in pairs, so that mirrored input gives exactly mirrored output.
            let pair = |y: usize, z: usize| fine.0[z][y][2 * x] + fine.0[z][y][2 * x + 1];
            let sum = (pair(y, z) + pair(y + 1, z)) + (pair(y, z + 1) + pair(y + 1, z + 1));
            *sample = quantise(sum / 16.0);
        }
    }
    (fine, parent)
}

/// The known distances just outside the `fine` samples of `region`, with their places among those. Where the surface only
/// grazes the region, its own band is too thin to show which way the distances grow.
fn band_outside(clay: &Clay, region: Region, fine: &Block<FINE>) -> Vec<(IVec3, f32)> {
    let (size, mut sampler) = (region.sample_size() / 2.0, Sampler::new(clay));
    let mut known = Vec::new();
    for axis in 0..3 {
        let [along, across, up] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
        for (first, step) in [(IVec3::ZERO, -along), (along * (FINE as i32 - 1), along)] {
            let neighbour = clay.find(region.shifted(step)).0;
            let face = (0..(FINE * FINE) as i32)
                .map(|at| first + across * (at % FINE as i32) + up * (at / FINE as i32));
            for at in face.filter(|&at| fine[at].abs() < BAND).map(|at| at + step) {
                let leaf = neighbour.children().map_or(neighbour, |children| {
                    &children[Octant::from_offset((at >> 3) & 1).index()]
                });
                if matches!(leaf, Node::Brick(_)) {
                    let centre = region.corner() + (at.as_vec3() + 0.5) * size;
                    let distance = sampler.at(centre).distance() / size;
                    known.extend((distance.abs() < BAND).then_some((at, distance)));
                }
            }
        }
    }
    known
}

/// A cheap refusal. Across two samples a straight line misses by half the second difference.
fn bends_more_than(samples: &Samples, tolerance: f32) -> bool {
    let most = (2.0 * tolerance * f32::from(UNIT)) as i32;
    let rows = samples.as_chunks::<SIDE>().0;
    let bends = |before: &[i16], here: &[i16], after: &[i16]| {
        (before.iter().zip(here).zip(after)).fold(false, |any, ((&before, &here), &after)| {
            let bend = i32::from(before) + i32::from(after) - 2 * i32::from(here);
            any | (here.unsigned_abs() <= UNIT as u16) & (bend.abs() > most)
        })
    };
    let is_inner = |at: usize| (1..SIDE - 1).contains(&at);
    rows.iter().enumerate().any(|(at, row)| {
        bends(row, &row[1..], &row[2..])
            || is_inner(at % SIDE) && bends(&rows[at - 1], row, &rows[at + 1])
            || is_inner(at / SIDE) && bends(&rows[at - SIDE], row, &rows[at + SIDE])
    })
}

/// A parent's band is twice as wide as its children's. This continues the known distances outward
/// in straight lines, which is exact for a plane.
fn widen_band(fine: &mut Block<FINE>, outside: &[(IVec3, f32)]) {
    /// The block lies in a border of two samples, which are unknown but for those `outside`, so that no step leaves it.
    const WIDE: usize = FINE + 4;
    let limit = 2.0 * BAND + 1.0;
    let first_of_row = |row: usize| ((row / FINE + 2) * WIDE + row % FINE + 2) * WIDE + 2;
    let (rows, mut wide) = (fine.0.as_flattened_mut(), [f32::NAN; WIDE * WIDE * WIDE]);
    for &(at, distance) in outside {
        wide[(at + 2).dot(IVec3::new(1, WIDE as i32, (WIDE * WIDE) as i32)) as usize] = distance;
    }
    // The first place of each half row that has an unknown sample, and that half's signs.
    let mut waiting = Vec::with_capacity(2 * rows.len());
    let mut layer = Vec::with_capacity(2 * rows.len());
    vectorised(
        #[inline(always)]
        || {
            for (row, distances) in rows.iter().enumerate() {
                for half in [0, SIDE] {
                    let (at, distances) = (first_of_row(row) + half, load(&distances[half..]));
                    let is_unknown = distances.abs().simd_eq(f32x8::splat(BAND));
                    wide[at..][..SIDE].copy_from_slice((distances | is_unknown).as_array());
                    if is_unknown.any() {
                        waiting.push((at, f32x8::ONE.flipsign(distances)));
                    }
                }
            }
            for steps_out in 0..limit as usize {
                // It was saturated, or in a uniform leaf, so it is not near the surface, and each step leads further away. Without
                // this bound, a rough band is continued back toward zero, and a later interpolation finds a crumb there.
                let least = f32x8::splat(dequantise(NEAR) + 0.5 * steps_out as f32);
                for &(at, signs) in &waiting {
                    let (mut sum, mut count) = (f32x8::ZERO, f32x8::ZERO);
                    for step in [1, WIDE, WIDE * WIDE] {
                        let (ahead, behind) = (
                            2.0 * load(&wide[at + step..]) - load(&wide[at + 2 * step..]),
                            2.0 * load(&wide[at - step..]) - load(&wide[at - 2 * step..]),
                        );
                        let (has_ahead, has_behind) =
                            (ahead.simd_eq(ahead), behind.simd_eq(behind));
                        // Opposite guesses are added first, so that a mirror changes no rounding.
                        sum += (ahead & has_ahead) + (behind & has_behind);
                        count += (f32x8::ONE & has_ahead) + (f32x8::ONE & has_behind);
                    }
                    // With no guess, this is not a number, as the sample was.
                    let (own, guess) = (
                        load(&wide[at..]),
                        signs * least.fast_max(signs * sum / count),
                    );
                    layer.push(own.simd_eq(own).select(own, guess));
                }
                let mut kept = 0;
                for (from, distances) in layer.drain(..).enumerate() {
                    wide[waiting[from].0..][..SIDE].copy_from_slice(distances.as_array());
                    waiting[kept] = waiting[from];
                    kept += usize::from(!distances.simd_eq(distances).all());
                }
                waiting.truncate(kept);
            }
            for &(at, signs) in &waiting {
                let own = load(&wide[at..]);
                wide[at..][..SIDE]
                    .copy_from_slice(own.simd_eq(own).select(own, signs * limit).as_array());
            }
        },
    );
    for (row, distances) in rows.iter_mut().enumerate() {
        distances.copy_from_slice(&wide[first_of_row(row)..][..FINE]);
    }
}
