//! Summaries of small pieces of surface, which stand in for their triangles under a large tool.

use glam::Vec3A;

use super::primitives::Discs;
use super::space::Similarity;
use crate::packed::{PackedVertex, normal, position};
use crate::simd::vectorised;

/// A piece of surface reduced to one disc. Where the piece is flat the disc is inscribed in it:
/// a large ball hardly dips between such discs, but would catch on one that overhung an edge.
/// Where the piece is not flat, the disc shrinks to its most prominent point.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    /// The corners of the box around the piece.
    low: Vec3A,
    high: Vec3A,
    /// Not normalised: its length falls below one as the normals disagree.
    mean_normal: Vec3A,
    /// The disc's centre, on the surface.
    anchor: Vec3A,
    /// One for a gently curved piece, zero for one with a sharp edge.
    flatness: f32,
}

impl Patch {
    /// Summarises the vertices in each octant around `middle`.
    pub fn of_octants(vertices: &[PackedVertex], middle: Vec3A) -> [Option<Self>; 8] {
        const BATCH: usize = 32;
        let octant = |position: Vec3A| position.cmpgt(middle).bitmask() as usize % 8;
        let mut sums = [Sums::EMPTY; 8];
        vectorised(
            #[inline(always)]
            || {
                for batch in vertices.chunks(BATCH) {
                    // A loop of its own, so that the roots and divisions are vectorised.
                    let (mut folded, mut normals) = ([0; BATCH], [[0.0; BATCH]; 3]);
                    for (folded, vertex) in folded.iter_mut().zip(batch) {
                        *folded = vertex[3];
                    }
                    for (at, folded) in folded.into_iter().enumerate() {
                        [normals[0][at], normals[1][at], normals[2][at]] =
                            normal(&[0, 0, 0, folded, 0]).to_array();
                    }
                    for (at, vertex) in batch.iter().enumerate() {
                        let normal = Vec3A::new(normals[0][at], normals[1][at], normals[2][at]);
                        let position = position(vertex);
                        sums[octant(position)].add([position; 2], position - middle, normal, 1.0);
                    }
                }
            },
        );
        let searches = sums.map(|sums| sums.search(middle));
        let lookouts =
            (searches.each_ref()).map(|search| search.as_ref().map_or(middle, |at| at.lookout));
        // The distance's bits and then the vertex's number, so that the least of these needs no branch.
        let mut nearest = [u64::MAX; 8];
        for (number, position) in (0..).zip(vertices.iter().map(position)) {
            let at = octant(position);
            let bits = position.distance_squared(lookouts[at]).to_bits();
            nearest[at] = nearest[at].min(u64::from(bits) << 32 | number);
        }
        let mut tips = nearest
            .into_iter()
            .map(|key| vertices.get(key as u32 as usize));
        searches.map(|search| {
            let (tip, mut search) = tips.next()?.zip(search)?;
            search.offer(position(tip), normal(tip).into());
            Some(search.finish())
        })
    }

    /// Summarises several patches as one; `None` if there are none.
    pub fn merge(parts: &[Option<Self>; 8]) -> Option<Self> {
        let origin = parts.iter().flatten().next()?.anchor;
        let mut sums = Sums::EMPTY;
        for part in parts.iter().flatten() {
            // Weighed by size, so that finely sampled parts count no more than others.
            let weight = part.low.distance_squared(part.high) + 1e-12;
            let offset = part.anchor - origin;
            sums.add([part.low, part.high], offset, part.mean_normal, weight);
        }
        let mut search = sums.search(origin)?;
        for part in parts.iter().flatten() {
            search.offer(part.anchor, part.mean_normal);
        }
        Some(search.finish())
    }

    /// The patch of a placed tree, which has this box. A turned box says nothing of a disc that fits, so it is a point.
    pub fn placed(&self, placement: &Similarity, [low, high]: [Vec3A; 2]) -> Self {
        Self {
            low,
            high,
            mean_normal: placement.direction(self.mean_normal.into()).into(),
            anchor: placement.point(self.anchor.into()).into(),
            flatness: 0.0,
        }
    }

    /// The patches' discs, lane for lane. An empty lane repeats another.
    pub fn discs(parts: &[Option<Self>; 8]) -> Discs {
        let mut discs = Discs::default();
        let spare = parts.iter().flatten().next();
        for (lane, part) in parts.iter().enumerate() {
            if let Some(part) = part.as_ref().or(spare) {
                let normal = part.mean_normal.normalize_or_zero();
                // The box's shortest side is the piece's thickness, and the next is its width.
                let room = (part.anchor - part.low).min(part.high - part.anchor);
                let half_width = room.element_sum() - room.min_element() - room.max_element();
                discs.centre.set_lane(lane, part.anchor.into());
                discs.normal.set_lane(lane, normal.into());
                discs.radius.as_mut_array()[lane] = half_width.max(0.0) * part.flatness;
            }
        }
        discs
    }

    /// How much a disc's error grows because the patch is not flat: from one to four.
    pub fn roughness(&self) -> f32 {
        4.0 - 3.0 * self.flatness
    }
}

/// A box, and weighted sums about some nearby origin.
#[derive(Clone, Copy)]
struct Sums {
    low: Vec3A,
    high: Vec3A,
    offset: Vec3A,
    normal: Vec3A,
    weight: f32,
}

impl Sums {
    const EMPTY: Self = Self {
        low: Vec3A::INFINITY,
        high: Vec3A::NEG_INFINITY,
        offset: Vec3A::ZERO,
        normal: Vec3A::ZERO,
        weight: 0.0,
    };

    #[inline]
    fn add(&mut self, [low, high]: [Vec3A; 2], offset: Vec3A, normal: Vec3A, weight: f32) {
        self.low = self.low.min(low);
        self.high = self.high.max(high);
        self.offset += offset * weight;
        self.normal += normal * weight;
        self.weight += weight;
    }

    fn search(self, origin: Vec3A) -> Option<TipSearch> {
        (self.weight > 0.0).then(|| {
            let share = self.weight.recip();
            let (centroid, mean_normal) = (origin + self.offset * share, self.normal * share);
            let agreement = mean_normal.length();
            let up = mean_normal / agreement.max(1e-6);
            TipSearch {
                patch: Patch {
                    low: self.low,
                    high: self.high,
                    mean_normal,
                    anchor: centroid,
                    flatness: ((agreement - 0.9) / 0.07).clamp(0.0, 1.0),
                },
                up,
                lookout: centroid + up * (self.high - self.low).max_element(),
                nearest: f32::INFINITY,
                tip: (centroid, up),
            }
        })
    }
}

/// Looks for the point nearest a lookout above the patch: the middle of a flat or gently hollow
/// patch, and the tip of a sharp one. Until it finishes, the patch's anchor is its centroid.
struct TipSearch {
    patch: Patch,
    up: Vec3A,
    lookout: Vec3A,
    nearest: f32,
    /// Position and normal.
    tip: (Vec3A, Vec3A),
}

impl TipSearch {
    #[inline]
    fn offer(&mut self, position: Vec3A, normal: Vec3A) {
        let distance = position.distance_squared(self.lookout);
        if distance < self.nearest {
            (self.nearest, self.tip) = (distance, (position, normal));
        }
    }

    fn finish(self) -> Patch {
        let (centroid, (tip, tip_normal)) = (self.patch.anchor, self.tip);
        // A chord of an evenly curved surface is square to the mean of the normals at its ends.
        let height = (tip - centroid).dot(self.up.midpoint(tip_normal));
        Patch {
            anchor: tip.lerp(centroid + self.up * height, self.patch.flatness),
            ..self.patch
        }
    }
}
