//! Several cuts and their mirror images as one edit, so that no order among them can matter.

use glam::{Vec3, Vec3A};

use super::brick::{BAND, Samples};
use super::edit::Edit;
use super::node::Fill;
use super::region::{Bounds, Region};
use super::symmetry::Symmetry;
use super::tree::Clay;

/// The parts must all turn their reach into the same fill.
pub struct Mirrored<E> {
    parts: Vec<E>,
    flips: Vec<Vec3>,
}

impl<E: Edit> Mirrored<E> {
    /// Takes the mirrors from `symmetry`. Radial copies are among the `parts`.
    pub fn new(parts: impl Iterator<Item = E>, symmetry: Symmetry) -> Self {
        Self {
            parts: parts.collect(),
            flips: symmetry.flips().collect(),
        }
    }

    pub fn apply_to(&self, clay: &mut Clay, detail_mm: f32) {
        if self.flips.len() > 1 {
            clay.apply(self, detail_mm);
        } else {
            self.parts
                .iter()
                .for_each(|part| clay.apply(part, detail_mm));
        }
    }

    fn images(&self) -> impl Iterator<Item = (Vec3, &E)> {
        (self.flips.iter()).flat_map(|&flip| self.parts.iter().map(move |part| (flip, part)))
    }
}

impl<E: Edit> Edit for Mirrored<E> {
    fn bounds(&self) -> Bounds {
        let boxes = self.images().map(|(flip, part)| {
            let Bounds { low, high } = part.bounds();
            let [a, b] = [low, high].map(|corner| corner * Vec3A::from(flip));
            Bounds {
                low: a.min(b),
                high: a.max(b),
            }
        });
        boxes.reduce(Bounds::union).expect("an edit has a part")
    }

    fn reach(&self, position: Vec3) -> f32 {
        let reaches = self
            .images()
            .map(|(flip, part)| part.reach(position * flip));
        reaches.fold(f32::INFINITY, f32::min)
    }

    fn core(&self) -> Option<Fill> {
        self.parts[0].core()
    }

    fn value(&self, position: Vec3, old: f32) -> f32 {
        self.images().fold(old, |value, (flip, part)| {
            part.value(position * flip, value)
        })
    }

    fn samples(&self, region: Region, unit_mm: f32, old: &Samples) -> Samples {
        let margin_mm = (region.radius() + BAND * region.sample_size()) * unit_mm;
        self.images().fold(*old, |samples, (flip, part)| {
            let region = Region {
                centre: region.centre * flip.as_ivec3(),
                ..region
            };
            if part.reach(region.middle() * unit_mm) > margin_mm {
                return samples;
            }
            flipped(
                &part.samples(region, unit_mm, &flipped(&samples, flip)),
                flip,
            )
        })
    }
}

fn flipped(samples: &Samples, flip: Vec3) -> Samples {
    let reversed: usize = (0..3)
        .filter(|&axis| flip[axis] < 0.0)
        .map(|axis| 7 << (3 * axis))
        .sum();
    std::array::from_fn(|index| samples[index ^ reversed])
}
