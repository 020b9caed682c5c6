//! Carries the distances of a region from one level to the next.

use glam::{IVec3, Mat3, Vec2};

use super::border::Border;
use super::brick::{BAND, Brick, NEAR, Paint, SIDE, Samples, dequantise, quantise};
use super::edges::{Origin, carried};
use super::neighbourhood::Direction;
use super::node::Node;
use super::region::{Octant, Region};
use super::repaint;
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

    fn coordinates() -> impl Iterator<Item = IVec3> {
        let side = N as i32;
        (0..side.pow(3)).map(move |at| IVec3::new(at % side, at / side % side, at / (side * side)))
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
    let fine = doubled(&padded(clay, region, own), QUADRATIC);
    Octant::ALL.map(|octant| {
        let first = octant.offset() * SIDE as i32;
        let samples = std::array::from_fn(|at| quantise(fine[first + Brick::coordinates(at)]));
        with_edges(
            clay,
            region.child(octant),
            samples,
            repaint::of_child(clay, region, octant),
        )
    })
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
                padded[at + 1] = known_distance(node, at & 7).unwrap_or(padded[at + 1]);
            });
    }
    padded
}

/// The distance at one of a node's samples, in those samples, unless saturation has lost it.
pub fn known_distance(node: &Node, sample: IVec3) -> Option<f32> {
    match node {
        Node::Uniform(_) => None,
        Node::Brick(brick) => Some(dequantise(brick.samples()[Brick::index(sample)])),
        Node::Branch(children) => {
            let samples = children[Octant::from_offset(sample >> 2).index()].samples()?;
            let fine =
                Octant::ALL.map(|at| dequantise(samples[Brick::index(2 * sample + at.offset())]));
            fine.iter()
                .all(|distance| distance.abs() < BAND)
                .then(|| fine.iter().sum::<f32>() / 16.0)
        }
    }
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
                let (near, far) = (block[end + inward], block[end + 2 * inward]);
                block[end] = if near.abs() == BAND {
                    near
                } else {
                    2.0 * near - far
                };
            }
        }
    }
    block
}

/// Interpolates to twice the resolution, one axis at a time. The result is in the finer samples.
fn doubled(coarse: &Block<PADDED>, [near, own, far]: [f32; 3]) -> Block<FINE> {
    // Written so that mirrored input gives exactly mirrored output.
    let blend = |fine: usize, value: &dyn Fn(usize) -> f32| {
        let middle = fine / 2 + 1;
        let (toward, away) = if fine.is_multiple_of(2) {
            (middle - 1, middle + 1)
        } else {
            (middle + 1, middle - 1)
        };
        near * value(toward) + own * value(middle) + far * value(away)
    };
    use std::array::from_fn;
    let along_x: [[[f32; FINE]; PADDED]; PADDED] =
        from_fn(|z| from_fn(|y| from_fn(|x| blend(x, &|x| coarse.0[z][y][x]))));
    let along_y: [[[f32; FINE]; FINE]; PADDED] =
        from_fn(|z| from_fn(|y| from_fn(|x| blend(y, &|y| along_x[z][y][x]))));
    Block(from_fn(|z| {
        from_fn(|y| from_fn(|x| 2.0 * blend(z, &|z| along_y[z][y][x])))
    }))
}

/// One leaf for eight, if it puts the surface within `tolerance` (in the children's samples) of
/// where they have it, and they hold no sharp edge.
pub fn coarsen(clay: &Clay, region: Region, children: &[Node; 8], tolerance: f32) -> Option<Node> {
    let bends = |samples| bends_more_than(samples, tolerance);
    if children
        .iter()
        .any(|child| !child.tangents().is_empty() || child.samples().is_some_and(bends))
    {
        return None;
    }
    let (fine, parent) = halved(children);
    let reproduced = doubled(&padded(clay, region, &parent), LINEAR);
    let pairs = fine.0.as_flattened().as_flattened().iter();
    pairs
        .zip(reproduced.0.as_flattened().as_flattened())
        .all(|(&was, &is)| {
            if was.abs() <= 1.0 {
                (is - was).abs() <= tolerance
            } else {
                is * was > 0.0
            }
        })
        .then(|| Node::leaf_with(&parent, repaint::of_parent(children, &parent).as_ref(), &[]))
}

/// One leaf for eight, whatever that loses.
pub fn average(clay: &Clay, region: Region, children: &[Node; 8]) -> Node {
    let (_, parent) = halved(children);
    with_edges(clay, region, parent, repaint::of_parent(children, &parent))
}

/// The distances of eight leaves with a widened band, and their parent's samples.
fn halved(children: &[Node; 8]) -> (Block<FINE>, Samples) {
    let children = (children.each_ref()).map(|child| child.samples().expect("they are leaves"));
    let mut fine = Block::<FINE>::new();
    for at in Block::<FINE>::coordinates() {
        fine[at] = dequantise(children[Octant::from_offset(at >> 3).index()][Brick::index(at)]);
    }
    widen_band(&mut fine);
    let parent = std::array::from_fn(|index| {
        let first = 2 * Brick::coordinates(index);
        let [a, b, c, d, e, f, g, h] = Octant::ALL.map(|at| fine[first + at.offset()]);
        // Added in pairs, so that mirrored input gives exactly mirrored output.
        quantise((((a + b) + (c + d)) + ((e + f) + (g + h))) / 16.0)
    });
    (fine, parent)
}

/// A cheap refusal. Across two samples a straight line misses by half the second difference.
fn bends_more_than(samples: &Samples, tolerance: f32) -> bool {
    (0..samples.len()).any(|index| {
        let (at, here) = (Brick::coordinates(index), dequantise(samples[index]));
        here.abs() <= 1.0
            && (0..3).any(|axis| {
                let beside =
                    |step| dequantise(samples[Brick::index(at + IVec3::AXES[axis] * step)]);
                (1..SIDE as i32 - 1).contains(&at[axis])
                    && (beside(-1) + beside(1) - 2.0 * here).abs() / 2.0 > tolerance
            })
    })
}

/// A parent's band is twice as wide as its children's. This continues the known distances outward
/// in straight lines, which is exact for a plane.
fn widen_band(fine: &mut Block<FINE>) {
    /// The block lies in a border of two unknown samples, so that no step leaves it.
    const WIDE: usize = FINE + 4;
    let limit = 2.0 * BAND + 1.0;
    let first_of_row = |row: usize| ((row / FINE + 2) * WIDE + row % FINE + 2) * WIDE + 2;
    let (rows, mut wide) = (fine.0.as_flattened_mut(), [f32::NAN; WIDE * WIDE * WIDE]);
    let mut unknown = Vec::new();
    for (row, distances) in rows.iter().enumerate() {
        for (at, &distance) in (first_of_row(row)..).zip(distances) {
            if distance.abs() == BAND {
                unknown.push((at, distance.signum()));
            } else {
                wide[at] = distance;
            }
        }
    }
    let mut layer = Vec::new();
    for steps_out in 0..limit as usize {
        // It was saturated, or in a uniform leaf, so it is not near the surface, and each step leads further away. Without
        // this bound, a rough band is continued back toward zero, and a later interpolation finds a crumb there.
        let least = dequantise(NEAR) + 0.5 * steps_out as f32;
        unknown.retain(|&(at, sign)| {
            let guess = |near: usize, far: usize| match 2.0 * wide[near] - wide[far] {
                guess if guess.is_nan() => Vec2::ZERO,
                guess => Vec2::new(guess, 1.0),
            };
            // Opposite guesses are added first, so that a mirror changes no rounding.
            let along =
                |step: usize| guess(at + step, at + 2 * step) + guess(at - step, at - 2 * step);
            let Vec2 { x: sum, y: count } = along(1) + along(WIDE) + along(WIDE * WIDE);
            if count > 0.0 {
                layer.push((at, sign * (sign * sum / count).max(least)));
            }
            count == 0.0
        });
        for (at, distance) in layer.drain(..) {
            wide[at] = distance;
        }
    }
    for (at, sign) in unknown {
        wide[at] = sign * limit;
    }
    for (row, distances) in rows.iter_mut().enumerate() {
        distances.copy_from_slice(&wide[first_of_row(row)..][..FINE]);
    }
}
