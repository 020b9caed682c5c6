//! Turns any solid into clay, without a dense grid.

use super::brick::{Paint, SAMPLES, Samples, quantise};
use super::edges::Tangent;
use super::node::{Fill, Node};
use super::progress::{Cancelled, Progress};
use super::region::{Lattice, Region};
use super::tree::{Clay, map_octants};

/// Units of progress in the root: enough to divide by eight at every level.
const WHOLE_WORK: u64 = 1 << 60;

/// What a [`Solid`] knows about a region.
pub enum Narrowed<Scope> {
    /// The surface stays at least two lattice units away from every sample in it.
    Uniform(Fill),
    /// The surface may be near; `Scope` is what the regions inside need to find it.
    Near(Scope),
}

/// A shape that can become clay. All lengths are in lattice units.
pub trait Solid: Sync {
    /// What is handed from a region to its children, such as the triangles near it.
    type Scope: Sync;

    /// The scope of all space.
    fn whole(&self) -> Self::Scope;

    /// Looks at `region`, given the scope of its parent.
    fn narrow(&self, parent: &Self::Scope, region: Region) -> Narrowed<Self::Scope>;

    /// Writes the signed distance at each sample of a level 0 region, negative inside and X running
    /// fastest. Beyond [`super::BAND`] only the sign matters.
    fn fill(&self, scope: &Self::Scope, region: Region, distances: &mut [f32; SAMPLES]);

    /// The level that the surface needs within a scope. Only [`Clay::refill`] goes below 0, and it asks
    /// [`Self::fill`] for leaves of any level, in their own samples.
    fn finest_level(&self, _: &Self::Scope) -> i32 {
        0
    }

    /// For the samples of a level 0 region that lie beside a sharp edge, in their order.
    fn tangents(&self, _: &Self::Scope, _: Region, _: &Samples) -> Vec<Tangent> {
        Vec::new()
    }

    /// The colours of a level 0 region that the surface is near, if the solid has any.
    fn paint(&self, _: &Self::Scope, _: Region) -> Option<Paint> {
        None
    }
}

impl Clay {
    /// Samples `solid`, which lies within `half_extent` lattice units of the origin along each
    /// axis, at level 0.
    pub fn build(lattice: Lattice, half_extent: f32, solid: &impl Solid) -> Self {
        Self::build_with(lattice, half_extent, solid, &Progress::default())
            .expect("nobody else holds the progress")
    }

    /// [`Self::build`], watched and perhaps called off.
    pub fn build_with(
        lattice: Lattice,
        half_extent: f32,
        solid: &impl Solid,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let mut clay = Self::empty(lattice);
        clay.make_room(half_extent + super::BAND);
        let root = clay.root_region();
        progress.begin(WHOLE_WORK);
        let node = build_node(solid, &solid.whole(), root, progress, WHOLE_WORK)?;
        clay.replace(root, node);
        clay.balance();
        Ok(clay)
    }
}

/// `work` is the region's share of the progress, which follows its volume.
fn build_node<S: Solid>(
    solid: &S,
    parent: &S::Scope,
    region: Region,
    progress: &Progress,
    work: u64,
) -> Result<Node, Cancelled> {
    let scope = match solid.narrow(parent, region) {
        Narrowed::Uniform(fill) => return progress.advance(work).map(|()| Node::Uniform(fill)),
        Narrowed::Near(scope) => scope,
    };
    if region.level == 0 {
        let mut distances = [0.0; SAMPLES];
        solid.fill(&scope, region, &mut distances);
        progress.advance(work)?;
        let samples = distances.map(quantise);
        let leaf = Node::leaf(&samples);
        if !matches!(leaf, Node::Brick(_)) {
            return Ok(leaf);
        }
        let (paint, tangents) = (
            solid.paint(&scope, region),
            solid.tangents(&scope, region, &samples),
        );
        return Ok(if paint.is_none() && tangents.is_empty() {
            leaf
        } else {
            Node::leaf_with(&samples, paint.as_ref(), &tangents)
        });
    }
    let [a, b, c, d, e, f, g, h] = map_octants(region.level > 1, |octant| {
        build_node(solid, &scope, region.child(octant), progress, work / 8)
    });
    let children = [a?, b?, c?, d?, e?, f?, g?, h?];
    Ok(Node::common_fill(&children).map_or_else(|| Node::branch(children), Node::Uniform))
}
