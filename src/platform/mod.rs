//! What differs between operating systems: requests to stop, folders, files, memory, and the desktop.
//!
//! Each system's folder has the same items. The haptics crate has a module of its own for timers and devices.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{env, io};

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

/// What the system sets as soon as it asks the process to stop, before any other thread has to run.
pub struct StopFlags {
    /// Never cleared.
    pub ending: Arc<AtomicBool>,
    /// From a request to suspend the process until it goes on.
    pub suspension_asked: Arc<AtomicBool>,
}

/// What must wait until the force is off. It is handed to a thread that may take its time.
pub enum StopRequest<'a> {
    /// The process has been asked twice, and ends when the handler returns.
    EndAtOnce,
    /// The process is suspended when the handler calls this.
    Suspend(&'a dyn Fn()),
}

/// One of Barro's folders for this user.
#[derive(Clone, Copy)]
pub enum Folder {
    /// For settings and profiles.
    Config,
    /// For journals and what else Barro keeps by itself.
    State,
}

impl Folder {
    pub fn path(self) -> Option<PathBuf> {
        let (variable, in_home) = folder_place(self);
        let named = env::var_os(variable)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute());
        Some(
            named
                .or_else(|| Some(env::home_dir()?.join(in_home)))?
                .join("barro"),
        )
    }

    /// The environment variable that names its parent.
    pub fn variable(self) -> &'static str {
        folder_place(self).0
    }
}

/// The absolute path without links, as a user would write it.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    dunce::canonicalize(path)
}
