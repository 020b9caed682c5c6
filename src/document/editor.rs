//! A document being worked on: its strokes, its other changes, and their history.

use std::sync::Arc;

use anyhow::Result;
use barro_haptics::SphereTree;
use glam::DVec3;

use super::{Document, History, Piece, PieceId};
use crate::clay::Clay;
use crate::shapes::Form;
use crate::tools::{Motion, PieceSurface, Target, Tool, ToolWork};

/// The default merge tolerance, in samples of the stroke's detail. It is below what a tool's own
/// curvature needs, so the marks of a stroke keep their detail while flat clay beside them merges.
const DEFAULT_TOLERANCE: f32 = 0.01;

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
    work: Option<(&'static Tool, Box<dyn ToolWork>)>,
}

pub struct Editor {
    pub history: History,
    document: Document,
    stroke: Option<OpenStroke>,
    /// The gesture that made the newest step, if one did.
    gesture: Option<u64>,
}

impl Editor {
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

    /// Works on the active piece, whose `surface` this is. `motion` is in the station's coordinates.
    pub fn follow(&mut self, motion: &Motion, surface: Option<&SphereTree>) {
        self.edit(motion.detail_mm, |clay, stroke| {
            let tool = motion.held.tool;
            if let Some((_, mut work)) = stroke.work.take_if(|(earlier, _)| *earlier != tool) {
                work.finish(clay);
            }
            stroke.work = stroke
                .work
                .take()
                .or_else(|| Some((tool, tool.start_stroke()?)));
            let Some((_, work)) = &mut stroke.work else {
                return;
            };
            let before = stroke.before.active_piece();
            let offset_mm = stroke.before.offset_mm(before);
            let motion = Motion {
                path_mm: motion.path_mm.map(|point| point - offset_mm),
                ..*motion
            };
            let surface = PieceSurface {
                tree: surface,
                offset_mm,
            };
            work.follow(
                &motion,
                Target {
                    clay,
                    before: &before.clay,
                    surface,
                },
            );
        });
    }

    /// A part of a stroke that no tool makes. `change` is given the active piece's clay, and that before the stroke.
    pub fn edit_clay(&mut self, detail_mm: f32, change: impl FnOnce(&mut Clay, &Clay)) {
        self.edit(detail_mm, |clay, stroke| {
            change(clay, &stroke.before.active_piece().clay)
        });
    }

    /// Begins a stroke if none is open.
    fn edit(&mut self, detail_mm: f32, change: impl FnOnce(&mut Clay, &mut OpenStroke)) {
        self.gesture = None;
        let stroke = (self.stroke).get_or_insert_with(|| OpenStroke {
            before: self.document.clone(),
            finest_detail_mm: detail_mm,
            work: None,
        });
        stroke.finest_detail_mm = stroke.finest_detail_mm.min(detail_mm);
        let piece = self.document.active_piece_mut();
        change(&mut piece.clay, stroke);
        if !piece
            .clay
            .root()
            .is(stroke.before.active_piece().clay.root())
        {
            piece.form = None;
        }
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

    /// Merges what the stroke touched, and makes it a step of the history.
    pub fn end_stroke(&mut self, merge_tolerance_mm: Option<f32>) {
        let Some(OpenStroke {
            before,
            finest_detail_mm,
            work,
        }) = self.stroke.take()
        else {
            return;
        };
        let clay = &mut self.document.active_piece_mut().clay;
        work.into_iter().for_each(|(_, mut work)| work.finish(clay));
        if !clay.root().is(before.active_piece().clay.root()) {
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
