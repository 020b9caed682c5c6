//! Applies an edit: splits the leaves it needs, then rewrites the samples in its reach.

use glam::{IVec3, Vec3};
use multiversion::multiversion;

use super::brick::{BAND, Brick, SAMPLES, SIDE, Samples, dequantise, quantise};
use super::edges::{Plane, after_cut, with_margin};
use super::mask::{protect, reshaped};
use super::node::{Fill, Node};
use super::packed::SampleView;
use super::region::{Bounds, Octant, Region};
use super::tree::{Clay, map_octants};

/// Samples from the origin beyond which `f32` could no longer keep two vertices of a cell apart.
const FURTHEST_SAMPLE: f32 = 32_768.0;
/// An edit whose reach spans more samples than this is worth waking the other cores for.
const PARALLEL_SPAN: f32 = 24.0;
/// A coarse leaf is left whole where its samples are further than this, in its own samples, on the
/// side that the edit would not change.
const UNTOUCHED_DEPTH: f32 = 1.5;

/// A change to the clay: a reach, and a function from position and old value to new value.
/// Positions are millimetres from the lattice's origin; values are signed distances in millimetres.
pub trait Edit: Sync + Sized {
    const HEEDS_MASK: bool = true;

    /// A box around the reach.
    fn bounds(&self) -> Bounds;

    /// The signed distance to the reach, negative inside. It may be too small, never too large.
    fn reach(&self, position: Vec3) -> f32;

    /// What the inside of the reach becomes, if that does not depend on what was there. Detail is
    /// then spent only on the reach's surface, and leaves that are this already are skipped.
    fn core(&self) -> Option<Fill>;

    /// Runs in the vectorised kernel, so keep it inlined and free of branches.
    fn value(&self, position: Vec3, old: f32) -> f32;

    /// A brick's new samples. An edit that is too intricate for the compiler to vectorise
    /// [`Self::value`] brings its own kernel.
    fn samples(&self, region: Region, unit_mm: f32, old: &Samples) -> Samples {
        edit_samples(self, region, unit_mm, old)
    }

    /// The face of the reach that is nearest, with its normal pointing out of the reach. Beyond a sharp edge it is one of
    /// the two that meet there.
    fn face(&self, position: Vec3, sample_mm: f32) -> Option<Plane> {
        let step_mm = sample_mm / 32.0;
        let plane_at = |point| {
            Plane::of_field(
                self.reach(point),
                slope(|at| self.reach(at), point, step_mm),
            )
        };
        // Just past the nearest point of the surface, distances are to a face even if that point is on an edge.
        let rough = plane_at(position)?;
        let past = rough.normal * (rough.distance + (4.0 * step_mm).copysign(rough.distance));
        plane_at(position - past).map(|plane| Plane {
            distance: plane.distance_at(past),
            ..plane
        })
    }

    /// Whether the reach has sharp edges of its own.
    fn has_edges(&self) -> bool {
        false
    }

    /// Whether one of those edges would spoil the normal of a sample that has this `face`.
    fn is_on_edge(&self, position: Vec3, sample_mm: f32, face: Plane) -> bool {
        misleads(slope(|at| self.reach(at), position, sample_mm), face)
    }
}

/// The gradient of a field, by central differences.
fn slope(field: impl Fn(Vec3) -> f32, point: Vec3, step: f32) -> Vec3 {
    Vec3::from(Vec3::AXES.map(|axis| field(point + axis * step) - field(point - axis * step)))
        / (2.0 * step)
}

/// Whether the gradient that samples give is visibly not the normal of `face`.
pub(super) fn misleads(gradient: Vec3, face: Plane) -> bool {
    gradient.normalize_or_zero().distance(face.normal) > 0.03
}

impl Clay {
    /// The finest detail that can be kept at `extent_mm` from the lattice's origin.
    pub fn finest_detail_mm(extent_mm: f32) -> f32 {
        2.0 * extent_mm / FURTHEST_SAMPLE
    }

    /// Applies `edit` with samples at most `detail_mm` apart, or [`Self::finest_detail_mm`] if that
    /// is more. Finer leaves in its reach keep their level.
    pub fn apply(&mut self, edit: &impl Edit, detail_mm: f32) {
        let lattice = self.lattice();
        let bounds_mm = edit.bounds();
        let level = lattice.level_for(detail_mm.max(Self::finest_detail_mm(bounds_mm.extent())));
        let unit_mm = lattice.spacing_at_mm(0);
        let sample = Region::root(level).sample_size();
        let bounds = bounds_mm.scaled(1.0 / unit_mm).grown(BAND * sample);
        // Keeps the root at least two levels above the detail, however small the reach.
        self.make_room(bounds.extent() + SIDE as f32 * sample);

        let parallel = (bounds.high - bounds.low).max_element() > PARALLEL_SPAN * sample;
        let pass = Pass {
            edit,
            level,
            unit_mm,
            bounds,
            parallel,
        };
        let root = self.root_region();
        let mut too_coarse = Vec::new();
        pass.find_too_coarse(root, self.root(), &mut too_coarse);
        self.split(too_coarse);
        if let Some(edited) = pass.rewrite(root, self.root()) {
            self.replace(root, edited);
        }
    }
}

/// Where a region lies with respect to an edit's reach.
#[derive(PartialEq)]
enum Overlap {
    Outside,
    Partial,
    Swallowed(Fill),
}

struct Pass<'a, E> {
    edit: &'a E,
    level: i32,
    unit_mm: f32,
    /// Around the reach and its band, in lattice units.
    bounds: Bounds,
    parallel: bool,
}

impl<E: Edit> Pass<'_, E> {
    fn overlap(&self, region: Region) -> Overlap {
        if !self.bounds.touches(&region.bounds()) {
            return Overlap::Outside;
        }
        // The finest leaves may have their samples right at the region's corners.
        let band = BAND * Region::root(region.level.min(self.level)).sample_size();
        let margin = region.radius() + band;
        let distance = self.edit.reach(region.middle() * self.unit_mm) / self.unit_mm;
        match self.edit.core() {
            _ if distance > margin => Overlap::Outside,
            Some(fill) if distance < -margin => Overlap::Swallowed(fill),
            _ => Overlap::Partial,
        }
    }

    fn spares(&self, node: &Node) -> bool {
        self.edit
            .core()
            .is_some_and(|core| node.is(&Node::Uniform(core)))
    }

    /// Collects the regions that must become branches for the edit to have its detail.
    fn find_too_coarse(&self, region: Region, node: &Node, found: &mut Vec<Region>) {
        if region.level <= self.level || self.spares(node) {
            return;
        }
        match (node.children(), node.samples()) {
            (Some(children), _) if self.overlap(region) == Overlap::Partial => {
                for (octant, child) in Octant::ALL.into_iter().zip(children) {
                    self.find_too_coarse(region.child(octant), child, found);
                }
            }
            (_, Some(samples)) => {
                self.needs_detail(region, samples, region, found);
            }
            _ => {}
        }
    }

    /// Whether the edit shapes anything in `part` of a coarse leaf; collects the regions on the way.
    fn needs_detail(
        &self,
        leaf: Region,
        samples: SampleView,
        part: Region,
        found: &mut Vec<Region>,
    ) -> bool {
        if self.overlap(part) != Overlap::Partial {
            return false;
        }
        if part.level == self.level {
            return !self
                .edit
                .core()
                .is_some_and(|core| is_deep_in(core, leaf, samples, part));
        }
        let mut needed = false;
        for octant in Octant::ALL {
            // One child of the last level is enough to decide.
            if !(needed && part.level == self.level + 1) {
                needed |= self.needs_detail(leaf, samples, part.child(octant), found);
            }
        }
        if needed {
            found.push(part);
        }
        needed
    }

    /// The edited node, or `None` if nothing in it changes.
    fn rewrite(&self, region: Region, node: &Node) -> Option<Node> {
        if self.spares(node) {
            return None;
        }
        match (self.overlap(region), node) {
            (Overlap::Outside, _) => None,
            // A swallowed branch keeps its shape, and with it the balance, until the next merge.
            (_, Node::Branch(children)) => {
                let mut edited =
                    map_octants(self.parallel && region.level > self.level + 1, |octant| {
                        self.rewrite(region.child(octant), &children[octant.index()])
                    });
                edited.iter().any(Option::is_some).then(|| {
                    Node::branch(std::array::from_fn(|at| {
                        edited[at].take().unwrap_or_else(|| children[at].clone())
                    }))
                })
            }
            (Overlap::Swallowed(fill), _) => {
                reshaped(node, fill.samples().unpacked(), E::HEEDS_MASK)
            }
            // Still coarse after splitting, so the reach's surface passes it by.
            (Overlap::Partial, Node::Uniform(_)) if region.level > self.level => {
                let inside = self.edit.reach(region.middle() * self.unit_mm) < 0.0;
                self.edit.core().filter(|_| inside).map(Node::Uniform)
            }
            (Overlap::Partial, _) => match self.edit.core() {
                Some(fill) => self.cut(region, node, fill),
                None => reshaped(
                    node,
                    self.edit
                        .samples(region, self.unit_mm, &node.samples()?.unpacked()),
                    E::HEEDS_MASK,
                ),
            },
        }
    }

    /// A leaf with the reach turned into `fill`, and with sharp edges where that meets the old surface.
    fn cut(&self, region: Region, leaf: &Node, fill: Fill) -> Option<Node> {
        let (old, sample_mm) = (
            &leaf.samples()?.unpacked(),
            region.sample_size() * self.unit_mm,
        );
        if matches!(leaf, Node::Uniform(_)) && !self.edit.has_edges() {
            return reshaped(leaf, self.edit.samples(region, self.unit_mm, old), false);
        }
        let untouched = with_margin(old, fill);
        let cut = self.edit.samples(region, self.unit_mm, &untouched);
        if cut == untouched {
            return None;
        }
        let mut new = *old;
        match fill {
            Fill::Air => new
                .iter_mut()
                .zip(cut)
                .for_each(|(new, cut)| *new = cut.max(*new)),
            Fill::Clay => new
                .iter_mut()
                .zip(cut)
                .for_each(|(new, cut)| *new = cut.min(*new)),
        }
        if E::HEEDS_MASK && leaf.is_masked() {
            protect(leaf, &mut new);
            if new == *old {
                return None;
            }
        }
        let position = |index| region.sample_centre(Brick::coordinates(index)) * self.unit_mm;
        let to_samples = -fill.sign() / sample_mm;
        let tangents = after_cut(
            leaf,
            [old, &cut, &new],
            |index| {
                Some(
                    self.edit
                        .face(position(index), sample_mm)?
                        .scaled(to_samples),
                )
            },
            self.edit.has_edges().then_some(|index, face: Plane| {
                self.edit
                    .is_on_edge(position(index), sample_mm, face.scaled(1.0 / to_samples))
            }),
        );
        (new != *old || tangents != leaf.tangents())
            .then(|| Node::leaf_with(&new, leaf.paint(), &tangents))
            .filter(|new| !new.is(leaf))
    }
}

/// Whether all of a leaf's samples that overlap `part` lie well inside `fill`.
fn is_deep_in(fill: Fill, leaf: Region, samples: SampleView, part: Region) -> bool {
    let first = ((part.corner() - leaf.corner()) / leaf.sample_size()).as_ivec3();
    let count = (SIDE as i32 >> (leaf.level - part.level).min(3)).max(1);
    (0..count.pow(3)).all(|at| {
        let sample = first + IVec3::new(at % count, at / count % count, at / (count * count));
        dequantise(samples[Brick::index(sample)]) * fill.sign() > UNTOUCHED_DEPTH
    })
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl+avx512vbmi2", "x86_64+avx2"))]
fn edit_samples<E: Edit>(edit: &E, region: Region, unit_mm: f32, old: &Samples) -> Samples {
    let size = region.sample_size();
    let (sample_mm, per_mm) = (size * unit_mm, 1.0 / (size * unit_mm));
    let first = region.sample_centre(IVec3::ZERO);
    let mut new = [0; SAMPLES];
    for (index, (new, &old)) in new.iter_mut().zip(old).enumerate() {
        let position = (first + Brick::coordinates(index).as_vec3() * size) * unit_mm;
        *new = quantise(edit.value(position, dequantise(old) * sample_mm) * per_mm);
    }
    new
}
