//! Reading and writing: one format a file.
//!
//! Readers check everything at the edge, and their errors name the file, the line and the way out.
//! Writers take any `Write`; [`atomic`] puts what they write on the disk whole or not at all.

pub mod atomic;
pub mod checked_arms;
pub mod document;
pub mod exchange;
pub mod figure;
pub mod form;
pub mod grid;
pub mod hints;
pub mod journal;
pub mod model;
pub mod picture;
pub mod plot;
pub mod povray;
pub mod recording;
pub mod reference;
pub mod remembered;
pub mod rig;
pub mod script;
pub mod stock;
mod table;
mod text;
pub mod tool_files;
pub mod trace;
pub mod unit;
pub mod upright;

use std::path::Path;

use anyhow::anyhow;

use crate::clay::Cancelled;

/// In either case.
pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension()
        .is_some_and(|has| has.eq_ignore_ascii_case(wanted))
}

/// Names the file in an error. A cancellation stays as it is, for the caller to recognise.
pub fn about(path: &Path, error: anyhow::Error) -> anyhow::Error {
    if error.is::<Cancelled>() {
        error
    } else {
        anyhow!("{}: {error:#}", path.display())
    }
}
