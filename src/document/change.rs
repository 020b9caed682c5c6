//! Anything that is done to a document but a stroke or an edit of a form.

use std::sync::Arc;

use glam::Vec3;

use super::{Document, Measurement, Piece, PieceId, Reference};
use crate::clay::{Clay, Placement};
use crate::shapes::Form;

/// One that names something which is gone does nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum Change {
    Undo,
    Redo,
    /// Starts afresh, without history.
    Open(Document),
    /// As one step of undo.
    Several(Vec<Change>),
    Select(PieceId),
    Rename(PieceId, String),
    Show(PieceId, bool),
    Lock(PieceId, bool),
    Duplicate(PieceId),
    Delete(PieceId),
    Place(PieceId, Placement),
    /// Lets a piece's mirrors pass through this point of its own space.
    MoveMirror(PieceId, Vec3),
    /// Turns a form into plain clay.
    Bake(PieceId),
    Add(Piece),
    /// Gives a piece new clay where it stands, and removes the piece that went into it, if any.
    Remake {
        piece: PieceId,
        clay: Clay,
        form: Option<Arc<Form>>,
        consumed: Option<PieceId>,
    },
    AddReference(Reference),
    /// Replaces or removes the one at this place in the list.
    SetReference(usize, Option<Reference>),
    Measure(Measurement),
    Unmeasure(Measurement),
}

impl Change {
    /// The history is left to the [`Editor`](super::Editor), so the first three do nothing here.
    pub(super) fn apply(self, document: &mut Document) {
        let mut alter =
            |id, alter: &mut dyn FnMut(&mut Piece)| _ = document.piece_mut(id).map(alter);
        match self {
            Self::Undo | Self::Redo | Self::Open(_) => {}
            Self::Several(changes) => changes
                .into_iter()
                .for_each(|change| change.apply(document)),
            Self::Rename(id, name) => alter(id, &mut |piece| piece.name.clone_from(&name)),
            Self::Show(id, visible) => alter(id, &mut |piece| piece.visible = visible),
            Self::Lock(id, locked) => alter(id, &mut |piece| piece.locked = locked),
            Self::Bake(id) => alter(id, &mut |piece| piece.form = None),
            Self::Place(id, placement) if placement.check().is_ok() => {
                alter(id, &mut |piece| piece.clay = piece.clay.placed(placement))
            }
            Self::MoveMirror(id, mirror_mm) if mirror_mm.is_finite() => {
                alter(id, &mut |piece| piece.mirror_mm = mirror_mm)
            }
            Self::Place(..) | Self::MoveMirror(..) => {}
            Self::Remake {
                piece,
                clay,
                form,
                consumed,
            } => {
                if let Some(piece) = document.piece_mut(piece) {
                    let is_same = clay.root().is(piece.clay.root())
                        && clay.lattice().spacing_mm == piece.clay.lattice().spacing_mm;
                    if !is_same {
                        (piece.clay, piece.form) = (clay.placed(piece.clay.placement()), form);
                    }
                    consumed.into_iter().for_each(|id| document.remove(id));
                }
            }
            Self::Select(id) => {
                document.active = document.piece(id).map_or(document.active, |piece| piece.id)
            }
            Self::Duplicate(id) => document
                .piece(id)
                .cloned()
                .into_iter()
                .for_each(|piece| document.add(piece)),
            Self::Delete(id) => document.remove(id),
            Self::Add(piece) => document.add(piece),
            Self::AddReference(reference) => document.aids.references.push(reference),
            Self::SetReference(at, reference) => {
                if at < document.aids.references.len()
                    && reference
                        .as_ref()
                        .is_none_or(|new| new.placement.check().is_ok())
                {
                    document.aids.references.splice(at..=at, reference);
                }
            }
            Self::Measure(measurement) => document.aids.measurements.push(measurement),
            Self::Unmeasure(measurement) => document
                .aids
                .measurements
                .retain(|other| *other != measurement),
        }
    }
}
