//! Blobs: the solid is where the sum of the components' fields exceeds a threshold.

mod falloff;
mod field;
mod source;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result, ensure};
use glam::{DVec3, Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::check_length;
use crate::clay::{Bounds, Clay, Image, Lattice, Progress, Region};
use crate::shapes::limits::check_area_fits;
use crate::surface::Surface;
pub use falloff::Falloff;
pub use field::BlobField;
use source::Source;

const MOST_COMPONENTS: usize = 100_000;
const ROUGH_RESOLUTION: f64 = 96.0;
const NOTHING: &str = "it encloses nothing; lower the threshold, raise a strength above it, or thicken what is very thin";
const LEAST_RADIUS_MM: f32 = 1e-4;

/// What a component's distance is measured from.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Skeleton {
    Point,
    /// From the centre to here. The radius changes evenly on the way.
    Segment {
        end_mm: Vec3,
        end_radius_mm: f32,
    },
    Box {
        size_mm: Vec3,
        turn: Quat,
    },
    /// A circle, about Y before it is turned.
    Torus {
        ring_radius_mm: f32,
        turn: Quat,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blob {
    pub centre_mm: Vec3,
    pub radius_mm: f32,
    /// A negative one dents its neighbours.
    pub strength: f32,
    pub skeleton: Skeleton,
}

impl Blob {
    /// Its centre, and a segment's other end.
    pub const HANDLES: usize = 2;

    pub fn point(centre_mm: Vec3, radius_mm: f32) -> Self {
        Self {
            centre_mm,
            radius_mm,
            strength: 1.0,
            skeleton: Skeleton::Point,
        }
    }

    pub fn ends_mm(&self) -> [Option<Vec3>; Self::HANDLES] {
        let end_mm = if let Skeleton::Segment { end_mm, .. } = self.skeleton {
            Some(end_mm)
        } else {
            None
        };
        [Some(self.centre_mm), end_mm]
    }

    pub(super) fn move_end(&mut self, end: usize, to_mm: Vec3) {
        match &mut self.skeleton {
            Skeleton::Segment { end_mm, .. } if end == 1 => *end_mm = to_mm,
            _ => self.centre_mm = to_mm,
        }
    }

    /// Scales all but the places of its ends.
    pub fn resize(&mut self, factor: f32) {
        self.radius_mm *= factor;
        match &mut self.skeleton {
            Skeleton::Point => {}
            Skeleton::Segment {
                end_radius_mm: mm, ..
            }
            | Skeleton::Torus {
                ring_radius_mm: mm, ..
            } => *mm *= factor,
            Skeleton::Box { size_mm, .. } => *size_mm *= factor,
        }
    }

    pub(super) fn place(&mut self, by_mm: Vec3, scale: f32) {
        self.resize(scale);
        for (end, point_mm) in self.ends_mm().into_iter().enumerate() {
            point_mm.inspect(|point_mm| self.move_end(end, (point_mm + by_mm) * scale));
        }
    }

    /// Its copy under a turn or a mirror about the origin.
    pub fn image(mut self, image: Image) -> Self {
        let map = image.axes;
        self.centre_mm = image.point_mm(self.centre_mm);
        match &mut self.skeleton {
            Skeleton::Point => {}
            Skeleton::Segment { end_mm, .. } => *end_mm = image.point_mm(*end_mm),
            // Both are the same when all their axes are reversed, which makes a turn of a mirror.
            Skeleton::Box { turn, .. } | Skeleton::Torus { turn, .. } => {
                *turn = (Quat::from_mat3(&(map * map.determinant().signum())) * *turn).normalize()
            }
        }
        self
    }

    fn check(&self) -> Result<()> {
        check_length("a radius", self.radius_mm, LEAST_RADIUS_MM)?;
        ensure!(
            self.strength.abs() <= 1000.0,
            "a strength is {}, outside -1000 to 1000",
            self.strength
        );
        let (sizes_mm, turn) = match self.skeleton {
            Skeleton::Point => return Ok(()),
            Skeleton::Segment { end_radius_mm, .. } => {
                return check_length("a radius", end_radius_mm, LEAST_RADIUS_MM);
            }
            Skeleton::Box { size_mm, turn } => (size_mm, turn),
            Skeleton::Torus {
                ring_radius_mm,
                turn,
            } => (Vec3::splat(ring_radius_mm), turn),
        };
        ensure!((turn.length() - 1.0).abs() < 0.01, "a turn is no rotation");
        sizes_mm
            .to_array()
            .into_iter()
            .try_for_each(|mm| check_length("a size", mm, 0.0))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Blobs {
    pub falloff: Falloff,
    pub threshold: f32,
    pub components: Vec<Blob>,
}

impl Blobs {
    pub const THRESHOLDS: std::ops::RangeInclusive<f32> = 0.001..=1000.0;
    pub const USUAL_THRESHOLD: f32 = 0.6;

    /// The scenes of Puchol, Sáez and Molina: up to ten blobs with radii up to 4, in a box of side 5.
    pub fn at_random(random: &mut fastrand::Rng) -> Self {
        let count = random.usize(1..=10);
        let blob = |_| {
            Blob::point(
                Vec3::from([(); 3].map(|()| 5.0 * random.f32())),
                0.5 + 3.5 * random.f32(),
            )
        };
        Self {
            components: (0..count).map(blob).collect(),
            ..Self::one()
        }
    }

    /// To start from.
    pub fn one() -> Self {
        Self {
            falloff: Falloff::Soft,
            threshold: Self::USUAL_THRESHOLD,
            components: vec![Blob::point(Vec3::ZERO, 1.0)],
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            Self::THRESHOLDS.contains(&self.threshold),
            "the threshold of {} is out of range",
            self.threshold
        );
        ensure!(
            self.components.len() <= MOST_COMPONENTS,
            "it has over {MOST_COMPONENTS} blobs"
        );
        self.components.iter().try_for_each(Blob::check)
    }

    fn sources(&self, unit_mm: f32) -> impl Iterator<Item = Source> {
        self.components
            .iter()
            .map(move |blob| Source::new(blob, self, unit_mm))
    }

    /// Of the surface, from a rough sampling of all that the positive components reach.
    pub(super) fn bounds_mm(&self) -> Result<(DVec3, DVec3)> {
        let reaches = self
            .sources(1.0)
            .filter(|source| source.strength > 0.0)
            .map(|source| source.bounds(source.reach));
        let reach = reaches.reduce(Bounds::union).context(NOTHING)?;
        let middle = Vec3::from(reach.low.midpoint(reach.high));
        let mut centred = self.clone();
        centred
            .components
            .iter_mut()
            .for_each(|blob| blob.place(-middle, 1.0));
        let lattice = Lattice {
            origin_mm: DVec3::ZERO,
            spacing_mm: f64::from((reach.high - reach.low).max_element()) / ROUGH_RESOLUTION,
        };
        let found = Surface::new(&centred.refill(Clay::empty(lattice), None)?)
            .bounds()
            .context(NOTHING)?;
        Ok([found.low, found.high]
            .map(|corner| corner.as_dvec3() + middle.as_dvec3())
            .into())
    }

    pub(super) fn build(&self, lattice: Lattice, progress: &Progress) -> Result<Clay> {
        if BlobField::new(self, lattice).is_too_fine() {
            progress
                .note("its thinnest parts may break up; a higher --resolution keeps them".into());
        }
        self.refill(Clay::empty(lattice), None)
    }

    /// The numbers of a component's handles.
    pub fn handles_of(&self, component: usize) -> impl Iterator<Item = usize> + use<> {
        let count = self.components[component]
            .ends_mm()
            .iter()
            .flatten()
            .count();
        (0..count).map(move |end| component * Blob::HANDLES + end)
    }

    /// The component that does most to the field at a point, for or against.
    pub fn strongest_at(&self, point_mm: Vec3) -> Option<usize> {
        let shares = self
            .sources(1.0)
            .map(|source| source.at(self.falloff, point_mm).0.abs())
            .enumerate();
        shares
            .filter(|(_, share)| *share > 0.0)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(at, _)| at)
    }

    /// Samples what differs from `before`, or else everything.
    pub(super) fn refill(&self, mut clay: Clay, before: Option<&Self>) -> Result<Clay> {
        let lattice = clay.lattice();
        let field = BlobField::new(self, lattice);
        let changed = before
            .filter(|before| (before.falloff, before.threshold) == (self.falloff, self.threshold))
            .map(|before| {
                let blobs = differences(&before.components, &self.components);
                Vec::from_iter(
                    blobs
                        .into_iter()
                        .map(|blob| Source::new(blob, self, lattice.spacing_at_mm(0))),
                )
            });
        check_area_fits(field.area()?)?;
        let is_stale = |region: Region| {
            changed.as_ref().is_none_or(|changed| {
                changed
                    .iter()
                    .any(|source| source.reaches(region.middle(), region.radius()))
            })
        };
        clay.refill(&field, field.half_extent(), is_stale);
        Ok(clay)
    }
}

/// The components that are in only one of the lists, and perhaps some more.
fn differences<'a>(before: &'a [Blob], after: &'a [Blob]) -> Vec<&'a Blob> {
    if before.len() == after.len() {
        return before
            .iter()
            .zip(after)
            .filter(|(old, new)| old != new)
            .flat_map(<[&Blob; 2]>::from)
            .collect();
    }
    // Adding and deleting keep the order of the rest.
    let (shorter, longer) = if before.len() < after.len() {
        (before, after)
    } else {
        (after, before)
    };
    let mut kept = shorter.iter().peekable();
    let mut odd: Vec<&Blob> = longer
        .iter()
        .filter(|blob| kept.next_if_eq(blob).is_none())
        .collect();
    odd.extend(kept);
    odd
}
