//! Makes the clay that a pull leads to, by asking for each sample where it came from.
//!
//! What is read there is a distance before the warp. Dividing by how fast that changes from sample to sample makes it a
//! distance again, without moving the surface or blurring it further.

use glam::{IVec3, Mat3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Pull;
use super::flow::{Batch, Flow, LANES, Mask};
use crate::clay::brick::quantise;
use crate::clay::edges::{Origin, carried};
use crate::clay::sampler::Cell;
use crate::clay::{
    BAND, BARE, Bounds, Brick, Clay, Fill, Node, Octant, Region, SAMPLES, SIDE, Sampler,
};

/// A cube of the surface that ends up longer than this many samples is followed in eighths.
const LONGEST_CUBE: f32 = 7.0;
const SMALLEST_CUBE: f32 = 1.0 / 32.0;
/// In samples. Nearer to the surface than this, a distance can be trusted.
const TRUSTED: f32 = 1.9;
/// Where the clay has been squeezed by more than this, its band no longer reaches the samples that need it.
const SQUEEZED: f32 = 1.2;
const MOST_LOOKS: f32 = 64.0;

impl Clay {
    /// Each part of the surface keeps its level, or gets samples `detail_mm` apart if that is finer.
    pub fn pull(&mut self, pull: &Pull, detail_mm: f32) {
        let (lattice, unit_mm) = (self.lattice(), self.lattice().spacing_at_mm(0));
        let Some(flow) = Flow::new(pull, unit_mm) else {
            return;
        };
        let level =
            lattice.level_for(detail_mm.max(Self::finest_detail_mm(flow.extent() * unit_mm)));
        let reaches = |region: Region| flow.reaches(&region.bounds());
        self.make_room(flow.extent() + 4.0 * Region::root(level).half_side());
        self.split_down_to(level, reaches, false);

        let source = self.clone();
        let leaves = source.leaves_where(reaches);
        let masked = leaves
            .iter()
            .filter(|(_, leaf)| leaf.is_masked())
            .map(|(region, _)| region.bounds());
        let warp = Warp {
            flow: &flow,
            source: &source,
            masked: masked.reduce(Bounds::union),
        };
        let bricks = leaves
            .par_iter()
            .filter(|(_, leaf)| matches!(leaf, Node::Brick(_)));
        let reached: FxHashSet<Region> = bricks
            .flat_map_iter(|&(region, _)| warp.destinations(region))
            .collect();
        self.split_within(reached.iter().map(|region| (region.bounds(), region.level)));

        let root_level = self.root_region().level;
        let holds_surface = |region: Region| {
            (0..root_level - region.level).any(|up| reached.contains(&region.ancestor(up)))
        };
        let warped = self
            .leaves_where(reaches)
            .into_par_iter()
            .filter_map(|(region, leaf)| {
                let new = if leaf.is_masked() || holds_surface(region) {
                    warp.leaf(region, leaf)
                } else {
                    warp.fill(region)
                };
                (new != *leaf).then_some((region, new))
            });
        let warped = warped.collect();
        self.replace_all(warped);
    }
}

struct Warp<'a> {
    flow: &'a Flow,
    source: &'a Clay,
    masked: Option<Bounds>,
}

impl Warp<'_> {
    fn carried(&self, points: &[Vec3], is_backward: bool) -> Vec<Vec3> {
        let mut mask = self.masked.map(|bounds| Mask {
            sampler: Sampler::new(self.source),
            bounds,
        });
        let mut ends = Vec::with_capacity(points.len());
        for points in points.chunks(LANES) {
            let mut batch = Batch::from_fn(|lane| points[lane.min(points.len() - 1)]);
            self.flow
                .carry_under(&mut batch, is_backward, mask.as_mut());
            ends.extend((0..points.len()).map(|lane| batch.get(lane)));
        }
        ends
    }

    /// The regions of a brick's level in which its surface and the band around that end.
    fn destinations(&self, brick: Region) -> FxHashSet<Region> {
        let (size, mut sampler, mut found) = (
            brick.sample_size(),
            Sampler::new(self.source),
            FxHashSet::default(),
        );
        let corners = |middle: Vec3, side: f32| {
            Octant::ALL.map(|at| middle + (at.offset().as_vec3() - 0.5) * side)
        };
        let (mut side, mut too_long) = (4.0 * size, corners(brick.middle(), 4.0 * size).to_vec());
        while !too_long.is_empty() {
            side /= 2.0;
            let mut cubes =
                Vec::from_iter(too_long.drain(..).flat_map(|middle| corners(middle, side)));
            // Half the diagonal, and some more for a field that is steeper than a true distance.
            cubes.retain(|&middle| sampler.at(middle).distance().abs() < 1.15 * side);
            let ends = self.carried(
                &Vec::from_iter(cubes.iter().flat_map(|&middle| corners(middle, side))),
                false,
            );
            for (middle, ends) in cubes.into_iter().zip(ends.chunks(8)) {
                let bounds = ends
                    .iter()
                    .fold(Bounds::new(ends[0], ends[0]), |bounds, &end| {
                        bounds.union(Bounds::new(end, end))
                    });
                if (bounds.high - bounds.low).max_element() > LONGEST_CUBE * size
                    && side > SMALLEST_CUBE * size
                {
                    too_long.push(middle);
                } else {
                    found.extend(Region::all_within(bounds.grown(2.0 * size), brick.level));
                }
            }
        }
        found
    }

    /// For a leaf that the surface does not end in.
    fn fill(&self, region: Region) -> Node {
        let from = self.carried(&[region.middle()], true)[0];
        Node::Uniform(Fill::of(Sampler::new(self.source).at(from).distance()))
    }

    fn leaf(&self, region: Region, leaf: &Node) -> Node {
        let centres: [Vec3; SAMPLES] =
            std::array::from_fn(|index| region.sample_centre(Brick::coordinates(index)));
        let (origins, size) = (self.carried(&centres, true), region.sample_size());
        let mut sampler = Sampler::new(self.source);
        let mut samples = leaf.samples().expect("it is a leaf").unpacked();
        let mut paint = leaf.paint().copied().unwrap_or([BARE; SAMPLES]);
        for index in (0..SAMPLES).filter(|&index| origins[index] != centres[index]) {
            let (distance, colour) = distance_after(
                &mut sampler,
                origins[index],
                jacobian(&origins, index) / size,
                size,
            );
            samples[index] = quantise(distance / size);
            paint[index][..3].copy_from_slice(&colour[..3]);
        }
        let has_moved = |index: usize| origins[index] != centres[index];
        let bounds = origins
            .iter()
            .map(|&point| Bounds::new(point, point))
            .reduce(Bounds::union);
        let mut tangents = carried(
            self.source,
            bounds.expect("a leaf has samples"),
            &mut samples,
            |index| {
                has_moved(index).then(|| Origin {
                    point: origins[index],
                    steps: jacobian(&origins, index),
                })
            },
        );
        tangents.extend(
            leaf.tangents()
                .iter()
                .filter(|tangent| !has_moved(tangent.sample())),
        );
        tangents.sort_by_key(|tangent| tangent.sample());
        Node::leaf_with(&samples, Some(&paint), &tangents)
    }
}

/// How the origins of a leaf's samples change from one to the next, along each axis. The differences are of second order on
/// the leaf's faces too, so that neighbours agree.
fn jacobian(origins: &[Vec3], index: usize) -> Mat3 {
    let at = Brick::coordinates(index);
    let [x, y, z] = [0, 1, 2].map(|axis| {
        let beside =
            |steps: i32| origins[Brick::index(at + IVec3::AXES[axis] * steps)] - origins[index];
        match at[axis] as usize {
            0 => beside(1) * 4.0 - beside(2),
            last if last == SIDE - 1 => beside(-2) - beside(-1) * 4.0,
            _ => beside(1) - beside(-1),
        }
    });
    Mat3::from_cols(x, y, z) * 0.5
}

/// The signed distance and the paint of a sample, `size` wide, that has come from `origin`.
fn distance_after(
    sampler: &mut Sampler,
    origin: Vec3,
    jacobian: Mat3,
    size: f32,
) -> (f32, [u8; 4]) {
    let rescaled =
        |distance: f32, normal: Vec3| distance / (jacobian.transpose() * normal).length().max(0.02);
    let cell = sampler.at(origin);
    let (distance, source_size) = (cell.distance(), sampler.sample_size());
    let own = |cell: &Cell| match cell.normal().filter(|_| distance.is_finite()) {
        Some(normal) => {
            // Where the band ends, a distance is only a lower bound. Shrinking that would leave a shelf in the field.
            let (scaled, doubt) = (
                rescaled(distance, normal),
                (distance.abs() / source_size - TRUSTED) / (BAND - TRUSTED),
            );
            let kept = (distance.abs() - scaled.abs()).max(0.0) * doubt.clamp(0.0, 1.0);
            (scaled + kept.copysign(distance), cell.paint())
        }
        None => (distance, BARE),
    };
    if distance.abs() < TRUSTED * source_size {
        return own(&cell);
    }
    // The surface may be near all the same, in the direction in which the clay has been squeezed most.
    let longest = [jacobian.y_axis, jacobian.z_axis]
        .into_iter()
        .fold(jacobian.x_axis, |a, b| {
            if b.length_squared() > a.length_squared() {
                b
            } else {
                a
            }
        });
    let (direction, squeeze) =
        (jacobian * (jacobian.transpose() * longest).normalize_or_zero()).normalize_and_length();
    if squeeze < SQUEEZED {
        return own(&cell);
    }
    let reach = BAND * size * squeeze;
    let stride = (2.0 * source_size.min(size)).max(reach / MOST_LOOKS);
    let mut look = |way: f32| {
        (1..=(reach / stride).ceil() as u32).find_map(|step| {
            let offset = direction * (way * stride * step as f32);
            let there = sampler.at(origin + offset);
            let height = there.distance();
            let normal = there
                .normal()
                .filter(|_| height.abs() < TRUSTED * source_size * 0.7)?;
            let continued = height - offset.dot(normal);
            (continued * distance > 0.0).then(|| (rescaled(continued, normal), there.paint()))
        })
    };
    match (look(1.0), look(-1.0)) {
        (Some(a), Some(b)) => std::cmp::min_by(a, b, |a, b| {
            a.0.abs().total_cmp(&b.0.abs()).then(a.1.cmp(&b.1))
        }),
        (found, other) => found.or(other).unwrap_or_else(|| own(&cell)),
    }
}
