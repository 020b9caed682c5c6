//! A document being worked on: its strokes, its other changes, and their history.

use std::sync::Arc;

use anyhow::Result;
use glam::DVec3;

use super::{Document, History, Piece, PieceId};
use crate::clay::{Clay, Press, Sculpt, Symmetry};
use crate::shapes::Form;

/// The default merge tolerance, in samples of the stroke's detail. It is below what a tool's own
/// curvature needs, so the marks of a stroke keep their detail while flat clay beside them merges.
const DEFAULT_TOLERANCE: f32 = 0.01;

/// One part of a stroke on the active piece, in that piece's coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mark {
    pub sculpt: Sculpt,
    pub detail_mm: f32,
    pub symmetry: Symmetry,
}

/// A piece's form as it has been edited.
#[derive(Clone, Debug)]
pub struct Reform {
    pub piece: PieceId,
    pub form: Arc<Form>,
    /// Those that follow each other with the same number are one step of undo.
    pub gesture: u64,
}

/// Anything else that is done to a document but a stroke. One that names a piece which is gone does nothing.
#[derive(Clone, Debug)]
pub enum Change {
    Undo,
    Redo,
    Select(PieceId),
    Rename(PieceId, String),
    Show(PieceId, bool),
    Lock(PieceId, bool),
    Duplicate(PieceId),
    Delete(PieceId),
    /// Puts a piece's origin at these model coordinates.
    Place(PieceId, DVec3),
    ClearMask(PieceId),
    /// Turns a form into plain clay.
    Bake(PieceId),
    Add(Piece),
    /// Gives a piece new clay, and removes the piece that went into it, if any.
    Remake {
        piece: PieceId,
        clay: Clay,
        form: Option<Arc<Form>>,
        consumed: Option<PieceId>,
    },
    /// Starts afresh, without history.
    Open(Document),
}

struct OpenStroke {
    before: Document,
    finest_detail_mm: f32,
    /// The clay that a press has yet to raise.
    press: Option<Press>,
}

pub struct Workbench {
    pub history: History,
    document: Document,
    stroke: Option<OpenStroke>,
    /// The gesture that made the newest step, if one did.
    gesture: Option<u64>,
}

impl Workbench {
    pub fn new(document: Document, undo_budget_bytes: usize) -> Self {
        Self {
            history: History::new(undo_budget_bytes),
            document,
            stroke: None,
            gesture: None,
        }
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    pub fn is_in_stroke(&self) -> bool {
        self.stroke.is_some()
    }

    pub fn mark(
        &mut self,
        Mark {
            sculpt,
            detail_mm,
            symmetry,
        }: &Mark,
    ) {
        let (clay, stroke) = self.open_stroke(*detail_mm);
        if matches!(sculpt, Sculpt::Tug { .. }) {
            // A tug's displacement is the whole of it so far, so the clay does not blur on the way.
            *clay = stroke.before.active_piece().clay.clone();
        }
        if let Sculpt::Press(sweep) = *sculpt {
            let press = stroke
                .press
                .get_or_insert_with(|| Press::new(sweep, *detail_mm, *symmetry));
            press.advance(clay, sweep, *detail_mm, *symmetry);
        } else {
            clay.sculpt(sculpt, *detail_mm, *symmetry);
        }
        self.document.active_piece_mut().form = None;
    }

    /// End any stroke first. If the form cannot be made, nothing changes.
    pub fn reform(
        &mut self,
        Reform {
            piece,
            form,
            gesture,
        }: Reform,
    ) -> Result<()> {
        let before = self.document.clone();
        let Some(Piece {
            clay,
            form: Some(old),
            ..
        }) = self.document.piece_mut(piece)
        else {
            return Ok(());
        };
        if *old == form {
            return Ok(());
        }
        (*clay, *old) = (form.rebuild(old, clay)?, form);
        if self.gesture.replace(gesture) == Some(gesture) {
            self.history.amend(&self.document);
        } else {
            self.history.record(before, &self.document);
        }
        Ok(())
    }

    /// Moves the active piece from where it was when the stroke began.
    pub fn drag(&mut self, by_mm: DVec3) {
        let (clay, stroke) = self.open_stroke(f32::INFINITY);
        *clay = stroke.before.active_piece().clay.moved(by_mm);
    }

    /// The active piece's clay, and the stroke, which begins now if none is open.
    fn open_stroke(&mut self, detail_mm: f32) -> (&mut Clay, &mut OpenStroke) {
        self.gesture = None;
        let stroke = (self.stroke).get_or_insert_with(|| OpenStroke {
            before: self.document.clone(),
            finest_detail_mm: detail_mm,
            press: None,
        });
        stroke.finest_detail_mm = stroke.finest_detail_mm.min(detail_mm);
        (&mut self.document.active_piece_mut().clay, stroke)
    }

    /// Merges what the stroke touched, and makes it a step of the history.
    pub fn end_stroke(&mut self, merge_tolerance_mm: Option<f32>) {
        let Some(OpenStroke {
            before,
            finest_detail_mm,
            press,
        }) = self.stroke.take()
        else {
            return;
        };
        let clay = &mut self.document.active_piece_mut().clay;
        press.into_iter().for_each(|press| press.finish(clay));
        if finest_detail_mm.is_finite() {
            let spacing_mm = clay
                .lattice()
                .spacing_at_mm(clay.lattice().level_for(finest_detail_mm));
            let tolerance_mm = merge_tolerance_mm.unwrap_or(DEFAULT_TOLERANCE * spacing_mm);
            clay.merge_since(&before.active_piece().clay, tolerance_mm);
        }
        self.history.record(before, &self.document);
    }

    /// End any stroke first.
    pub fn change(&mut self, change: Change) {
        debug_assert!(self.stroke.is_none());
        self.gesture = None;
        let (before, document) = (self.document.clone(), &mut self.document);
        let mut alter = |id, alter: &mut dyn FnMut(&mut Piece)| document.piece_mut(id).map(alter);
        match change {
            Change::Undo => return self.history.undo(document),
            Change::Redo => return self.history.redo(document),
            Change::Open(opened) => {
                *document = opened;
                return self.history.clear();
            }
            Change::Rename(id, name) => _ = alter(id, &mut |piece| piece.name.clone_from(&name)),
            Change::Show(id, visible) => _ = alter(id, &mut |piece| piece.visible = visible),
            Change::Lock(id, locked) => _ = alter(id, &mut |piece| piece.locked = locked),
            Change::ClearMask(id) => _ = alter(id, &mut |piece| piece.clay.clear_mask()),
            Change::Bake(id) => _ = alter(id, &mut |piece| piece.form = None),
            Change::Place(id, origin_mm) => {
                alter(id, &mut |piece| {
                    piece.clay = piece.clay.moved(origin_mm - piece.clay.lattice().origin_mm)
                });
            }
            Change::Remake {
                piece,
                clay,
                form,
                consumed,
            } => {
                if alter(piece, &mut |piece| {
                    (piece.clay, piece.form) = (clay.clone(), form.clone())
                })
                .is_some()
                {
                    consumed.into_iter().for_each(|id| document.remove(id));
                }
            }
            Change::Select(id) => {
                document.active = document.piece(id).map_or(document.active, |piece| piece.id)
            }
            Change::Duplicate(id) => {
                if let Some(piece) = before.piece(id) {
                    document.add(piece.clone());
                }
            }
            Change::Delete(id) => document.remove(id),
            Change::Add(piece) => document.add(piece),
        }
        self.history.record(before, &self.document);
    }
}
