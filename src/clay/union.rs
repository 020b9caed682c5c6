//! Edits that are made of other edits.

use glam::Vec3;

use super::brick::{BAND, Samples};
use super::edges::Plane;
use super::edit::Edit;
use super::node::Fill;
use super::region::{Bounds, Region};

/// Several cuts as one, so that no order among them can matter. They must all turn their reach into the same fill.
pub struct Union<E>(pub Vec<E>);

impl<E: Edit> Union<E> {
    fn nearest(&self, position: Vec3) -> &E {
        let reaches = self.0.iter().map(|part| (part.reach(position), part));
        reaches
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("an edit has a part")
            .1
    }
}

impl<E: Edit> Edit for Union<E> {
    fn bounds(&self) -> Bounds {
        self.0
            .iter()
            .map(E::bounds)
            .reduce(Bounds::union)
            .expect("an edit has a part")
    }

    fn reach(&self, position: Vec3) -> f32 {
        self.0
            .iter()
            .map(|part| part.reach(position))
            .fold(f32::INFINITY, f32::min)
    }

    fn face(&self, position: Vec3, sample_mm: f32) -> Option<Plane> {
        self.nearest(position).face(position, sample_mm)
    }

    fn has_edges(&self) -> bool {
        self.0.len() > 1 || self.0[0].has_edges()
    }

    fn is_on_edge(&self, position: Vec3, sample_mm: f32, face: Plane) -> bool {
        let own = face.scaled(1.0 / sample_mm);
        let mut near = self
            .0
            .iter()
            .filter(|part| part.reach(position) < face.distance + 2.5 * sample_mm);
        near.any(|part| {
            part.face(position, sample_mm).is_some_and(|other| {
                own.meets_nearby(other.scaled(1.0 / sample_mm))
                    || other.distance <= face.distance + 1e-3 * sample_mm
                        && part.has_edges()
                        && part.is_on_edge(position, sample_mm, face)
            })
        })
    }

    fn core(&self) -> Option<Fill> {
        self.0[0].core()
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        self.0
            .iter()
            .fold(old, |value, part| part.value(position, value))
    }

    fn samples(&self, region: Region, unit_mm: f32, old: &Samples) -> Samples {
        let margin_mm = (region.radius() + BAND * region.sample_size()) * unit_mm;
        let near = self
            .0
            .iter()
            .filter(|part| part.reach(region.middle() * unit_mm) <= margin_mm);
        near.fold(*old, |samples, part| {
            part.samples(region, unit_mm, &samples)
        })
    }
}

/// Removes all that a cut would leave. The cut's bounds must hold all the clay.
pub struct Outside<E>(pub E);

impl<E: Edit> Edit for Outside<E> {
    const HEEDS_MASK: bool = E::HEEDS_MASK;

    fn bounds(&self) -> Bounds {
        self.0.bounds()
    }

    fn reach(&self, position: Vec3) -> f32 {
        -self.0.reach(position)
    }

    fn face(&self, position: Vec3, sample_mm: f32) -> Option<Plane> {
        Some(self.0.face(position, sample_mm)?.scaled(-1.0))
    }

    fn has_edges(&self) -> bool {
        self.0.has_edges()
    }

    fn is_on_edge(&self, position: Vec3, sample_mm: f32, face: Plane) -> bool {
        self.0.is_on_edge(position, sample_mm, face.scaled(-1.0))
    }

    fn core(&self) -> Option<Fill> {
        Some(Fill::Air)
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        old.max(self.0.reach(position))
    }
}

/// The same cut through masked clay too, for when nothing is lost by it.
pub struct ThroughMask<E>(pub E);

impl<E: Edit> Edit for ThroughMask<E> {
    const HEEDS_MASK: bool = false;

    fn bounds(&self) -> Bounds {
        self.0.bounds()
    }

    fn reach(&self, position: Vec3) -> f32 {
        self.0.reach(position)
    }

    fn face(&self, position: Vec3, sample_mm: f32) -> Option<Plane> {
        self.0.face(position, sample_mm)
    }

    fn has_edges(&self) -> bool {
        self.0.has_edges()
    }

    fn is_on_edge(&self, position: Vec3, sample_mm: f32, face: Plane) -> bool {
        self.0.is_on_edge(position, sample_mm, face)
    }

    fn core(&self) -> Option<Fill> {
        self.0.core()
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        self.0.value(position, old)
    }
}

/// For a leaf: its distances from a space that is kept as it is, negative inside. `None` if that is far off.
pub type KeptSpace<'a> = &'a (dyn Fn(Region) -> Option<Samples> + Sync);

/// An edit that stops at a smooth wall around a space. That wall lies inside its reach, so all of the reach gets detail.
pub struct Beside<'a, E>(pub E, pub KeptSpace<'a>);

impl<E: Edit> Edit for Beside<'_, E> {
    fn bounds(&self) -> Bounds {
        self.0.bounds()
    }

    fn reach(&self, position: Vec3) -> f32 {
        self.0.reach(position)
    }

    fn core(&self) -> Option<Fill> {
        None
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        self.0.value(position, old)
    }

    fn samples(&self, region: Region, unit_mm: f32, old: &Samples) -> Samples {
        let new = self.0.samples(region, unit_mm, old);
        match (new != *old).then(|| self.1(region)).flatten() {
            Some(outside) => {
                std::array::from_fn(|at| super::mask::stopped(old[at], new[at], outside[at]))
            }
            None => new,
        }
    }
}
