//! The part of a solid within a box. It keeps a cutter that is far larger than its model from being sampled whole.

use std::sync::Arc;

use glam::Vec3;

use crate::clay::{BAND, Brick, Fill, Narrowed, Paint, Region, SAMPLES, Samples, Solid, Tangent};

/// The solid is trusted only this far beyond the box, in samples: a brick and its margin.
pub const OVERHANG: f32 = 16.0;

pub struct Cropped<S> {
    pub solid: S,
    /// In lattice units. A side that cuts nothing off is infinitely far away.
    pub low: Vec3,
    pub high: Vec3,
    /// The box round the solid.
    pub bounds: [Vec3; 2],
}

impl<S> Cropped<S> {
    fn beyond(&self, point: Vec3) -> f32 {
        (self.low - point).max(point - self.high).max_element()
    }
}

impl<S: Solid<Scope: Send>> Solid for Cropped<S> {
    type Scope = Arc<S::Scope>;

    fn whole(&self) -> Self::Scope {
        self.solid.whole().into()
    }

    fn narrow(&self, parent: &Self::Scope, region: Region) -> Narrowed<Self::Scope> {
        let (middle, reach) = (region.middle(), region.half_side() + BAND);
        let beyond_bounds = (self.bounds[0] - middle).max(middle - self.bounds[1]);
        if self.beyond(middle).max(beyond_bounds.max_element()) > reach {
            return Narrowed::Uniform(Fill::Air);
        }
        match self.solid.narrow(parent, region) {
            Narrowed::Near(scope) => Narrowed::Near(scope.into()),
            Narrowed::Uniform(fill) if self.beyond(middle) < -reach => Narrowed::Uniform(fill),
            Narrowed::Uniform(_) => Narrowed::Near(parent.clone()),
        }
    }

    fn fill(&self, scope: &Self::Scope, region: Region, distances: &mut [f32; SAMPLES]) {
        self.solid.fill(scope, region, distances);
        for (index, distance) in distances.iter_mut().enumerate() {
            *distance = distance.max(self.beyond(region.sample_centre(Brick::coordinates(index))));
        }
    }

    fn tangents(&self, scope: &Self::Scope, region: Region, samples: &Samples) -> Vec<Tangent> {
        let mut tangents = self.solid.tangents(scope, region, samples);
        tangents.retain(|tangent| {
            self.beyond(region.sample_centre(Brick::coordinates(tangent.sample()))) < -BAND
        });
        tangents
    }

    fn paint(&self, scope: &Self::Scope, region: Region) -> Option<Paint> {
        self.solid.paint(scope, region)
    }
}
