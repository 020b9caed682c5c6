//! Summaries of small pieces of surface, which stand in for their triangles under a large tool.

use glam::Vec3A;

use super::primitives::Discs;

/// A piece of surface reduced to one disc: wide where the piece is flat, and shrinking to the
/// piece's most prominent point where it is not.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    centroid: Vec3A,
    /// Not normalised: its length falls below one as the normals disagree.
    mean_normal: Vec3A,
    /// Mean squared distance from the centroid, in mm².
    spread: f32,
    /// The disc's centre.
    anchor: Vec3A,
}

impl Patch {
    /// Summarises the vertices, as (position, normal), in each octant around `middle`.
    pub fn of_octants(
        vertices: impl Iterator<Item = (Vec3A, Vec3A)> + Clone,
        middle: Vec3A,
    ) -> [Option<Self>; 8] {
        let octant = |position: Vec3A| position.cmpgt(middle).bitmask() as usize % 8;
        let mut sums = [Sums::default(); 8];
        for (position, normal) in vertices.clone() {
            sums[octant(position)].add(position - middle, normal, 0.0, 1.0);
        }
        let mut searches = sums.map(|sums| sums.search(middle));
        for (position, _) in vertices {
            if let Some(search) = &mut searches[octant(position)] {
                search.offer(position);
            }
        }
        searches.map(|search| search.map(TipSearch::finish))
    }

    /// Summarises several patches as one; `None` if there are none.
    pub fn merge(parts: &[Option<Self>; 8]) -> Option<Self> {
        let origin = parts.iter().flatten().next()?.centroid;
        let mut sums = Sums::default();
        for part in parts.iter().flatten() {
            // Spread is proportional to area, so finely sampled parts count no more than others.
            let weight = part.spread + 1e-12;
            sums.add(
                part.centroid - origin,
                part.mean_normal,
                part.spread,
                weight,
            );
        }
        let mut search = sums.search(origin)?;
        for part in parts.iter().flatten() {
            search.offer(part.anchor);
        }
        Some(search.finish())
    }

    /// The patches' discs, lane for lane. An empty lane repeats another.
    pub fn discs(parts: &[Option<Self>; 8]) -> Discs {
        let mut discs = Discs::default();
        let spare = parts.iter().flatten().next();
        for (lane, part) in parts.iter().enumerate() {
            if let Some(part) = part.as_ref().or(spare) {
                let normal = part.mean_normal.normalize_or_zero();
                discs.centre.set_lane(lane, part.anchor.into());
                discs.normal.set_lane(lane, normal.into());
                // For a square this lies between the inscribed and the circumscribed circle.
                discs.radius.as_mut_array()[lane] = 1.5 * part.spread.sqrt() * part.flatness();
            }
        }
        discs
    }

    /// One for a gently curved patch, zero for one with a sharp edge.
    fn flatness(&self) -> f32 {
        ((self.mean_normal.length() - 0.9) / 0.07).clamp(0.0, 1.0)
    }
}

/// Weighted moments about some nearby origin.
#[derive(Clone, Copy, Default)]
struct Sums {
    offset: Vec3A,
    squares: Vec3A,
    normal: Vec3A,
    inner_spread: f32,
    weight: f32,
}

impl Sums {
    #[inline]
    fn add(&mut self, offset: Vec3A, normal: Vec3A, spread: f32, weight: f32) {
        self.offset += offset * weight;
        self.squares += offset * offset * weight;
        self.normal += normal * weight;
        self.inner_spread += spread * weight;
        self.weight += weight;
    }

    fn search(self, origin: Vec3A) -> Option<TipSearch> {
        (self.weight > 0.0).then(|| {
            let share = self.weight.recip();
            let mean = self.offset * share;
            let squares = (self.squares.element_sum() + self.inner_spread) * share;
            let patch = Patch {
                centroid: origin + mean,
                mean_normal: self.normal * share,
                spread: (squares - mean.length_squared()).max(0.0),
                anchor: origin + mean,
            };
            let up = patch.mean_normal.normalize_or_zero();
            TipSearch {
                patch,
                up,
                lookout: patch.centroid + up * 3.0 * patch.spread.sqrt(),
                nearest: f32::INFINITY,
            }
        })
    }
}

/// Looks for the point nearest a lookout above the patch: the middle of a flat or gently hollow
/// patch, and the tip of a sharp one.
struct TipSearch {
    patch: Patch,
    up: Vec3A,
    lookout: Vec3A,
    nearest: f32,
}

impl TipSearch {
    #[inline]
    fn offer(&mut self, point: Vec3A) {
        let distance = point.distance_squared(self.lookout);
        if distance < self.nearest {
            self.nearest = distance;
            self.patch.anchor = point;
        }
    }

    fn finish(self) -> Patch {
        let Self { mut patch, up, .. } = self;
        let centred = patch.centroid + up * (patch.anchor - patch.centroid).dot(up);
        patch.anchor = patch.anchor.lerp(centred, patch.flatness());
        patch
    }
}
