//! What a file holds and Barro does not use, gathered so that each kind gets one note.

use indexmap::IndexMap;

use crate::clay::Progress;

/// A file could otherwise name a million missing textures.
const MOST_NOTES: usize = 20;

#[derive(Default)]
pub struct Omissions(IndexMap<String, usize>);

impl Omissions {
    /// Counts things of one kind, which `what` names in the plural.
    pub fn count(&mut self, what: &str, count: usize) {
        if count == 0 {
        } else if let Some(sum) = self.0.get_mut(what) {
            *sum += count;
        } else {
            self.0.insert(what.into(), count);
        }
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.0.insert(note.into(), 0);
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let more = self.0.len().saturating_sub(MOST_NOTES);
        let notes = self
            .0
            .iter()
            .take(MOST_NOTES)
            .map(|(text, count)| match count {
                0 => text.clone(),
                _ => format!("{text} are left out: {count} in all"),
            });
        notes.chain((more > 0).then(|| format!("{more} more notes are not shown")))
    }

    pub fn report(&self, progress: &Progress) {
        self.notes().for_each(|note| progress.note(note));
    }
}
