//! What the haptic thread is told of the clay, besides its surface: the distances to it, and which of it is hard.

use std::sync::Arc;

use barro_haptics::{ClayField, SphereTree};
use glam::Vec3;

use crate::clay::{Clay, MaskedClay};
use crate::document::{Document, PieceId};
use crate::surface::Surface;

/// The clay that the tool can cut, and where it stands.
struct PieceField(Option<(Clay, Vec3)>);

impl ClayField for PieceField {
    fn sample(&self, points_mm: &[Vec3], samples: &mut [(f32, Vec3)]) {
        match &self.0 {
            Some((clay, offset_mm)) => clay.probe(*offset_mm, points_mm, samples),
            None => samples.fill((f32::INFINITY, Vec3::ZERO)),
        }
    }
}

/// The distances to the `workable` piece.
pub fn field_of(document: &Document, workable: Option<PieceId>) -> Arc<dyn ClayField> {
    let piece = workable.and_then(|id| document.piece(id));
    Arc::new(PieceField(
        piece.map(|piece| (piece.clay.clone(), document.offset_mm(piece))),
    ))
}

/// The surface of the active piece's masked clay.
pub struct MaskedSurface {
    masked: MaskedClay,
    surface: Surface<SphereTree>,
}

impl MaskedSurface {
    pub fn of(document: &Document) -> Self {
        let piece = document.active_piece();
        let masked = MaskedClay::of(&piece.clay);
        let surface = Surface::placed(&masked.solid(), piece.id.0, document.offset_mm(piece));
        Self { masked, surface }
    }

    /// Follows `document`, which may be any at all.
    pub fn update(&mut self, document: &Document) {
        let piece = document.active_piece();
        if !self
            .surface
            .can_follow(&piece.clay, document.offset_mm(piece))
        {
            *self = Self::of(document);
        } else if self.masked.update(&piece.clay) {
            self.surface.update(&self.masked.solid());
        }
    }

    pub fn tree(&self) -> Option<SphereTree> {
        self.surface.companion().cloned()
    }
}
