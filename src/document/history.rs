//! Undo and redo. A step is a snapshot, so it is exact and costs only the nodes that were replaced.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Document;
use crate::clay::{Clay, Node};

struct Step {
    document: Document,
    /// What it keeps alive beyond the document next to it in time.
    bytes: usize,
}

pub struct History {
    /// Oldest first.
    past: VecDeque<Step>,
    /// Nearest last.
    future: Vec<Step>,
    bytes: usize,
    budget_bytes: usize,
}

impl History {
    pub fn new(budget_bytes: usize) -> Self {
        Self {
            past: VecDeque::new(),
            future: Vec::new(),
            bytes: 0,
            budget_bytes,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// How many steps can be undone, and how many redone.
    pub fn steps(&self) -> (usize, usize) {
        (self.past.len(), self.future.len())
    }

    pub fn clear(&mut self) {
        *self = Self::new(self.budget_bytes);
    }

    pub fn set_budget(&mut self, budget_bytes: usize) {
        self.budget_bytes = budget_bytes;
        self.keep_to_budget();
    }

    /// After an undo or a redo too, since a step then holds the other version's nodes, which may be more.
    fn keep_to_budget(&mut self) {
        // The newest step stays whatever it costs, so that the last mistake can always be undone.
        while self.bytes > self.budget_bytes && self.past.len() > 1 {
            self.bytes -= self.past.pop_front().map_or(0, |step| step.bytes);
        }
    }

    /// Notes that `before` has become `now`, unless nothing changed.
    pub fn record(&mut self, before: Document, now: &Document) {
        if !before.is(now) {
            self.bytes -= self.future.drain(..).map(|step| step.bytes).sum::<usize>();
            let step = self.step(before, now);
            self.past.push_back(step);
            self.keep_to_budget();
        }
    }

    /// Makes the newest step lead to `now`, which has come of where it led before. Returns whether that is still a step.
    pub fn amend(&mut self, now: &Document) -> bool {
        let Some(step) = self.past.pop_back() else {
            return false;
        };
        self.bytes -= step.bytes;
        let is_step = !step.document.is(now);
        self.record(step.document, now);
        is_step
    }

    pub fn undo(&mut self, document: &mut Document) {
        if let Some(step) = self.past.pop_back() {
            let step = self.swap(step, document);
            self.future.push(step);
            self.keep_to_budget();
        }
    }

    pub fn redo(&mut self, document: &mut Document) {
        if let Some(step) = self.future.pop() {
            let step = self.swap(step, document);
            self.past.push_back(step);
            self.keep_to_budget();
        }
    }

    fn swap(&mut self, step: Step, document: &mut Document) -> Step {
        self.bytes -= step.bytes;
        let left = std::mem::replace(document, step.document);
        self.step(left, document)
    }

    fn step(&mut self, document: Document, beside: &Document) -> Step {
        let pieces = document.pieces.iter().map(|piece| {
            let other = beside.piece(piece.id);
            let own_form = piece
                .form
                .as_ref()
                .filter(|_| other.is_none_or(|other| !other.has_form_of(piece)));
            size_of_val(piece)
                + own_form.map_or(0, |form| form.bytes())
                + other.map_or_else(
                    || piece.clay.bytes(),
                    |other| unshared_bytes(&piece.clay, &other.clay),
                )
        });
        let pictures = document
            .aids
            .references
            .iter()
            .map(|reference| &reference.pixels);
        let own_pictures = pictures.filter(|&pixels| {
            !beside
                .aids
                .references
                .iter()
                .any(|other| Arc::ptr_eq(&other.pixels, pixels))
        });
        let bytes = pieces
            .chain(own_pictures.map(|pixels| pixels.rgba.len()))
            .sum();
        self.bytes += bytes;
        Step { document, bytes }
    }
}

fn unshared_bytes(clay: &Clay, other: &Clay) -> usize {
    fn below(node: &Node, other: &Node) -> usize {
        match (node.children(), other.children()) {
            _ if node.is(other) => 0,
            (Some(children), Some(others)) => {
                size_of_val(children)
                    + children
                        .iter()
                        .zip(others)
                        .map(|(a, b)| below(a, b))
                        .sum::<usize>()
            }
            _ => node.bytes(),
        }
    }
    let level = clay.root_region().level.max(other.root_region().level);
    below(clay.wrapped(level).root(), other.wrapped(level).root())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{add, carve};

    fn stroke(document: &mut Document, history: &mut History, x: f32) {
        let before = document.clone();
        let clay = &mut document.pieces[0].clay;
        let top = clay.lattice().spacing_mm as f32 * clay.root_region().half_side() / 2.0;
        clay.apply(&carve([x, top, 0.0], [x + 5.0, top, 0.0], 6.0), 1.0);
        history.record(before, document);
    }

    #[test]
    fn undoing_a_stroke_that_added_much_keeps_to_the_budget() {
        let (mut document, mut history) = (
            Document::of("ball", Clay::sphere(64.0, 64)),
            History::new(usize::MAX),
        );
        (0..12).for_each(|step| stroke(&mut document, &mut history, step as f32 - 6.0));
        let before = document.clone();
        document.pieces[0]
            .clay
            .apply(&add([45.0; 3], [45.0; 3], 6.0), 1.0);
        history.record(before, &document);
        let budget_bytes = history.bytes();
        history.set_budget(budget_bytes);
        assert_eq!(history.steps(), (13, 0));
        history.undo(&mut document);
        assert!(
            history.bytes() <= budget_bytes && history.steps().0 < 12 && history.steps().1 == 1
        );
    }

    #[test]
    fn undo_and_redo_restore_every_version_bit_for_bit() {
        let (mut document, mut history) = (
            Document::of("ball", Clay::sphere(64.0, 64)),
            History::new(usize::MAX),
        );
        let mut versions = vec![document.clone()];
        for step in 0..6 {
            stroke(&mut document, &mut history, step as f32 * 3.0);
            versions.push(document.clone());
        }
        let before = document.clone();
        document.pieces[0]
            .clay
            .apply(&add([300.0; 3], [300.0; 3], 4.0), 0.3);
        history.record(before, &document);
        versions.push(document.clone());

        for version in versions.iter().rev().skip(1) {
            history.undo(&mut document);
            assert!(document == *version);
        }
        history.undo(&mut document);
        for version in &versions {
            assert!(document == *version);
            history.redo(&mut document);
        }
        history.undo(&mut document);
        history.record(document.clone(), &document);
        assert_eq!(history.steps(), (6, 1));
        document = versions[0].clone();
        stroke(&mut document, &mut history, -9.0);
        assert_eq!(history.steps(), (7, 0));
    }

    #[test]
    fn a_steps_memory_follows_the_stroke_and_not_the_model() {
        let [small, large] = [128, 512].map(|resolution| {
            let mut document = Document::of("ball", Clay::sphere(resolution.into(), resolution));
            let mut history = History::new(usize::MAX);
            stroke(&mut document, &mut history, 0.0);
            history.bytes()
        });
        // The stroke's box and band reach at most 4×4×3 bricks of about 1 KB.
        assert!(small > 4000 && small.max(large) < 60_000, "{small} {large}");
        assert!(large < small * 3 / 2);
    }

    #[test]
    fn the_budget_drops_the_oldest_steps_but_never_the_last() {
        let (mut document, mut history) = (
            Document::of("ball", Clay::sphere(128.0, 128)),
            History::new(60_000),
        );
        for step in -8..8 {
            stroke(&mut document, &mut history, step as f32 * 2.0);
            assert!(history.bytes() <= 60_000);
        }
        assert!((2..16).contains(&history.steps().0));
        history.set_budget(0);
        assert_eq!(history.steps(), (1, 0));
    }
}
