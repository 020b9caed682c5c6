//! Knows what is saved, and keeps all that is not in the crash journal.
//!
//! The volume thread notes the work itself, so a stalled picture cannot hold the journal back.

use std::path::PathBuf;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::document::{Document, Setup};
use crate::files::journal::Journal;

struct State {
    /// Or why there is none.
    journal: Result<Journal, String>,
    latest: Document,
    /// `None` for recovered work, which is unsaved from the start.
    saved: Option<Document>,
    setup: Setup,
    path: Option<PathBuf>,
}

#[derive(Clone)]
pub struct SaveState(Arc<Mutex<State>>);

impl SaveState {
    pub fn new(
        journal: Result<Journal, String>,
        document: &Document,
        setup: &Setup,
        path: Option<PathBuf>,
    ) -> Self {
        let (latest, saved, setup) = (document.clone(), Some(document.clone()), setup.clone());
        let state = State {
            journal,
            latest,
            saved,
            setup,
            path,
        };
        // The whole document is written now, so that the first stroke costs only itself.
        state.write();
        Self(Arc::new(Mutex::new(state)))
    }

    pub fn note(&self, document: &Document) {
        let mut state = self.0.lock();
        if !state.latest.is(document) {
            state.latest = document.clone();
            state.write();
        }
    }

    /// It goes into the journal with the next change of the clay.
    pub fn note_setup(&self, setup: &Setup) {
        self.0.lock().setup.clone_from(setup);
    }

    /// At once, so that the journal never has the earlier work under the new path.
    pub fn note_opened(&self, document: &Document, is_saved: bool, path: Option<PathBuf>) {
        let mut state = self.0.lock();
        (state.latest, state.saved, state.path) =
            (document.clone(), is_saved.then(|| document.clone()), path);
        state.write();
    }

    /// `saved` is what the file at `path` holds now.
    pub fn note_saved(&self, saved: Document, path: PathBuf) {
        let mut state = self.0.lock();
        (state.saved, state.path) = (Some(saved), Some(path));
        state.write();
    }

    pub fn path(&self) -> Option<PathBuf> {
        self.0.lock().path.clone()
    }

    pub fn is_saved(&self, document: &Document) -> bool {
        self.0
            .lock()
            .saved
            .as_ref()
            .is_some_and(|saved| saved.is(document))
    }

    pub fn has_unsaved_work(&self) -> bool {
        let latest = self.0.lock().latest.clone();
        !self.is_saved(&latest)
    }

    /// A warning, while unsaved work is not safe from a crash.
    pub fn failure(&self) -> Option<String> {
        let cause = self
            .0
            .lock()
            .journal
            .as_ref()
            .map_or_else(|error| Some(error.clone()), Journal::failure)?;
        Some(format!("Unsaved work is not safe from a crash: {cause}"))
    }

    /// Unsaved work stays on offer for the next start, unless the sculptor has given it up.
    pub fn close(&self, give_up: bool) {
        match std::mem::replace(&mut self.0.lock().journal, Err("closed".into())) {
            Ok(journal) if give_up => journal.discard(),
            Ok(journal) => journal
                .close()
                .unwrap_or_else(|error| tracing::warn!("{error:#}")),
            Err(_) => {}
        }
    }
}

impl State {
    fn write(&self) {
        let Ok(journal) = &self.journal else { return };
        journal.note(&self.latest, &self.setup, self.path.as_deref());
        if self
            .saved
            .as_ref()
            .is_some_and(|saved| saved.is(&self.latest))
        {
            journal.mark_saved();
        }
    }
}
