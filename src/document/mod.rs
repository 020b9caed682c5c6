//! A sculptor's work: named pieces of clay, their history, and how the studio was left.

mod aids;
mod change;
mod editor;
mod history;
mod inspection;
mod operation;
mod setup;
mod shell;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{DVec3, Vec3};

use serde::{Deserialize, Serialize};

use crate::clay::{Clay, PieceSpace};
use crate::shapes::Form;
pub use aids::{Aids, Anchor, Measurement, Pixels, Reference};
pub use change::Change;
pub use editor::{Editor, Gesture, Reform, Trees};
use history::History;
pub use inspection::Inspection;
pub use operation::Operation;
pub use setup::{
    BrushSetup, LetteringSetup, MakingSetup, MaterialSetup, PathKind, Section, Setup, Shading,
    ViewSetup,
};

/// Names a piece for as long as it is in its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PieceId(pub u32);

#[derive(Clone, Debug, PartialEq)]
pub struct Piece {
    pub id: PieceId,
    pub name: String,
    pub visible: bool,
    pub locked: bool,
    /// It holds the piece's placement too.
    pub clay: Clay,
    /// What the clay is made from, for as long as that can be edited.
    pub form: Option<Arc<Form>>,
    /// The point of its own space that its mirrors pass through.
    pub mirror_mm: Vec3,
}

impl Piece {
    /// It gets its id from the document that it joins.
    pub fn new(name: &str, clay: Clay) -> Self {
        Self {
            id: PieceId(0),
            name: name.into(),
            visible: true,
            locked: false,
            clay,
            form: None,
            mirror_mm: Vec3::ZERO,
        }
    }

    pub fn has_form_of(&self, other: &Self) -> bool {
        self.form.as_ref().map(Arc::as_ptr) == other.form.as_ref().map(Arc::as_ptr)
    }
}

/// Cloning a document is a snapshot: the clay is shared.
#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    /// The model coordinates of the station's origin.
    pub origin_mm: DVec3,
    /// At least one, each with an id of its own.
    pub pieces: Vec<Piece>,
    /// The piece that the tool shapes. It is one of `pieces`.
    pub active: PieceId,
    pub aids: Aids,
}

impl Document {
    pub fn of(name: &str, clay: Clay) -> Self {
        let origin_mm = clay.lattice().origin_mm;
        let piece = Piece::new(name, clay);
        Self {
            origin_mm,
            active: piece.id,
            pieces: vec![piece],
            aids: Aids::default(),
        }
    }

    pub fn piece(&self, id: PieceId) -> Option<&Piece> {
        self.pieces.iter().find(|piece| piece.id == id)
    }

    pub fn piece_mut(&mut self, id: PieceId) -> Option<&mut Piece> {
        self.pieces.iter_mut().find(|piece| piece.id == id)
    }

    pub fn active_piece(&self) -> &Piece {
        self.piece(self.active)
            .expect("the active piece is in the document")
    }

    fn active_piece_mut(&mut self) -> &mut Piece {
        self.piece_mut(self.active)
            .expect("the active piece is in the document")
    }

    pub fn visible_pieces(&self) -> impl Iterator<Item = &Piece> {
        self.pieces.iter().filter(|piece| piece.visible)
    }

    pub fn clay_bytes(&self) -> usize {
        self.pieces.iter().map(|piece| piece.clay.bytes()).sum()
    }

    /// Between the station's space and the piece's own.
    pub fn space_of(&self, piece: &Piece) -> PieceSpace {
        piece.clay.placement().space_from(self.origin_mm)
    }

    /// Adds a piece, numbering its name if that is taken, and makes it the active one.
    pub fn add(&mut self, piece: Piece) {
        let name = &piece.name;
        let is_free = |name: &String| self.pieces.iter().all(|piece| piece.name != *name);
        let numbered = (2..).map(|number| format!("{name} {number}"));
        let name = std::iter::once(name.to_owned())
            .chain(numbered)
            .find(is_free)
            .unwrap_or_default();
        let id = (0..)
            .map(PieceId)
            .find(|&id| self.piece(id).is_none())
            .unwrap_or(self.active);
        self.pieces.push(Piece {
            id,
            name,
            visible: true,
            locked: false,
            ..piece
        });
        self.active = id;
    }

    /// Removes a piece, unless it is the only one.
    pub fn remove(&mut self, id: PieceId) {
        if self.pieces.len() > 1 {
            // Its measurements stay where they are, and must not go with the next piece that gets its id.
            let before = self.clone();
            for end in self
                .aids
                .measurements
                .iter_mut()
                .flat_map(|measurement| &mut measurement.ends)
            {
                if end.piece == Some(id) {
                    *end = Anchor::new(&before, None, end.model_mm(&before));
                }
            }
            self.pieces.retain(|piece| piece.id != id);
            if self.active == id {
                self.active = self.pieces[self.pieces.len() - 1].id;
            }
        }
    }

    /// Whether both hold the very same work, without comparing samples. Which piece is active does
    /// not count.
    pub fn is(&self, other: &Self) -> bool {
        let is_same = |(a, b): (&Piece, &Piece)| {
            (a.id, &a.name, a.visible, a.locked) == (b.id, &b.name, b.visible, b.locked)
                && a.has_form_of(b)
                && (a.clay.lattice(), a.clay.placement(), a.mirror_mm)
                    == (b.clay.lattice(), b.clay.placement(), b.mirror_mm)
                && a.clay.root().is(b.clay.root())
        };
        self.pieces.len() == other.pieces.len()
            && self.pieces.iter().zip(&other.pieces).all(is_same)
            && self.aids == other.aids
    }
}
