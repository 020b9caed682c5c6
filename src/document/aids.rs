//! What stands in the scene to help the sculptor, and is no clay: reference pictures and measurements.

use std::sync::Arc;

use glam::{DAffine3, DVec3, UVec2};
use serde::{Deserialize, Serialize};

use super::{Document, PieceId};
use crate::clay::Placement;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Aids {
    pub references: Vec<Reference>,
    pub measurements: Vec<Measurement>,
}

#[derive(Debug, Default)]
pub struct Pixels {
    pub size: UVec2,
    /// Rows from the top: sRGB and straight opacity.
    pub rgba: Vec<u8>,
}

impl Pixels {
    /// A larger picture is shrunk to this when it is read.
    pub const LONGEST_SIDE: u32 = 2048;
}

/// Documents are compared in every frame, and their pictures are shared.
impl PartialEq for Pixels {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.size, &self.rgba) == (other.size, &other.rgba)
    }
}

/// A picture that faces its own +Z, centred on its position.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reference {
    pub name: String,
    /// A document stores it apart from the rest.
    #[serde(skip)]
    pub pixels: Arc<Pixels>,
    /// Before the placement's scale.
    pub height_mm: f64,
    pub placement: Placement,
    /// From 0 to 1.
    pub opacity: f32,
    pub visible: bool,
}

impl Reference {
    pub fn new(name: &str, pixels: Pixels, height_mm: f64, placement: Placement) -> Self {
        Self {
            name: name.into(),
            pixels: pixels.into(),
            height_mm,
            placement,
            opacity: 0.7,
            visible: true,
        }
    }

    /// From the square that reaches 1 each way along X and Y.
    pub fn square_to_model(&self) -> DAffine3 {
        let size = self.pixels.size.as_dvec2();
        self.placement.to_model()
            * DAffine3::from_scale((size * self.height_mm / size.y / 2.0).extend(1.0))
    }
}

/// A point that goes with the piece that it was put on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Anchor {
    pub piece: Option<PieceId>,
    /// In the piece's own space, or else the model's.
    pub point_mm: DVec3,
}

impl Anchor {
    pub fn new(document: &Document, piece: Option<PieceId>, model_mm: DVec3) -> Self {
        let piece = piece.and_then(|id| document.piece(id));
        Self {
            piece: piece.map(|piece| piece.id),
            point_mm: piece.map_or(model_mm, |piece| {
                piece
                    .clay
                    .placement()
                    .to_model()
                    .inverse()
                    .transform_point3(model_mm)
            }),
        }
    }

    pub fn model_mm(self, document: &Document) -> DVec3 {
        let piece = self.piece.and_then(|id| document.piece(id));
        piece.map_or(self.point_mm, |piece| {
            piece
                .clay
                .placement()
                .to_model()
                .transform_point3(self.point_mm)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    pub ends: [Anchor; 2],
}

impl Measurement {
    pub fn length_mm(self, document: &Document) -> f64 {
        self.ends[0]
            .model_mm(document)
            .distance(self.ends[1].model_mm(document))
    }
}
