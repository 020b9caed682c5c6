//! Samples the fine clay anew on the worked surface of its stand-in.

use barro_haptics::simd::{f32x8, vectorised};
use glam::Vec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::evening::even_out;
use super::origins::{self, Origins};
use super::ways::Ways;
use super::{StandIn, Wear};
use crate::clay::brick::{NEAR, dequantise};
use crate::clay::brush::Window;
use crate::clay::brush::lanes::{Rows, mix, splat, store_distances, store_paint};
use crate::clay::grid::Grid;
use crate::clay::{
    BAND, BARE, Bounds, Brick, Clay, Fill, MASK, Node, Octant, Paint, Region, SAMPLES, SIDE,
    Sampler, Samples,
};

/// With less than this share of its height left, detail is not worth its samples.
const LEAST_KEPT: f32 = 0.04;

pub fn restored(stand_in: &StandIn, wears: &[Wear]) -> Clay {
    let (worked, level) = (&stand_in.worked, stand_in.level);
    let root = worked.root_region();
    let [fine, unworked] =
        [&stand_in.fine, &stand_in.unworked].map(|clay| clay.wrapped(root.level));
    let mut changed = Vec::new();
    let plain = with_unchanged_detail(
        root,
        [worked.root(), unworked.root(), fine.root()],
        &mut changed,
    );
    changed.retain(|region| region.level == level);

    let of_region = |&region: &Region| {
        (
            region,
            origins::of_region([&unworked, worked], region, wears),
        )
    };
    let mut origins = changed.par_iter().map(of_region).collect();
    even_out(&mut origins);
    let detailed = changed.par_iter().filter_map(|&region| {
        let carry = Carry::new(&fine, worked, region, &origins);
        let sources = carry.sources(region, &[(root, fine.root())]);
        Some((region, carry.branch(region, &sources)?))
    });
    let mut clay = worked.clone();
    clay.replace(root, plain);
    clay.replace_all(detailed.collect());
    clay.balance();
    clay
}

/// The `worked` node, with the `fine` one put back wherever it is still the `unworked` one. The other leaves are `changed`.
fn with_unchanged_detail(
    region: Region,
    [worked, unworked, fine]: [&Node; 3],
    changed: &mut Vec<Region>,
) -> Node {
    if worked.is(unworked) {
        return fine.clone();
    }
    let Some(children) = worked.children() else {
        changed.push(region);
        return worked.clone();
    };
    Node::branch(Octant::ALL.map(|octant| {
        let [unworked, fine] = [unworked, fine].map(|node| {
            node.children()
                .map_or(node, |children| &children[octant.index()])
        });
        with_unchanged_detail(
            region.child(octant),
            [&children[octant.index()], unworked, fine],
            changed,
        )
    }))
}

/// What carries the detail into one leaf of the stand-in. The grids hold that leaf's samples, with one more all round.
struct Carry<'a> {
    fine: &'a Clay,
    worked: &'a Clay,
    ways: Ways,
    /// To the worked surface, in lattice units.
    distances: Grid<f32>,
}

/// Nodes of the fine clay that the samples of a region come from. A branch among them is of that region's level.
type Sources<'a> = Vec<(Region, &'a Node)>;

impl<'a> Carry<'a> {
    fn new(
        fine: &'a Clay,
        worked: &'a Clay,
        region: Region,
        origins: &FxHashMap<Region, Origins>,
    ) -> Self {
        let (mut distances, mut sampler) = (Grid::around(region, 1, 0.0), Sampler::new(worked));
        let size = region.sample_size();
        for (place, sample) in distances.samples().enumerate() {
            let distance = sampler.at((sample.as_vec3() + 0.5) * size).distance();
            distances.values[place] = distance.clamp(-BAND * size, BAND * size);
        }
        Self {
            fine,
            worked,
            ways: Ways::new(region, origins),
            distances,
        }
    }

    /// `None` if a leaf is fine enough for `region`.
    fn branch(&self, region: Region, sources: &Sources<'a>) -> Option<Node> {
        let has_detail = |(_, node): &(Region, &Node)| node.is_branch() && has_leaf(node, is_brick);
        let own = self.fine.find(region).0;
        let is_needed = sources.iter().any(has_detail)
            && self.ways.kept.range(region)[1] > LEAST_KEPT
            || own.is_branch() && has_leaf(own, Node::is_masked);
        is_needed.then(|| {
            Node::branch(Octant::ALL.map(|octant| {
                let child = region.child(octant);
                let sources = self.sources(child, sources);
                (self.branch(child, &sources)).unwrap_or_else(|| self.leaf(child, &sources))
            }))
        })
    }

    /// They are looked for `among` those of a region that holds this one.
    fn sources(&self, region: Region, among: &[(Region, &'a Node)]) -> Sources<'a> {
        let [x, y, z] = self.ways.steps.each_ref().map(|ways| ways.range(region));
        let [low, high] = [0, 1].map(|end| Vec3::new(x[end], y[end], z[end]));
        let inner = region.bounds().grown(-region.sample_size() / 16.0);
        let bounds = Bounds::new(Vec3::from(inner.low) + low, Vec3::from(inner.high) + high);
        let is_reached = |(at, _): &(Region, &Node)| at.bounds().touches(&bounds);
        let (mut pending, mut sources) = (
            Vec::from_iter(among.iter().copied().filter(is_reached)),
            Vec::new(),
        );
        while let Some((at, node)) = pending.pop() {
            match node.children().filter(|_| at.level > region.level) {
                Some(children) => {
                    let regions = Octant::ALL.into_iter().map(|octant| at.child(octant));
                    pending.extend(regions.zip(children).filter(is_reached));
                }
                None => sources.push((at, node)),
            }
        }
        sources
    }

    fn leaf(&self, region: Region, sources: &Sources) -> Node {
        let (own, own_level) = self.fine.find(region);
        if !own.is_masked()
            && let Some(fill) = self.uniform_fill(region, sources)
        {
            return Node::Uniform(fill);
        }
        let (mut samples, mut paint) = ([0; SAMPLES], [BARE; SAMPLES]);
        let mut kept = self.ways.kept.interpolated(region);
        let beyond_surface = vectorised(
            #[inline(always)]
            || {
                let per_sample = 1.0 / region.sample_size();
                let distances = self.distances.interpolated(region);
                let mut steps = self.ways.steps_of(region, &kept);
                let window = Window::around(self.fine, region, &mut steps);
                let [nearest, furthest] = window.range();
                let (mut least, mut most) = (splat(BAND), splat(-BAND));
                for (distances, kept) in distances.iter().zip(&kept) {
                    least = least.fast_min(mix(*distances * per_sample, splat(nearest), *kept));
                    most = most.fast_max(mix(*distances * per_sample, splat(furthest), *kept));
                }
                let near = splat(dequantise(NEAR));
                match (least.simd_ge(near).all(), most.simd_le(-near).all()) {
                    _ if own.is_masked() => {}
                    (true, _) => return Some(Fill::Air),
                    (_, true) => return Some(Fill::Clay),
                    _ => {}
                }
                for (row, kept) in kept.iter_mut().enumerate() {
                    let (detail, mut colour) = window.at(row, steps[row]);
                    store_distances(
                        &mut samples,
                        row,
                        mix(distances[row] * per_sample, detail, *kept),
                    );
                    // Colour is a skin, so beyond the fine clay's band only the stand-in has any.
                    *kept = *kept & detail.abs().simd_lt(splat(BAND - 0.5));
                    if window.is_painted() {
                        colour[MASK] = f32x8::ZERO;
                        store_paint(&mut paint, row, colour);
                    }
                }
                None
            },
        );
        if let Some(fill) = beyond_surface {
            return Node::Uniform(fill);
        }
        if self.worked.find(region).0.paint().is_some() {
            self.mix_in_coarse_colour(region, &samples, &kept, &mut paint);
        }
        if own.is_masked() {
            let mut sampler = Sampler::new(self.fine);
            for (index, (sample, paint)) in samples.iter_mut().zip(&mut paint).enumerate() {
                match own
                    .paint()
                    .zip(own.samples())
                    .filter(|_| own_level == region.level)
                {
                    // Fully masked clay stays exactly as it is.
                    Some((old, distances)) if old[index][MASK] == u8::MAX => {
                        (*sample, *paint) = (distances[index], old[index])
                    }
                    Some((old, _)) => paint[MASK] = old[index][MASK],
                    None => {
                        paint[MASK] = sampler
                            .at(region.sample_centre(Brick::coordinates(index)))
                            .paint()[MASK]
                    }
                }
            }
        }
        match own_level == region.level && !own.is_branch() {
            true => own.brushed(&samples, Some(&paint)),
            false => Node::leaf_with(&samples, Some(&paint), &[]),
        }
    }

    /// What all of `region` is, if it is plain that no surface comes near it. That spares a quarter of the leaves the
    /// copying of their window.
    fn uniform_fill(&self, region: Region, sources: &Sources) -> Option<Fill> {
        let Node::Uniform(fill) = *sources.first()?.1 else {
            return None;
        };
        sources
            .iter()
            .all(|(_, node)| node.is(&Node::Uniform(fill)))
            .then_some(())?;
        let [low, high] = self
            .distances
            .range(region)
            .map(|distance| distance * fill.sign());
        let (least, kept) = (
            low.min(high) / region.sample_size(),
            self.ways.kept.range(region)[0],
        );
        (least.min(BAND) * (1.0 - kept) + BAND * kept >= dequantise(NEAR)).then_some(fill)
    }

    fn mix_in_coarse_colour(
        &self,
        region: Region,
        samples: &Samples,
        kept: &Rows,
        paint: &mut Paint,
    ) {
        let mut sampler = Sampler::new(self.worked);
        for (index, paint) in paint.iter_mut().enumerate() {
            let share = 1.0 - kept[index / SIDE].as_array()[index % SIDE];
            if share > 0.004 && samples[index].abs() < NEAR {
                let coarse = sampler
                    .at(region.sample_centre(Brick::coordinates(index)))
                    .paint();
                for (own, coarse) in paint[..MASK].iter_mut().zip(coarse) {
                    *own =
                        (f32::from(*own) * (1.0 - share) + f32::from(coarse) * share + 0.5) as u8;
                }
            }
        }
    }
}

fn is_brick(leaf: &Node) -> bool {
    matches!(leaf, Node::Brick(_))
}

fn has_leaf(node: &Node, is_wanted: fn(&Node) -> bool) -> bool {
    (node.children()).map_or_else(
        || is_wanted(node),
        |children| children.iter().any(|child| has_leaf(child, is_wanted)),
    )
}
