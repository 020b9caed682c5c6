//! A leaf's distances with two more all round, taken from its neighbours at whatever level.

use barro_haptics::simd::{f32x8, vectorised};
use glam::{IVec3, Vec3};

use super::lanes::{load, rows_in, splat};
use crate::clay::beside::{continued, distance_in};
use crate::clay::brick::dequantise;
use crate::clay::sampler::trilinear;
use crate::clay::{
    BAND, BARE, Border, Brick, Direction, Fill, LevelSamples, Neighbourhood, Node, Octant, Region,
    SIDE,
};

const PAD: i32 = 2;
const BORDER: Border = Border {
    low: PAD as usize,
    high: PAD as usize,
};
const WIDE: usize = SIDE + 2 * PAD as usize;
const PLACES: usize = WIDE * WIDE * WIDE;
/// From a place to the next along each axis.
pub const STRIDES: [usize; 3] = [1, WIDE, WIDE * WIDE];

pub struct Padded<'a> {
    pub region: Region,
    pub leaf: &'a Node,
    around: &'a Neighbourhood<'a>,
    /// In the leaf's samples.
    distances: [f32; PLACES],
    /// A bit for each row that has a sample in the band, or beside one that is.
    pub near_rows: u64,
}

/// Where a sample, counted from the leaf's low corner, is kept.
#[inline(always)]
pub fn place(sample: IVec3) -> usize {
    let at = sample + PAD;
    at.x as usize + at.y as usize * STRIDES[1] + at.z as usize * STRIDES[2]
}

impl<'a> Padded<'a> {
    /// What `work` gives for the leaf at the centre of `around`.
    #[inline(always)]
    pub(super) fn with<T>(
        region: Region,
        around: &'a Neighbourhood<'a>,
        work: impl FnOnce(&Self) -> T,
    ) -> T {
        let mut padded = Self {
            region,
            leaf: around.centre(),
            around,
            distances: [0.0; _],
            near_rows: 0,
        };
        padded.fill();
        work(&padded)
    }

    fn fill(&mut self) {
        vectorised(
            #[inline(always)]
            || {
                self.copy_rows();
                let of_other_levels =
                    self.around.coarser() & self.around.bricks() | self.around.finer();
                for direction in Direction::among(of_other_levels) {
                    self.resample(direction);
                }
                let mut near_rows = 0;
                // Over a range, the compiler would take a sample from each of sixteen rows at once, which is far slower.
                for row in rows_in(std::hint::black_box(u64::MAX)) {
                    near_rows |= u64::from(self.is_near(row)) << row;
                }
                self.near_rows = near_rows;
            },
        );
    }

    /// False if the row and its neighbours are all beyond the band, on one side.
    #[inline(always)]
    fn is_near(&self, row: usize) -> bool {
        let place = place(Brick::coordinates(row * SIDE));
        let mut sum = self.row(place);
        for stride in STRIDES {
            sum += self.row(place - stride) + self.row(place + stride);
        }
        sum.abs().simd_lt(splat(7.0 * BAND)).any()
    }

    /// Those of another level are left to [`Self::resample`].
    #[inline(always)]
    fn copy_rows(&mut self) {
        let mut rows = [[0; WIDE]; WIDE * WIDE];
        BORDER.copy_rows(&LevelSamples::of(self.around), &mut rows, WIDE);
        for (to, &value) in self.distances.iter_mut().zip(rows.as_flattened()) {
            *to = dequantise(value);
        }
    }

    /// Corrects what came from `direction`, if the samples there are of another level.
    fn resample(&mut self, direction: Direction) {
        let (node, is_coarser) = self.beside(direction);
        let coarser = match node {
            Node::Brick(brick) if is_coarser => Some(brick),
            Node::Branch(_) => None,
            _ => return,
        };
        let own = self.leaf.samples().expect("only leaves are padded");
        let in_parent = 8 * self.region.octant().offset();
        BORDER.samples_toward(direction).for_each(|at| {
            self.distances[place(at)] = match coarser {
                Some(brick) => from_coarser(brick, (at + in_parent) & 15),
                None => distance_in(node, at, || continued(own, at)).clamp(-BAND, BAND),
            };
        });
    }

    /// The node in `direction`, and whether it is a coarser leaf.
    fn beside(&self, direction: Direction) -> (&'a Node, bool) {
        (
            self.around.node(direction),
            self.around.coarser() & direction.bit() != 0,
        )
    }

    /// Eight distances along X.
    #[inline(always)]
    pub fn row(&self, place: usize) -> f32x8 {
        load(&self.distances[place..])
    }

    /// Whether the leaf or one beside it has paint.
    pub fn is_painted(&self) -> bool {
        let is_painted = |node: &Node| node.paint().is_some();
        Direction::among(self.around.bricks() | self.around.finer())
            .map(|direction| self.around.node(direction))
            .any(|node| {
                is_painted(node)
                    || node
                        .children()
                        .is_some_and(|children| children.iter().any(is_painted))
            })
    }

    /// The paint of the leaf and of the samples across its six faces, at their [`place`]s.
    pub fn paints(&self) -> [[u8; 4]; PLACES] {
        let mut paints = [BARE; PLACES];
        for (first, row) in (0..)
            .step_by(SIDE)
            .zip((self.leaf.paint().into_iter()).flat_map(|paint| paint.as_chunks::<SIDE>().0))
        {
            paints[place(Brick::coordinates(first))..][..SIDE].copy_from_slice(row);
        }
        for direction in faces() {
            if self.around.node(direction).is_branch() || self.beside(direction).0.paint().is_some()
            {
                Border { low: 1, high: 1 }
                    .samples_toward(direction)
                    .for_each(|at| paints[place(at)] = self.paint(direction, at));
            }
        }
        paints
    }

    /// The paint at a sample in `direction`, counted from the leaf's low corner.
    #[inline(always)]
    fn paint(&self, direction: Direction, at: IVec3) -> [u8; 4] {
        let of = |leaf: &Node, at| leaf.paint().map_or(BARE, |paint| paint[Brick::index(at)]);
        match self.beside(direction) {
            (Node::Branch(children), _) => {
                let child = &children[Octant::from_offset(at >> 2).index()];
                let parts = Octant::ALL.map(|part| of(child, 2 * at + part.offset()));
                std::array::from_fn(|part| {
                    (parts
                        .iter()
                        .map(|paint| u16::from(paint[part]))
                        .sum::<u16>()
                        / 8) as u8
                })
            }
            (leaf, true) => of(leaf, (at + 8 * self.region.octant().offset()) >> 1),
            (leaf, false) => of(leaf, at),
        }
    }
}

pub(super) fn faces() -> impl Iterator<Item = Direction> {
    let steps = IVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
    steps.map(Direction::from_step)
}

/// False if the leaf is uniform, and no sample next to it in one of `directions` is near the surface or on its other side.
/// Moving the surface by less than a sample then makes no brick of it.
pub(super) fn is_approached(
    around: &Neighbourhood,
    mut directions: impl Iterator<Item = Direction>,
) -> bool {
    let other = match around.centre() {
        Node::Uniform(Fill::Air) => Fill::Clay,
        Node::Uniform(Fill::Clay) => Fill::Air,
        _ => return true,
    };
    directions.any(|direction| match around.node(direction) {
        Node::Brick(brick) if around.coarser() & direction.bit() == 0 => {
            brick.shows(other, direction.opposite()) || brick.is_near_toward(direction.opposite())
        }
        beside => !beside.is(around.centre()),
    })
}

/// The distance at one of the 16×16×16 finer samples in a brick, by quadratic interpolation. The
/// arithmetic is exact, so a mirror changes nothing.
fn from_coarser(brick: &Brick, fine: IVec3) -> f32 {
    let distance = |at: IVec3| dequantise(brick.samples()[Brick::index(at)]);
    let last = IVec3::splat(SIDE as i32 - 2);
    let first = ((fine - 1) >> 1_i32).clamp(IVec3::ZERO, last);
    let share: Vec3 = fine.as_vec3() * 0.5 - 0.25 - first.as_vec3();
    let linear = trilinear(Octant::ALL.map(|at| distance(first + at.offset())), share);
    let sags = IVec3::AXES
        .into_iter()
        .zip(share.to_array())
        .map(|(axis, share)| {
            let covering = fine >> 1_i32;
            let middle = covering + axis * (covering.clamp(IVec3::ONE, last) - covering);
            let [before, here, after] = [middle - axis, middle, middle + axis].map(distance);
            let is_known = before.abs().max(after.abs()) < BAND;
            if is_known {
                (before + after - 2.0 * here) * share * (1.0 - share) / 2.0
            } else {
                0.0
            }
        });
    (2.0 * (linear - sags.sum::<f32>())).clamp(-BAND, BAND)
}
