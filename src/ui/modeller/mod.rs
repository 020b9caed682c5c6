//! Edits the active piece's form by its handles. It keeps the form as it was last edited, so the handles
//! follow the hand at once, however long the clay takes.

mod draw;
mod gesture;
mod selection;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::Vec3;

use super::Aim;
use crate::clay::PieceSpace;
use crate::document::{Document, Gesture, PieceId, Reform};
use crate::shapes::Form;
use gesture::Drag;

/// What placing adds to blobs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BlobKind {
    #[default]
    Point,
    Segment,
    Box,
    Torus,
}

#[derive(Default)]
pub struct Modeller {
    /// A press adds to the form, and does not pick.
    pub is_placing: bool,
    /// The stylus passes through the surface, to the handles under it.
    pub reaches_inside: bool,
    pub next_kind: BlobKind,
    pub next_digs: bool,
    /// The numbers of handles.
    pub selected: BTreeSet<usize>,
    piece: Option<PieceId>,
    space: PieceSpace,
    /// `None` while the piece is plain clay, hidden or locked.
    form: Option<Arc<Form>>,
    /// With whether a tip makes it, and not the mouse.
    drag: Option<(Drag, bool)>,
    gesture: Gesture,
    is_scaling: bool,
    reforms: Vec<Reform>,
}

impl Modeller {
    /// Call this once a frame. While `is_settling`, the document may lack the latest edits.
    pub fn adopt(&mut self, document: &Document, is_settling: bool) {
        let piece = document.active_piece();
        let form = piece
            .form
            .clone()
            .filter(|_| piece.visible && !piece.locked);
        self.space = document.space_of(piece);
        let is_other =
            self.piece.replace(piece.id) != Some(piece.id) || form.is_some() != self.form.is_some();
        let is_idle = !is_settling && self.drag.is_none() && self.reforms.is_empty();
        if is_other
            || (is_idle && form.as_ref().map(Arc::as_ptr) != self.form.as_ref().map(Arc::as_ptr))
        {
            let numbers = |form: &Option<Arc<Form>>| {
                Vec::from_iter(
                    form.iter()
                        .flat_map(|form| form.handles())
                        .map(|handle| handle.number),
                )
            };
            if is_other || numbers(&form) != numbers(&self.form) {
                self.selected.clear();
            }
            (self.form, self.drag) = (form, None);
        }
    }

    pub fn form(&self) -> Option<Arc<Form>> {
        self.form.clone()
    }

    /// What is edited from now on is another step of undo.
    pub fn begin_gesture(&mut self) {
        (self.gesture, self.is_scaling) = (Gesture::default(), false);
    }

    pub fn replace(&mut self, form: Form) {
        if let Some(piece) = self
            .piece
            .filter(|_| self.form.as_deref().is_some_and(|old| *old != form))
        {
            let form = self.form.insert(Arc::new(form)).clone();
            self.reforms.push(Reform {
                piece,
                form,
                gesture: self.gesture,
            });
        }
    }

    pub fn take_reforms(&mut self) -> Vec<Reform> {
        std::mem::take(&mut self.reforms)
    }

    pub fn is_held_by_tip(&self) -> bool {
        matches!(self.drag, Some((_, true)))
    }

    /// Whether a tip is changing the form, and not merely picking.
    pub fn is_shaped_by_tip(&self) -> bool {
        matches!(
            self.drag,
            Some((
                Drag::Move {
                    has_begun: true,
                    ..
                } | Drag::Draw { .. },
                true
            ))
        )
    }

    /// The control point that draws a stylus at `tip_mm`. A blob's handle is under the surface, and draws none.
    pub fn magnet_mm(&self, tip_mm: Vec3, reach_mm: f32) -> Option<Vec3> {
        let form = self
            .form
            .as_deref()
            .filter(|form| self.reaches_inside || !matches!(form, Form::Blobs(_)))?;
        let handle = self
            .nearest(form, Aim::Tip { tip_mm, reach_mm }, None)
            .filter(|_| self.drag.is_none() && !self.is_placing)?;
        Some(self.space.outer_point(handle.position_mm))
    }
}
