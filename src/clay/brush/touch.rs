//! A brush's footprints on the clay, and the leaves that they need.

use barro_haptics::simd::f32x8;
use glam::Vec3;

use super::footprint::Footprint;
use super::lanes::{Vectors, clamp, summable};
use crate::clay::brick::{NEAR, UNIT};
use crate::clay::{Clay, Direction, Neighbourhood, Node, Region, Symmetry};

/// Images count toward each other out to this share of the way to their edge.
pub(super) const BLENDING_REACH: f32 = 1.5;

pub struct Touch {
    /// One for each image, the original first.
    pub footprints: Vec<Footprint>,
    /// The coarsest level to work at.
    pub level: i32,
    /// If the images are near enough to blend: their [`presence`] together where that is greatest.
    pub(super) overlap: Option<f32>,
}

/// A bell that is wider than a footprint, and whose sum over the images stands for them all.
#[inline(always)]
pub(super) fn presence(outward_squared: f32x8) -> f32x8 {
    let inward = clamp(1.0 - outward_squared * BLENDING_REACH.powi(-2), 0.0, 1.0);
    summable((inward * inward) * (inward * inward))
}

impl Touch {
    pub fn new(clay: &Clay, original: &Footprint, symmetry: Symmetry, detail_mm: f32) -> Self {
        let lattice = clay.lattice();
        let mut footprints = Vec::from_iter(
            symmetry
                .images()
                .map(|image| original.image(image, lattice.spacing_at_mm(0))),
        );
        let centre = footprints[0].centre;
        let blending_reach = (1.0 + BLENDING_REACH) * original.reach();
        let is_near = |image: &Footprint| image.centre.distance(centre) < blending_reach;
        let overlap = footprints[1..].iter().any(is_near).then(|| {
            footprints
                .iter_mut()
                .for_each(|image| image.margin = BLENDING_REACH - 1.0);
            let near = Vec::from_iter(
                footprints
                    .iter()
                    .filter(|image| is_near(image))
                    .map(|image| image.centre),
            );
            let middle = near.iter().sum::<Vec3>() / near.len() as f32;
            let at = |image: &Footprint, point: Vec3| {
                presence(image.outward_squared(image.offsets(Vectors::splat(point)))).to_array()[0]
            };
            let [own, between] = [centre, middle]
                .map(|point| footprints.iter().map(|image| at(image, point)).sum::<f32>());
            (own.max(between) / at(&footprints[0], centre)).max(1.0)
        });
        let finest_mm = Clay::finest_detail_mm(extent(&footprints) * lattice.spacing_at_mm(0));
        Self {
            footprints,
            level: lattice.level_for(detail_mm.max(finest_mm)),
            overlap,
        }
    }

    pub fn radius(&self) -> f32 {
        self.footprints[0].radius
    }

    /// True for every region that a footprint comes within `margin` of, and for some more.
    pub fn comes_within(&self, margin: f32, region: Region) -> bool {
        self.footprints.iter().any(|footprint| {
            let gap = (region.middle() - footprint.centre).abs() - region.half_side();
            gap.max(Vec3::ZERO).length() < footprint.reach() + margin
        })
    }

    fn reaches(&self, region: Region) -> bool {
        self.footprints
            .iter()
            .any(|footprint| footprint.touches(region))
    }

    pub fn leaves<'a>(&self, clay: &'a Clay) -> impl Iterator<Item = (Region, &'a Node)> {
        clay.each_leaf_where(|region| self.reaches(region))
    }

    pub fn neighbourhoods<'a>(&self, clay: &'a Clay) -> Vec<(Region, Neighbourhood<'a>)> {
        clay.neighbourhoods_where(|region| self.reaches(region))
    }

    /// The size of the finest samples under the brush.
    pub fn finest_sample(&self, clay: &Clay) -> f32 {
        let bricks = self
            .leaves(clay)
            .filter(|(_, leaf)| matches!(leaf, Node::Brick(_)));
        Region::root(bricks.fold(self.level, |level, (region, _)| level.min(region.level)))
            .sample_size()
    }

    /// Splits the bricks under the brush down to its level; uniform leaves too for a brush that
    /// `fills_volume`.
    pub fn prepare(&self, clay: &mut Clay, fills_volume: bool) {
        clay.make_room(extent(&self.footprints) + 4.0 * Region::root(self.level).half_side());
        clay.split_down_to(self.level, |region| self.reaches(region), fills_volume);
    }
}

/// The coarser leaves that the surface in these is about to enter.
pub fn in_the_way(root: Region, leaves: &[(Region, Neighbourhood)]) -> Vec<Region> {
    let mut in_the_way = Vec::new();
    for (region, around) in leaves {
        let Node::Brick(brick) = around.centre() else {
            continue;
        };
        if around.coarser() == 0 {
            continue;
        }
        let approached = around.coarser() & brick.directions_within(NEAR + UNIT / 2);
        for direction in Direction::among(approached) {
            let beside = region.shifted(direction.step());
            if is_clear(around.node(direction)) && root.contains(beside) {
                // The tree is balanced, so a coarser neighbour is of the next level.
                in_the_way.push(beside.ancestor(1));
            }
        }
    }
    in_the_way
}

fn extent(footprints: &[Footprint]) -> f32 {
    let extents = footprints
        .iter()
        .map(|footprint| footprint.centre.abs().max_element() + footprint.reach());
    extents.fold(0.0, f32::max)
}

/// Whether the surface is at least a sample away from all of a leaf.
fn is_clear(leaf: &Node) -> bool {
    match leaf {
        Node::Brick(brick) => brick.directions_within(UNIT) == 0,
        _ => !leaf.is_branch(),
    }
}
