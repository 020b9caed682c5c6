//! What the haptic thread is told of the clay, besides its surface: the distances to it, and which of it is hard.

use std::sync::Arc;

use barro_haptics::{ClayField, SphereTree};
use glam::Vec3;

use crate::clay::{Clay, MaskedClay, PieceSpace};
use crate::document::{Document, PieceId};
use crate::surface::Surface;

/// The clay that the tool can cut, and where it stands.
struct PieceField(Option<(Clay, PieceSpace)>);

impl ClayField for PieceField {
    fn sample(&self, points_mm: &[Vec3], samples: &mut [(f32, Vec3)]) {
        match &self.0 {
            Some((clay, space)) => clay.probe(space, points_mm, samples),
            None => samples.fill((f32::INFINITY, Vec3::ZERO)),
        }
    }

    /// The grain turns with the piece, and keeps its size.
    fn in_grain(&self, point_mm: Vec3) -> Vec3 {
        self.0.as_ref().map_or(point_mm, |(_, space)| {
            space.own_point(point_mm) * space.scale
        })
    }
}

/// The distances to the `workable` piece.
pub fn field_of(document: &Document, workable: Option<PieceId>) -> Arc<dyn ClayField> {
    let piece = workable.and_then(|id| document.piece(id));
    Arc::new(PieceField(
        piece.map(|piece| (piece.clay.clone(), document.space_of(piece))),
    ))
}

/// The surface of the active piece's masked clay, in its own space.
pub struct MaskedSurface {
    masked: MaskedClay,
    surface: Surface<SphereTree>,
}

impl MaskedSurface {
    pub fn of(document: &Document) -> Self {
        let piece = document.active_piece();
        let masked = MaskedClay::of(&piece.clay);
        let surface = Surface::of_piece(&masked.solid(), piece.id.0, document.origin_mm);
        Self { masked, surface }
    }

    /// Follows `document`, which may be any at all.
    pub fn update(&mut self, document: &Document) {
        let piece = document.active_piece();
        if !self.surface.can_follow(&piece.clay, document.origin_mm) {
            *self = Self::of(document);
        } else if self.masked.update(&piece.clay) {
            self.surface.update(&self.masked.solid());
        }
    }

    pub fn tree(&self) -> Option<&SphereTree> {
        self.surface.companion()
    }
}
