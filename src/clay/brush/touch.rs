//! A brush's footprints on the clay, and the leaves that they need.

use super::footprint::Footprint;
use super::lanes::Vectors;
use crate::clay::brick::{NEAR, UNIT};
use crate::clay::{Border, Brick, Clay, Direction, Neighbourhood, Node, Region, Samples};

pub struct Touch {
    /// One for each image, the original first.
    pub footprints: Vec<Footprint>,
    /// The coarsest level to work at.
    pub level: i32,
}

impl Touch {
    pub fn new(clay: &Clay, footprints: Vec<Footprint>, detail_mm: f32) -> Self {
        let lattice = clay.lattice();
        let finest_mm = Clay::finest_detail_mm(extent(&footprints) * lattice.spacing_at_mm(0));
        Self {
            footprints,
            level: lattice.level_for(detail_mm.max(finest_mm)),
        }
    }

    pub fn radius(&self) -> f32 {
        self.footprints[0].radius
    }

    /// The strength of all images together at the original's centre; at least 1.
    pub fn overlap(&self) -> f32 {
        let centre = Vectors::splat(self.footprints[0].centre);
        let weights = (self.footprints.iter())
            .map(|image| image.weights(image.offsets(centre)).to_array()[0]);
        weights.sum::<f32>().max(1.0)
    }

    /// The footprints that touch `region`, with their numbers.
    pub fn near(&self, region: Region) -> Vec<(usize, &Footprint)> {
        let footprints = self.footprints.iter().enumerate();
        footprints
            .filter(|(_, footprint)| footprint.touches(region))
            .collect()
    }

    fn reaches(&self, region: Region) -> bool {
        self.footprints
            .iter()
            .any(|footprint| footprint.touches(region))
    }

    pub fn leaves<'a>(&self, clay: &'a Clay) -> Vec<(Region, &'a Node)> {
        clay.leaves_where(|region| self.reaches(region))
    }

    pub fn neighbourhoods<'a>(&self, clay: &'a Clay) -> Vec<(Region, Neighbourhood<'a>)> {
        clay.neighbourhoods_where(|region| self.reaches(region))
    }

    /// The size of the finest samples under the brush.
    pub fn finest_sample(&self, clay: &Clay) -> f32 {
        let bricks = self
            .leaves(clay)
            .into_iter()
            .filter(|(_, leaf)| matches!(leaf, Node::Brick(_)));
        Region::root(bricks.fold(self.level, |level, (region, _)| level.min(region.level)))
            .sample_size()
    }

    /// Splits the bricks under the brush down to its level; uniform leaves too for a brush that
    /// `fills_volume`.
    pub fn prepare(&self, clay: &mut Clay, fills_volume: bool) {
        clay.make_room(extent(&self.footprints) + 4.0 * Region::root(self.level).half_side());
        loop {
            let coarse: Vec<Region> = (self.leaves(clay).into_iter())
                .filter(|(region, leaf)| {
                    region.level > self.level && (fills_volume || matches!(leaf, Node::Brick(_)))
                })
                .map(|(region, _)| region)
                .collect();
            if coarse.is_empty() {
                return;
            }
            clay.split(coarse);
        }
    }
}

/// The coarser leaves that the surface in these is about to enter.
pub fn in_the_way(root: Region, leaves: &[(Region, Neighbourhood)]) -> Vec<Region> {
    let mut in_the_way = Vec::new();
    for (region, around) in leaves {
        let Node::Brick(brick) = around.centre() else {
            continue;
        };
        for direction in
            Direction::all().filter(|direction| around.coarser() & direction.bit() != 0)
        {
            let beside = region.shifted(direction.step());
            if nearest_toward(brick.samples(), direction) < NEAR + UNIT / 2
                && is_clear(around.node(direction))
                && root.contains(beside)
            {
                // The tree is balanced, so a coarser neighbour is of the next level.
                in_the_way.push(Region {
                    level: region.level + 1,
                    centre: (beside.centre >> 1) | 1,
                });
            }
        }
    }
    in_the_way
}

fn extent(footprints: &[Footprint]) -> f32 {
    let extents = footprints
        .iter()
        .map(|footprint| footprint.centre.abs().max_element() + footprint.reach);
    extents.fold(0.0, f32::max)
}

/// Whether the surface is at least a sample away from all of a leaf.
fn is_clear(leaf: &Node) -> bool {
    leaf.samples()
        .is_some_and(|samples| samples.iter().all(|sample| sample.abs() >= UNIT))
}

/// The least distance on a brick's face, edge or corner.
fn nearest_toward(samples: &Samples, direction: Direction) -> i16 {
    let inward = direction.step();
    let outside = Border { low: 1, high: 1 }.samples_toward(direction);
    outside.fold(i16::MAX, |nearest, at| {
        nearest.min(samples[Brick::index(at - inward)].abs())
    })
}
