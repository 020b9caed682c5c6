//! A document being worked on: its strokes, its other changes, and their history.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::Result;
use barro_haptics::SphereTree;

use super::{Change, Document, History, Piece, PieceId};
use crate::clay::{Clay, Pull};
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
    pub gesture: Gesture,
}

/// Names one drag. Its edits are one step of undo, as long as nothing else comes between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gesture(u64);

/// Each is a new one.
impl Default for Gesture {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// The surfaces of the active piece and of its masked clay, in its own space.
#[derive(Clone, Copy, Default)]
pub struct Trees<'a> {
    pub surface: Option<&'a SphereTree>,
    pub masked: Option<&'a SphereTree>,
}

struct OpenStroke {
    before: Document,
    finest_detail_mm: f32,
    work: Option<(&'static Tool, Box<dyn ToolWork>)>,
    split_off: Option<Clay>,
}

pub struct Editor {
    pub history: History,
    document: Document,
    stroke: Option<OpenStroke>,
    /// The gesture that made the newest step, if one did.
    gesture: Option<Gesture>,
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

    fn work(&self) -> Option<&dyn ToolWork> {
        let (_, work) = self.stroke.as_ref()?.work.as_ref()?;
        Some(work.as_ref())
    }

    /// Whether the tool has been given motions whose effect is still to come.
    pub fn is_saving_up(&self) -> bool {
        self.work().is_some_and(|work| work.is_saving_up())
    }

    /// What the active piece's surface is to show of a stroke that has not changed the clay yet.
    pub fn pull(&self) -> Option<Pull> {
        self.work()?.pull()
    }

    /// The document as it is to be seen and felt. During a stroke its active piece may be a coarse stand-in, which must never be
    /// kept.
    pub fn shown(&self) -> Document {
        let mut shown = self.document.clone();
        if let Some(stand_in) = self.work().and_then(|work| work.stand_in()) {
            shown.active_piece_mut().clay = stand_in.clone();
        }
        shown
    }

    /// Works on the active piece. `motion` is in the station's coordinates.
    pub fn follow(&mut self, motion: &Motion, trees: Trees) {
        let start = self
            .stroke
            .as_ref()
            .map_or(&self.document, |stroke| &stroke.before);
        let mut motion = *motion;
        if motion.held.suits_its_piece {
            motion.detail_mm = motion.held.default_detail_mm(&start.active_piece().clay);
        }
        let motion = motion.in_piece(&start.space_of(start.active_piece()));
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
            let target = Target {
                clay,
                before: &stroke.before.active_piece().clay,
                surface: PieceSurface(trees.surface),
                masked: trees.masked,
                split_off: &mut stroke.split_off,
            };
            work.follow(&motion, target);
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
            split_off: None,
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
        (*clay, *old) = (form.rebuild(old, clay)?.placed(clay.placement()), form);
        self.record_as_part_of(gesture, before);
        Ok(())
    }

    /// Makes a change that is part of a drag. End any stroke first.
    pub fn adjust(&mut self, change: Change, gesture: Gesture) {
        let before = self.document.clone();
        change.apply(&mut self.document);
        if !before.is(&self.document) {
            self.record_as_part_of(gesture, before);
        }
    }

    fn record_as_part_of(&mut self, gesture: Gesture, before: Document) {
        if self.gesture.replace(gesture) != Some(gesture) {
            self.history.record(before, &self.document);
        } else if !self.history.amend(&self.document) {
            // The drag is back where it began, and the newest step is now an earlier one.
            self.gesture = None;
        }
    }

    /// Merges what the stroke touched, and makes it a step of the history.
    pub fn end_stroke(&mut self, merge_tolerance_mm: Option<f32>) {
        let Some(OpenStroke {
            before,
            finest_detail_mm,
            work,
            split_off,
        }) = self.stroke.take()
        else {
            return;
        };
        let (piece, old) = (
            self.document.active_piece_mut(),
            &before.active_piece().clay,
        );
        work.into_iter()
            .for_each(|(_, mut work)| work.finish(&mut piece.clay));
        let merge = |clay: &mut Clay| {
            let spacing_mm = clay
                .lattice()
                .spacing_at_mm(clay.lattice().level_for(finest_detail_mm));
            let asked_mm = merge_tolerance_mm.map(|mm| mm / clay.placement().scale as f32);
            clay.merge_since(old, asked_mm.unwrap_or(DEFAULT_TOLERANCE * spacing_mm));
        };
        if !piece.clay.root().is(old.root()) {
            piece.form = None;
            merge(&mut piece.clay);
        }
        if let Some(mut clay) = split_off {
            merge(&mut clay);
            let piece = Piece {
                clay,
                ..piece.clone()
            };
            self.document.add(piece);
        }
        self.history.record(before, &self.document);
    }

    /// End any stroke first.
    pub fn change(&mut self, change: Change) {
        debug_assert!(self.stroke.is_none());
        self.gesture = None;
        match change {
            Change::Undo => self.history.undo(&mut self.document),
            Change::Redo => self.history.redo(&mut self.document),
            Change::Open(opened) => {
                self.document = opened;
                self.history.clear();
            }
            change => {
                let before = self.document.clone();
                change.apply(&mut self.document);
                self.history.record(before, &self.document);
            }
        }
    }
}
