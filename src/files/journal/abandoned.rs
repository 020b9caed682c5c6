//! Finds the journals whose owners are gone, and replays them.

use std::cmp::Reverse;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;

use super::Slot;
use super::log::{Entry, Reader};
use crate::clay::Progress;
use crate::document::{Document, Setup};
use crate::files::about;
use crate::files::document::{Fault, apply_change, parse_setup};
use crate::platform::Folder;

/// Unsaved work that was left behind. No other copy of Barro sees it until this is dropped.
pub struct Abandoned {
    /// The file that the work belongs in, if it had one.
    pub original: Option<PathBuf>,
    pub modified: SystemTime,
    slot: Slot,
    /// Of all its changes.
    bytes: u64,
}

/// Newest first. Journals with nothing to recover are removed on the way.
pub fn abandoned() -> Vec<Abandoned> {
    Folder::State
        .path()
        .map_or_else(Vec::new, |folder| abandoned_in(&folder))
}

pub fn abandoned_in(folder: &Path) -> Vec<Abandoned> {
    let mut found: Vec<_> = Slot::claim_all(folder)
        .filter_map(Abandoned::inspect)
        .collect();
    found.sort_by_key(|journal| Reverse(journal.modified));
    found
}

impl Abandoned {
    fn inspect(slot: Slot) -> Option<Self> {
        let modified = match fs::metadata(slot.log_path()).and_then(|log| log.modified()) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                slot.remove();
                return None;
            }
            modified => modified.unwrap_or(SystemTime::UNIX_EPOCH),
        };
        let mut journal = Self {
            original: None,
            modified,
            slot,
            bytes: 0,
        };
        // One that cannot be read stays on the list, and recovering it gives the reason.
        if journal.skim().is_ok_and(|is_saved| is_saved) {
            journal.discard();
            return None;
        }
        Some(journal)
    }

    /// Returns whether the last note was saved.
    fn skim(&mut self) -> Result<bool> {
        let mut reader = Reader::open(&self.slot.log_path())?;
        let mut is_saved = false;
        while let Some(entry) = reader.next_entry()? {
            is_saved = matches!(entry, Entry::Saved);
            if let Entry::Work { path, change, .. } = entry {
                self.original = path;
                self.bytes += change.len() as u64;
            }
        }
        Ok(is_saved)
    }

    /// The work up to the last whole record. The journal stays until it is discarded.
    pub fn recover(&self, progress: &Progress) -> Result<(Document, Setup)> {
        let path = self.slot.log_path();
        let mut last = None;
        let outcome = self.replay(&mut last, progress);
        let (document, setup_json) = match (last, outcome) {
            (Some(last), Ok(())) => last,
            (Some(last), Err(error)) if matches!(error.downcast_ref(), Some(Fault::Damaged(_))) => {
                progress.note(format!(
                    "{} is damaged; the work before the damage is recovered",
                    path.display()
                ));
                last
            }
            (None, Ok(())) => return Err(about(&path, Fault::CutShort.into())),
            (_, Err(error)) => return Err(about(&path, error)),
        };
        Ok((document, parse_setup(&setup_json)))
    }

    /// Where the journal is, for messages.
    pub fn path(&self) -> PathBuf {
        self.slot.log_path()
    }

    pub fn discard(self) {
        self.slot.remove();
    }

    fn replay(&self, last: &mut Option<(Document, Vec<u8>)>, progress: &Progress) -> Result<()> {
        progress.begin(self.bytes);
        let mut reader = Reader::open(&self.slot.log_path())?;
        while let Some(entry) = reader.next_entry()? {
            if let Entry::Work {
                setup_json, change, ..
            } = entry
            {
                let before = last.as_ref().map(|(document, _)| document);
                *last = Some((apply_change(before, &change)?, setup_json));
                progress.advance(change.len() as u64)?;
            }
        }
        Ok(())
    }
}

/// How long ago a journal was changed, in words.
pub fn age(modified: SystemTime) -> String {
    match modified.elapsed().unwrap_or_default().as_secs() / 60 {
        0..2 => "just now".into(),
        minutes @ 2..120 => format!("{minutes} minutes ago"),
        minutes @ 120..2880 => format!("{} hours ago", minutes / 60),
        minutes => format!("{} days ago", minutes / 1440),
    }
}
